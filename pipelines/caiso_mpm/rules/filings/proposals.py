"""The deadlines of a proposed Default Energy Bid (39.7.1.3.1)."""

from datetime import date

import polars as pl

from caiso_mpm.definitions.business_days import business_days_after
from caiso_mpm.definitions.exceptions import exceptions_for
from caiso_mpm.market_time import DAY, Period
from caiso_mpm.parameters import Parameters

_SUBMITTED, _AGREED = pl.col("submitted_on"), pl.col("agreed_on")
_NEXT_STEP = {
    "awaiting_response": "needs the ISO's written response",
    "in_negotiation": "may go to FERC unless it is agreed",
    "agreed": "is agreed, and should be in effect in agreed_bids",
}


def proposal_deadlines(
    proposals: pl.DataFrame, period: Period, parameters: Parameters
) -> pl.DataFrame:
    """Return the proposals that are pending on any day of a period, with their deadlines.

    One is pending until it is closed, or until the day by which its agreed bid takes effect. A
    month is judged after its end. A single day is judged while a deadline on it can still be met.
    """
    past = period.last - DAY if period.cadence == "day" else period.last
    events = pl.col("responded_on", "agreed_on", "filed_on", "closed_on")
    known = proposals.filter(
        period.last >= _SUBMITTED, pl.col("closed_on").fill_null(date.max) >= period.first
    ).with_columns(pl.when(events <= period.last).then(events))
    pending = known.with_columns(
        effective_by=_deadline(known["agreed_on"], "effective_business_days", parameters)
    ).filter(pl.col("effective_by").fill_null(date.max) >= period.first)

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
        .when(ends <= past)
        .then(pl.lit("may_file_with_ferc"))
        .when(answered.is_not_null())
        .then(pl.lit("in_negotiation"))
        .otherwise(pl.lit("awaiting_response"))
    )
    return pending.with_columns(
        status=status,
        response_due_on=due,
        is_response_late=(answered > due).fill_null(due <= past),
        negotiation_ends_on=ends,
    )


def open_proposals(proposals: pl.DataFrame, day: Period, parameters: Parameters) -> pl.DataFrame:
    """Return the proposals that are pending on a day, each with the deadline to be met next."""
    due = (
        pl.when(status="agreed")
        .then("effective_by")
        .when(status="awaiting_response")
        .then("response_due_on")
        .when(status="in_negotiation")
        .then("negotiation_ends_on")
    )
    return (
        proposal_deadlines(proposals, day, parameters)
        .filter(pl.col("status") != "closed")
        .with_columns(next_due_on=due, days_left=(due - day.first).dt.total_days())
    )


def pressing_deadlines(pending: pl.DataFrame, parameters: Parameters) -> list[pl.DataFrame]:
    """Warn of the open proposals whose next deadline is near, or whose response is overdue."""
    left = pl.col("days_left")
    near = pending.filter(left.is_between(0, parameters.integer("proposal.warning_days")))
    coming = pl.format(
        "Its proposal of {} {} by {}.",
        _SUBMITTED,
        pl.col("status").replace_strict(_NEXT_STEP, return_dtype=pl.String),
        "next_due_on",
    )
    missed = pl.format(
        "The response to its proposal of {} was due on {}. If there was one, fill in responded_on "
        "in deb_proposals.",
        _SUBMITTED,
        "response_due_on",
    )
    overdue = pending.filter(left < 0)
    return [
        exceptions_for(near, "resource_id", "deadline_near", "warning", coming),
        exceptions_for(overdue, "resource_id", "response_overdue", "warning", missed),
    ]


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
