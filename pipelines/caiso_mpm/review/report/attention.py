"""What needs attention on a day, most pressing first."""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from caiso_mpm.definitions.unchecked import UNCHECKED_CODES
from caiso_mpm.engine.evaluation import EXCEPTIONS
from caiso_mpm.engine.staleness import Staleness
from caiso_mpm.review.caveats import BID_CAVEATS
from caiso_mpm.review.extract import BIDS, Extract
from caiso_mpm.review.report import notes
from caiso_mpm.review.report.notices import Notice, notice
from caiso_mpm.review.subjects import entry_for
from caiso_mpm.store.runs import Run, scan_runs
from caiso_mpm.store.settings import overrides_at

_LEVELS = ("error", "warning", "note")


def attention(extract: Extract) -> list[Notice]:
    """Return every check that the day's tables allow, those that found nothing included."""
    notices = [stale_runs(extract), *_exceptions(extract)]
    if (assumed := assumptions(extract.scan(BIDS))).count:
        notices.append(assumed)
    for table in sorted(extract.tables):
        if (note := entry_for(table, notes.__name__, "NOTES")) and (found := note(extract, table)):
            notices.append(replace(found, is_whole=is_whole(extract.runs_of(table))))
    return sorted(notices, key=lambda each: _LEVELS.index(each.level))


def is_whole(runs: list[Run]) -> bool:
    """Tell whether some runs checked all that they should. A coordinator may not see why not."""
    gaps = scan_runs(runs, EXCEPTIONS).filter(pl.col("code").is_in(UNCHECKED_CODES))
    return gaps.head(1).collect().is_empty()


def assumptions(bids: pl.LazyFrame) -> Notice:
    """Name the resources whose Default Energy Bid rests on a rule without a tariff text."""
    subjects = pl.col("resource_id").unique().sort()
    rows = pl.concat(
        bids.filter(applies).select(subject=subjects).with_columns(text=pl.lit(text))
        for text, applies in BID_CAVEATS.items()
    )
    return notice("Assumed rules", "note", rows.collect(), command=f"mpm show {BIDS}")


def stale_runs(extract: Extract) -> Notice:
    """List the runs whose inputs, parameters or rules have changed since."""
    staleness = Staleness(extract.store, overrides_at(extract.store))
    stale = [
        # The reasons name files, and a file's name can say whose it is.
        (f"{run.job} {run.period}", "; ".join(reasons[:3]) if extract.coordinator is None else "")
        for run in extract.runs
        if (reasons := staleness.reasons(run))
    ]
    return notice(
        "Stale runs",
        "warning",
        pl.DataFrame(stale, {"subject": pl.String, "text": pl.String}, orient="row"),
        "Inputs or parameters have changed since these were published. `mpm restate` renews them.",
    )


def _exceptions(extract: Extract) -> Iterator[Notice]:
    """A message that both markets gave is listed once."""
    market = pl.col("period").str.extract("_(.+)$")
    rows = (
        extract.scan(EXCEPTIONS)
        .group_by("severity", "code", "subject", text="message")
        .agg(tag=market.drop_nulls().unique().sort().str.join(", "))
        .sort("code", "subject", "tag", "text")
        .collect()
    )
    is_error, is_stale = pl.col("severity") == "error", pl.col("code") == "stale_price"
    yield notice(
        "Errors",
        "error",
        rows.filter(is_error),
        "A figure is missing for each of these.",
        EXCEPTIONS,
    )
    if "gas_price_indices" in extract.tables:
        yield notice("Stale prices", "warning", rows.filter(is_stale), table=EXCEPTIONS)
    yield notice("Warnings", "warning", rows.filter(~is_error, ~is_stale), table=EXCEPTIONS)
