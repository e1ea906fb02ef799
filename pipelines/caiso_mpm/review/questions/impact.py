"""`mpm impact`: what did mitigation cost me?"""

import polars as pl

from caiso_mpm.exact import EXACT
from caiso_mpm.market_time import INSTANT, RUN_MINUTES
from caiso_mpm.review.explain.tree import counted
from caiso_mpm.review.questions.answer import Answer, Notes, dollars, in_cents
from caiso_mpm.review.questions.mitigated import UNDISPATCHED, known_hours, mitigated
from caiso_mpm.review.questions.study import Study
from caiso_mpm.rules.questions.impact import INTERVAL

_FIGURES = {"forced_mwh": pl.Float64(), "below_bid_usd": EXACT, "below_cost_usd": EXACT}
_ROWS = pl.Schema(
    {
        "interval_start": INSTANT,
        "market_run": pl.String(),
        "resource_id": pl.String(),
        "trading_day": pl.Date(),
        "hour": INSTANT,
        **_FIGURES,
    }
)
_RUN = pl.col("market_run").cast(pl.Enum(list(RUN_MINUTES)))
_HOUR = pl.col("hour")
_AS_GIVEN = (
    "Prices are taken as given. The effect of a cut bid on the price needs a network, and "
    "cleared_revenues has it."
)
_SEVERAL_RUNS = "Each market run dispatches the same energy again, so do not add their figures up."


def impact(study: Study) -> Answer:
    """Return the energy that mitigation forced in each interval, and what was lost on it."""
    notes, parts, flags = Notes(), [_ROWS.to_frame()], set[bool]()
    for stretch in study.stretches("Reading mitigated hours"):
        hours = known_hours(stretch, notes)
        flags.update(hours["is_mitigated"].unique())
        if found := mitigated(study, stretch, hours, notes):
            parts.append(found.intervals.select(_ROWS.names()))
    rows = in_cents(pl.concat(parts)).sort("interval_start", _RUN, "resource_id")
    is_unknown = pl.col("below_cost_usd").is_null()
    summary = (
        rows.group_by("market_run", "resource_id", month=pl.col("trading_day").dt.strftime("%Y-%m"))
        .agg(
            _HOUR.n_unique().cast(pl.Int64).alias("mitigated_hours"),
            _HOUR.filter(is_unknown).n_unique().cast(pl.Int64).alias("unknown_hours"),
            *_totals(),
        )
        .sort(_RUN, "resource_id", "month")
    )
    notes.say(*study.notes(), _AS_GIVEN, *[_SEVERAL_RUNS] * (rows["market_run"].n_unique() > 1))
    sentence = _sentence(rows, flags, notes.gaps)
    return Answer(sentence, summary, rows.select(*INTERVAL, *_FIGURES), notes.sentences())


def _totals() -> list[pl.Expr]:
    """Add up what is known. A total of nothing known is unknown."""
    totals = (pl.when(pl.col(name).count() > 0).then(pl.col(name).sum()) for name in _FIGURES)
    return [next(totals).round(6), *(each.cast(pl.Decimal(18, 2)) for each in totals)]


def _sentence(rows: pl.DataFrame, flags: set[bool], gaps: set[str]) -> str:
    if not flags:
        return "It is not known which hours were mitigated, so their cost is not known either."
    if True not in flags:
        return "Mitigation cost nothing in the hours that are known, since none was mitigated."
    lead = "Counting only what is known, mitigation" if gaps else "Mitigation"
    if rows.is_empty() and UNDISPATCHED not in gaps:
        return f"{lead} forced nothing, since the plant then ran in another configuration."
    known = rows.drop_nulls("forced_mwh")
    if known.is_empty():
        return (
            "The cost of mitigation is unknown, for lack of dispatch, prices or bids in its hours."
        )
    totals = known.group_by("market_run").agg(_HOUR.n_unique(), *_totals()).sort(_RUN)
    parts = (
        f"{mwh:,.1f} MWh in {counted(hours, 'hour')} in {run}, sold "
        f"{'an unknown amount' if cost is None else dollars(cost)} below cost and {dollars(bid)} "
        "below bid"
        for run, hours, mwh, bid, cost in totals.rows()
    )
    return f"{lead} forced {'; '.join(parts)}."
