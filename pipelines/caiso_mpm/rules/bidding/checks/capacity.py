"""The rules on Ancillary Service, mileage and RUC bids (39.6.1, 30.5.2.6, 30.5.2.7, 30.7.6.1)."""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from caiso_mpm.definitions.bids import (
    BID,
    HOUR,
    IS_IMPORT,
    MILEAGE,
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
from caiso_mpm.definitions.capacity_contracts import CONTRACTED, UNCONTRACTED, with_contracts
from caiso_mpm.definitions.plants import PLANT, for_configurations, with_plant
from caiso_mpm.exact import exact, to_float
from caiso_mpm.parameters import Parameters
from caiso_mpm.rules.bidding.checks.rule import PRICE, Rule, breaches, price_limits, unless_merged
from caiso_mpm.rules.bidding.standing import is_rounding, modified

_CAPACITY, _OFFERED, _PMAX = pl.col("capacity_mw"), pl.col("offered_mw"), pl.col("pmax_mw")
_IS_RUC, _IS_MILEAGE = PRODUCT == "ruc", PRODUCT.is_in(MILEAGE)
_IS_ANCILLARY = ~_IS_RUC & ~_IS_MILEAGE
_IS_SELF_PROVIDED = PRICE.is_null() & (_CAPACITY > 0)

IS_BARRED_TO_LOAD = (pl.col("technology") == "participating_load") & ~PRODUCT.is_in(
    ["non_spinning_reserve", "ruc"]
)
ROOM_BELOW = (exact(pl.col("reach_mw").clip(None, _PMAX)) - exact("pmin_mw")).clip(0)
"""The most Regulation Down that an hour's energy bid allows (30.5.2.6.1)."""

_PROVIDES_UPWARD = PRODUCT.is_in(UPWARD) & _IS_SELF_PROVIDED
_ROOM_ABOVE = to_float(exact(_PMAX) - exact(SCHEDULED))
_WHOLE_RANGE = to_float(upward_range("pmax_mw"))


def certified_capacity(
    in_effect: pl.DataFrame, listed: pl.DataFrame, resources: pl.DataFrame
) -> pl.DataFrame:
    """Return each service's `certified_mw` for every bidder that is `listed` for any day.

    It is 0 where no row is in effect. A plant that is not listed has the most that any of its
    configurations has, provided that all of those are listed.
    """
    services = pl.DataFrame({"product": [*REGULATION, *RESERVES]})
    key, most = ["resource_id", "product"], pl.col("certified_mw")
    own = (
        for_configurations(listed.select("resource_id").unique(), resources)
        .join(services, how="cross")
        .join(for_configurations(in_effect, resources), key, "left")
        .select(*key, most.fill_null(0), "is_dynamic")
    )
    of_plants = (
        resources.filter(pl.col("resource_id") != PLANT)
        .join(services, how="cross")
        .join(own, key, "left")
        .group_by(PLANT.alias("resource_id"), PRODUCT)
        .agg(pl.when(~most.has_nulls()).then(most.max()), pl.col("is_dynamic").any())
        .drop_nulls("certified_mw")
    )
    return pl.concat([own, of_plants.join(own, key, "anti")])


def capacity_offers(
    bids: Bids,
    standing: Bids,
    generated: pl.DataFrame,
    resources: pl.DataFrame,
    certified: pl.DataFrame,
    contracts: pl.DataFrame,
    parameters: Parameters,
) -> pl.DataFrame:
    """Put each capacity bid beside the limits on it. A limit that the home lacks is null.

    These bids rest on the energy bids of their plant that are `standing`, and on the Self-Schedules
    that the ISO has `generated`. `certified` is from `certified_capacity`.
    """
    # Only a Dynamic System Resource can be certified for Regulation.
    regulates = PRODUCT.is_in(REGULATION) & (pl.col("certified_mw") > 0)
    dynamic = certified.filter(pl.col("is_dynamic") | regulates)
    units = with_contracts(resources, contracts, resources).select(
        "resource_id",
        "technology",
        "pmin_mw",
        "pmax_mw",
        "start_up_minutes",
        lowest_output(parameters),
        uncontracted_mw=pl.when(CONTRACTED > 0).then(to_float(UNCONTRACTED)),
        is_non_dynamic=IS_IMPORT & ~pl.col("resource_id").is_in(dynamic["resource_id"].implode()),
    )
    scheduled = standing.with_self_schedules(generated.select(*HOUR, SCHEDULED))
    reaches = scheduled.levels_by_bidder(resources).select(*HOUR, reach_mw=REACH)
    of_plants = reaches.select("interval_start", plant="resource_id", has_energy=True)
    has_energy_bids = not (bids.energy.is_empty() and bids.self_schedules.is_empty())
    schedules = replace(standing, energy=standing.energy.clear()).levels_by_bidder(resources)
    return (
        with_plant(bids.capacity, resources)
        .with_columns(price="price_usd_per_mw")
        .join(certified, ["resource_id", "product"], "left")
        .join(units, "resource_id", "left")
        .join(reaches, HOUR, "left")
        .join(of_plants, ["plant", "interval_start"], "left")
        .join(schedules.select(*HOUR, SCHEDULED), HOUR, "left")
        .join(bids.self_schedules.select(*HOUR, submitted_mw=SCHEDULED), HOUR, "left")
        .sort(*BID, PRICE, _CAPACITY)
        .with_columns(
            # Another configuration's bid counts for the plant, but leaves this one no room.
            reach_mw=pl.coalesce("reach_mw", pl.when("has_energy").then("pmin_mw")),
            lacks_energy=pl.col("has_energy").is_null() & has_energy_bids,
        )
    )


def checked_offers(
    offers: pl.DataFrame, market: str, parameters: Parameters
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return the offers, held to any limit that they pass by rounding, and the rules they break."""
    is_priced_ruc = _IS_RUC & (PRICE > 0)
    offers = _held(offers, is_priced_ruc, BID, pl.col("uncontracted_mw"), parameters)
    most = pl.min_horizontal(
        "certified_mw",
        _WHOLE_RANGE,
        pl.when(PRODUCT == "regulation_down").then(to_float(ROOM_BELOW)),
    )
    offers = _held(offers, ~_IS_MILEAGE, BID, most, parameters)
    # Contracted capacity is bid at $0 beside the one segment that has a price (30.5.2.7).
    has_both = (
        is_priced_ruc.any() & (PRICE == 0).any() & pl.col("uncontracted_mw").is_not_null().any()
    )
    offers = offers.with_columns(
        segments=(PRICE.count() - has_both).over(BID), offered_mw=_total(pl.lit(True), BID)
    )
    rules = [
        *price_limits("ancillary", _IS_ANCILLARY, parameters),
        *price_limits("mileage", _IS_MILEAGE, parameters),
        *price_limits("ruc", _IS_RUC, parameters),
        *_eligibility_rules(market, parameters),
        *unless_merged([*_form_rules(market), *_room_rules()]),
    ]
    found = breaches(offers, rules)
    # What is self-provided adds up over services, but only where it is otherwise valid.
    offers = offers.join(found.filter(effect="invalid"), BID, "anti", maintain_order="left")
    offers = _held(offers, _PROVIDES_UPWARD, HOUR, _ROOM_ABOVE, parameters)
    provided = pl.col("provided_mw")
    crowded = Rule(
        "above_pmax",
        "30.7.3.1",
        _PROVIDES_UPWARD & (provided > _ROOM_ABOVE) & ~pl.col("is_merged").fill_null(False),
        "The resource self-provides {} MW of upward services, but its Self-Schedule leaves only "
        "{} MW below PMax.",
        (provided, _ROOM_ABOVE),
    )
    together = breaches(offers.with_columns(provided_mw=_total(_PROVIDES_UPWARD, HOUR)), [crowded])
    return offers, pl.concat([found, together])


def _total(counts: pl.Expr, per: list[str]) -> pl.Expr:
    return to_float(pl.when(counts).then(exact(_CAPACITY)).sum().over(per))


def _held(
    offers: pl.DataFrame, counts: pl.Expr, per: list[str], most: pl.Expr, parameters: Parameters
) -> pl.DataFrame:
    """Take what rounding has added to a total off the last row that counts towards it."""
    total, limit, place = pl.col("total"), pl.col("most"), pl.col("place")
    offers = offers.with_columns(
        total=_total(counts, per),
        most=most,
        place=pl.when(counts & (_CAPACITY > 0)).then(pl.int_range(pl.len())),
    )
    is_cut = is_rounding(total, limit, parameters) & (place == place.max().over(per))
    less = to_float(exact(_CAPACITY) - exact(total) + exact(limit)).clip(0)
    return modified(offers, capacity_mw=pl.when(is_cut).then(less))


def _form_rules(market: str) -> Iterator[Rule]:
    count = pl.col("segments")
    lacks_energy, uncontracted = pl.col("lacks_energy"), pl.col("uncontracted_mw")
    message = "The bid has {} segments, and may have only {}."
    for section, applies in {"30.5.2.6": ~_IS_RUC, "30.5.2.7": _IS_RUC}.items():
        yield Rule("too_many_segments", section, applies & (count > 1), message, (count, pl.lit(1)))
    needs_energy = {"30.5.2.6.1": PRODUCT == "regulation_down"}
    if market == "DAM":
        needs_energy["30.5.2.7"] = _IS_RUC
        yield Rule(
            "ruc_prices_contracted_capacity",
            "30.5.2.7",
            _IS_RUC & (PRICE > 0) & (uncontracted < _CAPACITY),
            "The bid puts a price on {} MW, but only {} MW are not under contract. The rest must "
            "be bid at $0.",
            (_CAPACITY, uncontracted),
        )
    else:
        needs_energy["30.7.6.1"] = PRODUCT.is_in(RESERVES)
        yield Rule("ruc_outside_dam", "30.5.2.7", _IS_RUC, "RUC takes bids in the DAM only.")
    message = "The resource has no valid energy bid or Self-Schedule in the hour."
    for section, applies in needs_energy.items():
        yield Rule("no_energy_bid", section, applies & lacks_energy, message)


def _eligibility_rules(market: str, parameters: Parameters) -> Iterator[Rule]:
    message = "A Participating Load may provide Non-Spinning Reserve only."
    yield Rule("service_not_allowed", "30.5.2.6", IS_BARRED_TO_LOAD, message)
    yield Rule(
        "service_not_allowed",
        "30.5.2.6",
        pl.col("is_non_dynamic") & (_IS_SELF_PROVIDED | PRODUCT.is_in(REGULATION)),
        "An import may regulate or self-provide a service only if it is a Dynamic System Resource. "
        "If it is one, set is_dynamic in its ancillary_certifications.",
    )
    if market == "DAM":
        is_slow = pl.col("start_up_minutes") > parameters.integer("bid_limit.fast_start_minutes")
        is_unscheduled = SCHEDULED.fill_null(0) == 0
        yield Rule(
            "no_self_schedule",
            "30.5.2.6",
            (PRODUCT == "spinning_reserve") & _IS_SELF_PROVIDED & is_slow & is_unscheduled,
            "The resource self-provides Spinning Reserve without a valid Self-Schedule above "
            "0 MW. Only a Fast Start Unit may do that.",
        )


def _room_rules() -> Iterator[Rule]:
    """Yield the rules on how much a resource can give. What it self-provides counts too."""
    certified, submitted = pl.col("certified_mw"), pl.col("submitted_mw")
    is_uncertified = (_IS_ANCILLARY & (certified < _OFFERED)).fill_null(False)
    message = "The resource offers {} MW, and is certified for {} MW on the day."
    yield Rule("above_certified", "30.7.6.1", is_uncertified, message, (_OFFERED, certified))
    yield Rule(
        "above_pmax",
        "30.7.3.1",
        ~_IS_MILEAGE & ~is_uncertified & (_WHOLE_RANGE < _OFFERED),
        "The resource offers {} MW, but its range up to PMax has room for only {} MW.",
        (_OFFERED, _WHOLE_RANGE),
    )
    below = to_float(ROOM_BELOW)
    yield Rule(
        "no_room_to_regulate",
        "30.5.2.6.1",
        (PRODUCT == "regulation_down") & (below < _OFFERED),
        "The resource offers {} MW, but its energy bid or Self-Schedule reaches only {} MW above "
        "PMin.",
        (_OFFERED, below),
    )
    yield Rule(
        "no_room_to_regulate",
        "30.7.6.1",
        (PRODUCT == "regulation_up") & (submitted > _PMAX),
        "The Self-Schedule of {} MW is above the PMax of {} MW, so the unit cannot regulate up.",
        (submitted, _PMAX),
    )
