"""Which option sets each resource's Default Energy Bid (39.7.1)."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date

import polars as pl

from caiso_mpm.definitions.exceptions import first_reason
from caiso_mpm.definitions.resources import is_cost_only_rmr
from caiso_mpm.exact import to_cents
from caiso_mpm.parameters import Parameters
from caiso_mpm.rules.default_energy_bids.lmp import lmp_option
from caiso_mpm.rules.default_energy_bids.offer import CURVE, PRICE, Offer, for_each_time_of_use

_ALWAYS_OPEN = ("variable_cost", "negotiated", "temporary")
_RANK, _RANKED, _REASON = pl.col("rank"), pl.col("ranked"), pl.col("reason")
_IS_AVAILABLE = _REASON.is_null()
_WHY_NOT = pl.format("{}: {}", _RANKED, _REASON).sort_by(_RANK).str.join("; ")


@dataclass(frozen=True)
class Choice:
    """The chosen `segments`, with `passed_over`, and the `unpriced` curves.

    Each of those lists as `tried` its `ranked` options, with the `reason` that each failed and
    whether it `is_closed` to the resource by the tariff.
    """

    segments: pl.DataFrame
    unpriced: pl.DataFrame


def ranks(option: str) -> pl.Expr:
    """Tell whether a resource's own ranking names an option."""
    return pl.col("deb_ranking").str.split(">").list.contains(option).fill_null(False)


def ranking(resources: pl.DataFrame, day: date, parameters: Parameters) -> pl.DataFrame:
    """List each resource's options in the order tried, with a `reason` on those closed to it."""
    default = pl.lit(">".join(parameters.words("ranking.default")))
    if resources["is_rmr"].any() and not parameters.flag("rmr.is_cost_only"):
        of_rmr = pl.lit(">".join(parameters.words("rmr.default_ranking")))
        default = pl.when("is_rmr").then(of_rmr).otherwise(default)
    own = pl.col("deb_ranking").fill_null(default)
    rest = ">".join(["temporary", *parameters.words("ranking.last_resort")])
    order = pl.concat_str(own, pl.lit(rest), separator=">").str.extract_all("[^>]+")
    days = parameters.integer("ranking.status_change_days")
    since = (pl.lit(day) - pl.col("status_changed_on")).dt.total_days()
    is_limited = ~_RANKED.is_in(_ALWAYS_OPEN)
    reason = first_reason(
        (is_limited & is_cost_only_rmr(parameters), "not open to an RMR resource (39.7.1.6)"),
        (
            is_limited & since.is_between(0, days - 1),
            pl.format(
                f"not open for {days} days from its change of status on {{}}", "status_changed_on"
            ),
        ),
    )
    return for_each_time_of_use(
        resources.with_columns(ranked=order.list.unique(maintain_order=True))
        .explode("ranked")
        .select("resource_id", "ranked", reason, rank=pl.int_range(pl.len()).over("resource_id"))
        .with_columns(is_closed=_REASON.is_not_null())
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
    is_lmp = _RANKED == "lmp"
    reaches_lmp = _first_available(ranked).filter(is_lmp).select(CURVE)
    quartiles = quartiles_of(reaches_lmp["resource_id"].unique().sort().to_list())
    fallback = _segments_of(_first_available(ranked.filter(~is_lmp)), offers)
    lmp = lmp_option(quartiles.join(reaches_lmp, on=CURVE), fallback, market, parameters)

    ranked = _with_reasons(ranked, {"lmp": lmp})
    chosen = _first_available(ranked)
    passed_over = (
        ranked.join(chosen.select(*CURVE, chosen=_RANK), on=CURVE)
        .filter(pl.col("chosen") > _RANK)
        .group_by(CURVE)
        .agg(passed_over=_WHY_NOT)
    )
    why = pl.concat_str("passed_over", "note", separator="; ", ignore_nulls=True).replace("", None)
    segments = (
        _segments_of(chosen, {**offers, "lmp": lmp})
        .join(passed_over, on=CURVE, how="left")
        .with_columns(passed_over=why)
    )
    tried = pl.struct(_RANKED, _REASON, "is_closed").sort_by(_RANK)
    unpriced = ranked.join(chosen, on=CURVE, how="anti").group_by(CURVE).agg(tried=tried)
    return Choice(segments, unpriced)


def published_bids(segments: pl.DataFrame) -> pl.DataFrame:
    """Number the segments and round each price, once."""
    return segments.sort(*CURVE, "from_mw").with_columns(
        segment=pl.int_range(1, pl.len() + 1).over(CURVE),
        price_usd_per_mwh=to_cents(PRICE),
        rounding_usd_per_mwh=to_cents(PRICE) - PRICE,
    )


def _with_reasons(ranked: pl.DataFrame, offers: Mapping[str, Offer]) -> pl.DataFrame:
    lacking = pl.concat(
        each.unavailable.select(*CURVE, ranked=pl.lit(option), lacks=_REASON)
        for option, each in offers.items()
    )
    return (
        ranked.join(lacking, on=[*CURVE, "ranked"], how="left")
        .with_columns(_REASON.fill_null(pl.col("lacks")))
        .drop("lacks")
    )


def _first_available(ranked: pl.DataFrame) -> pl.DataFrame:
    return ranked.filter(_IS_AVAILABLE).filter(_RANK.min().over(CURVE) == _RANK)


def _segments_of(chosen: pl.DataFrame, offers: Mapping[str, Offer]) -> pl.DataFrame:
    return pl.concat(
        each.segments.join(chosen.filter(option == _RANKED), on=CURVE, how="semi")
        for option, each in offers.items()
    )
