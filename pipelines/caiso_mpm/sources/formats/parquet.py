"""Read parquet, whose columns keep their types.

pyarrow reads it: on a corrupt page, polars panics and prints its stack on the terminal.
"""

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

    faults = (ArrowException, OSError, ValueError)
    with refusing_damage(source.label, "parquet file", *faults):
        parquet = ParquetFile(file, page_checksum_verification=True)
        header = parquet.schema_arrow.names
        groups = [parquet.metadata.row_group(n) for n in range(parquet.num_row_groups)]
    limits.ROWS.check(sum(group.num_rows for group in groups), source.label)
    limits.UNZIPPED_BYTES.check(sum(group.total_byte_size for group in groups), source.label)

    def batches(positions: list[int]) -> Iterator[pl.DataFrame]:
        names = [header[each] for each in positions]
        polars_faults = (pl.exceptions.PolarsError, pl.exceptions.PanicException)
        with refusing_damage(source.label, "parquet file", *faults, *polars_faults):
            table = parquet.read(names).select(names).rename_columns(list(map(str, positions)))
            table.validate(full=True)
            if table.num_rows != parquet.metadata.num_rows:
                raise ValueError("rows are missing")
            rows = pl.DataFrame(table)
        yield rows.with_row_index(LINE, 1)

    return Sheet(source, header, batches, unit="row")
