"""What is published for some days, as the whole market or one coordinator may see it."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import polars as pl

from caiso_mpm.contracts import contract, table_names
from caiso_mpm.engine.context import Context
from caiso_mpm.engine.evaluation import EXCEPTIONS, View
from caiso_mpm.engine.job import job_of, jobs
from caiso_mpm.engine.tables import not_published
from caiso_mpm.errors import NotFoundError, nearest
from caiso_mpm.market_time import DAY, Period, days_between
from caiso_mpm.store.home import Store
from caiso_mpm.store.runs import Manifest, Run, scan_runs

BIDS = "default_energy_bids"
COORDINATOR = "scheduling_coordinator"

# A rank tells how many others stand higher, and a portfolio may bear another coordinator's name.
_ABOUT_OTHERS = ("rank", "portfolio")
# Any other exception without a coordinator may name someone's resource in its message.
_PUBLIC_CODES = ("price_jump", "stale_price", "unverified_parameter")
# The subject of these exceptions is the party itself, and their messages name no other.
_PARTY_CODES = ("not_charged", "no_meters")
_IS_ABOUT_A_PARTY = pl.col("code").is_in(_PARTY_CODES)


@dataclass(frozen=True)
class Extract:
    """The runs that cover `day` through `last`. Reports and exports read no others."""

    store: Store
    day: date
    last: date
    coordinator: str | None

    @classmethod
    def of(
        cls, store: Store, day: date, coordinator: str | None, last: date | None = None
    ) -> "Extract":
        """Return the extract of a day or a range, or say why there is none."""
        extract = cls(store, day, last or day, coordinator)
        # A home without resources, such as one of transmission charges alone, needs no daily run.
        needs_day = not extract.runs or bool(store.snapshot().files("resources"))
        if needs_day and not any(run.period.cadence == "day" for run in extract.runs):
            raise not_published(job_of(BIDS), BIDS, Period("day", day), None, None)
        if coordinator is not None and coordinator not in (known := extract._coordinators()):
            raise NotFoundError(
                f"There is no coordinator {coordinator!r}. {nearest(coordinator, known)}"
            )
        return extract

    def on(self, day: date) -> "Extract":
        """Return what the same reader may see of another day, which may be nothing."""
        return replace(self, day=day, last=day)

    @cached_property
    def runs(self) -> list[Run]:
        """The current runs of the days, their months and their quarters."""
        catalogue = self.store.catalogue()
        found = [run for job in jobs() for run in catalogue.between(job, self.day, self.last)]
        return sorted(found, key=lambda run: run.job != job_of(BIDS).name)

    @cached_property
    def manifests(self) -> dict[str, Manifest]:
        """Each run's manifest, by its id."""
        return {run.run_id: run.manifest() for run in self.runs}

    @property
    def tables(self) -> list[str]:
        """The tables that the reader may see: bids first, exceptions last, the rest by name."""
        return [table for table in self._held if table not in self.withheld]

    @cached_property
    def withheld(self) -> list[str]:
        """The confidential tables in which the coordinator's own rows cannot be told apart."""
        return [table for table in self._held if self._visible(table) is None]

    def runs_of(self, table: str) -> list[Run]:
        """Return the runs that hold a table. One of an earlier release may lack it."""
        return [run for run in self.runs if table in self.manifests[run.run_id].outputs]

    def unpublished_days(self, market: str) -> list[date]:
        """Return the days for which a market has no reference levels."""
        published = {run.period for run in self.runs_of(BIDS)}
        days = days_between(self.day, self.last)
        return [day for day in days if Period("day", day, market) not in published]

    def scan(self, table: str) -> pl.LazyFrame:
        """Return the rows that the reader may see: none, if the table is not in `tables`."""
        visible = self._visible(table) if table in self._held else None
        if visible is None:
            return contract(table).empty().lazy()
        rows = scan_runs(self.runs_of(table), table).filter(visible)
        schema = contract(table).schema
        if self.coordinator is None or COORDINATOR not in schema:
            return rows
        return rows.with_columns(
            pl.lit(None, schema[name]).alias(name) for name in _ABOUT_OTHERS if name in schema
        )

    def count(self, table: str) -> int:
        """Return how many rows `scan` gives."""
        return int(self.scan(table).select(pl.len()).collect().item())

    def context(self, run: Run) -> Context:
        """Return the inputs and parameters of a run. They are not narrowed to the coordinator."""
        return View.of_run(self.store, run).context(run.period)

    @cached_property
    def _held(self) -> list[str]:
        known = table_names("outputs")
        held = (table for each in self.manifests.values() for table in each.outputs)
        tables = {table for table in held if table in known}
        return sorted(tables, key=lambda table: (table != BIDS, table == EXCEPTIONS, table))

    def _visible(self, table: str) -> pl.Expr | None:
        definition = contract(table)
        if self.coordinator is None or not definition.is_confidential:
            return pl.lit(True)
        owner = pl.col(COORDINATOR)
        if table == EXCEPTIONS:
            whose = pl.when(_IS_ABOUT_A_PARTY).then("subject").otherwise(owner)
            return (whose == self.coordinator).fill_null(pl.col("code").is_in(_PUBLIC_CODES))
        if COORDINATOR in definition.columns:
            return owner == self.coordinator
        if definition.parties:
            return pl.any_horizontal(pl.col(definition.parties) == self.coordinator)
        if "portfolio" in definition.key and (own := self._sole_portfolio(table)):
            return pl.col("portfolio") == own
        return None

    def _sole_portfolio(self, table: str) -> str | None:
        """A portfolio that is shared has the affiliates' figures in it."""
        owned = {self._sole_portfolio_in(run) for run in self.runs_of(table)}
        return owned.pop() if len(owned) == 1 else None

    def _sole_portfolio_in(self, run: Run) -> str | None:
        rows = self.context(run).inputs.in_effect("portfolios", run.period.first)
        portfolios = {name: name for name in self._coordinators()}
        portfolios.update(rows.select(COORDINATOR, "portfolio").iter_rows())
        own = portfolios.get(self.coordinator or "")
        return own if list(portfolios.values()).count(own or "") == 1 else None

    def _coordinators(self) -> set[str]:
        snapshot = self.store.snapshot(max(run.basis.inputs_at for run in self.runs))
        named = [
            snapshot.scan(table).select(pl.col(COORDINATOR).unique())
            for table in ("resources", "portfolios", "metered_totals")
        ]
        named += [
            scan_runs(self.runs_of(table), table).select(pl.col(name).unique().alias(COORDINATOR))
            for table in self._held
            for name in (COORDINATOR, *contract(table).parties)
            if name in contract(table).columns
        ]
        exceptions = scan_runs(self.runs_of(EXCEPTIONS), EXCEPTIONS).filter(_IS_ABOUT_A_PARTY)
        named.append(exceptions.select(pl.col("subject").alias(COORDINATOR)))
        return set(pl.concat(named).drop_nulls().collect()[COORDINATOR])


def day_ranges(days: list[date]) -> str:
    """Write days in order, with each unbroken run of them as `first to last`."""
    held = set(days)
    firsts = [day for day in days if day - DAY not in held]
    lasts = [day for day in days if day + DAY not in held]
    return ", ".join(f"{a} to {b}" if a < b else str(a) for a, b in zip(firsts, lasts, strict=True))
