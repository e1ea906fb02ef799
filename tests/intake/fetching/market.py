"""Small markets for the stand-ins to serve, and homes that fetch them."""

from datetime import date

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.intake.fetching.evenings import fetch_evenings
from caiso_mpm.market_time import DAY, PACIFIC, RUN_MINUTES, days_between, interval_starts
from caiso_mpm.store.home import Store
from tests.tables import GAS_UNIT, new_home, rows

EVENING = date(2021, 7, 14)
ONLY_DAM = '[oasis]\nskip = ["PRC_INTVL_LMP", "PRC_RTPD_LMP"]\n'


def ago(days):
    return EVENING - DAY * days


def lmps(first, last, nodes=("NODE",), run="DAM"):
    starts = interval_starts(first, last, RUN_MINUTES[run]).to_frame()
    price = pl.struct("interval_start", "pnode").hash(1) % 9000 / 100
    return contract("lmps").conform(
        starts.join(pl.DataFrame({"pnode": nodes}), how="cross").with_columns(
            market_run=pl.lit(run), lmp_usd_per_mwh=price, loss_usd_per_mwh=0.25
        )
    )


def daily(table, first, last, **values):
    day = contract(table).day_column
    return rows(table, *({day: each} for each in days_between(first, last)), **values)


def resources(*nodes):
    units = (GAS_UNIT | {"resource_id": f"UNIT_{node}", "pnode": node} for node in nodes)
    return rows("resources", *units)


def home_with(folder, settings="", **tables):
    home = new_home(folder, **tables)
    (home.path / "mpm.toml").write_text(settings)
    return home


def lmp_home(folder, nodes=("NODE",), settings="", window=10):
    """It fetches DAM LMPs alone. With the short window they are those of 16 days."""
    home = home_with(folder, ONLY_DAM + settings, resources=resources(*nodes))
    (home.path / "parameters.yaml").write_text(f"lmp_option.window_days: {window}")
    return home


def night(home, source, evening=EVENING):
    return fetch_evenings(Store(home.path), evening, evening, source=source)


def asked(oasis):
    """The first day, last day and nodes of each request since the last call."""
    found = [
        (start.astimezone(PACIFIC).date(), end.astimezone(PACIFIC).date() - DAY, *each.nodes)
        for each in oasis.requests
        for start, end in [each.span]
    ]
    oasis.requests.clear()
    return found


def same(home, table, expected):
    key = contract(table).key
    return home.show(table).select(expected.columns).sort(key).equals(expected.sort(key))


def archived(home):
    return [file.read_bytes() for file in (home.path / "raw").glob("*/*")]
