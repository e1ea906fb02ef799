"""Say that a check or screen could not run, so that finding nothing is never taken for clear."""

from collections.abc import Mapping

import polars as pl

from caiso_mpm.definitions.exceptions import exception

UNCHECKED_CODES = (
    "not_checked",
    "congestion_unchecked",
    "losses_unchecked",
    "no_components",
    "no_bids",
    "unknown_bidders",
    "unknown_intertie",
    "no_rows",
    "no_schedules",
    "no_shift_factors",
    "no_default_energy_bid",
    "no_lmp",
    "unknown_resource",
    "unknown_revenue",
)
"""A run with one of these has passed over something, and its empty tables clear nobody."""


def not_run(check: str, needs: Mapping[str, bool]) -> list[pl.DataFrame]:
    """Warn if a check lacks any input. `needs` tells of each whether the home holds it."""
    if not (lacking := [name for name, is_held in needs.items() if not is_held]):
        return []
    names = ", no ".join(lacking[:-1]) + " and no " * (len(lacking) > 1) + lacking[-1]
    message = (
        f"This check did not run, because the day has no {names}. "
        "It has cleared nothing: load what it lacks, and run `mpm restate`."
    )
    return [exception(check, "not_checked", "warning", message)]


def passed_over(ids: pl.Series, table: str, effect: str) -> list[pl.DataFrame]:
    """Warn once of all the ids for which a table lacks rows. `effect` says what was not done."""
    names = ids.unique().sort()
    if names.is_empty():
        return []
    who = names[0] if names.len() == 1 else f"{names[0]} and {names.len() - 1:,} more"
    message = f"It lacks rows for {who}, so {effect}. Load what it lacks, and run `mpm restate`."
    return [exception(table, "not_checked", "warning", message)]
