"""Check that a row's interval is as long as those of its market run.

OASIS gives reports of different runs the same columns, and even the same word, `RTM`. The
interval's end is often all that tells them apart.
"""

import polars as pl

from caiso_mpm.contracts.inputs import Origin, Row, refuse
from caiso_mpm.contracts.model import Contract
from caiso_mpm.market_time import RUN_MINUTES

# Rounded, since some systems end an interval a second or a minute before the next begins.
MINUTES = ((pl.col("interval_end") - pl.col("interval_start")).dt.total_seconds() + 150) // 300 * 5
"""The length of a row's interval, to five minutes. It is null without `interval_end`."""

_RUN_BY_MINUTES = {60: "DAM", 5: "RTD"}


def with_market_run(rows: pl.DataFrame, origin: Origin) -> pl.DataFrame:
    """Give a report's rows the market run that their length shows, where they name none."""
    if not rows["market_run"].has_nulls():
        return rows
    run = MINUTES.replace_strict(_RUN_BY_MINUTES, default=None, return_dtype=pl.String)
    rows = rows.with_columns(pl.col("market_run").fill_null(run.cast(rows.schema["market_run"])))
    advice = (
        "the file names no market run, and the length of the interval does not show it. "
        "Give it, as in --fill market_run=FMM."
    )
    refuse(rows, origin, [(pl.col("market_run").is_null(), lambda _: advice)])
    return rows


def check_lengths(rows: pl.DataFrame, table: Contract, origin: Origin) -> None:
    """Refuse the rows whose `interval_end`, if they have one, does not fit the table or run."""
    if "interval_end" not in rows or "interval_end" in table.columns:
        return
    expected = pl.lit(table.interval_minutes)
    if "market_run" in rows:
        run = pl.col("market_run")
        expected = pl.coalesce(pl.when(run == name).then(n) for name, n in RUN_MINUTES.items())

    def describe(row: Row) -> str:
        run = row.get("market_run")
        return (
            f"the interval lasts {row['_minutes']} minutes, but those of {run or table.name} last "
            f"{RUN_MINUTES.get(run or '', table.interval_minutes)}. This is a report of another "
            "market run, or an average such as an hourly LAP price. Check which report it is, "
            "and any --fill market_run."
        )

    measured = rows.with_columns(_minutes=MINUTES)
    refuse(measured, origin, [(pl.col("_minutes") != expected, describe)])
