"""Read parquet, whose columns keep their types."""

import io
from collections.abc import Iterator
from typing import IO

import polars as pl

from caiso_mpm.contracts.inputs import LINE
from caiso_mpm.sources import limits
from caiso_mpm.sources.refusals import refusing_damage
from caiso_mpm.sources.sheet import Sheet, Source


def parquet_sheet(file: IO[bytes], source: Source) -> Sheet:
    """Check what the footer says that the file unpacks to, before any of it is unpacked."""
    # Imported here because other formats should not wait for it.
    from pyarrow import ArrowException
    from pyarrow.parquet import ParquetFile

    faults = (ArrowException, OSError, ValueError, pl.exceptions.PolarsError)
    content = file.getvalue() if isinstance(file, io.BytesIO) else file
    with refusing_damage(source.label, "parquet file", *faults):
        parquet = ParquetFile(file)
        header = parquet.schema_arrow.names
        groups = [parquet.metadata.row_group(n) for n in range(parquet.num_row_groups)]
    height = max(parquet.metadata.num_rows, sum(group.num_rows for group in groups))
    limits.ROWS.check(height, source.label)
    limits.PARQUET_CELLS.check(height * len(header), source.label)
    limits.UNZIPPED_BYTES.check(sum(group.total_byte_size for group in groups), source.label)

    def batches(positions: list[int]) -> Iterator[pl.DataFrame]:
        file.seek(0)
        with refusing_damage(source.label, "parquet file", *faults, pl.exceptions.PanicException):
            rows = pl.read_parquet(content, columns=[header[each] for each in positions])
        rows.columns = [str(each) for each in positions]
        yield rows.with_row_index(LINE, 1)

    return Sheet(source, header, batches, unit="row")
