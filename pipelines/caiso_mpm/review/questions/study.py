"""What a question is about: its units and days, and the stretches into which these fall."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from itertools import pairwise
from pathlib import Path

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.definitions.dated import in_effect
from caiso_mpm.definitions.plants import PLANT, named_by
from caiso_mpm.engine.evaluation import View, evaluate
from caiso_mpm.engine.job import job_named
from caiso_mpm.errors import NotFoundError, RunError, UsageError, nearest
from caiso_mpm.market_time import DAY, FIRST_DAY, MARKETS, Period, days_between
from caiso_mpm.parameters import Parameters, change_days, definitions
from caiso_mpm.progress import Progress
from caiso_mpm.review.questions.stretch import Stretch
from caiso_mpm.review.scenarios import scratch
from caiso_mpm.store.home import Store
from caiso_mpm.store.settings import overrides_at
from caiso_mpm.store.snapshot import Snapshot

_ID = pl.col("resource_id")
_GAS_LIMIT = 1000, 5000


@dataclass(frozen=True)
class Question:
    """The arguments that the three questions share. `coordinator` keeps to one party's units."""

    first: date
    last: date
    resource: str | None = None
    market: str | None = None
    gas: float | None = None
    coordinator: str | None = None

    def __post_init__(self) -> None:
        if self.first < FIRST_DAY:
            raise RunError(
                f"The rules follow tariff texts from {FIRST_DAY} on. Choose a later day."
            )
        if self.gas is not None and not -_GAS_LIMIT[0] <= self.gas <= _GAS_LIMIT[1]:
            raise UsageError(
                f"--gas {self.gas:g} is not a gas price. Give the delivered price in $/MMBtu, from "
                f"-{_GAS_LIMIT[0]:,} to {_GAS_LIMIT[1]:,}."
            )


class _OfPlants(Snapshot):
    """A snapshot without other units' rows, so that no rule works on them.

    `resources` stays whole, since it also tells the balancing area of each PNode.
    """

    def __init__(self, whole: Snapshot, ids: Collection[str]) -> None:
        vars(self).update(vars(whole))
        self._ids = list(ids)

    def scan(
        self,
        table: str,
        first: date | None = None,
        last: date | None = None,
        market_runs: Collection[str] | None = None,
    ) -> pl.LazyFrame:
        rows = super().scan(table, first, last, market_runs)
        is_about_units = table != "resources" and "resource_id" in contract(table).key
        return rows.filter(_ID.is_in(self._ids)) if is_about_units else rows


@dataclass
class Study:
    """A question in a home. `resources` has every dated row of the units that it asks about."""

    question: Question
    view: View
    resources: pl.DataFrame
    folder: Path
    progress: Progress
    _parameters: list[Parameters] = field(default_factory=list)
    _failures: dict[tuple[str, Period], str] = field(default_factory=dict)

    def stretches(self, task: str) -> Iterator[Stretch]:
        """Yield each stretch of each market that has a unit in effect, and report the progress."""
        question, is_empty = self.question, True
        markets = [question.market] if question.market else MARKETS
        total = (question.last - question.first).days + 1
        for first, after in pairwise([*self._starts, question.last + DAY]):
            self.progress(task, (first - question.first).days, total)
            units = in_effect("resources", self.resources, first)
            if question.coordinator:
                units = units.filter(scheduling_coordinator=question.coordinator)
            for market in markets if units.height else ():
                context, is_empty = self.view.context(Period("day", first, market)), False
                self._parameters.append(context.parameters)
                yield Stretch(context, units, days_between(first, after - DAY), question.gas)
        self.progress(task, total, total)
        if is_empty:
            raise RunError(
                f"{question.resource or 'No resource'} is {'not ' * bool(question.resource)}in "
                "effect on those days. Load resources, or check effective_from and effective_to."
            )

    def need(self, name: str, stretch: Stretch) -> None:
        """Work out a monthly job for a stretch, outside the home, unless it is published."""
        job, month = job_named(name), Period.containing("month", stretch.context.day)
        if self.view.catalogue.get(name, month) or (name, month) in self._failures:
            return
        if job.lacks(self.view.context(month).inputs, month):
            return
        try:
            self.view.catalogue.put(evaluate(job, month, self.view, self.folder, "question"))
        except RunError as error:
            self._failures[name, month] = f"The {name} of {month} cannot be computed. {error}"

    def notes(self) -> list[str]:
        """Name the monthly jobs that failed, and the superseded values that were used."""
        used = (each for parameters in self._parameters for each in parameters.used.values())
        outdated = sorted({each.name for each in used if each.is_unverified})
        self._parameters.clear()
        advice = {
            definitions()[name].instead or "Set today's in parameters.yaml" for name in outdated
        }
        changed = (
            f"CAISO has changed {', '.join(outdated)} since our texts. {'. '.join(sorted(advice))}."
        )
        return [*self._failures.values(), *[changed] * bool(outdated)]

    @cached_property
    def _starts(self) -> list[date]:
        """The first day, and each later one on which anything but a price changes."""
        first, last, view = self.question.first, self.question.last, self.view
        starts = {day for day in days_between(first, last) if day.day == 1}
        starts |= change_days(view.overrides)
        for table in view.snapshot.versions:
            if contract(table).schema.get("effective_from") == pl.Date:
                rows = (
                    self.resources if table == "resources" else view.snapshot.scan(table).collect()
                )
                starts.update(rows["effective_from"].drop_nulls().unique())
                if "effective_to" in rows:
                    ends = rows["effective_to"].unique()
                    starts.update(day + DAY for day in ends.filter(ends < last))
        changed = set(self.resources["status_changed_on"].drop_nulls())
        waits = {
            Parameters(day, view.overrides).integer("ranking.status_change_days")
            for day in (first, *starts)
        }
        starts |= changed | {day + DAY * wait for day in changed if day < last for wait in waits}
        return [first, *sorted(day for day in starts if first < day <= last)]


@contextmanager
def study_of(store: Store, question: Question, progress: Progress) -> Iterator[Study]:
    """Pin the home's inputs for a question, and narrow them to the plant that it names."""
    snapshot, overrides = store.snapshot(), overrides_at(store)
    resources = snapshot.scan("resources").collect()
    if question.resource is not None:
        own = resources.filter(_ID.is_in(named_by(question.resource, resources)))
        if own.is_empty():
            known = {*resources["resource_id"], *resources["parent_resource_id"].drop_nulls()}
            raise NotFoundError(
                f"There is no resource {question.resource!r}. {nearest(question.resource, known)}"
            )
        plants = own.select(PLANT).to_series()
        family = resources.filter(PLANT.is_in(plants.implode()))["resource_id"]
        snapshot, resources = _OfPlants(snapshot, {*family, *plants}), own
    view = View(snapshot, store.catalogue().copy(), overrides)
    with scratch() as folder:
        yield Study(question, view, resources, folder, progress)
