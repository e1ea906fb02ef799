"""Read an ODCS contract into the few facts that the pipeline works with."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from importlib.resources import files
from typing import Any, Literal

import polars as pl
import yaml

from caiso_mpm.errors import NotFoundError, nearest
from caiso_mpm.exact import to_float
from caiso_mpm.market_time import INSTANT
from caiso_mpm.names import MATCHERS

Kind = Literal["inputs", "outputs"]

_KEY_RULE = "key"
_TYPES: dict[str, pl.DataType] = {
    "string": pl.String(),
    "number": pl.Float64(),
    "integer": pl.Int64(),
    "boolean": pl.Boolean(),
    "date": pl.Date(),
    "timestamp": INSTANT,
    "array": pl.List(pl.String),
}
_UNITS = {
    "_usd_per_mwh": "$/MWh",
    "_usd_per_mmbtu": "$/MMBtu",
    "_usd_per_tonne": "$/tonne",
    "_btu_per_kwh": "Btu/kWh",
    "_t_per_mmbtu": "tonnes/MMBtu",
    "_mw_per_min": "MW/min",
    "_mmbtu": "MMBtu",
    "_mwh": "MWh",
    "_mw": "MW",
    "_usd": "$",
    "_minutes": "minutes",
    "_hours": "hours",
}


@dataclass(frozen=True)
class Column:
    """One column. `minimum_hint` is the likely mend for a value below the minimum."""

    name: str
    dtype: pl.DataType
    description: str
    unit: str | None
    is_key: bool
    is_required: bool
    default: Any
    minimum: float | None
    maximum: float | None
    minimum_hint: str | None
    pattern: str | None
    allowed: tuple[str, ...]
    value_synonyms: Mapping[str, str]
    """Other words for allowed values, such as OASIS's `RTPD` for `FMM`."""
    synonyms: tuple[str, ...]
    """Other headers that mean this column."""
    examples: tuple[Any, ...]
    matching: str | None
    """Which spellings are one name: a key of `names.MATCHERS`."""

    @property
    def identity(self) -> pl.Expr:
        """The column as it is compared in a key."""
        return MATCHERS[self.matching](self.name) if self.matching else pl.col(self.name)


@dataclass(frozen=True)
class RowRule:
    """A condition on several columns or rows, in polars SQL. A null verdict passes."""

    name: str
    condition: str
    message: str

    @property
    def holds(self) -> pl.Expr:
        """True for each row that keeps the rule."""
        return pl.sql_expr(self.condition).fill_null(True)


@dataclass(frozen=True)
class Contract:
    """One table."""

    name: str
    kind: Kind
    subject: str
    description: str
    section: str
    is_confidential: bool
    columns: Mapping[str, Column]
    rules: tuple[RowRule, ...]
    set_order: tuple[str, ...]
    """For a table of sets, the columns that tell the rows of one set apart."""
    day_column: str | None
    """The date or month that places a row in time, where the table has one."""
    interval_minutes: int
    """The length of an interval, in a table with `interval_start` and no `market_run`."""
    main_columns: tuple[str, ...]
    """The few columns beside the key that `mpm show` prints."""
    parties: tuple[str, ...] = ()
    """The columns that name who may see a row, in a table without `scheduling_coordinator`."""

    @cached_property
    def key(self) -> list[str]:
        """The columns on which a load replaces rows."""
        return [name for name, column in self.columns.items() if column.is_key]

    @property
    def row_key(self) -> list[str]:
        """The columns that no two rows share."""
        return [*self.key, *self.set_order]

    @cached_property
    def schema(self) -> pl.Schema:
        """The names and types of the columns."""
        return pl.Schema({name: column.dtype for name, column in self.columns.items()})

    def identity(self, names: list[str]) -> list[pl.Expr]:
        """Return the named columns as they are compared in a key."""
        return [self.columns[name].identity for name in names]

    def lacking(self, names: Collection[str]) -> "Contract":
        """Return what can be checked of rows whose other values will come from the store."""
        columns = {
            name: replace(column, is_required=False) if name in names else column
            for name, column in self.columns.items()
        }
        unknown = {*names, *self.key}
        rules = (rule for rule in self.rules if not {*rule.holds.meta.root_names()} <= unknown)
        return replace(self, columns=columns, rules=tuple(rules))

    def empty(self) -> pl.DataFrame:
        """Return the table without rows."""
        return self._empty.clone()

    @cached_property
    def _empty(self) -> pl.DataFrame:
        return self.schema.to_frame()

    def conform(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Give typed rows exactly the contract's columns, types and defaults."""
        if rows.is_empty():
            return self.empty()
        held = rows.schema
        absent = [pl.lit(None).alias(name) for name in self.columns if name not in held]
        return rows.with_columns(absent).select(
            _conformed(name, held.get(name), column.dtype, column.default)
            for name, column in self.columns.items()
        )


@cache
def _conformed(name: str, held: pl.DataType | None, dtype: pl.DataType, default: Any) -> pl.Expr:
    value = pl.col(name)
    if held is not None and held.is_decimal() and dtype.is_float():
        value = to_float(value)
    value = value.cast(dtype)
    return value if default is None else value.fill_null(default)


@cache
def table_names(kind: Kind) -> tuple[str, ...]:
    """Return the names of all input or all output tables."""
    folder = files("caiso_mpm.data_contracts") / kind
    return tuple(sorted(each.name[:-5] for each in folder.iterdir() if each.name.endswith(".yaml")))


@cache
def contract(table: str) -> Contract:
    """Return a table's contract."""
    kind: Kind = "inputs" if table in table_names("inputs") else "outputs"
    if table not in table_names(kind):
        known = table_names("inputs") + table_names("outputs")
        raise NotFoundError(f"There is no table {table!r}. {nearest(table, known)}")
    text = (files("caiso_mpm.data_contracts") / kind / f"{table}.yaml").read_text("utf-8")
    document = yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    body = document["schema"][0]
    custom = _custom(body)
    key = _key(body)
    columns = {each["name"]: _column(each, each["name"] in key) for each in body["properties"]}
    dating = ("trading_day", "published_on", "month") if kind == "inputs" else ()
    dated = [name for name in dating if name in columns and columns[name].is_key]
    return Contract(
        name=table,
        kind=kind,
        subject=document["domain"],
        description=document["description"]["purpose"],
        section=custom["tariffSection"],
        is_confidential=custom["classification"] == "confidential",
        columns=columns,
        rules=tuple(
            RowRule(each["name"], each["implementation"], each["description"])
            for each in body.get("quality", ())
            if each["name"] != _KEY_RULE
        ),
        set_order=tuple(custom.get("setOrder", ())),
        day_column=dated[0] if dated else None,
        interval_minutes=custom.get("intervalMinutes", 60),
        main_columns=tuple(custom.get("mainColumns", ())),
        parties=tuple(custom.get("parties", ())),
    )


def unit_in_name(name: str) -> str | None:
    """Return the unit with which a column's name ends."""
    return next((unit for suffix, unit in _UNITS.items() if f"_{name}".endswith(suffix)), None)


def _custom(element: dict[str, Any]) -> dict[str, Any]:
    return {each["property"]: each["value"] for each in element.get("customProperties", ())}


def _key(body: dict[str, Any]) -> set[str]:
    """Return the columns of a table's key.

    A `primaryKey` of ODCS is never empty and never repeats. A table whose key has an optional
    column, or is shared by the rows of a set, lists it in a `duplicateValues` rule instead.
    """
    for rule in body.get("quality", ()):
        if rule["name"] == _KEY_RULE:
            return set(rule["arguments"]["properties"]) - set(_custom(body).get("setOrder", ()))
    return {each["name"] for each in body["properties"] if each.get("primaryKey")}


def _column(element: dict[str, Any], is_key: bool) -> Column:
    name, custom = element["name"], _custom(element)
    options, values = element.get("logicalTypeOptions", {}), element.get("enum", ())
    decimal = re.fullmatch(r"decimal\((\d+),(\d+)\)", element.get("physicalType", ""))
    return Column(
        name=name,
        dtype=(
            pl.Decimal(int(decimal[1]), int(decimal[2]))
            if decimal
            else _TYPES[element["logicalType"]]
        ),
        description=element["description"],
        unit=custom.get("unit") or unit_in_name(name),
        is_key=is_key,
        is_required=element.get("required", False),
        default=custom.get("default"),
        minimum=options.get("minimum"),
        maximum=options.get("maximum"),
        minimum_hint=custom.get("minimumHint"),
        pattern=options.get("pattern"),
        allowed=tuple(each["value"] for each in values),
        value_synonyms={word: each["value"] for each in values for word in each.get("tags", ())},
        synonyms=tuple(each["synonym"] for each in element.get("synonyms", ())),
        examples=tuple(element.get("examples", ())),
        matching=custom.get("matching"),
    )
