"""Write the reference pages, which follow from the contracts and the parameters."""

import sys
from collections.abc import Iterator
from pathlib import Path

from caiso_mpm.contracts import Column, Contract, contract, table_names
from caiso_mpm.engine.job import Job, jobs
from caiso_mpm.parameters import Definition, definitions

_TABLES = """\
# Tables

`make docs` writes this page from the contracts in `data_contracts/`.

Key columns are **bold**, and `?` marks one that may be empty or absent. A load replaces rows of the
same key; in a table of *sets*, all rows of a key are replaced together. An empty key matches an
empty one. Stored rows also have their `load_id`. Decimal columns are rounded once, half away from
zero; other figures are unrounded. A *confidential* table is a scheduling coordinator's or a
vendor's.
"""
_PARAMETERS = """\
# Parameters

`make docs` writes this page from `pipelines/caiso_mpm/parameters/`.

A value's status is `tariff` (in the text), `public` (from another public source) or **assumed**
(our reading, made without the ISO's Business Practice Manuals). A dated change is assumed if
either its value or its date is. After a value's *verified until* day,
a run goes on with one warning.

Override any of them in the home's `parameters.yaml`, for all days or from a trading day on:

```yaml
gas_index.min_vendors: 1
variable_cost.multiplier: {2024-01-01: 1.05}
```
"""


def pages() -> dict[str, str]:
    """Return each page's text by file name."""
    return {"tables.md": "\n".join(_tables()), "parameters.md": "\n".join(_parameters())}


def _tables() -> Iterator[str]:
    yield _TABLES
    yield "## Jobs\n\n| Job | Each | Needs | Publishes |\n|---|---|---|---|"
    yield from map(_job, jobs().values())
    yield "\nEvery job also publishes [`exceptions`](#exceptions).\n"
    for kind in ("inputs", "outputs"):
        yield f"## {kind.title()}\n"
        for name in table_names(kind):
            yield from _table(contract(name))


def _job(job: Job) -> str:
    groups = ((each,) if isinstance(each, str) else each for each in job.requires)
    needs = ", ".join(" or ".join(map(_link, group)) for group in groups)
    each = f"{job.cadence} and market" if job.has_markets else job.cadence
    return _row(f"`{job.name}`", each, needs, ", ".join(map(_link, job.tables)))


def _table(table: Contract) -> Iterator[str]:
    facts = [f"Tariff {table.section}", "confidential" if table.is_confidential else "public"]
    yield f"### {table.name}\n"
    yield f"{table.description} ({'; '.join(facts + ['sets'] * bool(table.set_order))}.)\n"
    yield "| Column | Type | Meaning |\n|---|---|---|"
    yield from (_column(column) for column in table.columns.values())
    checks = ", ".join(rule.name.replace("_", " ") for rule in table.rules)
    yield f"\nAlso checked: {checks}.\n" if checks else ""


def _column(column: Column) -> str:
    name = f"**{column.name}**" if column.is_key else column.name
    kind = str(column.dtype.base_type()).lower().removesuffix("64")
    kind = {"string": "text", "float": "number", "int": "integer", "datetime": "instant"}.get(
        kind, kind
    )
    notes = [column.description]
    if column.allowed:
        notes.append(f"One of {', '.join(f'`{each}`' for each in column.allowed)}.")
    limits = (("from", column.minimum), ("to", column.maximum))
    if bounds := " ".join(f"{word} {limit:,.10g}" for word, limit in limits if limit is not None):
        notes.append(f"{bounds.capitalize().replace('To', 'Up to')}.")
    if column.default is not None:
        notes.append(f"Default `{_value(column.default)}`.")
    unit = f", {column.unit}" if column.unit else ""
    return _row(name + "?" * (not column.is_required), kind + unit, " ".join(notes))


def _parameters() -> Iterator[str]:
    yield _PARAMETERS
    yield "| Name | Value | Section | Meaning |\n|---|---|---|---|"
    for name, each in definitions().items():
        yield _row(f"`{name}`", _history(each), each.section, f"{each.description} ({each.unit})")
    yield ""


def _history(definition: Definition) -> str:
    def stated(value: object, status: str) -> str:
        return f"{_value(value)} ({'**assumed**' if status == 'assumed' else status})"

    parts = [stated(definition.value, definition.status)]
    parts += [
        f"from {day}: {stated(each.value, each.status)}" for day, each in definition.changes.items()
    ]
    if definition.verified_until:
        parts.append(f"verified until {definition.verified_until}")
    return "; ".join(parts)


def _value(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(value)
    return str(value).lower() if isinstance(value, bool) else str(value)


def _link(table: str) -> str:
    return f"[`{table}`](#{table})"


def _row(*cells: str) -> str:
    return "| " + " | ".join(each.replace("|", "\\|").replace("$", "\\$") for each in cells) + " |"


if __name__ == "__main__":
    for file, text in pages().items():
        (Path(sys.argv[1]) / file).write_text(text, "utf-8")
