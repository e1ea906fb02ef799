"""The deadlines of a proposed Default Energy Bid (39.7.1.3.1)."""

from datetime import date

import polars as pl

from caiso_mpm.definitions.business_days import business_days_after
from caiso_mpm.definitions.exceptions import exceptions_for
from caiso_mpm.market_time import DAY, Period
from caiso_mpm.parameters import Parameters

_SUBMITTED, _AGREED = pl.col("submitted_on"), pl.col("agreed_on")


def proposal_deadlines(
    proposals: pl.DataFrame, month: Period, parameters: Parameters
) -> pl.DataFrame:
    """Return the proposals that were pending on any day of a month, as they stood at its end.

    One is pending until it is closed, or until the day by which its agreed bid takes effect.
    """
    events = pl.col("responded_on", "agreed_on", "filed_on", "closed_on")
    known = proposals.filter(
        month.last >= _SUBMITTED, pl.col("closed_on").fill_null(date.max) >= month.first
    ).with_columns(pl.when(events <= month.last).then(events))
    pending = known.with_columns(
        effective_by=_deadline(known["agreed_on"], "effective_business_days", parameters)
    ).filter(pl.col("effective_by").fill_null(date.max) >= month.first)

    # An acceptance is a response, and a withdrawal ends the wait for one.
    answered = pl.min_horizontal("responded_on", "agreed_on", "closed_on")
    due = _deadline(pending["submitted_on"], "response_business_days", parameters)
    ends = _deadline(pending["submitted_on"], "negotiation_days", parameters)
    status = (
        pl.when(pl.col("closed_on").is_not_null())
        .then(pl.lit("closed"))
        .when(_AGREED.is_not_null())
        .then(pl.lit("agreed"))
        .when(pl.col("filed_on").is_not_null())
        .then(pl.lit("at_ferc"))
        .when(ends <= month.last)
        .then(pl.lit("may_file_with_ferc"))
        .when(answered.is_not_null())
        .then(pl.lit("in_negotiation"))
        .otherwise(pl.lit("awaiting_response"))
    )
    return pending.with_columns(
        status=status,
        response_due_on=due,
        is_response_late=(answered > due).fill_null(due <= month.last),
        negotiation_ends_on=ends,
    )


def late_responses(deadlines: pl.DataFrame) -> pl.DataFrame:
    """Warn of proposals that are past their response's deadline and still have none."""
    unanswered = pl.all_horizontal(pl.col("responded_on", "agreed_on", "closed_on").is_null())
    message = pl.format(
        "The response to its proposal of {} was due on {}, and the month ended without one. "
        "If there was one, fill in responded_on in deb_proposals.",
        _SUBMITTED,
        "response_due_on",
    )
    late = deadlines.filter("is_response_late", unanswered)
    return exceptions_for(late, "resource_id", "response_overdue", "warning", message)


def _deadline(starts: pl.Series, period: str, parameters: Parameters) -> pl.Expr:
    """Count a period from each day, under the text in force on that day."""

    def end(start: date) -> date:
        then = parameters.on(start)
        count = then.integer(f"proposal.{period}")
        if period.endswith("business_days"):
            return business_days_after(start, count, then)
        return start + DAY * count

    days = starts.drop_nulls().unique()
    ends = pl.Series([end(start) for start in days], dtype=pl.Date)
    return pl.col(starts.name).replace_strict(days, ends, default=None, return_dtype=pl.Date)
