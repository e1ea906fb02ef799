"""Which option sets each resource's Default Energy Bid (39.7.1)."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date

import polars as pl

from caiso_mpm.definitions.deb_options import IS_UNRANKED_HYBRID, OPTIONS
from caiso_mpm.definitions.exceptions import first_reason
from caiso_mpm.definitions.resources import is_cost_only_rmr
from caiso_mpm.exact import to_cents
from caiso_mpm.parameters import Parameters
from caiso_mpm.reuse import reused
from caiso_mpm.rules.default_energy_bids.lmp import lmp_option
from caiso_mpm.rules.default_energy_bids.offer import (
    CURVE,
    NO_SEGMENTS,
    PRICE,
    Offer,
    for_each_time_of_use,
)

OWN_RANKING = "deb_ranking"
"""The `ranked_by` of an option that the resource ranked itself."""

_ALWAYS_OPEN = [name for name, option in OPTIONS.items() if option.is_always_open]
_RANK, _RANKED, _REASON = pl.col("rank"), pl.col("ranked"), pl.col("reason")
_IS_AVAILABLE = _REASON.is_null()
_WHY_NOT = pl.format("{}: {}", _RANKED, _REASON).sort_by(_RANK).str.join("; ")


@dataclass(frozen=True)
class Choice:
    """The chosen `segments`, with `passed_over`, and the `unpriced` curves.

    `tried` has the rows of `ranking`, each with the `reason` that it failed, the input that it
    `lacks`, and whether it `is_passed_over` for a later one. An unpriced curve lists its own.
    """

    segments: pl.DataFrame
    unpriced: pl.DataFrame
    tried: pl.DataFrame


def ranking(
    resources: pl.DataFrame, points: pl.DataFrame, day: date, parameters: Parameters
) -> pl.DataFrame:
    """List each resource's options in the order tried, with a `reason` on those closed to it.

    `ranked_by` is `OWN_RANKING`, or the parameter that put the option there. `status_day` counts
    the days from a change of status, which is day 1.
    """
    has_changes = resources["status_changed_on"].null_count() < resources.height
    return _ranking(resources, points, day if has_changes else date.min, parameters)


@reused
def _ranking(
    resources: pl.DataFrame, points: pl.DataFrame, day: date, parameters: Parameters
) -> pl.DataFrame:
    defaults = {"ranking.default": pl.lit(True)}
    if resources.filter(IS_UNRANKED_HYBRID).height:
        defaults = {"ranking.hybrid_default": is_hybrid_without(points)} | defaults
    if resources["is_rmr"].any() and not parameters.flag("rmr.is_cost_only"):
        defaults = {"rmr.default_ranking": pl.col("is_rmr")} | defaults
    source = pl.coalesce(
        pl.when(pl.col("deb_ranking").is_not_null()).then(pl.lit(OWN_RANKING)),
        *(pl.when(applies).then(pl.lit(name)) for name, applies in defaults.items()),
    )
    words = {name: ">".join(parameters.words(name)) for name in defaults}
    own = pl.col("deb_ranking").fill_null(source.replace(words))
    last = ["temporary", *parameters.words("ranking.last_resort")]
    # Without a curve a hybrid's variable cost leaves out its battery, so all else goes first.
    cost_last = sorted(last, key=lambda name: name == "variable_cost")
    rest = (
        pl.when(is_hybrid_without(points))
        .then(pl.lit(">".join(cost_last)))
        .otherwise(pl.lit(">".join(last)))
    )
    order = pl.concat_str(own, rest, separator=">").str.extract_all("[^>]+")
    ranked_by = (
        pl.when(own.str.split(">").list.contains(_RANKED))
        .then(source)
        .when(_RANKED != "temporary")
        .then(pl.lit("ranking.last_resort"))
    )
    days = parameters.integer("ranking.status_change_days")
    status_day = (pl.lit(day) - pl.col("status_changed_on")).dt.total_days() + 1
    is_limited = ~_RANKED.is_in(_ALWAYS_OPEN)
    reason = first_reason(
        (is_limited & is_cost_only_rmr(parameters), "not open to an RMR resource (39.7.1.6)"),
        (
            is_limited & status_day.is_between(1, days),
            pl.format(
                f"not open for {days} days from its change of status on {{}}", "status_changed_on"
            ),
        ),
    )
    return for_each_time_of_use(
        resources.with_columns(ranked=order.list.unique(maintain_order=True))
        .explode("ranked")
        .select(
            "resource_id",
            "ranked",
            reason,
            rank=pl.int_range(pl.len()).over("resource_id"),
            ranked_by=ranked_by,
            status_day=status_day,
        )
        .with_columns(is_closed=_REASON.is_not_null(), lacks=pl.lit(None, pl.String))
    )


def choose(
    ranked: pl.DataFrame,
    offers: Mapping[str, Offer],
    quartiles_of: Callable[[list[str]], pl.DataFrame],
    market: str,
    parameters: Parameters,
) -> Choice:
    """Take the first available option of each curve.

    `offers` has every option but `lmp`. Its history is dear to read, so `quartiles_of` is asked
    only for the resources that have nothing available above it.
    """
    ranked = _with_reasons(ranked, offers)
    reaches_lmp, resource_ids = _reaching_lmp(ranked)
    if (quartiles := quartiles_of(resource_ids)).height:
        quartiles = quartiles.join(reaches_lmp, on=CURVE)
    lmp = _lmp_offer(ranked, offers, quartiles, market, parameters)
    chosen, passed_over, unpriced, tried = _verdicts(_with_reasons(ranked, {"lmp": lmp}))
    offered = {name: each.segments for name, each in {**offers, "lmp": lmp}.items()}
    return Choice(_chosen_segments(chosen, passed_over, offered), unpriced, tried)


def every_offer(
    ranked: pl.DataFrame,
    offers: Mapping[str, Offer],
    quartiles: pl.DataFrame,
    market: str,
    parameters: Parameters,
) -> dict[str, Offer]:
    """Add the LMP option to `offers` for every curve of `quartiles`, wherever it is ranked."""
    lmp = _lmp_offer(_with_reasons(ranked, offers), offers, quartiles, market, parameters)
    return {**offers, "lmp": lmp}


def published_bids(segments: pl.DataFrame) -> pl.DataFrame:
    """Number the segments and round each price, once."""
    return segments.sort(*CURVE, "from_mw").with_columns(
        segment=pl.int_range(1, pl.len() + 1).over(CURVE),
        price_usd_per_mwh=to_cents(PRICE),
        rounding_usd_per_mwh=to_cents(PRICE) - PRICE,
    )


def is_hybrid_without(points: pl.DataFrame) -> pl.Expr:
    """Tell whether a resource is a hybrid that has none of these operating points."""
    has_points = pl.col("resource_id").is_in(points["resource_id"].implode())
    return (pl.col("technology") == "hybrid") & ~has_points


def _lmp_offer(
    ranked: pl.DataFrame,
    offers: Mapping[str, Offer],
    quartiles: pl.DataFrame,
    market: str,
    parameters: Parameters,
) -> Offer:
    fallback = NO_SEGMENTS
    if quartiles.height:
        others = _first_available(ranked.filter(_RANKED != "lmp"))
        fallback = _segments_of(others, {name: each.segments for name, each in offers.items()})
    return lmp_option(quartiles, fallback, market, parameters)


def _with_reasons(ranked: pl.DataFrame, offers: Mapping[str, Offer]) -> pl.DataFrame:
    return _with_reasons_of(ranked, {name: each.unavailable for name, each in offers.items()})


@reused
def _with_reasons_of(ranked: pl.DataFrame, unavailable: dict[str, pl.DataFrame]) -> pl.DataFrame:
    lacking = pl.concat(
        each.with_columns(ranked=pl.lit(option)) for option, each in unavailable.items()
    )
    is_open = pl.when(_IS_AVAILABLE)
    return (
        ranked.join(lacking, on=[*CURVE, "ranked"], how="left", suffix="_found")
        .with_columns(
            is_open.then(f"{name}_found").otherwise(name).alias(name)
            for name in ("reason", "lacks")
        )
        .select(ranked.columns)
    )


def _first_available(ranked: pl.DataFrame) -> pl.DataFrame:
    return ranked.filter(_IS_AVAILABLE).filter(_RANK.min().over(CURVE) == _RANK)


@reused
def _reaching_lmp(ranked: pl.DataFrame) -> tuple[pl.DataFrame, list[str]]:
    curves = _first_available(ranked).filter(ranked="lmp").select(CURVE)
    return curves, curves["resource_id"].unique().sort().to_list()


@reused
def _verdicts(
    ranked: pl.DataFrame,
) -> tuple[pl.DataFrame, pl.DataFrame, pl.DataFrame, pl.DataFrame]:
    """Return the chosen options, why others were passed over, the unpriced curves and all tried."""
    chosen = _first_available(ranked)
    tried = ranked.join(chosen.select(*CURVE, chosen=_RANK), on=CURVE, how="left").with_columns(
        is_passed_over=pl.col("chosen") > _RANK
    )
    passed_over = tried.filter("is_passed_over").group_by(CURVE).agg(passed_over=_WHY_NOT)
    own = pl.struct(_RANKED, _REASON, "lacks", "ranked_by", "is_closed").sort_by(_RANK)
    unpriced = ranked.join(chosen, on=CURVE, how="anti").group_by(CURVE).agg(tried=own)
    return chosen, passed_over, unpriced, tried.drop("chosen")


@reused
def _chosen_segments(
    chosen: pl.DataFrame, passed_over: pl.DataFrame, offered: dict[str, pl.DataFrame]
) -> pl.DataFrame:
    short = pl.format("lmp: {}", "lmp_shortfall")
    why = pl.concat_str("passed_over", short, separator="; ", ignore_nulls=True).replace("", None)
    segments = _segments_of(chosen, offered).join(passed_over, on=CURVE, how="left")
    return segments.with_columns(passed_over=why)


def _segments_of(chosen: pl.DataFrame, offered: Mapping[str, pl.DataFrame]) -> pl.DataFrame:
    parts = [
        segments.join(chosen.filter(option == _RANKED), on=CURVE, how="semi")
        for option, segments in offered.items()
        if segments.height
    ]
    return pl.concat(parts) if parts else NO_SEGMENTS
