"""Match a sheet's header to a contract's columns."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from difflib import SequenceMatcher

import polars as pl

from caiso_mpm.contracts.model import Column, Contract
from caiso_mpm.errors import InputError, nearest
from caiso_mpm.market_time import INSTANT
from caiso_mpm.sources.sheet import Sheet, header_key
from caiso_mpm.sources.units import unit_advice


@dataclass(frozen=True)
class ReadOptions:
    """What `--table`, `--map THEIRS=OURS` and `--fill COLUMN=VALUE` say about a file."""

    table: str | None = None
    mapping: Mapping[str, str] = field(default_factory=dict)
    fill: Mapping[str, str] = field(default_factory=dict)
    stored: frozenset[str] = frozenset()
    """The tables that the home has rows of. A correction to one may lack required columns."""
    sheets: Mapping[str, "ReadOptions"] = field(default_factory=dict)
    """The only sheets to read, if any, each with a table, mapping and fill of its own."""
    is_archived: bool = False
    """The file is read again from `raw/`, so what an earlier release let in is not refused."""

    def for_sheet(self, name: str | None) -> "ReadOptions":
        """Return these options as those of one sheet, as `--sheet` makes them."""
        return self if name is None else ReadOptions(sheets={name: self})


def plain_column(
    name: str, dtype: pl.DataType, *headers: str, required: bool = True, key: bool = False
) -> Column:
    """Describe a column that files have and tables do not."""
    return Column(
        name=name,
        dtype=dtype,
        description="",
        unit=None,
        is_key=key,
        is_required=required,
        default=None,
        minimum=None,
        maximum=None,
        minimum_hint=None,
        pattern=None,
        allowed=(),
        value_synonyms={},
        synonyms=headers,
        examples=(),
        matching=None,
    )


HOUR_COLUMNS = (
    plain_column("trading_day", pl.Date(), "trading_date", "trade_date", "opr_dt", "date"),
    plain_column("hour_ending", pl.Int64(), "he", "opr_hr", "trading_hour", "trade_hour"),
    plain_column("interval", pl.Int64(), "opr_interval", "interval_number", required=False),
)
"""What may stand in for `interval_start`."""

INTERVAL_END = plain_column(
    "interval_end",
    INSTANT,
    *("INTERVALENDTIME_GMT", "INTERVAL_END_GMT", "interval_end_utc", "interval_end_local"),
    required=False,
)
"""Read beside `interval_start` only to check the interval's length."""

_OUR_OWN = {"loadid", "tradingday"}
"""What `mpm show --csv` adds to a table."""


def keys_of(column: Column) -> list[str]:
    """Return the headers that mean a column, best first."""
    zoned = [f"{column.name}_{zone}" for zone in ("utc", "gmt") if column.dtype == INSTANT]
    return [header_key(each) for each in (column.name, *column.synonyms, *zoned)]


@dataclass(frozen=True)
class Match:
    """Where a sheet has a table's columns."""

    sheet: Sheet
    table: Contract
    options: ReadOptions
    columns: Mapping[str, Column]
    """The table's, with `HOUR_COLUMNS` in place of `interval_start` if the sheet has those."""
    positions: Mapping[str, int]
    fill: Mapping[str, str]

    @property
    def size(self) -> int:
        """How many of the table's own columns the header gives."""
        own = self.positions.keys() & self.table.columns.keys()
        return len(own) + ("hour_ending" in self.positions.keys() - own)

    @property
    def absent(self) -> list[str]:
        """The columns that neither the sheet nor `--fill` gives."""
        return [name for name in self.columns if name not in {*self.positions, *self.fill}]

    @property
    def missing(self) -> list[str]:
        """The absent columns without which the sheet cannot be read."""
        required = [name for name in self.absent if self.columns[name].is_required]
        return [] if self.is_correction else required

    @property
    def is_correction(self) -> bool:
        """Whether the sheet gives only the key and some values of rows that may be stored."""
        key = set(self.table.row_key)
        required = {name for name in self.absent if self.columns[name].is_required}
        return (
            self.table.name in self.options.stored
            and "interval_start" not in key
            and bool(required and self.positions.keys() - key)
            and not (required & key or self.unknown)
        )

    @property
    def unknown(self) -> list[str]:
        """The headers that mean no column."""
        used = set(self.positions.values())
        others = (text for position, text in enumerate(self.sheet.header) if position not in used)
        return [text for text in others if header_key(text) not in {"", *_OUR_OWN}]

    @property
    def mismapped(self) -> dict[str, str]:
        """The entries of `--map` that rename one of the sheet's headers to no column."""
        known = {key for column in self.columns.values() for key in keys_of(column)}
        held = {header_key(text) for text in self.sheet.header}
        return {
            theirs: ours
            for theirs, ours in self.options.mapping.items()
            if header_key(theirs) in held and header_key(ours) not in known
        }

    def check(self, may_be_misspelt: bool) -> None:
        """Refuse a header that is ambiguous or lacks a required column."""
        faults = [*self._doubles(), *self._bad_mappings(), *self._other_units()]
        if may_be_misspelt and not faults:
            faults += self._near_misses()
        if self.missing and not faults:
            faults.append(
                f"{self.table.name} needs {', '.join(self.missing)}, but the header has "
                f"{listed(self.sheet.header)}. Add what is missing, rename a column with "
                f"--map THEIRS={self.missing[0]}, or give all rows one value with "
                f"--fill {self.missing[0]}=VALUE."
            )
        if faults:
            where = self.sheet.place(self.sheet.header_line)
            raise InputError("\n".join(f"{where}: {fault}" for fault in faults[:12]))

    def _doubles(self) -> Iterable[str]:
        meanings = _meanings(self.sheet, self.options)
        for name, position in self.positions.items():
            both = zip(self.sheet.header, meanings, strict=True)
            same = [text for text, meaning in both if meaning == meanings[position]]
            if len(same) > 1:
                yield f"the columns {listed(same)} each mean {name}. Remove or rename all but one."

    def _bad_mappings(self) -> Iterable[str]:
        for theirs, ours in self.mismapped.items():
            yield (
                f"--map {theirs}={ours} names no column of {self.table.name}. "
                f"{nearest(ours, self.columns)}"
            )

    def _other_units(self) -> Iterable[str]:
        """A header in another unit is neither read through --map nor advised to be."""
        pairs = [(self.sheet.header[position], name) for name, position in self.positions.items()]
        pairs += [(text, name) for text in self.unknown for name in self.missing]
        for text, name in pairs:
            if advice := unit_advice(text, self.columns[name]):
                yield advice
            elif name == "available_mw" and "curtail" in text.lower():
                yield (
                    f"the column {text[:80]!r} is what an outage takes away, but available_mw is "
                    "what it leaves. Load the ISO's report with all its columns and without --map."
                )

    def _near_misses(self) -> Iterable[str]:
        own = [name for name in self.absent if name != INTERVAL_END.name]
        absent = [(name, key) for name in own for key in keys_of(self.columns[name])]
        for text in self.unknown:
            if meant := next((name for name, key in absent if _is_near(text, key)), None):
                yield (
                    f"the column {text[:80]!r} is not known, but is nearly {meant}. "
                    "Correct the header, or give it a clearly different name to have it ignored."
                )


def match(sheet: Sheet, table: Contract, options: ReadOptions) -> Match:
    """Find a table's columns by `--map`, by name or by synonym."""
    meanings = _meanings(sheet, options)
    fills = {header_key(name): value for name, value in options.fill.items()}

    def matched(columns: Mapping[str, Column]) -> Match:
        positions: dict[str, int] = {}
        fill: dict[str, str] = {}
        for name, column in columns.items():
            keys = keys_of(column)
            wanted = ((is_mapped, key) for is_mapped in (True, False) for key in keys)
            found = (meanings.index(each) for each in wanted if each in meanings)
            if (position := next(found, None)) is not None:
                positions[name] = position
            if filled := [fills[key] for key in keys if key in fills]:
                fill[name] = filled[0]
        return Match(sheet, table, options, columns, positions, fill)

    has_intervals = table.kind == "inputs" and "interval_start" in table.key
    plain = matched(
        {**table.columns, **({INTERVAL_END.name: INTERVAL_END} if has_intervals else {})}
    )
    if "interval_start" in plain.absent:
        others = {name: each for name, each in table.columns.items() if name != "interval_start"}
        by_hour = matched({column.name: column for column in HOUR_COLUMNS} | others)
        if "hour_ending" not in by_hour.absent:
            return by_hour
    return plain


def listed(headers: Iterable[str]) -> str:
    """Write headers for a message."""
    names = [repr(text[:60]) for text in headers if text.strip()]
    return ", ".join(names[:30] + ["..."] * (len(names) > 30)) or "nothing"


def _meanings(sheet: Sheet, options: ReadOptions) -> list[tuple[bool, str]]:
    """Return for each header whether `--map` renames it, and the key that it then has."""
    mapping = {header_key(theirs): header_key(ours) for theirs, ours in options.mapping.items()}
    return [(key in mapping, mapping.get(key, key)) for key in map(header_key, sheet.header)]


def _is_near(header: str, key: str) -> bool:
    """Tell whether a header is one letter off, or two in a long name."""
    typed = header_key(header)
    shared = sum(block.size for block in SequenceMatcher(None, typed, key).get_matching_blocks())
    return len(key) > 2 and max(len(typed), len(key)) - shared <= (2 if len(key) > 11 else 1)
