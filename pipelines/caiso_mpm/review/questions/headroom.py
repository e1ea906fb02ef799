"""`mpm headroom`: do my Default Energy Bid and my bid caps cover my cost?"""

from dataclasses import replace
from typing import Any

import polars as pl

from caiso_mpm.definitions.resources import IS_GAS_FIRED
from caiso_mpm.engine.job import job_named
from caiso_mpm.market_time import today
from caiso_mpm.review.caveats import caveats
from caiso_mpm.review.moves import BIDS
from caiso_mpm.review.questions.answer import Answer, Notes, dollars, in_cents
from caiso_mpm.review.questions.stretch import Stretch, gathered
from caiso_mpm.review.questions.study import Study
from caiso_mpm.rules.default_energy_bids.variable_cost import CostPrices
from caiso_mpm.rules.questions.headroom import (
    BREAK_EVEN,
    commitment_headroom,
    energy_headroom,
    raised_gas,
    with_transport,
)
from caiso_mpm.rules.questions.own_cost import OWN_GAS

_PARTS = {"energy": "energy", "start_up": "a start", "minimum_load": "an hour at minimum load"}
_COMPONENT = pl.col("component").cast(pl.Enum(list(_PARTS)))
_KEY = ["trading_day", "market", "resource_id", "component", "time_of_use", "segment"]
_FIGURES = ["allowed_usd", "own_cost_usd", "headroom_usd", BREAK_EVEN]
_HEADROOM, _DAY = pl.col("headroom_usd"), pl.col("trading_day")
_REQUESTS = {
    "automated": ", and a reference level change would be accepted automatically",
    "manual": ", and a reference level change would need a manual request",
}
_UNITS = (
    "Energy is in $/MWh, a start in $, and minimum load in $ an hour. The summary gives the worst "
    "day of each."
)
_CAPS = "The bid caps on start-up and minimum load are assumed (commitment_bid_cap.multiplier)."
_TEST = "The test for a reference level change is assumed (reference_level_change.gas_margin)."


def headroom(study: Study) -> Answer:
    """Set each unit's Default Energy Bid and bid caps against its own cost."""
    notes, parts = Notes(), []
    for stretch in study.stretches("Working out headroom"):
        study.need("opportunity_costs", stretch)
        if stretch.ranked.filter(ranked="frequently_mitigated").height:
            study.need("bid_adders", stretch)
        parts.append(_rows(stretch, notes))
    rows = in_cents(pl.concat(parts)).sort(*_KEY[:3], _COMPONENT, *_KEY[4:])
    notes.say(*study.notes(), *[_TEST] * bool(rows["threshold_usd"].count()), _UNITS)
    published = rows.select(*_KEY, *_FIGURES, "threshold_usd", "request", "is_estimate")
    sentence = _sentence(rows, is_partial=bool(notes.gaps))
    return Answer(sentence, _summary(rows), published, notes.sentences())


def _rows(stretch: Stretch, notes: Notes) -> pl.DataFrame:
    context, prices = stretch.context, stretch.prices
    regions = context.inputs.in_effect("fuel_regions", context.day)
    gas = with_transport(prices.gas, regions, context.inputs.read("gas_quotes", None, None))
    gas = raised_gas(gas, stretch.days, context.market, today(), context.parameters)
    may_request = context.parameters.flag("reference_level_change.is_available")
    raised = replace(prices, gas=gas) if may_request else None
    found = [_energy(stretch, raised, notes), *_commitment(stretch, raised, notes)]

    is_to_come = _DAY - (context.day - context.calculation_day) > today()
    late = gas.filter("is_late").select("trading_day", "fuel_region", is_late=True)
    is_late = pl.col("is_late").fill_null(False) & (
        IS_GAS_FIRED | (pl.col("technology") == "hydro")
    )
    estimates = stretch.resources.join(late, ["trading_day", "fuel_region"], "left").select(
        "resource_id", is_estimate=is_to_come | is_late
    )
    estimates = estimates.join(stretch.own_gas.select("resource_id", "is_own"), "resource_id")
    rows = gathered(pl.concat(found).join(estimates, "resource_id"))
    why = "the day's own prices are still to come or not loaded, so the latest stand in"
    notes.about(stretch, rows.filter("is_estimate"), "The figures are estimates", why)
    return rows.with_columns(market=pl.lit(context.market))


def _energy(stretch: Stretch, raised: CostPrices | None, notes: Notes) -> pl.DataFrame:
    choice = stretch.choice(stretch.offers(stretch.prices))
    debs = stretch.as_bids(choice.segments)
    higher = stretch.as_bids(stretch.choice(stretch.offers(raised)).segments) if raised else None
    first = pl.col("tried").list.first().struct
    why = pl.format("its first option, {}, fails ({})", first["ranked"], first["reason"])
    notes.left_out(stretch, gathered(choice.unpriced), "There is no Default Energy Bid", why)
    notes.on_own_cost(stretch)
    notes.say(*caveats(BIDS, debs))
    return energy_headroom(debs, higher, stretch.own_costs)


def _commitment(stretch: Stretch, raised: CostPrices | None, notes: Notes) -> list[pl.DataFrame]:
    context, what = stretch.context, "Start-up and minimum load are left out"
    if job_named("commitment_costs").lacks(context.inputs, context.period):
        burning = gathered(stretch.resources.filter(IS_GAS_FIRED))
        notes.left_out(stretch, burning, what, "it has no start_up_steps")
        return []
    costs = stretch.commitment_costs(stretch.prices)
    uncosted = costs.filter(pl.col("basis").fill_null("no_data") == "no_data")
    withheld = "its registered value is not in force, for lack of a cap"
    notes.left_out(stretch, gathered(uncosted), what, pl.col("note").fill_null(withheld))
    notes.say(*[_CAPS] * bool(costs["bid_cap_usd"].count()))
    higher = stretch.commitment_costs(raised) if raised else None
    return [commitment_headroom(costs, higher, stretch.own_gas)]


def _summary(rows: pl.DataFrame) -> pl.DataFrame:
    """Give each unit's components their days short, and the figures of their least headroom."""
    return (
        rows.sort(_HEADROOM, BREAK_EVEN, maintain_order=True, nulls_last=True)
        .group_by("resource_id", "market", "component")
        .agg(
            pl.when(_HEADROOM.count() > 0)
            .then(_DAY.filter(_HEADROOM < 0).n_unique().cast(pl.Int64))
            .alias("days_short"),
            _DAY.first().alias("worst_day"),
            pl.col(*_FIGURES, "request").first(),
        )
        .sort("resource_id", "market", _COMPONENT)
    )


def _sentence(rows: pl.DataFrame, is_partial: bool) -> str:
    known = rows.drop_nulls("headroom_usd")
    if known.is_empty():
        return "Headroom is unknown on these days, for lack of a Default Energy Bid or an own cost."
    days = known["trading_day"].n_unique()
    if (short := known.filter(_HEADROOM < 0)).height:
        # Dollars a start and dollars a MWh do not compare, so energy goes first.
        worst = short.sort(_COMPONENT, _HEADROOM, maintain_order=True).row(0, named=True)
        count = short["trading_day"].n_unique()
        return (
            f"Own cost is not covered{f' on {count:,} of {days:,} days' * (days > 1)}: at worst, "
            f"{worst['resource_id']} is {_amount(worst)} short on {_PARTS[worst['component']]} in "
            f"{worst['market']} on {worst['trading_day']}{_estimated(worst['is_estimate'])}"
            f"{_REQUESTS.get(worst['request'], '')}."
        )
    is_partial |= known.height < rows.height
    covered = "Own cost is covered" + " wherever it is known" * is_partial
    burning = known.drop_nulls(BREAK_EVEN)
    if burning.is_empty():
        least = known.sort(_COMPONENT, _HEADROOM).row(0, named=True)
        part = _PARTS[least["component"]]
        return f"{covered}, with at least {_amount(least)} to spare on {part}."
    margin = pl.col(BREAK_EVEN) - pl.col(OWN_GAS)
    near = burning.sort(margin, maintain_order=True).row(0, named=True)
    return (
        f"{covered}: the closest is {near['resource_id']} on {_PARTS[near['component']]} in "
        f"{near['market']} on {near['trading_day']}{_estimated(near['is_estimate'])}, which breaks "
        f"even with gas at {dollars(near[BREAK_EVEN])}, against "
        f"{'its own price' if near['is_own'] else 'an index'} of {dollars(near[OWN_GAS])}."
    )


def _amount(row: dict[str, Any]) -> str:
    unit = "/MWh" if row["component"] == "energy" else ""
    return dollars(abs(row["headroom_usd"])) + unit


def _estimated(is_estimate: bool) -> str:
    return " (estimated)" * is_estimate
