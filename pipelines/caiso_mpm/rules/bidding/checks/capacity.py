"""The rules on Ancillary Service, mileage and RUC bids (39.6.1, 30.5.2.6, 30.5.2.7, 30.7.6.1)."""

from collections.abc import Iterator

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
from caiso_mpm.exact import exact, to_float
from caiso_mpm.parameters import Parameters
from caiso_mpm.rules.bidding.checks.rule import PRICE, Rule, breaches, price_limits, unless_merged

_CAPACITY, _OFFERED, _PMAX = pl.col("capacity_mw"), pl.col("offered_mw"), pl.col("pmax_mw")
_IS_RUC, _IS_MILEAGE = PRODUCT == "ruc", PRODUCT.is_in(MILEAGE)
_IS_ANCILLARY = ~_IS_RUC & ~_IS_MILEAGE
_IS_SELF_PROVIDED = PRICE.is_null() & (_CAPACITY > 0)

IS_BARRED_TO_LOAD = (pl.col("technology") == "participating_load") & ~PRODUCT.is_in(
    ["non_spinning_reserve", "ruc"]
)
ROOM_BELOW = (exact(REACH) - exact("pmin_mw")).clip(0)
"""The most Regulation Down that an hour's energy bid allows (30.5.2.6.1)."""


def capacity_breaches(
    bids: Bids,
    standing: Bids,
    resources: pl.DataFrame,
    certifications: pl.DataFrame,
    contracts: pl.DataFrame,
    market: str,
    parameters: Parameters,
) -> pl.DataFrame:
    """Return each rule that each Ancillary Service, mileage and RUC bid breaks.

    `standing` has the energy bids that passed their own checks, on which these bids rest. A rule
    that needs data which the home lacks, such as a certification, is not applied.
    """
    # Only a Dynamic System Resource can be certified for Regulation.
    regulates = PRODUCT.is_in(REGULATION) & (pl.col("certified_mw") > 0)
    dynamic = certifications.filter(pl.col("is_dynamic") | regulates)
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
    is_listed = pl.col("resource_id").is_in(certifications["resource_id"].implode())
    has_energy_bids = not (bids.energy.is_empty() and bids.self_schedules.is_empty())
    certified = certifications.select("resource_id", "product", "certified_mw")
    offers = (
        bids.capacity.select(*BID, _CAPACITY, "is_merged", price="price_usd_per_mw")
        .join(certified, ["resource_id", "product"], "left")
        .join(units, "resource_id", "left")
        .join(standing.levels(), HOUR, "left")
        .join(bids.self_schedules.select(*HOUR, submitted_mw=SCHEDULED), HOUR, "left")
        .join(bids.self_provided(), HOUR, "left")
        .sort(*BID, _CAPACITY, PRICE)
        .with_columns(
            certified_mw=pl.when(is_listed).then(pl.col("certified_mw").fill_null(0)),
            lacks_energy=REACH.is_null() & has_energy_bids,
            segments=PRICE.count().over(BID),
            offered_mw=to_float(exact(_CAPACITY).sum().over(BID)),
        )
    )
    rules = [
        *price_limits("ancillary", _IS_ANCILLARY, parameters),
        *price_limits("mileage", _IS_MILEAGE, parameters),
        *price_limits("ruc", _IS_RUC, parameters),
        *_eligibility_rules(market, parameters),
        *unless_merged([*_form_rules(market), *_room_rules()]),
    ]
    return breaches(offers, rules)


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
    message = "The resource offers {} MW, and is certified for {} MW."
    yield Rule("above_certified", "30.7.6.1", is_uncertified, message, (_OFFERED, certified))
    whole = to_float(upward_range("pmax_mw"))
    yield Rule(
        "above_pmax",
        "30.7.3.1",
        ~_IS_MILEAGE & ~is_uncertified & (whole < _OFFERED),
        "The resource offers {} MW, but its range up to PMax has room for only {} MW.",
        (_OFFERED, whole),
    )
    provided, above = to_float(pl.col("provided_mw")), to_float(exact(_PMAX) - exact(SCHEDULED))
    yield Rule(
        "above_pmax",
        "30.7.3.1",
        PRODUCT.is_in(UPWARD) & _IS_SELF_PROVIDED & ~is_uncertified & (above < provided),
        "The resource self-provides {} MW of upward services, but its Self-Schedule leaves only "
        "{} MW below PMax.",
        (provided, above),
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
