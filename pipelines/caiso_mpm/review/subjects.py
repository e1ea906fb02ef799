"""Look up a table's explainer or report note in the module that is named for its subject."""

from importlib import import_module
from importlib.util import find_spec
from typing import Any

from caiso_mpm.contracts import contract


def entry_for(table: str, package: str, mapping: str) -> Any:
    """Return a table's entry in a mapping of its subject's module in a package, or else None."""
    name = f"{package}.{contract(table).subject}"
    return getattr(import_module(name), mapping, {}).get(table) if find_spec(name) else None
