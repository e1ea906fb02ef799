"""OASIS's reports, its limits on a request, and what its error replies ask of a client."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from pathlib import Path
from urllib.parse import urlencode

from caiso_mpm.contracts import contract
from caiso_mpm.errors import FetchError, InputError
from caiso_mpm.market_time import DAY, day_start
from caiso_mpm.sources.files import Extract, ReadOptions, read_table
from caiso_mpm.sources.refusals import OasisReplyError, ThrottledError
from caiso_mpm.sources.web.faults import HopelessError, PassingError

MAX_NODES = 10
_MAX_SPAN = timedelta(days=30)

_NOTHING_MATCHED = 1000
_TOO_MANY_NODES = 1017
_TOO_MUCH = {1003, 1004, 1008, _TOO_MANY_NODES, 1018}
_SERVER_FAULTS = {1006, 1007, 1009, 1010, 1012, 1013, 1015}

_CSV = ("resultformat", "6")
_RUN_IDS = {"DAM": "DAM", "FMM": "RTPD", "RTD": "RTM"}


class TooMuchError(FetchError):
    """OASIS wants the request split."""

    def __init__(self, message: str, is_about_nodes: bool) -> None:
        super().__init__(message)
        self.is_about_nodes = is_about_nodes


@dataclass(frozen=True)
class Report:
    """One report of one market run, and the table that it fills."""

    source: str
    name: str
    version: int
    table: str
    market_run: str | None = None
    query: tuple[tuple[str, str], ...] = ()

    def url(self, base: str, start: datetime, end: datetime, nodes: Mapping[str, str]) -> str:
        """Return the address for a span in UTC. `nodes` is the parameter that selects them."""
        query = [
            ("queryname", self.name),
            ("startdatetime", f"{start:%Y%m%dT%H:%M}-0000"),
            ("enddatetime", f"{end:%Y%m%dT%H:%M}-0000"),
            ("version", str(self.version)),
            *([("market_run_id", _RUN_IDS[self.market_run])] if self.market_run else []),
            *self.query,
            *nodes.items(),
        ]
        return f"{base.rstrip('/')}/SingleZip?{urlencode(query, safe=':,')}"

    def read(self, path: Path, options: ReadOptions) -> Extract:
        """Return a reply's checked rows: none if OASIS says that nothing matched."""
        with path.open("rb") as file:
            is_zip = file.read(2) == b"PK"
        try:
            extract = read_table(path, "the reply", contract(self.table), options)
        except OasisReplyError as error:
            if error.code == _NOTHING_MATCHED:
                return Extract(self.table, contract(self.table).empty())
            raise _meaning(error) from None
        except InputError as error:
            if is_zip or isinstance(error, ThrottledError):
                raise
            extract = None
        # Only a zip shows that it is whole.
        if extract is None or not is_zip:
            raise PassingError("the reply is not a zip")
        rows = extract.rows
        if self.market_run and (others := set(rows["market_run"].unique()) - {self.market_run}):
            raise InputError(f"the reply has rows of {min(others)}, not of {self.market_run}.")
        return extract


# Earlier versions of the LMP reports lack the GHG component.
# The layouts of the path tests' CSV are unknown, so those reports are asked for as XML.
REPORTS = (
    Report("lmps", "PRC_LMP", 12, "lmps", "DAM", (_CSV,)),
    Report("lmps", "PRC_INTVL_LMP", 3, "lmps", "RTD", (_CSV,)),
    Report("lmps", "PRC_RTPD_LMP", 3, "lmps", "FMM", (_CSV,)),
    Report(
        "gas_prices", "PRC_FUEL", 1, "posted_gas_prices", None, (_CSV, ("fuel_region_id", "ALL"))
    ),
    Report("ghg_prices", "PRC_GHG_ALLOWANCE", 1, "posted_ghg_prices", None, (_CSV,)),
    Report("path_tests", "PRC_MPM_NOMOGRAM_CMP", 1, "path_tests", "DAM"),
    Report("path_tests", "PRC_MPM_CNSTR_CMP", 1, "path_tests", "DAM"),
    Report("path_tests", "PRC_MPM_RTM_NOMOGRAM_CMP", 1, "path_tests", "FMM"),
    Report("path_tests", "PRC_MPM_CNSTR_CMP", 1, "path_tests", "FMM"),
)


def allowed_spans(first: date, last: date) -> Iterator[tuple[date, date]]:
    """Cut days into requests, latest first. Thirty days with a 25-hour one are too long."""
    while first <= last:
        start = max(first, last + DAY - _MAX_SPAN)
        if day_start(last + DAY) - day_start(start) > _MAX_SPAN:
            start += DAY
        yield start, last
        last = start - DAY


def _meaning(error: OasisReplyError) -> FetchError:
    said = f"OASIS answers with error {error.code or 'without a code'}"
    if error.code in _SERVER_FAULTS:
        return PassingError(f"{said}, which is a fault on its side")
    if error.code in _TOO_MUCH:
        return TooMuchError(
            f"{said}, which means that too much is asked for at once.",
            error.code == _TOO_MANY_NODES,
        )
    return HopelessError(f"{error} If OASIS has changed, set `versions` under [oasis].")
