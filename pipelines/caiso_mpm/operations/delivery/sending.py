"""Work out which published files the destination lacks, and send them with their manifests.

Only the current run of each period is ever sent, and one command sends at a time. What has been
sent is noted under `delivered/` in the home; losing those notes only means sending it again.
"""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from math import inf
from pathlib import Path
from posixpath import dirname
from typing import TYPE_CHECKING, Literal

import polars as pl
from pydantic import AwareDatetime, TypeAdapter, ValidationError

from caiso_mpm.engine.evaluation import EXCEPTIONS
from caiso_mpm.errors import DeliveryError, HomeError, MpmError
from caiso_mpm.market_time import Period
from caiso_mpm.operations.counts import Counts, count_exceptions
from caiso_mpm.operations.delivery.courier import MANIFESTS
from caiso_mpm.operations.delivery.notes import Notes, current_runs, name_of
from caiso_mpm.operations.delivery.settings import DeliverySettings, delivery_settings
from caiso_mpm.progress import Progress, silent
from caiso_mpm.sources.web.deadline import Deadline, OutOfTimeError
from caiso_mpm.store.entries import Published, Withdrawn
from caiso_mpm.store.home import Store
from caiso_mpm.store.published import is_true_copy
from caiso_mpm.store.runs import published_path

if TYPE_CHECKING:
    from caiso_mpm.operations.delivery.destination import Destination


@dataclass(frozen=True)
class DeliveryResult:
    """What became of one published run.

    `superseded` means not sent, because the destination holds a later publication of the period.
    `withdrawn` means that its files were deleted there.
    """

    job: str
    period: str
    run_id: str
    status: Literal["delivered", "superseded", "withdrawn"]


@dataclass(frozen=True)
class _File:
    path: str
    rows: int
    size: int
    sha256: str


@dataclass(frozen=True)
class _Manifest:
    """What the destination is told of a run. The hashes are those of the files as delivered."""

    run_id: str
    job: str
    period: str
    published_at: AwareDatetime
    reason: str
    is_provisional: bool
    files: dict[str, _File]
    errors: dict[str, int] = field(default_factory=dict)
    warnings: dict[str, int] = field(default_factory=dict)
    is_withdrawn: bool = False


_MANIFEST = TypeAdapter(_Manifest)
_FAILURES = (OSError, ValueError, DeliveryError, OutOfTimeError)


def undelivered(store: Store) -> list[str]:
    """Return the job and period of each run that has yet to be sent. It asks no server."""
    settings = delivery_settings(store.root)
    if not settings.url:
        return []
    notes = Notes(store.root, settings)
    return [f"{each.job} {each.period}" for each in notes.due(store)]


def not_held(store: Store, run_ids: Collection[str]) -> dict[str, str]:
    """Look at the destination for runs that were sent, and say why each one is not there whole.

    It changes nothing. If the destination cannot be asked, no run counts as being there.
    """
    settings = delivery_settings(store.root)
    entries = [each for each in current_runs(store) if each.run_id in run_ids]
    if not (settings.url and entries):
        return {}
    from caiso_mpm.operations.delivery.destination import Destination  # Slow to import.

    deadline = Deadline.after(settings.max_minutes * 60)
    delivery = _Delivery(store, settings, [], deadline)
    try:
        with Destination(settings, store.root, deadline) as destination:
            lost = [each for each in entries if not delivery.has_arrived(destination, each)]
        why = (
            f"It was sent, but {settings.place} does not hold it as the home does. If that is a "
            "share, see that it is mounted. Then run `mpm deliver`."
        )
    except _FAILURES as error:
        lost, cause = entries, _cause(error, settings)
        why = f"It was sent, but {settings.place} could not be checked for it. {cause}."
    return {each.run_id: why for each in lost}


def deliver(
    store: Store,
    progress: Progress = silent,
    *,
    compare: bool = False,
    anew: bool = False,
    briefly: bool = False,
) -> list[DeliveryResult]:
    """Send what has not been sent, the latest publication first.

    With `compare`, also list the destination, and send again what is missing or cut short there.
    `anew` forgets what was sent, and to which folder. `briefly` allows `timeout_seconds` in all.
    """
    settings = delivery_settings(store.root)
    if not settings.url:
        return []
    results: list[DeliveryResult] = []
    deadline = Deadline.after(
        min(settings.max_minutes * 60, settings.timeout_seconds if briefly else inf)
    )
    try:
        with deadline.holding(store.root / "log" / "delivery.lock"):
            store.refresh()
            damaged = _Delivery(store, settings, results, deadline).send_all(
                progress, compare, anew
            )
    except _FAILURES as error:
        cause = _cause(error, settings)
        raise DeliveryError(
            f"The delivery to {settings.place} failed. {cause}. Nothing is lost: the tables are in "
            "published/. Once the cause is mended, `mpm deliver` or the next run will send them.",
            results,
        ) from None
    if damaged:
        raise DeliveryError(
            "These periods were not delivered, because their files in the home are missing or "
            f"damaged: {', '.join(damaged)}. Run `mpm verify --repair`, then `mpm deliver`.",
            results,
        )
    return results


def try_to_deliver(store: Store, progress: Progress = silent) -> None:
    """Deliver if that is possible now, where a later step or command will report a failure."""
    with suppress(MpmError):
        deliver(store, progress, briefly=True)


def _cause(error: Exception, settings: DeliverySettings) -> str:
    if isinstance(error, OutOfTimeError):
        return f"It had not ended after [delivery] max_minutes, which is {settings.max_minutes:g}"
    return str(error).partition("\n")[0].rstrip(". ")


class _Delivery:
    """One pass over the current runs. Sending needs the delivery lock."""

    def __init__(
        self,
        store: Store,
        settings: DeliverySettings,
        results: list[DeliveryResult],
        deadline: Deadline,
    ) -> None:
        self._deadline = deadline
        self._store, self._settings, self._results = store, settings, results
        self._notes = Notes(store.root, settings)
        told = (each for each in store.log.entries if isinstance(each, Published | Withdrawn))
        self._known = set(map(_manifest_name, told))

    def send_all(self, progress: Progress, compare: bool, anew: bool) -> list[str]:
        """Send each run that needs it, and return those whose files in the home are damaged."""
        if not (compare or self._notes.due(self._store)):
            return []
        from caiso_mpm.operations.delivery.destination import Destination  # Slow to import.

        with Destination(self._settings, self._store.root, self._deadline) as destination:
            self._notes.recognise(destination, anew)
            untold = [e for e in self._notes.due(self._store) if isinstance(e, Withdrawn)]
            for entry in self._store.catalogue().withdrawn.values() if compare else untold:
                self._withdraw(destination, entry, entry in untold)
            return self._send_due(destination, progress, compare)

    def has_arrived(self, destination: "Destination", entry: Published) -> bool:
        """Tell whether the destination holds one run as the home does, without listing it all."""
        manifests = destination.sizes(dirname(_manifest_name(entry)))
        return self._is_whole(destination, entry, manifests, destination.size)

    def _is_whole(
        self,
        destination: "Destination",
        entry: Published,
        manifests: Collection[str],
        size_of: Callable[[str], int | None],
    ) -> bool:
        paths = self._paths(entry).values()
        return (
            _manifest_name(entry) in manifests
            and all(e.exists() and size_of(_name(e)) == e.stat().st_size for e in paths)
            and not self._holds_later(destination, entry, manifests)
        )

    def _send_due(self, destination: "Destination", progress: Progress, compare: bool) -> list[str]:
        due = [(entry, self._notes.unsent(entry)) for entry in current_runs(self._store)]
        if compare:
            due = self._compared(destination, due)
        due, damaged = [(entry, tables) for entry, tables in due if tables], []
        for done, (entry, tables) in enumerate(due):
            progress("Delivering", done, len(due))
            try:
                self._send(destination, entry, tables)
            except HomeError:
                damaged.append(f"{entry.job} {entry.period}")
        progress("Delivering", len(due), len(due))
        return damaged

    def _compared(
        self, destination: "Destination", due: list[tuple[Published, set[str]]]
    ) -> list[tuple[Published, set[str]]]:
        """Mark all of a run as due if the destination does not hold it as the home does."""
        held, manifests = destination.sizes(), defaultdict(list)
        for name in held:
            manifests[dirname(name)].append(name)

        def is_whole(entry: Published) -> bool:
            own = manifests[dirname(_manifest_name(entry))]
            return self._is_whole(destination, entry, own, held.get)

        return [(e, tables if is_whole(e) else set(e.tables)) for e, tables in due]

    def _send(self, destination: "Destination", entry: Published, tables: set[str]) -> None:
        with self._store.locked():
            run = self._store.current_run(entry.job, Period.parse(entry.period))
            if run is None or run.run_id != entry.run_id:
                return  # The command that has just replaced it delivers its own run next.
            outputs, paths = run.manifest().outputs, self._paths(entry)
            # The manifest counts the exceptions, whether or not that table is sent.
            exceptions = published_path(self._store.root, EXCEPTIONS, entry.job, entry.period)
            for table, path in {**paths, EXCEPTIONS: exceptions}.items():
                if not is_true_copy(path, run.path(table), outputs[table].sha256, table):
                    raise HomeError(f"{path} is missing or damaged.")
            counts = count_exceptions(pl.scan_parquet(exceptions.read_bytes()))
            stamps = self._notes.stamps(entry)
            contents = {table: path.read_bytes() for table, path in paths.items()}
        name = _manifest_name(entry)
        held = destination.sizes(dirname(name))
        is_superseded = self._holds_later(destination, entry, held)
        if not is_superseded:
            files = {}
            for table, content in contents.items():
                digest = hashlib.sha256(content).hexdigest()
                files[table] = _File(_name(paths[table]), outputs[table].rows, len(content), digest)
                if table in tables or name not in held:
                    destination.write(files[table].path, content)
            destination.write(name, _manifest(entry, files, counts))
        self._notes.add(entry, stamps)
        self._results.append(
            DeliveryResult(
                entry.job,
                entry.period,
                entry.run_id,
                "superseded" if is_superseded else "delivered",
            )
        )

    def _withdraw(self, destination: "Destination", entry: Withdrawn, is_news: bool) -> None:
        """Delete a period's files, whichever tables are chosen now, and say so in a manifest."""
        name = _manifest_name(entry)
        held = destination.sizes(dirname(name))
        is_superseded = self._holds_later(destination, entry, held)
        if not is_superseded:
            for path in self._paths(entry).values():
                destination.delete(_name(path))
            if held and name not in held:
                manifest = _Manifest(
                    entry.run_id, entry.job, entry.period, entry.at, entry.reason, False, {}
                )
                manifest = replace(manifest, is_withdrawn=True)
                destination.write(name, _MANIFEST.dump_json(manifest, indent=1))
        if is_news:
            self._notes.add(entry, {})
            result = DeliveryResult(entry.job, entry.period, entry.run_id, "withdrawn")
            self._results.append(replace(result, status="superseded") if is_superseded else result)

    def _holds_later(
        self, destination: "Destination", entry: Published | Withdrawn, manifests: Iterable[str]
    ) -> bool:
        """A home restored from a backup does not know the runs that it delivered afterwards."""
        others = (e for e in manifests if e.endswith(".json") and e not in self._known)
        return any(_published_at(destination, each) > entry.at for each in others)

    def _paths(self, entry: Published | Withdrawn) -> dict[str, Path]:
        root = self._store.root
        return {e: published_path(root, e, entry.job, entry.period) for e in entry.tables}


def _name(published: Path) -> str:
    return f"{published.parent.name}/{published.name}"


def _manifest_name(entry: Published | Withdrawn) -> str:
    return f"{MANIFESTS}/{entry.job}/{entry.period}/{name_of(entry)}.json"


def _manifest(entry: Published, files: dict[str, _File], counts: Counts) -> bytes:
    manifest = _Manifest(
        entry.run_id, entry.job, entry.period, entry.at, entry.reason, entry.is_provisional, files
    )
    manifest = replace(manifest, errors=counts.errors, warnings=counts.warnings)
    return _MANIFEST.dump_json(manifest, indent=1)


def _published_at(destination: "Destination", name: str) -> datetime:
    try:
        return _MANIFEST.validate_json(destination.read(name)).published_at
    except ValidationError:
        raise DeliveryError(f"{name} there is not a run's manifest. Remove it") from None
