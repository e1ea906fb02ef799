"""How much the ISO inserts where a bid is missing or falls short (30.7.3.1, 30.7.6.1, 40.6.8).

These rules settle quantities only. `generated` puts a price on the energy.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import polars as pl

from caiso_mpm.definitions.bids import (
    BID,
    HOUR,
    IS_IMPORT,
    PRODUCT,
    REACH,
    REGULATION,
    RESERVES,
    SCHEDULED,
    UPWARD,
    Bids,
    lowest_output,
    upward_range,
)
from caiso_mpm.definitions.plants import PLANT, dispatch_by_configuration, with_plant
from caiso_mpm.exact import exact, to_cents, to_float
from caiso_mpm.market_time import interval_starts
from caiso_mpm.parameters import Parameters
from caiso_mpm.rules.bidding.checks.capacity import IS_BARRED_TO_LOAD, ROOM_BELOW

_PLANT_HOUR = ["plant", "interval_start"]
_FROM, _TO, _CEILING = pl.col("from_mw"), pl.col("to_mw"), pl.col("ceiling_mw")
_OBLIGATION, _DAY_AHEAD = pl.col("obligation_mw"), pl.col("day_ahead_mw")
_AWARD, _OFFERED = pl.col("award_mw"), pl.col("offered_mw")


@dataclass(frozen=True)
class Duties:
    """What each resource must offer to one market."""

    market: str
    hours: pl.DataFrame
    """The hours in which the ISO may insert a bid, from `open_hours`."""
    obliged: pl.DataFrame
    """Each hour's Resource Adequacy obligation."""
    schedules: pl.DataFrame
    """The Day-Ahead Schedules above 0, as `day_ahead_mw`. The DAM has none, and no awards."""
    awards: pl.DataFrame
    """The decimal `award_mw` of each product that was awarded or self-provided day-ahead."""


def open_hours(
    units: pl.DataFrame, availability: pl.DataFrame, day: date, parameters: Parameters
) -> pl.DataFrame:
    """Return the hours in which each unit can run, with the `ceiling_mw` that outages leave."""
    return (
        units.select(
            "resource_id", "technology", "pmin_mw", "pmax_mw", PLANT, lowest_output(parameters)
        )
        .join(interval_starts(day, day).to_frame(), how="cross")
        .join(availability, HOUR, "left")
        .with_columns(ceiling_mw=pl.min_horizontal("pmax_mw", "available_mw"))
        .filter(pl.col("pmin_mw") <= _CEILING, _CEILING > 0)
    )


def day_ahead_schedules(dispatch: pl.DataFrame, units: pl.DataFrame) -> pl.DataFrame:
    """Return the Day-Ahead Schedules above 0, which real-time bids must cover."""
    return (
        dispatch_by_configuration(dispatch, units)
        .filter(pl.col("dispatch_mw") > 0)
        .select(*HOUR, day_ahead_mw="dispatch_mw")
    )


def day_ahead_awards(
    schedules: pl.DataFrame, awards: pl.DataFrame, capacity: pl.DataFrame, units: pl.DataFrame
) -> pl.DataFrame:
    """Return the awards that real-time bids must cover.

    `capacity` has the valid day-ahead capacity bids, since self-provision counts as an award. An
    award to a whole plant goes to the configuration that is scheduled, else to the smallest.
    """
    provided = capacity.filter(pl.col("price_usd_per_mw").is_null())
    awards = pl.concat([awards.select(*BID, _AWARD), provided.select(*BID, award_mw="capacity_mw")])
    configurations = units.select("pmax_mw", resource_id="parent_resource_id", chosen="resource_id")
    chosen = (
        awards.join(configurations, "resource_id")
        .join(schedules.rename({"resource_id": "chosen"}), ["chosen", "interval_start"], "left")
        .sort(_DAY_AHEAD.is_null(), "pmax_mw", "chosen")
        .unique(HOUR, keep="first")
    )
    return (
        awards.filter(_AWARD > 0)
        .join(chosen.select(*HOUR, "chosen"), HOUR, "left")
        .with_columns(resource_id=pl.coalesce("chosen", "resource_id"))
        .group_by(BID)
        .agg(exact(_AWARD).sum())
    )


def self_schedules(
    hours: pl.DataFrame, schedules: pl.DataFrame, bids: Bids, units: pl.DataFrame
) -> pl.DataFrame:
    """Self-schedule a generator at its Day-Ahead Schedule if it has no bid (30.7.3.1, step 3)."""
    headroom = to_float(exact(_CEILING) - pl.col("provided_mw").fill_null(0))
    level = pl.max_horizontal(pl.min_horizontal(_DAY_AHEAD, headroom), "lowest_mw")
    return (
        hours.filter(~IS_IMPORT)
        .join(schedules, HOUR)
        .join(with_plant(bids.energy_hours(), units), _PLANT_HOUR, "anti")
        .join(bids.self_provided(), HOUR, "left")
        .sort(_DAY_AHEAD, "resource_id")
        .unique(_PLANT_HOUR, keep="last")
        .select(*HOUR, self_scheduled_mw=level)
    )


def resting_on_energy(bids: Bids, submitted: Bids, units: pl.DataFrame) -> Bids:
    """Leave a plant's service with the configurations that have an energy bid, if any has one."""
    energy = with_plant(bids.energy_hours(), units)
    idle = (
        with_plant(bids.capacity, units)
        .join(submitted.capacity, BID, "anti")
        .join(energy, _PLANT_HOUR, "semi")
        .join(energy, HOUR, "anti")
    )
    return replace(bids, capacity=bids.capacity.join(idle, BID, "anti"))


def services(
    products: Sequence[str],
    duties: Duties,
    bids: Bids,
    certifications: pl.DataFrame,
    units: pl.DataFrame,
    parameters: Parameters,
) -> pl.DataFrame:
    """Return the certified capacity that had to be offered for each service, and was not.

    It is less any day-ahead award (30.5.2.1), and no more than the unit has room for.
    """
    names = "generated_bid.ancillary_price", "bid_limit.ancillary_cap"
    default_price = exact(min(map(parameters.number, names)))
    offered = bids.offered()
    in_plants = with_plant(offered, units).group_by(*_PLANT_HOUR, "product")
    # A reserve that stands on another configuration's energy bid gets one of its own.
    backed = [duties.awards, offered.filter(PRODUCT.is_in(RESERVES), _OFFERED > 0)]
    to_back = pl.concat(each.select(HOUR) for each in backed).unique().with_columns(is_backed=True)
    is_obliged = _OBLIGATION.is_not_null()
    is_in_market = pl.any_horizontal(
        is_obliged, REACH.is_not_null(), _DAY_AHEAD.is_not_null(), pl.col("is_backed").is_not_null()
    )
    is_regulating = ~IS_IMPORT & (is_obliged | _AWARD.is_not_null() | _OFFERED.is_not_null())
    is_regulation = PRODUCT.is_in(REGULATION)
    # The rules of 30.7 for real time ask for the whole certified capacity, contracted or not.
    is_wanted_whole = (duties.market == "RTM") & (
        pl.when(is_regulation).then(is_regulating).otherwise(is_in_market)
    )
    room = pl.min_horizontal(
        exact("certified_mw") - _AWARD.fill_null(0),
        upward_range("ceiling_mw"),
        pl.when(PRODUCT == "regulation_down").then(ROOM_BELOW.fill_null(0)),
    )
    basis = (
        pl.when(_TO <= _OBLIGATION)
        .then(pl.lit("resource_adequacy"))
        .when(is_regulation)
        .then(pl.lit("certified_regulation"))
        .otherwise(pl.lit("certified_reserve"))
    )
    # A Regulation bid is increased at its own price (30.7.6.1).
    own_price = pl.when(basis == "certified_regulation").then(exact("price_usd_per_mw"))
    return (
        duties.hours.join(certifications.filter(PRODUCT.is_in(products)), "resource_id")
        .join(duties.obliged.select(*HOUR, _OBLIGATION), HOUR, "left")
        .join(duties.schedules, HOUR, "left")
        .join(duties.awards, BID, "left")
        .join(to_back, HOUR, "left")
        .join(bids.levels().with_columns(reach_mw=REACH), HOUR, "left")
        .join(offered, BID, "left")
        .filter(is_wanted_whole | is_obliged, ~IS_BARRED_TO_LOAD)
        .with_columns(
            from_mw=to_float(_OFFERED).fill_null(0),
            to_mw=pl.min_horizontal(to_float(room), pl.when(~is_wanted_whole).then(_OBLIGATION)),
        )
        # A plant offers each service once, from the configuration that can give the most.
        .sort(_TO, _FROM, REACH.is_not_null(), "resource_id")
        .unique([*_PLANT_HOUR, "product"], keep="last")
        .join(in_plants.agg(plant_mw=to_float(_OFFERED.max())), [*_PLANT_HOUR, "product"], "left")
        .filter(pl.col("plant_mw").fill_null(0) < _TO)
        .select(
            *BID,
            _FROM,
            _TO,
            _OBLIGATION,
            basis=basis,
            price_usd_per_mwh=to_cents(own_price.fill_null(default_price)),
        )
    )


def contracted_ruc(obliged: pl.DataFrame, bids: Bids, top: pl.Expr) -> pl.DataFrame:
    """Return the contracted capacity up to `top` that lacks its RUC bid of $0 (30.5.2.7).

    RUC capacity lies above the Self-Schedule and PMin. `capacity_mw` is what is lacking, and
    `to_mw` is the whole RUC bid with it.
    """
    size, is_free = exact("capacity_mw"), pl.col("price_usd_per_mw") == 0
    bid = (
        bids.capacity.filter(product="ruc")
        .group_by(HOUR)
        .agg(free=size.filter(is_free).sum(), whole=size.sum())
    )
    owed = exact(top) - exact(pl.max_horizontal("pmin_mw", SCHEDULED, 0.0))
    lacking = owed - pl.col("free").fill_null(0)
    return (
        obliged.join(bids.levels(), HOUR, "left")
        .join(bid, HOUR, "left")
        .filter(lacking > 0)
        .select(
            *HOUR,
            product=pl.lit("ruc"),
            capacity_mw=to_float(lacking),
            to_mw=to_float(lacking + pl.col("whole").fill_null(0)),
        )
    )


def holes(duties: Duties, bids: Bids, unbid: pl.DataFrame) -> pl.DataFrame:
    """Return the range below each curve that starts above what was won day-ahead (30.7.3.1).

    That is a Day-Ahead Schedule, or a RUC Award on top of PMin. A Self-Schedule fills the range
    in its own way. The `unbid` ranges of an obligation count as part of the curve.
    """
    bottom, start = pl.col("bottom_mw"), pl.col("pmin_mw").clip(0)
    won = pl.concat([duties.schedules.select(HOUR), duties.awards.filter(product="ruc")[HOUR]])
    curves = (
        pl.concat([bids.energy.join(won, HOUR, "semi"), unbid], how="diagonal")
        .group_by(HOUR)
        .agg(bottom_mw=_FROM.min(), right_price=pl.min("price_usd_per_mwh"))
    )
    return (
        duties.hours.join(won, HOUR, "semi")
        .join(curves, HOUR)
        .join(bids.self_schedules.select(*HOUR, SCHEDULED), HOUR, "left")
        .join(duties.schedules, HOUR, "left")
        .join(duties.obliged.select(*HOUR, _OBLIGATION), HOUR, "left")
        .filter(SCHEDULED.fill_null(0) == 0, pl.max_horizontal(start, _DAY_AHEAD) < bottom)
        .select(
            *HOUR,
            _OBLIGATION,
            "right_price",
            from_mw=start,
            to_mw=bottom.clip(None, _CEILING),
            basis=pl.when(_DAY_AHEAD > 0)
            .then(pl.lit("day_ahead_schedule"))
            .otherwise(pl.lit("ruc_award")),
        )
        .filter(_TO > _FROM)
    )


def extensions(
    duties: Duties,
    bids: Bids,
    reserves: pl.DataFrame,
    unbid: pl.DataFrame,
    units: pl.DataFrame,
) -> pl.DataFrame:
    """Return the range by which each energy bid must grow to cover what rests on it.

    That is a RUC bid in the DAM. In real time it is the Day-Ahead Schedule and awards, and the
    reserves offered. `reserves` and `unbid` are what is already being inserted.
    """
    backed = RESERVES if duties.market == "RTM" else ["ruc"]
    offers = pl.concat(
        [bids.offered().select(*BID, _OFFERED), reserves.select(*BID, offered_mw=exact(_TO))]
    )
    # The same capacity may be offered for several services (30.7.6.2), but awards add up.
    offers = offers.filter(PRODUCT.is_in(backed), _OFFERED > 0).group_by(HOUR).agg(_OFFERED.max())
    awards = duties.awards.group_by(HOUR).agg(
        upward=_AWARD.filter(PRODUCT.is_in(UPWARD)).sum(), ruc=_AWARD.filter(PRODUCT == "ruc").sum()
    )
    levels = bids.levels()
    in_plants = with_plant(levels, units).group_by(_PLANT_HOUR).agg(plant_mw=REACH.max())
    upward, ruc = pl.col("upward").fill_null(0), pl.col("ruc")
    # An obligation fills the curve down to PMin.
    bottom = pl.when(_OBLIGATION.is_null()).then(pl.col("bottom_mw").clip(None, "unbid_from_mw"))
    base = exact(pl.max_horizontal("pmin_mw", SCHEDULED, bottom))
    day_ahead = exact(_DAY_AHEAD.fill_null(0))
    # RUC capacity lies above the higher of the Day-Ahead Schedule and Minimum Load (27.7.4).
    committed = pl.max_horizontal(day_ahead, exact("pmin_mw"))
    of_plant = {
        "day_ahead_schedule": exact(_DAY_AHEAD),
        "ancillary_award": pl.when(upward > 0).then(pl.max_horizontal(base, day_ahead) + upward),
        "ruc_award": pl.when(ruc > 0).then(committed + upward + ruc),
    }
    needs: dict[str, pl.Expr] = {
        name: pl.when(to_float(level) > pl.col("plant_mw").fill_null(0)).then(to_float(level))
        for name, level in of_plant.items()
    }
    needs["reserve_bid" if duties.market == "RTM" else "ruc_bid"] = to_float(
        base + upward + _OFFERED
    )
    need = pl.max_horizontal(*needs)
    resting = pl.concat(each.select(HOUR) for each in (offers, awards, duties.schedules))
    return (
        duties.hours.join(resting, HOUR, "semi")
        .join(duties.obliged.select(*HOUR, _OBLIGATION), HOUR, "left")
        .join(duties.schedules, HOUR, "left")
        .join(awards, HOUR, "left")
        .join(offers, HOUR, "left")
        .join(levels, HOUR, "left")
        .join(in_plants, _PLANT_HOUR, "left")
        .join(unbid.group_by(HOUR).agg(unbid_from_mw=_FROM.min(), unbid_mw=_TO.max()), HOUR, "left")
        .with_columns(**needs)
        .select(
            *HOUR,
            _OBLIGATION,
            from_mw=pl.max_horizontal("pmin_mw", REACH, "unbid_mw"),
            to_mw=need.clip(None, _CEILING),
            left_price="top_price",
            basis=pl.coalesce(pl.when(need == pl.col(name)).then(pl.lit(name)) for name in needs),
        )
        .filter(_TO > _FROM)
    )
