"""Write values for people: as text for a terminal, and as HTML for a notebook."""

from collections.abc import Sequence
from dataclasses import fields, is_dataclass
from datetime import datetime
from decimal import Decimal
from html import escape
from typing import Any

_SHOWN_ROWS, _SHOWN_ITEMS = 40, 4


def cell(value: object) -> str:
    """Write a value for a reader: a float to at most four places."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{round(value, 4) + 0.0:.4f}".rstrip("0").rstrip(".")
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M}{'Z' if value.tzname() == 'UTC' else f' {value:%Z}'}"
    return ", ".join(map(cell, value)) if isinstance(value, list) else str(value)


def html_text(text: str, tag: str = "p") -> str:
    """Return an element that holds text. A notebook would read a pair of dollar signs as math."""
    return f"<{tag}>{escape(text).replace('$', '<span>$</span>')}</{tag}>"


def html_table(
    title: str, headers: Sequence[str], rows: Sequence[Sequence[object]], count: int | None = None
) -> str:
    """Return the first rows of a table under a title. `count` says how many there are in all."""

    def data(value: object) -> str:
        side = "right" if type(value) in (int, float, Decimal) else "left"
        return f'<td style="text-align:{side}">{html_text(_briefly(value), "span")}</td>'

    head = "".join(html_text(each, "th") for each in headers)
    body = "".join(f"<tr>{''.join(map(data, row))}</tr>" for row in rows[:_SHOWN_ROWS])
    shown, count = min(len(rows), _SHOWN_ROWS), count or len(rows)
    cut = html_text(f"These are {shown} of {count:,} rows.") if count > shown else ""
    table = f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
    return html_text(title, "h4") + table + cut


def html_of_lists(result: Any) -> str:
    """Return a table for each list in a dataclass, with a column for each field of its items."""
    parts = []
    for field in fields(result):
        title, items = field.name.replace("_", " ").capitalize(), getattr(result, field.name)
        if not items:
            parts.append(html_text(f"{title}: none."))
        elif isinstance(items, list) and is_dataclass(items[0]):
            names = [each.name for each in fields(items[0])]
            rows = [[getattr(item, name) for name in names] for item in items]
            parts.append(html_table(title, names, rows))
        else:
            parts.append(html_text(f"{title}: {_briefly(items)}"))
    return "".join(parts)


def _briefly(value: object) -> str:
    """Write a long list by its ends, a pair as a range, and a mapping by its items."""
    if isinstance(value, dict):
        value = [f"{name}: {cell(each)}" for name, each in value.items()]
    if isinstance(value, tuple):
        return " to ".join(dict.fromkeys(map(cell, value)))
    if not isinstance(value, list):
        return cell(value)
    if len(value) > _SHOWN_ITEMS:
        return f"{_briefly(value[0])} … {_briefly(value[-1])} ({len(value):,} in all)"
    return ", ".join(map(_briefly, value))
