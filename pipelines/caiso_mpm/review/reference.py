"""Write the reference pages, which follow from the contracts and the parameters."""

import sys
from collections.abc import Iterator
from pathlib import Path

from caiso_mpm.contracts import Column, Contract, contract, table_names
from caiso_mpm.engine.job import Job, jobs
from caiso_mpm.operations.first_bid import EXAMPLES
from caiso_mpm.parameters import Definition, definitions
from caiso_mpm.review.labels import in_words

_KINDS = ("inputs", "outputs")
_TABLES = """\
# Tables

A first Default Energy Bid needs only {first_bid}.
`mpm show TABLE` prints any table, and `mpm sql` [queries](review.md#sql) them all by name.

{subjects}

## Reading a table's page

`make docs` writes these pages from the contracts in `data_contracts/`.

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
    """Return each page's text by its path under `docs/`."""
    found = {"tables.md": _overview(), "parameters.md": _parameters()}
    found |= {f"tables/{name}.md": _subject(name, own) for name, own in _by_subject().items()}
    return {path: "\n".join(lines) for path, lines in found.items()}


def _by_subject() -> dict[str, list[Contract]]:
    """Group the contracts, with the subjects of a first bid ahead of the rest."""
    tables = [*map(contract, table_names("inputs")), *map(contract, table_names("outputs"))]
    first = [contract(name).subject for name in EXAMPLES]
    order = dict.fromkeys([*first, *sorted(table.subject for table in tables)])
    return {name: [table for table in tables if table.subject == name] for name in order}


def _overview() -> Iterator[str]:
    subjects = ["| Subject | Inputs | Outputs |", "|---|---|---|"]
    for name, own in _by_subject().items():
        links = (", ".join(_link(e.name) for e in own if e.kind == kind) for kind in _KINDS)
        subjects.append(_row(f"[{in_words(name)}](tables/{name}.md)", *links))
    yield _TABLES.format(first_bid=", ".join(map(_link, EXAMPLES)), subjects="\n".join(subjects))
    yield "## Jobs\n\n| Job | Each | Needs | Publishes |\n|---|---|---|---|"
    yield from map(_job, jobs().values())
    yield f"\nEvery job also publishes {_link('exceptions')}.\n"


def _subject(name: str, tables: list[Contract]) -> Iterator[str]:
    yield f"# Tables: {in_words(name, is_title=False)}\n"
    yield "`make docs` writes this page. [All tables](../tables.md) says how to read it.\n"
    for kind in _KINDS:
        if own := [table for table in tables if table.kind == kind]:
            yield f"## {kind.title()}\n"
            for table in own:
                yield from _table(table)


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
    return f"[`{table}`](tables/{contract(table).subject}.md#{table})"


def _row(*cells: str) -> str:
    return "| " + " | ".join(each.replace("|", "\\|").replace("$", "\\$") for each in cells) + " |"


if __name__ == "__main__":
    (folder := Path(sys.argv[1]) / "tables").mkdir(exist_ok=True)
    for page in folder.glob("*.md"):
        page.unlink()
    for file, text in pages().items():
        (Path(sys.argv[1]) / file).write_text(text, "utf-8")
