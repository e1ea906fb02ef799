"""The parameters that ship with the product."""

from datetime import date
from functools import cache
from importlib.resources import files
from typing import Literal, cast

import yaml
from pydantic import BaseModel, ConfigDict

Value = bool | int | float | str | list[str]
Status = Literal["tariff", "public", "assumed"]


class Change(BaseModel):
    """A later value. Its status is `assumed` if either the value or its date is."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    value: Value
    status: Status


class Definition(BaseModel):
    """One parameter: its first value, and its `changes` by the trading day on which they begin.

    A first value written without a decimal point makes it a whole number.
    """

    model_config = ConfigDict(extra="forbid", frozen=True)

    description: str
    unit: str
    section: str
    value: Value
    status: Status
    changes: dict[date, Change] = {}
    verified_until: date | None = None
    instead: str | None = None
    """What a user can do about a superseded value, other than override it."""
    choices: list[str] | None = None
    minimum: float = 0
    maximum: float = 1e6

    def on(self, day: date) -> tuple[Value, Status]:
        """Return the value and status in force on a day."""
        begun = [start for start in self.changes if start <= day]
        source = self.changes[max(begun)] if begun else self
        return source.value, source.status

    def objection(self, value: object) -> str | None:
        """Say what an override should be, if `value` will not do."""
        if isinstance(self.value, bool):
            return None if isinstance(value, bool) else "true or false"
        if isinstance(self.value, int | float):
            is_whole = isinstance(self.value, int)
            is_typed = type(value) in ((int,) if is_whole else (int, float))
            if is_typed and self.minimum <= cast(float, value) <= self.maximum:
                return None
            kind = "a whole number" if is_whole else "a number"
            return f"{kind} from {self.minimum:,.10g} to {self.maximum:,.10g} ({self.unit})"
        words = value if isinstance(value, list) else [value]
        if isinstance(value, type(self.value)) and all(
            isinstance(word, str) and (not self.choices or word in self.choices) for word in words
        ):
            return None
        kind = "a list of words" if isinstance(self.value, list) else "a word"
        return f"{kind} from: {', '.join(self.choices)}" if self.choices else kind


@cache
def definitions() -> dict[str, Definition]:
    """Return every parameter by name."""
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    found = {
        name: Definition(**body)
        for file in files("caiso_mpm.parameters").iterdir()
        if file.name.endswith(".yaml")
        for name, body in yaml.load(file.read_text("utf-8"), loader).items()
    }
    return dict(sorted(found.items()))
