"""How a bidding rule is written down and applied, and the price limits of 39.6.1."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import polars as pl

from caiso_mpm.definitions.bids import BID
from caiso_mpm.definitions.exceptions import compared_texts
from caiso_mpm.parameters import Parameters

PRICE, FROM, TO = pl.col("price"), pl.col("from_mw"), pl.col("to_mw")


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


def breaches(rows: pl.DataFrame, rules: Iterable[Rule]) -> pl.DataFrame:
    """Return a row of `bid_checks` for each bid and rule, at the first row that breaks it."""

    def broken(rule: Rule) -> pl.LazyFrame:
        found, allowed, *_ = *rule.figures, pl.lit(None), pl.lit(None)
        return (
            rows.lazy()
            .filter(rule.is_broken)
            .unique(BID, keep="first", maintain_order=True)
            .select(
                *BID,
                rule=pl.lit(rule.name),
                section=pl.lit(rule.section),
                effect=pl.lit(rule.effect),
                found=found.cast(pl.Float64),
                allowed=allowed.cast(pl.Float64),
                message=pl.format(rule.message, *compared_texts(*rule.figures)),
            )
        )

    return pl.concat(map(broken, rules)).collect().unique([*BID, "rule"], keep="first")


def unless_merged(rules: Iterable[Rule]) -> Iterator[Rule]:
    """Apply rules only to the bids of one configuration, and mark the rows that mix several."""
    is_merged = pl.col("is_merged").fill_null(False)
    yield from (replace(rule, is_broken=rule.is_broken & ~is_merged) for rule in rules)
    message = "The rows mix the bids of several configurations, so only their prices were checked."
    yield Rule("several_configurations", "30.7.3.1", is_merged, message, effect="not_checked")


def limit(name: str, parameters: Parameters) -> tuple[pl.Expr, str]:
    """Return a limit and its section. Floats that were typed compare as their decimals do."""
    name = f"bid_limit.{name}"
    return pl.lit(float(parameters.number(name))), parameters.lookup(name).section


def price_limits(
    kind: str, applies: pl.Expr, parameters: Parameters, below_floor: str = "invalid"
) -> Iterator[Rule]:
    """Yield the cap and the floor on one kind of price."""
    cap, section = limit(f"{kind}_cap", parameters)
    message = "The price of ${} is above the cap of ${}."
    yield Rule("price_above_cap", section, applies & (cap < PRICE), message, (PRICE, cap))
    floor, section = limit(f"{kind}_floor", parameters)
    message = "The price of ${} is below the floor of ${}."
    is_below = applies & (floor > PRICE)
    yield Rule("price_below_floor", section, is_below, message, (PRICE, floor), below_floor)


def as_staircases(segments: pl.DataFrame) -> pl.DataFrame:
    """Sort each bid's segments, and add their count and the end and price of the one before."""
    is_later = pl.all_horizontal(pl.col(BID).eq_missing(pl.col(BID).shift()))
    return segments.sort(*BID, FROM, TO, PRICE).with_columns(
        left_mw=pl.when(is_later).then(TO.shift()),
        left_price=pl.when(is_later).then(PRICE.shift()),
        segments=pl.len().over(BID),
    )


def staircase_rules(section: str, most: pl.Expr) -> Iterator[Rule]:
    """Yield the rules on the form of a curve from `as_staircases`."""
    left_mw, count = pl.col("left_mw"), pl.col("segments")
    message = "A segment ends at {} MW, which is not above its start at {} MW."
    yield Rule("segment_without_width", section, TO <= FROM, message, (TO, FROM))
    message = "A segment starts at {} MW, but the one below it ends at {} MW."
    yield Rule("segments_do_not_join", section, left_mw != FROM, message, (FROM, left_mw))
    message = "The curve has {} segments, and may have at most {}."
    yield Rule("too_many_segments", section, count > most, message, (count, most))
