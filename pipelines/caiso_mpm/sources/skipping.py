"""Leave out the rows that hold no data: totals, and days or intervals without a price.

Both are told from the cells as they were written, and each kind is counted in one warning.
"""

import re

import polars as pl

from caiso_mpm.contracts.inputs import LINE
from caiso_mpm.contracts.model import Contract
from caiso_mpm.sources.columns import Match

_PRICE_COLUMN = re.compile(r"(price|lmp|shadow_price)_usd_\w+")
# A lone dash is not among these, since a spreadsheet's accounting format shows zero as one.
_NO_PRICE = ["", ".", "--", "na", "n/a", "#n/a", "null"]
_TOTAL = r"(?i)^\s*(\S.*\s)?(sub-?)?totals?:?\s*$"


def price_column(table: Contract) -> str | None:
    """Return the price of a table of prices, in which a row without one is only a gap."""
    values = [name for name, each in table.columns.items() if each.is_required and not each.is_key]
    is_series = table.kind == "inputs" and not table.set_order and len(values) == 1
    return values[0] if is_series and _PRICE_COLUMN.fullmatch(values[0]) else None


class Skipper:
    """Takes such rows out of a sheet's batches."""

    def __init__(self, match: Match, price: str | None) -> None:
        self._match = match
        self._price = None if price in match.fill else match.positions.get(price or "")
        self._totals: list[pl.Series] = []
        self._unpriced: list[pl.Series] = []

    def kept(self, batch: pl.DataFrame) -> pl.DataFrame:
        """Return the rows that are data."""
        batch = _without(batch, self._is_total(batch), self._totals)
        return _without(batch, self._is_unpriced(batch), self._unpriced)

    def warn(self) -> None:
        """Say what was left out."""
        sheet = self._match.sheet
        if self._totals:
            lines = pl.concat(self._totals).unique()
            sheet.source.note_skipped(lines, sheet.place, "of totals")
        if self._unpriced:
            lines = pl.concat(self._unpriced)
            sheet.source.note_skipped(lines, sheet.place, "without a price")
            sheet.source.unpriced.append(len(lines))

    def _is_total(self, batch: pl.DataFrame) -> pl.Series | None:
        """A row of totals has its label in place of a date, or has no other text."""
        columns, positions = self._match.columns, self._match.positions
        words = [str(n) for name, n in positions.items() if not columns[name].dtype.is_numeric()]
        if not words or len(words) == len(positions):
            return None
        if any(batch.schema[name] != pl.String for name in words):
            return None
        texts = [pl.col(name).fill_null("") for name in words]
        is_label_or_empty = [text.str.contains(_TOTAL + r"|^\s*$") for text in texts]
        # Few rows pass the first column, so a large file is not searched in the others.
        if not batch.select(is_label_or_empty[0].any()).item():
            return None
        has_label = pl.any_horizontal(text.str.contains(_TOTAL) for text in texts)
        dates = [str(n) for name, n in positions.items() if columns[name].dtype.is_temporal()]
        is_total = pl.any_horizontal(
            pl.all_horizontal(is_label_or_empty) & has_label,
            *(pl.col(name).fill_null("").str.contains(_TOTAL) for name in dates),
        )
        return batch.select(is_total).to_series()

    def _is_unpriced(self, batch: pl.DataFrame) -> pl.Series | None:
        if self._price is None:
            return None
        prices = batch[str(self._price)]
        is_unpriced = prices.is_null()
        if prices.dtype == pl.String and not prices.str.contains(r"[0-9]").all():
            is_unpriced |= prices.str.strip_chars().str.to_lowercase().is_in(_NO_PRICE)
        if not is_unpriced.any():
            return None
        written = (
            pl.col(name).str.strip_chars() != ""
            if dtype == pl.String
            else pl.col(name).is_not_null()
            for name, dtype in batch.drop(LINE).schema.items()
        )
        return is_unpriced & batch.select(pl.any_horizontal(written).fill_null(False)).to_series()


def _without(
    batch: pl.DataFrame, unwanted: pl.Series | None, lines: list[pl.Series]
) -> pl.DataFrame:
    if unwanted is None or not unwanted.any():
        return batch
    lines.append(batch[LINE].filter(unwanted).cast(pl.Int64))
    return batch.filter(~unwanted)
