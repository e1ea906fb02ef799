"""Match the ISO's rows to ours by key, and along a curve by MW."""

from dataclasses import dataclass, replace

import polars as pl

from caiso_mpm.contracts import Contract
from caiso_mpm.market_time import TIMES_OF_USE
from caiso_mpm.review.changes import PERIOD_COLUMNS
from caiso_mpm.review.reconcile.their_file import RANGE, has_curves

GROUP = "group"
"""Text that the rows of one curve share, on both sides. Any other row is a group of its own."""

STATUS = pl.col("status")
DIFFERENCE = (pl.col("theirs").cast(pl.Float64) - pl.col("ours").cast(pl.Float64)).round(9)

_FROM, _TO = map(pl.col, RANGE)
_SLIVER_MW = 0.0101
"""Breakpoints this close are one breakpoint, written to different places."""


@dataclass(frozen=True)
class Comparison:
    """Their rows of one table, to be compared with any version of ours."""

    table: Contract
    column: str
    theirs: pl.DataFrame
    tolerance: float

    @property
    def key(self) -> list[str]:
        """The columns of a group."""
        return [name for name in self.table.key if name != "segment" or not has_curves(self.table)]

    def beside(self, ours: pl.DataFrame) -> pl.DataFrame:
        """Return every row of either side with its `status`, and all of our columns."""
        figure = pl.col(self.column)
        figure = figure if ours.schema[self.column] == pl.Boolean else figure.cast(pl.Float64)
        ours = self._grouped(ours).with_columns(ours=figure, is_ours=True)
        theirs = self._grouped(self._for_both_hours(self.theirs)).with_columns(is_theirs=True)
        key = pl.concat([each.select(GROUP, *self.key) for each in (ours, theirs)])
        ours, theirs = ours.drop(self.key), theirs.drop(self.key)
        if not has_curves(self.table):
            rows = ours.join(theirs, on=GROUP, how="full", coalesce=True)
        elif theirs["segment"].has_nulls() or any(theirs[name].count() for name in RANGE):
            rows = _by_megawatt(ours, theirs.drop("segment"))
        else:
            rows = ours.join(theirs.drop(RANGE), on=[GROUP, "segment"], how="full", coalesce=True)
        is_equal = DIFFERENCE.abs() <= (self.tolerance if rows["theirs"].dtype.is_float() else 0)
        status = (
            pl.when(pl.col("is_ours").is_null())
            .then(pl.lit("only_theirs"))
            .when(pl.col("is_theirs").is_null())
            .then(
                pl.when(self._is_in_scope())
                .then(pl.lit("only_ours"))
                .otherwise(pl.lit("not_in_file"))
            )
            .when(is_equal)
            .then(pl.lit("agrees"))
            .otherwise(pl.lit("differs"))
        )
        return rows.join(key.unique(GROUP, keep="first"), on=GROUP).with_columns(status=status)

    def agreeing_groups(self, ours: pl.DataFrame) -> pl.Series:
        """Return the groups in which all that both sides have is within the tolerance."""
        periods = [name for name in self.key if name in (*PERIOD_COLUMNS.values(), "market")]
        theirs = self.theirs.join(
            ours.select(periods).unique(), on=periods, how="semi", nulls_equal=True
        )
        both = replace(self, theirs=theirs).beside(ours).filter(STATUS.is_in(["agrees", "differs"]))
        return both.filter((STATUS == "agrees").all().over(GROUP))[GROUP].unique()

    def _grouped(self, rows: pl.DataFrame) -> pl.DataFrame:
        return rows.with_columns(
            pl.struct(self.table.identity(self.key)).struct.json_encode().alias(GROUP)
        )

    def _for_both_hours(self, rows: pl.DataFrame) -> pl.DataFrame:
        if "time_of_use" not in rows or not has_curves(self.table):
            return rows
        hours = pl.col("time_of_use")
        both = (
            rows.filter(hours.is_null()).with_columns(time_of_use=pl.lit(e)) for e in TIMES_OF_USE
        )
        return pl.concat([rows.drop_nulls("time_of_use"), *both])

    def _is_in_scope(self) -> pl.Expr:
        """Tell whether the file speaks, anywhere, of each of a row's ids, hours and intervals."""
        named = self._for_both_hours(self.theirs).select(self.table.identity(self.key))
        return pl.all_horizontal(
            self.table.columns[each.name].identity.is_in(each.unique().implode(), nulls_equal=True)
            for each in named
        )


def _by_megawatt(ours: pl.DataFrame, theirs: pl.DataFrame) -> pl.DataFrame:
    """Cut each curve at the breakpoints of both sides."""
    alone = [ours.join(theirs, on=GROUP, how="anti"), theirs.join(ours, on=GROUP, how="anti")]
    ours = ours.join(theirs, on=GROUP, how="semi")
    ends = ours.group_by(GROUP).agg(bottom=_FROM.min(), top=_TO.max())
    # A file may give only each segment's start, or only its end, or one price for the curve.
    theirs = (
        theirs.join(ends, on=GROUP)
        .sort(GROUP, *RANGE)
        .with_columns(
            from_mw=pl.coalesce(_FROM, _TO.shift().over(GROUP), "bottom"),
            to_mw=pl.coalesce(_TO, _FROM.shift(-1).over(GROUP), "top"),
        )
        .drop("bottom", "top")
    )
    points = (side.select(GROUP, from_mw=name) for side in (ours, theirs) for name in RANGE)
    pieces = pl.concat(points).unique().sort(GROUP, _FROM)
    pieces = pieces.with_columns(to_mw=_FROM.shift(-1).over(GROUP)).drop_nulls()

    def covering(side: pl.DataFrame, whole: str) -> pl.DataFrame:
        start, end = pl.col("from_mw_side"), pl.col("to_mw_side")
        return (
            pieces.join(side, on=GROUP, suffix="_side")
            .filter(start <= _FROM, end >= _TO)
            .with_columns(((end - start) <= 2 * _SLIVER_MW).alias(whole))
            .drop("from_mw_side", "to_mw_side")
        )

    shared = covering(ours, "is_narrow").join(
        covering(theirs, "is_their_narrow"), on=[GROUP, *RANGE], how="full", coalesce=True
    )
    is_meant = pl.any_horizontal(_TO - _FROM > _SLIVER_MW, "is_narrow", "is_their_narrow")
    shared = shared.filter(is_meant).drop("is_narrow", "is_their_narrow")
    return pl.concat([shared, *alone], how="diagonal")
