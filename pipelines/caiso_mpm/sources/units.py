"""Notice a header whose unit is not its column's, such as a gas price in cents or by the therm."""

import re
from collections.abc import Sequence
from decimal import Decimal

from caiso_mpm.contracts.model import Column

_CENTS = r"¢|\bcents?\b|\bc ?/"
# For each of our units, the others that it is confused with, and what turns them into it.
_PER = {
    "$/MMBtu": {r"\btherms?\b": Decimal(10), r"\bgj\b": Decimal("1.055056")},
    "$/MWh": {r"\bkwh\b": Decimal(1000)},
    "MW": {r"\bkw\b": Decimal("0.001")},
    "MWh": {r"\bkwh\b": Decimal("0.001")},
}


def unit_advice(header: str, column: Column) -> str | None:
    """Return how to convert the values under a header, if it names another unit than ours."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]{3})|_", " ", header[:200]).lower()
    factors = [
        factor for unit, factor in _PER.get(column.unit or "", {}).items() if re.search(unit, words)
    ]
    if (column.unit or "").startswith("$") and re.search(_CENTS, words):
        factors.append(Decimal("0.01"))
    if not factors:
        return None
    factor = factors[0] * factors[1] if factors[1:] else factors[0]
    step = f"multiply by {factor:,f}" if factor > 1 else f"divide by {float(1 / factor):,.7g}"
    return (
        f"the column {header[:80]!r} is not in {column.unit}, the unit of {column.name}. "
        f"Convert its values ({step.removesuffix('.00')}), and rename it to {column.name}."
    )


def other_units(headers: Sequence[str]) -> list[str]:
    """Return the headers that are in cents or therms, which no table is."""
    unit = re.compile(rf"{_CENTS}|\btherms?\b")
    return [text for text in headers if unit.search(text[:200].replace("_", " ").lower())]
