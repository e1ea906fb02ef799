"""Gather what a unit's page shows: its Default Energy Bids, its own bids and its mitigation."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import polars as pl

from caiso_mpm.definitions.plants import for_configurations
from caiso_mpm.engine.evaluation import EXCEPTIONS
from caiso_mpm.engine.tables import resource_ids
from caiso_mpm.errors import NotFoundError, nearest
from caiso_mpm.market_time import MARKETS, PACIFIC_NAME
from caiso_mpm.parameters import Parameters
from caiso_mpm.review.extract import BIDS, COORDINATOR, Extract
from caiso_mpm.store.settings import overrides_at
from caiso_mpm.store.snapshot import Snapshot

GAS = "gas_price_usd_per_mmbtu"
_CUT, _SUBJECT, _FLAGGED = OUTCOMES = ("Bid cut", "Subject, not cut", "Flagged by the ISO")

_MITIGATED = "mitigated_bids"
_START, _PRICE = pl.col("interval_start"), pl.col("price_usd_per_mwh")
_UNIT_DAY = ["resource_id", "trading_day"]


@dataclass(frozen=True)
class History:
    """One unit within an extract. `ids` are its own, and then those of its configurations."""

    extract: Extract
    snapshot: Snapshot
    ids: list[str]

    @classmethod
    def of(cls, extract: Extract, resource: str) -> "History":
        """Return a unit's history, or name the nearest unit that the reader may see."""
        snapshot = extract.store.snapshot()
        history = cls(extract, snapshot, resource_ids(snapshot, resource))
        if history.debs.is_empty() and history.exceptions.is_empty():
            known = extract.scan(BIDS).select(pl.col("resource_id").unique()).collect()
            raise NotFoundError(
                f"Nothing is published about {resource!r} from {extract.day} to {extract.last}. "
                f"{nearest(resource, known['resource_id'])}"
            )
        return history

    @cached_property
    def debs(self) -> pl.DataFrame:
        """Its Default Energy Bids. Each has its region's gas price, whatever its option."""
        own = self._own(self.extract.scan(BIDS)).collect()
        indices = self.extract.scan("gas_price_indices").collect()
        indices = indices.select("trading_day", "market", "fuel_region", gas="price_usd_per_mmbtu")
        return (
            self._with_master_file(own, "fuel_region")
            .join(indices, on=["trading_day", "market", "fuel_region"], how="left")
            .with_columns(pl.coalesce(GAS, "gas"))
            .sort("trading_day", "market", "resource_id", "time_of_use", "segment")
            .select(own.columns)
        )

    @cached_property
    def exceptions(self) -> pl.DataFrame:
        """What any job noted about it."""
        return self.extract.scan(EXCEPTIONS).filter(pl.col("subject").is_in(self.ids)).collect()

    @cached_property
    def configurations(self) -> list[str]:
        """The ids that have a curve of their own, or should have had one."""
        unpriced = self.exceptions.filter(code="unpriced")["subject"]
        return sorted({*self.debs["resource_id"], *unpriced}) or self.ids[:1]

    @cached_property
    def master_file(self) -> pl.DataFrame:
        """The latest row of each configuration that the reader may see."""
        days = pl.DataFrame({"resource_id": self.configurations, "trading_day": self.extract.last})
        if self.debs.height:
            days = self.debs.group_by("resource_id").agg(pl.col("trading_day").max())
        rows = self._with_master_file(
            days, "technology", COORDINATOR, "pnode", "pmin_mw", "pmax_mw"
        )
        return self._visible(rows).drop_nulls()

    @cached_property
    def bids(self) -> pl.DataFrame:
        """Its highest and lowest submitted price, by day, market and time of use."""
        parameters = Parameters(self.extract.last, overrides_at(self.extract.store))
        hours = parameters.peak_hours().time_of_use(_START)
        return (
            self._input("energy_bids")
            .group_by(*_UNIT_DAY, "market", time_of_use=hours)
            .agg(highest=_PRICE.max(), lowest=_PRICE.min())
            .sort(*_UNIT_DAY, "market", "time_of_use")
        )

    @cached_property
    def mitigated_hours(self) -> pl.DataFrame:
        """Each hour in which it was subject, with its deepest cut, or flagged by the ISO."""
        bid, mitigated = pl.col("bid_usd_per_mwh"), pl.col("mitigated_usd_per_mwh")
        deepest = (bid - mitigated).cast(pl.Float64).arg_max()
        key = [*_UNIT_DAY, "market", "start"]
        replayed = (
            self._own(self.extract.scan(_MITIGATED))
            .group_by(*key[:-1], start=_START.dt.truncate("1h"))
            .agg(bid=bid.get(deepest), mitigated=mitigated.get(deepest))
            .collect(engine="in-memory")
        )
        is_cut = pl.when(pl.col("mitigated") < pl.col("bid"))
        replayed = replayed.with_columns(
            outcome=is_cut.then(pl.lit(_CUT)).otherwise(pl.lit(_SUBJECT))
        )
        flagged = self._flags.filter("is_mitigated").with_columns(start=_START)
        flagged = flagged.join(replayed, on=key, how="anti").select(*key, outcome=pl.lit(_FLAGGED))
        hour = pl.col("start").dt.convert_time_zone(PACIFIC_NAME).dt.hour()
        return pl.concat([replayed, flagged], how="diagonal").with_columns(hour=hour).sort(key)

    @cached_property
    def known_days(self) -> pl.DataFrame:
        """The days and markets for which it is known whether it was mitigated."""
        runs = [(run.period.first, run.period.market) for run in self.extract.runs_of(_MITIGATED)]
        replayed = pl.DataFrame(runs, {"trading_day": pl.Date, "market": pl.String}, orient="row")
        replayed = replayed.join(pl.DataFrame({"resource_id": self.configurations}), how="cross")
        days = pl.concat([self._visible(replayed), self._flags.select(replayed.columns)])
        return days.unique().sort(replayed.columns)

    @cached_property
    def _flags(self) -> pl.DataFrame:
        """The ISO's own flags, which do not say in which market a unit was mitigated."""
        flags = self._input("metered_hours").drop_nulls("is_mitigated")
        return flags.join(pl.DataFrame({"market": MARKETS}), how="cross")

    def _own(self, rows: pl.LazyFrame) -> pl.LazyFrame:
        return rows.filter(pl.col("resource_id").is_in(self.ids))

    def _input(self, table: str) -> pl.DataFrame:
        """Return its rows of an hourly input, a configuration having those of its plant."""
        resources = self._own(self.snapshot.scan("resources")).collect()
        ids = {*self.ids, *resources["parent_resource_id"].drop_nulls()}
        days = self.snapshot.scan(table, self.extract.day, self.extract.last)
        rows = days.filter(pl.col("resource_id").is_in(ids)).collect()
        per = [name for name in ("interval_start", "market") if name in rows]
        return self._visible(for_configurations(rows, resources, per))

    def _visible(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Keep, for a coordinator's page, the days on which the unit was that coordinator's."""
        if self.extract.coordinator is None:
            return rows
        return rows.join(self.debs, on=_UNIT_DAY, how="semi")

    def _with_master_file(self, rows: pl.DataFrame, *columns: str) -> pl.DataFrame:
        """Add columns of the row of `resources` that applied on each row's day."""
        resources = self._own(self.snapshot.scan("resources")).collect()
        start = pl.col("effective_from").fill_null(date.min).alias("trading_day")
        dated = resources.select("resource_id", start, *columns).sort("trading_day")
        return rows.sort("trading_day").join_asof(
            dated, on="trading_day", by="resource_id", check_sortedness=False
        )
