"""Warnings about a file that has loaded, where it may not have done what its author meant."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from caiso_mpm.contracts import Contract, contract
from caiso_mpm.definitions.heat_rates import implausible_heat_rates
from caiso_mpm.definitions.price_jumps import PRICES, price_jumps, with_previous
from caiso_mpm.definitions.resources import IS_GAS_FIRED, IS_IN_EIM
from caiso_mpm.intake.describing import HAD_ROW, counted, keys_named
from caiso_mpm.intake.repeats import earlier_versions
from caiso_mpm.parameters import Parameters
from caiso_mpm.store.entries import Load, Span
from caiso_mpm.store.loads import Arrival
from caiso_mpm.store.merging import Effect, replaced_rows
from caiso_mpm.store.snapshot import Snapshot
from caiso_mpm.store.succession import IS_GONE, WAS, split_by_keys

_SHOWN = 5
_POINTS = "operating_points"
_START = "effective_from"


@dataclass
class Doubts:
    """Looks at the files of one commit. `earlier` are the loads made before this command."""

    before: Snapshot
    after: Snapshot
    earlier: Sequence[Load]
    replaced_folder: Path
    parameters: Parameters

    def __post_init__(self) -> None:
        self._prices: dict[str, tuple[pl.DataFrame, pl.DataFrame]] = {}

    def price_jumps(self, effects: Mapping[str, Effect]) -> Iterator[str]:
        """Warn of the prices that a file made jump."""
        for name, effect in effects.items():
            if name in PRICES and effect.edits:
                yield from self._jumps(contract(name), _written(effect))

    def heat_rates(self, effects: Mapping[str, Effect]) -> Iterator[str]:
        """Warn of the curves to which a file gave a heat rate that no such plant has."""
        if (effect := effects.get(_POINTS)) and effect.edits:
            points, resources = (self.after.scan(e).collect() for e in (_POINTS, "resources"))
            curve = ["resource_id", _START]
            points = points.join(_written(effect), on=curve, how="semi", nulls_equal=True)
            messages = implausible_heat_rates(points, resources, self.parameters)["message"]
            yield from _first_few(_POINTS, messages.to_list(), "more curve")

    def omissions(
        self, arrival: Arrival, load: Load, effects: Mapping[str, Effect]
    ) -> Iterator[str]:
        """Warn of the rows and columns that a file lacks. `load` is its committed record."""
        if Path(load.name).name == load.sha256:
            yield (
                "it comes from a home's raw/, whose names do not give the order of the loads, so "
                "it may undo a correction. To rebuild that home, run `mpm verify --repair` on it."
            )
        for name, effect in effects.items():
            table, absent = contract(name), arrival.absent.get(name, {})
            if name not in load.whole:
                yield from self._left_behind(table, arrival.rows[name], load)
            if not effect.edits:
                continue
            edits = _written(effect)
            lacked = [each for each in table.columns if each in absent]
            yield from self._lost_values(table, edits, lacked, load)
            if _START in lacked:
                yield from self._overtaken(table, edits)
            if name == "resources" and "has_ghg_obligation" in lacked:
                yield from _without_ghg(table, edits)

    def _left_behind(self, table: Contract, rows: pl.DataFrame, load: Load) -> Iterator[str]:
        """Name the stored rows that an earlier file of this name had and this one lacks."""
        name, own = table.name, load.tables[table.name]
        namesakes = earlier_versions(load, self.earlier, name)
        if not namesakes:
            return
        latest, then = namesakes[-1], namesakes[-1].tables[name]
        first, load_id = then.first, pl.col("load_id")
        if own.first and own.last and then.last:
            # A download for other days, or for a window that has moved on, has dropped nothing.
            if not Span(name, own.first, own.last).overlaps(Span(name, first, then.last)):
                return
            first, namesakes = own.first if own.last > then.last else first, [latest]
        stored = self.after.scan(name, first, then.last).collect()
        _, others = split_by_keys(table, stored, rows)
        parts = self.before.files(name, first, then.last)
        had = pl.concat(
            [
                stored.lazy().filter(load_id.is_in([each.load_id for each in namesakes])),
                replaced_rows(self.replaced_folder, name, parts).filter(load_id == latest.load_id),
            ]
        ).collect()
        if table.day_column == "month":
            had = had.filter(
                _not_passed(rows["month"], had.filter(load_id=latest.load_id)["month"])
            )
        left, _ = split_by_keys(table, others, had)
        if left.height:
            ending = _how_to_end(table)
            yield (
                f"it lacks rows of {name} that an earlier {Path(latest.name).name} had, and they "
                f"stay in use: {keys_named(table, left)}. {ending}If this file is the whole "
                "table, load it with --replace to remove every other row."
            )

    def _lost_values(
        self, table: Contract, edits: pl.DataFrame, lacked: list[str], load: Load
    ) -> Iterator[str]:
        """Name the rows that are without a value which they, or their neighbours, had."""
        names = [name for name in lacked if name not in table.row_key]
        if not names:
            return
        added, series = edits.filter(~HAD_ROW), _series(table)
        tables = (each.scan(table.name) for each in (self.before, self.after))
        others = pl.concat(tables).filter(pl.col("load_id") != load.load_id).collect()
        for name in names:
            default = table.columns[name].default
            is_unset = pl.col(name).eq_missing(default)
            reset = edits.filter(HAD_ROW, is_unset, pl.col(WAS + name).ne_missing(default))
            having = others.filter(~is_unset)
            new = added.filter(is_unset).join(having, on=series, how="semi", nulls_equal=True)
            if (lost := pl.concat([reset, new])).height:
                yield (
                    f"it has no column {name}, which is therefore "
                    f"{'empty' if default is None else str(default).lower()} for "
                    f"{keys_named(table, lost)}, though earlier rows of {table.name} had another "
                    "value. Add the column, and load the file again."
                )

    def _overtaken(self, table: Contract, edits: pl.DataFrame) -> Iterator[str]:
        dated = self.after.scan(table.name).drop_nulls(_START).collect()
        undated = edits.filter(pl.col(_START).is_null())
        hidden = dated.join(undated, on=_series(table), how="semi", nulls_equal=True)
        if hidden.height:
            yield (
                f"it has no column {_START}, so its rows apply only until these dated rows of "
                f"{table.name} begin: {keys_named(table, hidden)}. To correct those, give the "
                f"same {_START}."
            )

    def _jumps(self, table: Contract, edits: pl.DataFrame) -> Iterator[str]:
        name = table.name
        if name not in self._prices:
            prices = with_previous(name, self.after.scan(name).collect(), self.parameters)
            jumps = price_jumps(name, prices, self.parameters)
            self._prices[name] = jumps, prices.filter(pl.col("previous").is_null())
        jumps, firsts = self._prices[name]
        # The first price of a series can be held only against the one that it replaces.
        over = with_previous(
            name, split_by_keys(table, edits, firsts)[0], self.parameters
        ).with_columns(previous=WAS + PRICES[name], previous_day=pl.lit("the earlier load"))
        # A load of earlier days can also make the price that follows it a jump.
        preceding = jumps.with_columns(pl.col("previous_day").alias(str(table.day_column)))
        found = [split_by_keys(table, each, edits)[0] for each in (jumps, preceding)]
        found.append(price_jumps(name, over, self.parameters))
        messages = list(dict.fromkeys(text for each in found for text in each["message"]))
        yield from _first_few(name, messages, "more jump")


def emptied(arrival: Arrival, earlier: Sequence[Load]) -> Iterator[str]:
    """Warn of each table of which a file has no rows, though an earlier one of its name had."""
    load = arrival.load
    for name in arrival.empty:
        if had := earlier_versions(load, earlier, name):
            yield (
                f"{load.name}: it has no rows of {name}, but those that an earlier "
                f"{Path(load.name).name} had stay in use, even with --replace. "
                f"{_how_to_end(contract(name))}To take the earlier file back, run "
                f"`mpm unload {had[-1].load_id}`."
            )


def _first_few(table: str, messages: list[str], noun: str) -> Iterator[str]:
    yield from messages[:_SHOWN]
    if (more := len(messages) - _SHOWN) > 0:
        yield f"{table} has {counted(more, noun)} like these."


def _how_to_end(table: Contract) -> str:
    return "To end a row, give it an effective_to. " * ("effective_to" in table.columns)


def _written(effect: Effect) -> pl.DataFrame:
    return pl.concat(effect.edits).filter(~pl.col(IS_GONE))


def _not_passed(months: pl.Series, earlier: pl.Series) -> pl.Expr:
    """Choose the months that a file should still have, unless it has moved on to other months."""
    first, last = min(months), max(months)
    then_first, then_last = min(earlier, default=first), max(earlier, default=last)
    if first > then_last or last < then_first:
        return pl.col("month").is_in(months.implode())
    return pl.col("month").ge(pl.lit(first if last > then_last else then_first))


def _without_ghg(table: Contract, edits: pl.DataFrame) -> Iterator[str]:
    units = edits.filter(~HAD_ROW, IS_GAS_FIRED, ~IS_IN_EIM, ~pl.col("has_ghg_obligation"))
    if units.height:
        yield (
            "it has no column has_ghg_obligation, so these gas units in CISO get no greenhouse "
            f"gas cost: {keys_named(table, units)}. Add the column, with yes or no."
        )


def _series(table: Contract) -> list[pl.Expr]:
    """Return what the rows of one thing share, whatever their dates."""
    names = [name for name in table.key if name not in (_START, table.day_column)]
    return table.identity(names or table.key)
