"""Read JSON records: a list of objects, bare, under a key, or one to a line."""

import json
from collections.abc import Iterator
from typing import IO, Any

import polars as pl

from caiso_mpm.contracts.inputs import LINE
from caiso_mpm.errors import InputError
from caiso_mpm.sources import limits
from caiso_mpm.sources.refusals import refusing_damage
from caiso_mpm.sources.sheet import Sheet, Source, batches_of

Record = dict[str, Any]


def json_sheets(text: IO[str], source: Source) -> Iterator[Sheet]:
    """Yield a sheet for each list of records. Numbers stay as they were written."""
    with refusing_damage(source.label, "JSON", ValueError, RecursionError):
        documents = list(_documents(text.read(), source.label))
        lists = list(_lists(documents[0] if len(documents) == 1 else documents, ""))
    lists = [each for each in lists if each[1]] or lists[:1]
    if not lists and len(documents) == 1 and isinstance(documents[0], dict) and documents[0]:
        lists = [("", documents)]
    if not lists:
        raise InputError(
            f"{source.label}: the JSON holds no records. Give a list of objects, one for each row."
        )
    for key, records in lists:
        part = source.part("key", key, is_optional=len(lists) > 1) if key else source
        header = list(dict.fromkeys(name for record in records for name in record))
        limits.COLUMNS.check(len(header), part.label)
        limits.SHEET_CELLS.check(len(header) * len(records), part.label)
        with refusing_damage(source.label, "JSON", UnicodeError):
            "".join(header).encode()
            rows = pl.DataFrame(
                [
                    *(_column(records, name).alias(str(n)) for n, name in enumerate(header)),
                    pl.int_range(1, len(records) + 1, eager=True).alias(LINE),
                ]
            )
        yield Sheet(part, header, batches_of(rows), unit="record")


def _documents(text: str, label: str) -> Iterator[Any]:
    def without_repeats(pairs: list[tuple[str, Any]]) -> Record:
        record: Record = {}
        for name, value in pairs:
            if record.setdefault(name, value) != value:
                raise InputError(f"{label}: an object has two values for {name!r}. Keep one.")
        return record

    decoder = json.JSONDecoder(
        parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=without_repeats
    )
    position = 0
    while position < len(text):
        if text[position] in "\ufeff \t\n":
            position += 1
        else:
            document, position = decoder.raw_decode(text, position)
            yield document


def _lists(value: Any, key: str) -> Iterator[tuple[str, list[Record]]]:
    if isinstance(value, list) and all(isinstance(each, dict) for each in value):
        yield key, value
    elif isinstance(value, dict):
        for name, inner in value.items():
            yield from _lists(inner, name)


def _column(records: list[Record], name: str) -> pl.Series:
    values = (record.get(name) for record in records)
    cells = [each if each is None or isinstance(each, str) else json.dumps(each) for each in values]
    return pl.Series(cells, dtype=pl.String)
