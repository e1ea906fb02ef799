"""Write the names of tables, columns and codes for people."""

import re

from caiso_mpm.contracts import Column, unit_in_name

_UNIT_SUFFIX = r"(?<=.)_(usd(_per_\w+)?|btu_per_kwh|mwh?)$"
_ABBREVIATIONS = "BAA CPM CRR DEB EIM FERC GHG GMC LMP LMPs PNode PNodes RA RMR RUC VOM"
_SPELLINGS = {word.lower(): word for word in _ABBREVIATIONS.split()}


def in_words(name: str, is_title: bool = True) -> str:
    """Write a table, column or code for a reader: `competitive_lmps` is `Competitive LMPs`."""
    text = " ".join(_SPELLINGS.get(word, word) for word in name.replace("non_", "non-").split("_"))
    return text[:1].upper() + text[1:] if is_title else text


def split_unit(name: str) -> tuple[str, str | None]:
    """Split a column's name into what it measures and its unit, as `price` and `$/MWh`."""
    unit, bare = unit_in_name(name), re.sub(_UNIT_SUFFIX, "", name)
    return (bare, unit) if unit and bare != name else (name, None)


def label_of(column: Column) -> str:
    """Return a column's heading, which leaves its unit to a line of its own."""
    return in_words(re.sub(_UNIT_SUFFIX, "", column.name.removeprefix("is_").removesuffix("_id")))
