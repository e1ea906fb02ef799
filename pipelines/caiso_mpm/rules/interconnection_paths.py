"""What a new or changed generating unit needs in order to interconnect (25.1, 25.2)."""

from datetime import date

import polars as pl

from caiso_mpm.definitions.exceptions import exceptions_for
from caiso_mpm.market_time import Period

_REQUEST, _AFFIDAVIT = "interconnection_request", "affidavit_and_agreement"
_KIND, _ADDED = pl.col("kind"), pl.col("added_mw")
_RISK, _CONFIRMED = pl.col("has_reliability_risk"), pl.col("is_confirmed_unchanged")
_IS_QUALIFYING = _KIND == "qualifying_facility"

# The first case that holds decides. Each has its condition, path, section and reason.
_CASES = (
    (
        pl.col("is_on_distribution"),
        "distribution_tariff",
        "25.2",
        "it connects to a Distribution System, under that owner's tariff or CPUC Rule 21",
    ),
    (_KIND == "new", _REQUEST, "25.1(a)", "it is a new unit on the ISO's grid"),
    (
        _IS_QUALIFYING & _CONFIRMED,
        _AFFIDAVIT,
        "25.1.2.1",
        "it is confirmed as substantially unchanged, so it stays out of the queue",
    ),
    (
        _IS_QUALIFYING & ~_CONFIRMED,
        _REQUEST,
        "25.1.2.2",
        "it could not be confirmed as substantially unchanged",
    ),
    (_ADDED > 0, _REQUEST, "25.1(b)", "the plant's total capability increases"),
    (_RISK, _REQUEST, "25.1(c)", "re-energizing it may violate reliability criteria"),
    (
        _IS_QUALIFYING,
        _AFFIDAVIT,
        "25.1.2",
        "it needs a request instead if it cannot be confirmed as substantially unchanged",
    ),
    (
        _ADDED.is_null() | _RISK.is_null(),
        "undetermined",
        "25.1",
        "a modified unit needs both added_mw and has_reliability_risk",
    ),
    (pl.lit(True), "not_needed", "25.1", "it adds no capability and puts no reliability at risk"),
)


def interconnection_paths(
    projects: pl.DataFrame, month: Period
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return the path of each project that is open in a month, and an error where none follows."""
    verdict = pl.coalesce(
        pl.when(holds).then(
            pl.struct(path=pl.lit(path), section=pl.lit(section), reason=pl.lit(reason))
        )
        for holds, path, section, reason in _CASES
    )
    paths = projects.filter(
        pl.col("proposed_on").fill_null(date.min) <= month.last,
        pl.col("closed_on").fill_null(date.max) >= month.first,
    ).with_columns(verdict.struct.unnest())
    message = pl.format(
        "Its path cannot be told, because {}. Fill them in, in interconnection_projects.", "reason"
    )
    open_questions = paths.filter(path="undetermined")
    return paths, exceptions_for(open_questions, "project_id", "undetermined", "error", message)
