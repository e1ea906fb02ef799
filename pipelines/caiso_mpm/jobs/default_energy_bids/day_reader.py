"""Read a stored day of prices or dispatch into an array of ids by intervals."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import IO, Any

import numpy as np
import pyarrow.parquet as pq
from numpy.typing import NDArray

from caiso_mpm.market_time import day_start
from caiso_mpm.rules.default_energy_bids.lmp import Floats


class DayReader:
    """Reads one table's values of some ids. Threads may share it.

    Arrow's arrays are taken through DLPack, since `to_numpy` would import pandas.
    """

    def __init__(self, id_column: str, value_column: str, ids: Sequence[str], minutes: int) -> None:
        self.row_of = {each: row for row, each in enumerate(ids)}
        self._id, self._value, self._minutes = id_column, value_column, minutes
        self._lowest, self._highest = min(ids), max(ids)
        self._known: dict[tuple[bytes, int], NDArray[np.intp]] = {}
        """The array's rows for each stored run of ids that had every interval of a day."""

    def fill(self, values: Floats, path: Path, day: date) -> None:
        """Fill an array that has a row for each id, and a last row for the ids nobody asked for."""
        values.fill(np.nan)
        width = values.shape[1]
        with (
            pq.ParquetFile(path, read_dictionary=[self._id], pre_buffer=False) as file,
            path.open("rb") as raw,
        ):
            position = file.schema_arrow.get_field_index(self._id)
            for group in range(file.num_row_groups):
                chunk = file.metadata.row_group(group).column(position)
                if not self._may_be_wanted(chunk.statistics):
                    continue
                found = np.from_dlpack(_column(file, group, self._value))
                # Most days list the same ids, and decoding them costs half as much as the values.
                key = _stored_bytes(raw, chunk), width
                if key not in self._known:
                    names = _column(file, group, self._id)
                    rows = self._rows(names.dictionary)
                    codes: Any = np.from_dlpack(names.indices)
                    if len(found) != len(rows) * width:
                        values[rows.take(codes), self._intervals(file, group, day)] = found
                        continue
                    self._known[key] = rows.take(codes[::width])
                # Every id has every interval, and the store sorts by both: the times are known.
                values[self._known[key]] = found.reshape(-1, width)

    def _may_be_wanted(self, held: Any) -> bool:
        if not (held and held.has_min_max):
            return True
        return bool(held.max >= self._lowest and held.min <= self._highest)

    def _rows(self, names: Any) -> NDArray[np.intp]:
        return np.array([self.row_of.get(name, len(self.row_of)) for name in names.to_pylist()])

    def _intervals(self, file: Any, group: int, day: date) -> NDArray[np.int64]:
        microseconds = np.from_dlpack(_column(file, group, "interval_start").view("int64"))
        seconds = microseconds // 1_000_000 - int(day_start(day).timestamp())
        return np.asarray(seconds // (self._minutes * 60))


def _column(file: Any, group: int, name: str) -> Any:
    read = file.read_row_group(group, [name], use_threads=False)[0]
    return read.chunk(0) if read.num_chunks == 1 else read.combine_chunks()


def _stored_bytes(raw: IO[bytes], chunk: Any) -> bytes:
    """Return a column chunk as it lies in the file. Equal bytes hold equal values."""
    raw.seek(chunk.dictionary_page_offset or chunk.data_page_offset)
    return raw.read(chunk.total_compressed_size)
