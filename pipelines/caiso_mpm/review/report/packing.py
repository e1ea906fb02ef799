"""Compress tables for the report, and cut those that would make the page too large."""

import gzip
import json
from base64 import b64encode
from dataclasses import dataclass

import polars as pl

from caiso_mpm.contracts import Contract, contract
from caiso_mpm.market_time import PACIFIC_NAME
from caiso_mpm.review.extract import BIDS, Extract
from caiso_mpm.review.labels import label_of

_MOST_ROWS, _FEWEST_ROWS = 100_000, 200
_PLACES = 4
_STATED_ELSEWHERE = ("trading_day", "run_id")


@dataclass(frozen=True)
class PackedTable:
    """The first `shown` of a table's `count` rows."""

    contract: Contract
    count: int
    shown: int
    data: str


def pack(value: object) -> str:
    """Return JSON, gzipped, in base 64: small, and nothing in it can be read as markup."""
    text = json.dumps(value, separators=(",", ":"), allow_nan=False)
    return b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode()


def by_column(rows: pl.DataFrame) -> dict[str, list[object]]:
    """Return a frame's values as JSON has them. Instants are in Pacific time."""
    local = pl.col(pl.Datetime("us", "UTC")).dt.convert_time_zone(PACIFIC_NAME)
    return rows.with_columns(
        pl.col(pl.Decimal, pl.Float64).cast(pl.Float64).round(_PLACES) + 0.0,
        pl.col(pl.Date).cast(pl.String),
        pl.col(pl.List(pl.String)).list.join(", "),
        local.dt.to_string("%Y-%m-%d %H:%M %Z"),
    ).to_dict(as_series=False)


def packed_tables(extract: Extract, room: int) -> list[PackedTable]:
    """Pack every table into `room` bytes. What a small table leaves goes to the larger ones.

    The Default Energy Bids are never cut, since the page draws each resource's curve from them.
    """
    counts = {table: extract.count(table) for table in extract.tables}
    waiting = sorted(counts, key=lambda table: (table != BIDS, counts[table]))
    packed = {}
    for done, table in enumerate(waiting):
        share = room // (len(waiting) - done)
        rows = extract.scan(table).head(counts[table] if table == BIDS else _MOST_ROWS).collect()
        data = _packed(contract(table), rows)
        while table != BIDS and len(data) > share and rows.height > _FEWEST_ROWS:
            fitting = int(rows.height * share / len(data) * 0.95) // 100 * 100
            rows = rows.head(max(fitting, _FEWEST_ROWS))
            data = _packed(contract(table), rows)
        packed[table] = PackedTable(contract(table), counts[table], rows.height, data)
        room -= len(data)
    return [packed[table] for table in counts]


def _packed(table: Contract, rows: pl.DataFrame) -> str:
    names = [name for name in table.columns if name not in _STATED_ELSEWHERE]
    values = by_column(rows.select(names))
    return pack(
        [
            {
                "name": name,
                "label": label_of(column),
                "unit": column.unit,
                "description": column.description,
                "places": _places(rows[name]),
                "values": values[name],
            }
            for name in names
            for column in [table.columns[name]]
        ]
    )


def _places(values: pl.Series) -> int | None:
    """The decimal places that a column of numbers needs, so that they line up."""
    if isinstance(values.dtype, pl.Decimal):
        return values.dtype.scale
    if not values.dtype.is_numeric():
        return None
    finest = values.cast(pl.Float64).round(_PLACES)
    return next(places for places in range(_PLACES + 1) if (finest.round(places) == finest).all())
