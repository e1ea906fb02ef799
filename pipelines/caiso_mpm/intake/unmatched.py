"""Find ids that nothing will ever look up: unknown resources, and names that are nearly in use."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from difflib import get_close_matches
from functools import cache
from itertools import islice

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.store.snapshot import Snapshot

Place = tuple[str, str]
"""A table and one of its columns."""

_RECENT_DAYS = 92
_NAMED = 10
_SHORTEST_NAME = 5
_RESOURCE_COLUMNS = ("resource_id", "from_resource_id")
_CHECKED_WITHOUT_RESOURCE = (
    *("energy_bids", "self_schedules", "capacity_bids", "ramp_rate_bids", "commitment_bids"),
    "base_schedules",
)
_GAS_HUBS = [("fuel_regions", "hub")]
_POWER_HUBS = [
    ("hydro_resources", "default_hub"),
    ("transmission_rights", "hub"),
    ("forecast_sources", "power_hub"),
]
_HUBS_IN_USE = {"gas_quotes": _GAS_HUBS, "gas_futures": _GAS_HUBS, "power_quotes": _POWER_HUBS}
_PRICED_BY = {
    ("resources", "fuel_region"): [
        ("fuel_regions", "fuel_region"),
        ("posted_gas_prices", "fuel_region"),
    ],
    ("fuel_regions", "hub"): [("gas_quotes", "hub"), ("gas_futures", "hub")],
    **{place: [("power_quotes", "hub")] for place in _POWER_HUBS},
}
_LOOK_ALIKES = str.maketrans("oil", "011")


def id_columns(table: str) -> list[str]:
    """Return the columns of a table whose values must match those of another."""
    columns = contract(table).columns
    names = (*_RESOURCE_COLUMNS, "fuel_region", "constraint_id", *["hub"] * (table in _HUBS_IN_USE))
    priced = [column for each, column in _PRICED_BY if each == table]
    return priced + [name for name in names if name in columns and table != "resources"]


class Ids:
    """The ids that a home's tables hold. Of an interval table, those of its latest days."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        self._held = cache(self._read)

    def everywhere(self) -> list[str]:
        """Return the warnings about all the tables."""
        return [
            each
            for table in sorted(self._snapshot.versions)
            for column in id_columns(table)
            for each in self.unmatched(table, column, self._held((table, column)))
        ]

    def unmatched(self, table: str, column: str, values: Collection[str]) -> list[str]:
        """Return a warning for each unmatched value of a column, with its nearest match."""
        place = table, column
        if column in _RESOURCE_COLUMNS:
            known = self._held(("resources", "resource_id"))
            known = known | self._held(("resources", "parent_resource_id"))
            strange = set(values) - known if known else set()
            index = _Index(known if strange else ())
            # Likely slips go first, since a whole market's file can have thousands of other ids.
            order = sorted(strange, key=lambda value: (not index.near(value), value))
            found = ((value, _hint(value, index.near(value) or known)) for value in order)
            cause, count = "is not in resources", len(order)
        else:
            slips = list(self._slips(place, values))
            found = ((value, f"Did you mean {meant}?") for value, meant in slips)
            cause, count = "nearly matches a name that is in use", len(slips)
        effect = "its rows are not used"
        if place in _PRICED_BY:
            effect = "it finds no prices"
        elif table in _CHECKED_WITHOUT_RESOURCE:
            effect = "its rows get only the checks that need no Master File data"
        listed = [
            f"{column} {value!r} in {table} {cause}, so {effect}. {hint}"
            for value, hint in islice(found, _NAMED)
        ]
        if count > _NAMED:
            listed.append(f"{table} has {count - _NAMED:,} more such values of {column}.")
        return listed

    def _slips(self, place: Place, values: Collection[str]) -> Iterator[tuple[str, str]]:
        in_use = set[str]().union(*map(self._held, self._users(place)))
        compared = _as_compared(place, {*values, *in_use})
        used = {compared[each] for each in in_use}
        if not (unused := sorted(each for each in values if compared[each] not in used)):
            return
        own = self._held(place)
        served, index = set(_as_compared(place, own).values()), _Index(in_use)
        # Where no other table lists the constraints, two spellings in this one are all there is.
        spellings = _Index(own if place[1] == "constraint_id" else ())
        for value in unused:
            meant = [
                each
                for each in index.near(value)
                if _is_slip(value, each, is_served=compared[each] in served)
            ]
            twins = (each for each in spellings.near(value) if _plain(each) == _plain(value))
            meant += (each for each in twins if each.split() != value.split() and not in_use)
            if meant:
                yield value, meant[0]

    def _users(self, place: Place) -> list[Place]:
        """Return the columns in which a column's values should be found."""
        table, column = place
        if place in _PRICED_BY:
            return _PRICED_BY[place]
        if column == "constraint_id":
            others = (each for each in self._snapshot.versions if each != table)
            return [(each, column) for each in others if column in contract(each).columns]
        return _HUBS_IN_USE[table] if column == "hub" else [("resources", column)]

    def _read(self, place: Place) -> set[str]:
        table, column = place
        days = sorted(
            {part.trading_day for part in self._snapshot.files(table) if part.trading_day}
        )
        rows = self._snapshot.scan(table, days[-_RECENT_DAYS:][0] if days else None)
        return set(rows.select(pl.col(column).unique().drop_nulls()).collect()[column])


class _Index:
    """Finds the names that are about one letter away, without comparing every pair."""

    def __init__(self, names: Collection[str]) -> None:
        self._names: dict[str, set[str]] = defaultdict(set)
        for name in names:
            for shorter in _less_one_letter(name):
                self._names[shorter].add(name)

    def near(self, name: str) -> list[str]:
        found = set[str]().union(*(self._names.get(each, ()) for each in _less_one_letter(name)))
        return sorted(found, key=lambda each: (_plain(each) != _plain(name), each))


def _hint(value: str, known: Collection[str]) -> str:
    by_plain = {_plain(each): each for each in sorted(known)}
    close = get_close_matches(_plain(value), by_plain, n=1)
    return f"Did you mean {by_plain[close[0]]}?" if close else "Add it there, or remove them."


def _as_compared(place: Place, names: Collection[str]) -> dict[str, str]:
    """Return each name in the form in which the column's rows are looked up."""
    column, listed = contract(place[0]).columns[place[1]], list(names)
    frame = pl.DataFrame({column.name: listed}, {column.name: pl.String})
    return dict(zip(listed, frame.select(column.identity).to_series(), strict=True))


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold()).translate(_LOOK_ALIKES)


def _less_one_letter(name: str) -> set[str]:
    plain = _plain(name)
    return {plain[:cut] + plain[cut + 1 :] for cut in range(len(plain) + 1)}


def _is_slip(typed: str, meant: str, *, is_served: bool) -> bool:
    """Tell a slip of the hand from a sibling, such as FRSCE2 beside FRSCE1 or NP15 beside SP15.

    A sibling counts as a slip only if the name in use has no rows of its own.
    """
    one, other = _plain(typed), _plain(meant)
    if one == other or not is_served:
        return True
    differing = {a + b for a, b in zip(one, other, strict=False) if a != b}
    is_sibling = re.findall(r"\d", typed) != re.findall(r"\d", meant) or (
        len(one) == len(other) and differing <= {"ns", "sn", "ew", "we"}
    )
    return not is_sibling and max(len(one), len(other)) >= _SHORTEST_NAME
