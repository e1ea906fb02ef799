"""The submitted bids as they stand: without the invalid ones, and as the ISO modifies them.

Each row carries the `status` and `section` that it has among the Clean Bids.
"""

from dataclasses import replace

import polars as pl

from caiso_mpm.definitions.bids import BID, HOUR, SCHEDULED, Bids, lowest_output
from caiso_mpm.parameters import Parameters

_FROM, _TO, _PRICE = pl.col("from_mw"), pl.col("to_mw"), pl.col("price_usd_per_mwh")
_ALLOWED, _FOUND = pl.col("allowed"), pl.col("found")
_ENERGY = pl.lit("energy")


def as_submitted(rows: pl.DataFrame) -> pl.DataFrame:
    """Mark rows as standing unchanged (30.7.3.3)."""
    return rows.with_columns(status=pl.lit("valid"), section=pl.lit("30.7.3.3"))


def modified(rows: pl.DataFrame, section: str = "30.7.3.1", **values: pl.Expr) -> pl.DataFrame:
    """Set columns to new values, where those are not null, and mark the rows that this changes."""
    differs = pl.when(pl.any_horizontal(value != pl.col(name) for name, value in values.items()))
    return rows.with_columns(
        **{name: value.fill_null(pl.col(name)) for name, value in values.items()},
        status=differs.then(pl.lit("modified")).otherwise("status"),
        section=differs.then(pl.lit(section)).otherwise("section"),
    )


def is_rounding(higher: pl.Expr, lower: pl.Expr, parameters: Parameters) -> pl.Expr:
    """Tell whether one level is above another by no more than rounding leaves."""
    tolerance = float(parameters.number("bid_limit.rounding_mw"))
    return (higher > lower) & ((higher - lower).round(9) <= tolerance)


def held_to_range(level: pl.Expr, low: pl.Expr, high: pl.Expr, parameters: Parameters) -> pl.Expr:
    """Move a level that passes an end of a range by rounding to that end."""
    return (
        pl.when(is_rounding(level, high, parameters))
        .then(high)
        .when(is_rounding(low, level, parameters))
        .then(low)
        .otherwise(level)
    )


def within_range(bids: Bids, resources: pl.DataFrame, parameters: Parameters) -> Bids:
    """Hold the curves and Self-Schedules that pass PMin or PMax by rounding to those limits."""
    ranges = resources.select("resource_id", "pmax_mw", lowest_output(parameters))

    def held(level: pl.Expr) -> pl.Expr:
        return held_to_range(level, pl.col("lowest_mw"), pl.col("pmax_mw"), parameters)

    curves, schedules = (
        as_submitted(each).join(ranges, "resource_id", "left")
        for each in (bids.energy, bids.self_schedules)
    )
    curves = curves.filter((held(_FROM) != held(_TO)) | (_FROM == _TO))
    curves = modified(curves, from_mw=held(_FROM), to_mw=held(_TO))
    schedules = modified(schedules, self_scheduled_mw=pl.when(SCHEDULED != 0).then(held(SCHEDULED)))
    limits = "pmax_mw", "lowest_mw"
    return Bids(curves.drop(limits), schedules.drop(limits), as_submitted(bids.capacity))


def after(bids: Bids, breaches: pl.DataFrame) -> Bids:
    """Leave out the invalid supply bids, and modify those that the breaches say are modified."""
    schedules = bids.self_schedules.with_columns(product=_ENERGY, from_mw=0.0, to_mw=SCHEDULED)
    return Bids(
        _cut(_valid(bids.energy.with_columns(product=_ENERGY), breaches), breaches).drop("product"),
        _scheduled(schedules, breaches)
        .with_columns(self_scheduled_mw=_TO)
        .select(bids.self_schedules.columns),
        _valid(bids.capacity, breaches),
    )


def demand_after(demand: pl.DataFrame, breaches: pl.DataFrame) -> pl.DataFrame:
    """Do the same for demand and virtual bids. What is self-scheduled is not also bid for."""
    demand = as_submitted(demand)
    schedules = _scheduled(demand.filter(_PRICE.is_null()), breaches)
    curves = _cut(_valid(demand.drop_nulls("price_usd_per_mwh"), breaches), breaches)
    curves = curves.join(schedules.select(*BID, self_scheduled_mw=_TO), BID, "left")
    above = modified(curves, from_mw=_FROM.clip(SCHEDULED)).filter(_TO > _FROM)
    return pl.concat([schedules, above.select(schedules.columns)])


def restated(standing: Bids, by_configuration: Bids, touched: pl.DataFrame) -> Bids:
    """Give a configuration its part of the plant's bid as its own, wherever the ISO adds to it.

    A configuration's own bid goes before its plant's, so it must be whole.
    """

    def with_parts(
        own: pl.DataFrame, parts: pl.DataFrame, key: list[str], bids: pl.DataFrame
    ) -> pl.DataFrame:
        return pl.concat([own, parts.join(bids.join(own, key, "anti"), key, "semi")])

    energy = touched.filter(product="energy")
    return replace(
        standing,
        energy=with_parts(standing.energy, by_configuration.energy, HOUR, energy),
        capacity=with_parts(standing.capacity, by_configuration.capacity, BID, touched),
    )


def _valid(rows: pl.DataFrame, breaches: pl.DataFrame) -> pl.DataFrame:
    return rows.join(breaches.filter(effect="invalid"), BID, "anti")


def _scheduled(schedules: pl.DataFrame, breaches: pl.DataFrame) -> pl.DataFrame:
    """Extend each valid Self-Schedule that stops below its curve (30.7.3.1)."""
    gaps = breaches.filter(rule="gap_above_self_schedule").select(*BID, _FOUND)
    extended = modified(_valid(schedules, breaches).join(gaps, BID, "left"), to_mw=_FOUND)
    return _cut(extended.drop("found"), breaches)


def _cut(rows: pl.DataFrame, breaches: pl.DataFrame) -> pl.DataFrame:
    """Cut the longer leg of a Wheeling Through to the quantity that matches (30.5.4)."""
    longer = breaches.filter(rule="wheel_unbalanced").select(*BID, _ALLOWED)
    if longer.is_empty():
        return rows
    below = rows.join(longer, BID, "left").filter(_ALLOWED.is_null() | (_FROM < _ALLOWED))
    return modified(below, "30.5.4", to_mw=_TO.clip(None, _ALLOWED)).drop("allowed")
