"""The price limits of 39.6.1, and the rules of 30.5 and 30.7 on a bid's form."""

from collections.abc import Iterator
from dataclasses import dataclass

import polars as pl

from caiso_mpm.definitions.capacity_contracts import CONTRACTED, UNCONTRACTED, with_contracts
from caiso_mpm.definitions.exceptions import exception, number_text
from caiso_mpm.exact import exact, to_float
from caiso_mpm.parameters import Parameters
from caiso_mpm.rules.bidding.submitted import HOUR, MILEAGE, Submitted, is_constrained_output

_BID = [*HOUR, "product"]
_PRICE, _FROM, _TO = pl.col("price"), pl.col("from_mw"), pl.col("to_mw")
_PRODUCT, _CAPACITY = pl.col("product"), pl.col("capacity_mw")
_SCHEDULED = pl.col("self_scheduled_mw")
_IS_RUC, _IS_MILEAGE = _PRODUCT == "ruc", _PRODUCT.is_in(MILEAGE)
_IS_ANCILLARY = ~_IS_RUC & ~_IS_MILEAGE


@dataclass(frozen=True, eq=False)
class Rule:
    """A row breaks the rule where `is_broken` is true. `message` has a `{}` for each figure."""

    name: str
    section: str
    is_broken: pl.Expr
    message: str
    figures: tuple[pl.Expr, ...] = ()
    """What the bid has, what is allowed, and anything more that the message needs."""
    effect: str = "invalid"


def energy_breaches(
    bids: Submitted, resources: pl.DataFrame, parameters: Parameters
) -> pl.DataFrame:
    """Return each rule that each energy bid curve or Self-Schedule breaks."""
    # A Constrained Output Generator is modelled from zero (27.7.3).
    lowest = pl.when(is_constrained_output(parameters)).then(0).otherwise("pmin_mw")
    is_first = pl.any_horizontal(pl.col(HOUR).ne_missing(pl.col(HOUR).shift()))
    segments = (
        bids.energy.select(*HOUR, _FROM, _TO, price="price_usd_per_mwh")
        .join(bids.self_schedules.select(*HOUR, _SCHEDULED), HOUR, "full", coalesce=True)
        .join(resources.select("resource_id", "pmax_mw", lowest=lowest), "resource_id", "left")
        .sort(*HOUR, _FROM, _TO, _PRICE)
        .with_columns(
            left_mw=pl.when(~is_first).then(_TO.shift()),
            left_price=pl.when(~is_first).then(_PRICE.shift()),
            segments=pl.len().over(HOUR),
            product=pl.lit("energy"),
        )
    )
    return _breaches(segments, [*_energy_limits(parameters), *_curve_rules(parameters)])


def capacity_breaches(
    bids: Submitted,
    resources: pl.DataFrame,
    certifications: pl.DataFrame,
    contracts: pl.DataFrame,
    market: str,
    parameters: Parameters,
) -> pl.DataFrame:
    """Return each rule that each Ancillary Service, mileage and RUC bid breaks.

    A rule that needs data which the home lacks, such as a certification, is not applied.
    """
    units = with_contracts(resources, contracts, resources).select(
        "resource_id",
        "technology",
        "pmin_mw",
        "pmax_mw",
        "start_up_minutes",
        uncontracted_mw=pl.when(CONTRACTED > 0).then(to_float(UNCONTRACTED)),
    )
    is_listed = pl.col("resource_id").is_in(certifications["resource_id"].implode())
    energy = bids.energy_hours().with_columns(has_energy=True)
    certified = certifications.select("resource_id", "product", "certified_mw")
    offers = (
        bids.capacity.select(*_BID, _CAPACITY, price="price_usd_per_mw")
        .join(certified, ["resource_id", "product"], "left")
        .join(units, "resource_id", "left")
        .join(energy, HOUR, "left")
        .join(bids.energy.group_by(HOUR).agg(top_mw=_TO.max()), HOUR, "left")
        .join(bids.self_schedules.select(*HOUR, _SCHEDULED), HOUR, "left")
        .sort(*_BID, _CAPACITY, _PRICE)
        .with_columns(
            certified_mw=pl.when(is_listed).then(pl.col("certified_mw").fill_null(0)),
            lacks_energy=pl.col("has_energy").is_null() & (not energy.is_empty()),
            segments=_PRICE.count().over(_BID),
            offered_mw=to_float(exact(_CAPACITY).sum().over(_BID)),
        )
    )
    return _breaches(
        offers,
        [
            *_capacity_limits(parameters),
            *_capacity_rules(market),
            *_ability_rules(market, parameters),
        ],
    )


def unknown_resources(bids: Submitted, resources: pl.DataFrame) -> list[pl.DataFrame]:
    """Warn once of all bidders without a Master File row: in public bids, that is every one."""
    bidders = pl.concat([bids.energy_hours()["resource_id"], bids.capacity["resource_id"]]).unique()
    unknown = bidders.filter(~bidders.is_in(resources["resource_id"].implode()))
    if unknown.is_empty():
        return []
    message = (
        f"No row is in effect for {unknown.len():,} of the {bidders.len():,} bidders, such as "
        f"{unknown.sort()[0]}. Their bids were not checked against PMin and PMax: load their rows."
    )
    return [exception("resources", "unknown_bidders", "warning", message)]


def _breaches(rows: pl.DataFrame, rules: list[Rule]) -> pl.DataFrame:
    def broken(rule: Rule) -> pl.LazyFrame:
        found, allowed, *_ = *rule.figures, pl.lit(None), pl.lit(None)
        return (
            rows.lazy()
            .filter(rule.is_broken)
            .unique(_BID, keep="first", maintain_order=True)
            .select(
                *_BID,
                rule=pl.lit(rule.name),
                section=pl.lit(rule.section),
                effect=pl.lit(rule.effect),
                found=found.cast(pl.Float64),
                allowed=allowed.cast(pl.Float64),
                message=pl.format(rule.message, *map(number_text, rule.figures)),
            )
        )

    return pl.concat(map(broken, rules)).collect().unique([*_BID, "rule"], keep="first")


def _limit(name: str, parameters: Parameters) -> tuple[pl.Expr, str]:
    """Return a limit and its section. Floats that were typed compare as their decimals do."""
    name = f"bid_limit.{name}"
    return pl.lit(float(parameters.number(name))), parameters.lookup(name).section


def _price_limits(
    kind: str, applies: pl.Expr, parameters: Parameters, below_floor: str = "invalid"
) -> Iterator[Rule]:
    cap, section = _limit(f"{kind}_cap", parameters)
    message = "The price of ${} is above the cap of ${}."
    yield Rule("price_above_cap", section, applies & (cap < _PRICE), message, (_PRICE, cap))
    floor, section = _limit(f"{kind}_floor", parameters)
    message = "The price of ${} is below the floor of ${}."
    is_below = applies & (floor > _PRICE)
    yield Rule("price_below_floor", section, is_below, message, (_PRICE, floor), below_floor)


def _energy_limits(parameters: Parameters) -> Iterator[Rule]:
    is_hard = parameters.flag("bid_limit.energy_floor_is_hard")
    below_floor = "invalid" if is_hard else "needs_justification"
    yield from _price_limits("energy", pl.lit(True), parameters, below_floor)
    (soft, section), (hard, _) = (
        _limit(f"energy_{cap}", parameters) for cap in ("soft_cap", "cap")
    )
    yield Rule(
        "price_above_soft_cap",
        section,
        _PRICE.is_between(soft, hard, closed="right"),
        "The price of ${} is above the soft cap of ${}, so its cost must be verified.",
        (_PRICE, soft),
        "needs_justification",
    )


def _curve_rules(parameters: Parameters) -> Iterator[Rule]:
    left_mw, left_price, count = pl.col("left_mw"), pl.col("left_price"), pl.col("segments")
    pmin, pmax, scheduled = pl.col("lowest"), pl.col("pmax_mw"), _SCHEDULED
    most, section = _limit("energy_segments", parameters)
    yield Rule(
        "curve_falls",
        "30.5.2.1",
        left_price > _PRICE,
        "The price falls to ${} from ${} at {} MW.",
        (_PRICE, left_price, _FROM),
    )
    message = "A segment ends at {} MW, which is not above its start at {} MW."
    yield Rule("segment_without_width", "30.7.3.1", _TO <= _FROM, message, (_TO, _FROM))
    message = "A segment starts at {} MW, but the one below it ends at {} MW."
    yield Rule("segments_do_not_join", "30.7.3.1", left_mw != _FROM, message, (_FROM, left_mw))
    message = "The curve has {} segments, and may have {}."
    yield Rule("too_many_segments", section, count > most, message, (count, most))
    message = "A segment ends at {} MW, above the PMax of {} MW."
    yield Rule("above_pmax", "30.7.3.1", pmax < _TO, message, (_TO, pmax))
    message = "The curve starts at {} MW, below the PMin of {} MW."
    yield Rule("below_pmin", "30.7.3.1", pmin > _FROM, message, (_FROM, pmin))
    message = "The Self-Schedule of {} MW is above the PMax of {} MW."
    yield Rule("above_pmax", "30.7.3.1", pmax < scheduled, message, (scheduled, pmax))
    # One that stops below a curve is extended to it instead.
    is_short = _FROM.is_null() & (scheduled != 0) & (pmin > scheduled)
    message = "The Self-Schedule of {} MW is below the PMin of {} MW."
    yield Rule("below_pmin", "30.7.3.1", is_short, message, (scheduled, pmin))
    yield Rule(
        "gap_above_self_schedule",
        "30.7.3.1",
        left_mw.is_null() & (scheduled != 0) & (scheduled < _FROM),
        "The curve starts at {} MW, so the Self-Schedule of {} MW is extended to there.",
        (_FROM, scheduled),
        "modified",
    )


def _capacity_limits(parameters: Parameters) -> Iterator[Rule]:
    for kind, applies in {
        "ancillary": _IS_ANCILLARY,
        "mileage": _IS_MILEAGE,
        "ruc": _IS_RUC,
    }.items():
        yield from _price_limits(kind, applies, parameters)


def _capacity_rules(market: str) -> Iterator[Rule]:
    count = pl.col("segments")
    lacks_energy, uncontracted = pl.col("lacks_energy"), pl.col("uncontracted_mw")
    message = "The bid has {} segments, and may have {}."
    for section, applies in {"30.5.2.6": ~_IS_RUC, "30.5.2.7": _IS_RUC}.items():
        yield Rule("too_many_segments", section, applies & (count > 1), message, (count, pl.lit(1)))
    needs_energy = {"30.5.2.6.1": _PRODUCT == "regulation_down"}
    if market == "DAM":
        needs_energy["30.5.2.7"] = _IS_RUC
        yield Rule(
            "ruc_prices_contracted_capacity",
            "30.5.2.7",
            _IS_RUC & (_PRICE > 0) & (uncontracted < _CAPACITY),
            "It prices {} MW, but only {} MW are not under contract. The rest must be bid at $0.",
            (_CAPACITY, uncontracted),
        )
    else:
        needs_energy["30.7.6.1"] = _PRODUCT.is_in(["spinning_reserve", "non_spinning_reserve"])
        yield Rule("ruc_outside_dam", "30.5.2.7", _IS_RUC, "RUC takes bids in the DAM only.")
    message = "The resource has no energy bid or Self-Schedule in the hour."
    for section, applies in needs_energy.items():
        yield Rule("no_energy_bid", section, applies & lacks_energy, message)


def _ability_rules(market: str, parameters: Parameters) -> Iterator[Rule]:
    """Yield the rules on what a resource is able to give. What it self-provides counts too."""
    offered, certified, pmax = pl.col("offered_mw"), pl.col("certified_mw"), pl.col("pmax_mw")
    yield Rule(
        "above_certified",
        "30.7.6.1",
        _IS_ANCILLARY & (certified < offered),
        "It offers {} MW, and is certified for {} MW.",
        (offered, certified),
    )
    whole = to_float(exact(pmax) - exact(pl.col("pmin_mw").clip(None, 0)))
    message = "It offers {} MW, and its whole range up to PMax is {} MW."
    yield Rule(
        "above_pmax", "30.7.3.1", ~_IS_MILEAGE & (whole < offered), message, (offered, whole)
    )
    is_load = pl.col("technology") == "participating_load"
    yield Rule(
        "service_not_allowed",
        "30.5.2.6",
        is_load & ~_IS_RUC & (_PRODUCT != "non_spinning_reserve"),
        "A Participating Load may provide Non-Spinning Reserve only.",
    )
    room = to_float((exact(pl.max_horizontal("top_mw", _SCHEDULED)) - exact("pmin_mw")).clip(0))
    yield Rule(
        "no_room_to_regulate",
        "30.5.2.6.1",
        (_PRODUCT == "regulation_down") & (room < offered),
        "It offers {} MW, but its energy bid or Self-Schedule reaches only {} MW above PMin.",
        (offered, room),
    )
    yield Rule(
        "no_room_to_regulate",
        "30.7.6.1",
        (_PRODUCT == "regulation_up") & (pmax < _SCHEDULED),
        "Its Self-Schedule of {} MW is above the PMax of {} MW, so it cannot regulate up.",
        (_SCHEDULED, pmax),
    )
    if market == "DAM":
        is_slow = pl.col("start_up_minutes") > parameters.integer("bid_limit.fast_start_minutes")
        yield Rule(
            "no_self_schedule",
            "30.5.2.6",
            (_PRODUCT == "spinning_reserve") & _PRICE.is_null() & is_slow & _SCHEDULED.is_null(),
            "It self-provides Spinning Reserve without a Self-Schedule, and is no Fast Start Unit.",
        )
