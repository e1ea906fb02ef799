"""Warn of each resource that is priced by a later option because its own lacks an input."""

import polars as pl

from caiso_mpm.definitions.deb_options import options_of
from caiso_mpm.definitions.exceptions import exceptions_for
from caiso_mpm.reuse import reused
from caiso_mpm.rules.default_energy_bids.choice import OWN_RANKING, Choice, is_hybrid_without
from caiso_mpm.rules.default_energy_bids.offer import CURVE

_TESTED = ("lmp", "frequently_mitigated")
"""The tariff tests these options, so with all their inputs they may still fail, and rightly."""


@reused
def fallback_warnings(tried: pl.DataFrame, points: pl.DataFrame) -> pl.DataFrame:
    """`tried` is that of a `Choice`. To have operating `points` is to elect Variable Cost."""
    option = pl.col("ranked")
    has_curve = pl.col("resource_id").is_in(points["resource_id"].implode())
    failed = tried.filter(
        "is_passed_over",
        ~pl.col("is_closed"),
        (pl.col("ranked_by") == OWN_RANKING) | ((option == "variable_cost") & has_curve),
        ~option.is_in(_TESTED) | pl.col("lacks").is_not_null(),
    )
    used = tried.filter(pl.col("reason").is_null()).group_by(CURVE)
    message = pl.format(
        "Its {} option failed, so its {}Default Energy Bid is that of the {} option: {}. "
        "Mend that and run the day again, or change its deb_ranking.",
        option,
        pl.when(pl.col("hours").list.len() == 1)
        .then(pl.col("hours").list.first() + " ")
        .otherwise(pl.lit("")),
        "used",
        "reason",
    )
    rows = (
        failed.join(used.agg(used=option.sort_by("rank").first()), on=CURVE)
        .group_by("resource_id", "ranked", "used", "reason")
        .agg(hours="time_of_use")
    )
    return exceptions_for(rows, "resource_id", "option_failed", "warning", message)


def hybrids_without_battery(
    choice: Choice, resources: pl.DataFrame, points: pl.DataFrame
) -> pl.DataFrame:
    """Warn of each hybrid whose bid leaves out its battery, for want of anything better."""
    costed = choice.segments.filter(pl.col("option").is_in(options_of("cost")))
    hybrids = resources.filter(is_hybrid_without(points)).join(costed, "resource_id", "semi")
    message = (
        "It is a hybrid, and is priced like a solar plant at no fuel cost (assumed), which leaves "
        "out what its stored energy is worth. For the storage option, give its battery's size in "
        "storage_resources and load the day-ahead lmps at its PNode."
    )
    return exceptions_for(hybrids, "resource_id", "hybrid_without_battery", "warning", message)
