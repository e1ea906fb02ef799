"""Write the tables of a day or a range of days as a workbook, or as a folder of CSV files."""

import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from pathlib import Path

import polars as pl

from caiso_mpm.contracts import contract, table_names
from caiso_mpm.contracts.csv_text import as_csv_text, in_batches
from caiso_mpm.errors import UsageError
from caiso_mpm.progress import Progress
from caiso_mpm.review.caveats import caveats
from caiso_mpm.review.extract import Extract, day_ranges
from caiso_mpm.review.private_files import check_file_name, private_files
from caiso_mpm.review.workbook import Sheet, sheet_names, unit_of, write_workbook
from caiso_mpm.store.runs import Run

_CONTENTS, _COLUMNS = "contents", "columns"


def export(extract: Extract, out: Path, progress: Progress) -> None:
    """Write a workbook if `out` is named as a file, else a CSV file for each table in `out`."""
    if re.fullmatch(r"\.[a-zA-Z]{3,7}", out.suffix) and not out.is_dir():
        check_file_name(out, (".xlsx",))
        with private_files(out.parent, extract.store.root) as scratch:
            write_workbook(scratch / out.name, list(_sheets(extract)), progress)
    else:
        _write_folder(extract, out, progress)


def _sheets(extract: Extract) -> Iterator[Sheet]:
    counts = {table: extract.count(table) for table in extract.tables}
    names = sheet_names(counts)
    places = {table: ", ".join(each) for table, each in names.items()}
    yield Sheet.of([_CONTENTS], _contents(extract, "sheet", places))
    for table, count in counts.items():
        units = [unit_of(column) for column in contract(table).columns.values()]
        yield Sheet(names[table], extract.scan(table), count, units)
    yield Sheet.of([_COLUMNS], _columns(extract))


def _write_folder(extract: Extract, folder: Path, progress: Progress) -> None:
    others = (table for table in table_names("outputs") if table not in extract.tables)
    # Left in place, they would pass for this day's, or for this coordinator's.
    if left := [f"{table}.csv" for table in others if (folder / f"{table}.csv").exists()]:
        raise UsageError(
            f"{folder} holds {', '.join(left)}, which this export would not replace. "
            "Choose a new folder."
        )
    files = {table: f"{table}.csv" for table in extract.tables}
    tables = {
        _CONTENTS: _contents(extract, "file", files).lazy(),
        _COLUMNS: _columns(extract).lazy(),
        **{table: extract.scan(table) for table in extract.tables},
    }
    with private_files(folder, extract.store.root) as scratch:
        for done, (name, rows) in enumerate(tables.items(), 1):
            with (scratch / f"{name}.csv").open("wb") as file:
                for number, part in enumerate(in_batches(rows)):
                    as_csv_text(part).write_csv(file, include_header=number == 0)
            progress("Exporting", done, len(tables))


def _contents(extract: Extract, place: str, places: dict[str, str]) -> pl.DataFrame:
    """List each table with its runs, and say what a coordinator's copy leaves out."""

    def rows_held(table: str) -> str:
        if table in extract.withheld:
            return f"none: confidential, and not {extract.coordinator}'s alone"
        is_narrowed = extract.coordinator is not None and contract(table).is_confidential
        return f"those of {extract.coordinator}" if is_narrowed else "all"

    return pl.DataFrame(
        {
            "table": table,
            place: places.get(table),
            "rows": extract.count(table) if table in places else None,
            "rows_held": rows_held(table),
            "periods": _periods(runs),
            "is_provisional": any(run.is_provisional for run in runs),
            "is_confidential": contract(table).is_confidential,
            "tariff_section": str(contract(table).section),
            "description": " ".join(
                [contract(table).description, *caveats(table, extract.scan(table))]
            ),
        }
        for table in (*extract.tables, *extract.withheld)
        for runs in [extract.runs_of(table)]
    )


def _periods(runs: list[Run]) -> str:
    """List the periods. Days that follow one another stand as a range, so that a gap shows."""
    periods = list(dict.fromkeys(run.period for run in runs))
    days: dict[str | None, list[date]] = defaultdict(list)
    for period in periods:
        if period.cadence == "day":
            days[period.market].append(period.first)
    if all(len(each) == 1 for each in days.values()):
        return ", ".join(map(str, periods))
    ranges = (f"{market or 'days'} {day_ranges(sorted(each))}" for market, each in days.items())
    return "; ".join([*ranges, *(str(each) for each in periods if each.cadence != "day")])


def _columns(extract: Extract) -> pl.DataFrame:
    return pl.DataFrame(
        [
            (table, name, unit_of(column), column.description)
            for table in extract.tables
            for name, column in contract(table).columns.items()
        ],
        schema=dict.fromkeys(("table", "column", "unit", "description"), pl.String),
        orient="row",
    )
