"""The methods of `Home` for `show` and `sql`, and the streams that their commands print."""

from collections.abc import Generator, Mapping, Sequence

import polars as pl

from caiso_mpm.api.base import Base, Day, Moment, as_moment, as_period, as_range
from caiso_mpm.contracts import contract
from caiso_mpm.engine.evaluation import EXCEPTIONS
from caiso_mpm.engine.job import job_of
from caiso_mpm.engine.tables import read_table
from caiso_mpm.errors import UsageError
from caiso_mpm.market_time import parse_market
from caiso_mpm.operations.counts import count_exceptions
from caiso_mpm.review.overview import named_columns
from caiso_mpm.store.runs import scan_runs

_NAMED_PERIODS = 4


class Show(Base):
    def show(
        self,
        table: str,
        day: Day | None = None,
        to: Day | None = None,
        *,
        resource: str | None = None,
        market: str | None = None,
        as_of: Moment | None = None,
        columns: Sequence[str] | None = None,
    ) -> pl.DataFrame:
        """Return an input or output table: for a day, month or quarter, through `to`, or whole."""
        rows = table_rows(self, table, day, to, resource, market, as_of)
        if columns is not None:
            rows = rows.select(named_columns(columns, rows.collect_schema().names(), table))
        with self._open():
            return rows.collect()

    def sql(self, query: str, *, as_of: Moment | None = None) -> pl.DataFrame:
        """Run a read-only DuckDB query, in which every input and published table has its name."""
        from caiso_mpm.review.sql import answer

        with self._open() as store:
            return answer(store, query, as_moment(as_of))


def table_rows(
    home: Base,
    table: str,
    day: Day | None,
    to: Day | None,
    resource: str | None,
    market: str | None,
    as_of: Moment | None,
) -> pl.LazyFrame:
    """Return what `Home.show` does, without reading it yet."""
    if day is None and to is not None:
        raise UsageError("--to needs a first day too, as in: 2024-07-01 --to 2024-07-31")
    period = None if day is None else as_period(day)
    last = None if day is None or to is None else as_range(day, to)[1]
    with home._open() as store:
        return read_table(
            store, table, period, resource, parse_market(market), as_moment(as_of), last
        )


def rows_where(
    table: str, rows: pl.LazyFrame, where: Mapping[str, object], day: Day | None, to: Day | None
) -> pl.LazyFrame:
    """Keep the rows with these values. A time needs no date if one day is shown."""
    from caiso_mpm.review.explain.evidence import has_values
    from caiso_mpm.review.explain.selection import typed_values

    first, last = (None, None) if day is None else as_range(day, to)
    values = typed_values(table, where, first if first == last else None)
    return rows.filter(has_values(table, **values))


def why_empty(
    home: Base,
    table: str,
    day: Day | None,
    to: Day | None,
    market: str | None,
    as_of: Moment | None,
) -> list[str]:
    """Say which runs published no rows, and what they warned of: empty need not mean clear."""
    if table == EXCEPTIONS or contract(table).kind == "inputs":
        return []
    first, last = (None, None) if day is None else as_range(day, to)
    market = parse_market(market) or (None if day is None else as_period(day).market)
    with home._open() as store:
        catalogue = store.catalogue(store.position_at(as_moment(as_of)))
        runs = catalogue.between(job_of(table).name, first, last, market)
        counts = str(count_exceptions(scan_runs(runs, EXCEPTIONS)))
    which = ", ".join(str(run.period) for run in runs)
    if len(runs) > _NAMED_PERIODS:
        which = f"{len(runs):,} periods from {runs[0].period} to {runs[-1].period}"
    if not counts:
        return [f"It was published for {which}, without an error or a warning."]
    return [
        f"It was published for {which}, but part of the work may not have been possible.",
        f"{counts} `mpm show exceptions` lists them.",
    ]


def query_batches(
    home: Base, query: str, as_of: Moment | None
) -> Generator[pl.DataFrame, None, None]:
    """Yield what `Home.sql` returns, a part at a time."""
    from caiso_mpm.review.sql import answer_in_batches

    with home._open() as store:
        yield from answer_in_batches(store, query, as_moment(as_of))
