"""Read a home's parameter overrides."""

from collections.abc import Iterator
from datetime import date
from typing import Any

import yaml

from caiso_mpm.errors import InputError, nearest
from caiso_mpm.parameters.catalogue import Value, definitions

Overrides = dict[str, dict[date, Value]]
"""By name, then by first trading day. An undated override begins on `date.min`."""

_FORM = "Write one override a line, as gas_index.min_vendors: 1."


def parse_overrides(text: str, origin: str) -> Overrides:
    """Read YAML such as `a.b: 1` or `a.b: {2024-01-01: 1.05}`, or raise `InputError`."""
    overrides: Overrides = {}
    try:
        root = yaml.compose(text, yaml.SafeLoader)
        for name, node in _named(root, "", origin) if root and root.value else ():
            if name in overrides:
                raise _refusal(origin, node, f"{name} is set twice. Keep one.")
            overrides[name] = _dated(name, node, origin)
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        where = f"{origin}, line {mark.line + 1}" if mark else origin
        problem = getattr(error, "problem", None) or "it cannot be read"
        raise InputError(f"{where}: this is not YAML ({problem}). {_FORM}") from None
    return overrides


def _named(node: yaml.Node, prefix: str, origin: str) -> Iterator[tuple[str, yaml.Node]]:
    if not isinstance(node, yaml.MappingNode):
        raise _refusal(origin, node, f"this is not a name and a value. {_FORM}")
    for key, value in node.value:
        name = f"{prefix}{key.value}"
        if name in definitions():
            yield name, value
        elif any(known.startswith(f"{name}.") for known in definitions()):
            yield from _named(value, f"{name}.", origin) if value.value else ()
        else:
            hint = nearest(name, definitions())
            raise _refusal(origin, key, f"there is no parameter {name!r}. {hint}")


def _dated(name: str, node: yaml.Node, origin: str) -> dict[date, Value]:
    if not isinstance(node, yaml.MappingNode):
        return {date.min: _value(name, node, origin)}
    dated: dict[date, Value] = {}
    for key, value in node.value:
        try:
            day = date.fromisoformat(str(key.value))
        except ValueError:
            message = f"{key.value!r} under {name} is not a day. Write it as 2024-01-01."
            raise _refusal(origin, key, message) from None
        if day in dated:
            raise _refusal(origin, key, f"{name} is set twice for {day}. Keep one.")
        dated[day] = _value(name, value, origin)
    return dated


def _value(name: str, node: yaml.Node, origin: str) -> Any:
    is_number = type(definitions()[name].value) in (int, float)
    value: Any
    try:
        if is_number and isinstance(node, yaml.ScalarNode):
            # YAML's own reading makes 0200 octal and 5e-05 a word.
            value = int(node.value) if node.value.lstrip("+-").isdigit() else float(node.value)
        else:
            value = yaml.SafeLoader("").construct_object(node, deep=True)
    except (ValueError, LookupError):
        value = None
    if expected := definitions()[name].objection(value):
        typed = f"{node.value!r}" if isinstance(node, yaml.ScalarNode) else "what is given"
        raise _refusal(origin, node, f"{name} cannot be {typed}. Give {expected}.")
    return value


def _refusal(origin: str, node: yaml.Node, message: str) -> InputError:
    return InputError(f"{origin}, line {node.start_mark.line + 1}: {message}")
