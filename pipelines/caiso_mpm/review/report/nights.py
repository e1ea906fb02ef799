"""Keep a record of how each night went, and list the nights in `reports/index.html`."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime
from itertools import pairwise
from pathlib import Path

from filelock import FileLock
from pydantic import TypeAdapter, ValidationError

from caiso_mpm.errors import MpmError
from caiso_mpm.market_time import DAY, Period, now
from caiso_mpm.operations.agenda import night_of_reason
from caiso_mpm.operations.counts import Counts, total
from caiso_mpm.operations.nightly import Night
from caiso_mpm.review.explain.tree import counted
from caiso_mpm.review.private_files import private_files
from caiso_mpm.review.report.rendering import render
from caiso_mpm.store.disk import put_in_place
from caiso_mpm.store.entries import Published
from caiso_mpm.store.home import Store

REPORTS, INDEX = "reports", "index.html"

_RECORD = "log/nights.jsonl"
_MOST_MESSAGES, _LONGEST_MESSAGE = 20, 600


@dataclass(frozen=True)
class _Attempt:
    """One line of the record: a whole night, or under Airflow one `step` of it."""

    on: date
    at: datetime
    step: str | None
    is_last: bool
    files: int
    fetched_rows: int
    errors: list[str]
    warnings: list[str]
    counts: Counts = field(default_factory=Counts)


_ATTEMPT = TypeAdapter(_Attempt)


@dataclass(frozen=True)
class _Line:
    """What the index says of one night, or of several nights on which nothing ran."""

    title: str
    level: str
    outcome: str
    work: str
    ended_at: datetime | None = None
    pages: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    counts: str = ""


def record_night(store: Store, night: Night, step: str | None = None, is_last: bool = True) -> None:
    """Add a night, or one step of it, to the record and the index. A failure is only a warning."""
    warnings = [
        *night.warnings,
        *(warning for each in night.fetches for warning in each.warnings),
        *(f"{each.name}: {each.error}" for each in night.fetches if each.status == "unavailable"),
        *(
            f"{run.job} {run.period}, {subject}: {message}"
            for run in night.runs
            for severity, subject, message in run.exceptions
            if severity == "error"
        ),
    ]
    if night.stale:
        warnings.append(f"{counted(len(night.stale), 'period')} went stale: see `mpm status`.")
    files = sum(each.status == "loaded" for each in night.loads)
    rows = sum(each.rows for each in night.fetches)
    attempt = _Attempt(
        night.on,
        now(),
        step,
        is_last,
        files,
        rows,
        _brief(night.errors),
        _brief(warnings),
        night.counts,
    )
    try:
        _append(store.root / _RECORD, _ATTEMPT.dump_json(attempt))
        write_index(store)
    except (OSError, MpmError) as error:
        night.warnings.append(f"{REPORTS}/{INDEX} was not brought up to date: {error}")


def _append(record: Path, line: bytes) -> None:
    """Add a line. First drop what is not JSON: a line cut short, or an earlier release's blank."""
    with FileLock(record.with_suffix(".lock")):
        content = record.read_bytes() if record.exists() else b""
        if content and not (content.startswith(b"{") and content.endswith(b"\n")):
            staged = record.with_suffix(".part")
            staged.write_bytes(b"".join(e + b"\n" for e in content.splitlines() if _is_json(e)))
            put_in_place(staged, record)
        with record.open("ab") as file:
            file.write(line + b"\n")


def _is_json(line: bytes) -> bool:
    try:
        json.loads(line)
    except ValueError:
        return False
    return True


def write_index(store: Store) -> None:
    """Write the list of nights, with a link to every page in `reports/`."""
    folder = store.root / REPORTS
    pages = {each.name for each in folder.glob("*.html")} - {INDEX}
    nights = list(_lines(store, pages))
    others = pages.difference(*(each.pages for each in nights))
    page = render("nights.html", {"nights": nights, "other_pages": sorted(others, reverse=True)})
    with private_files(folder, store.root) as scratch:
        (scratch / INDEX).write_text(page, "utf-8")


def _lines(store: Store, pages: set[str]) -> Iterator[_Line]:
    """The log knows what each night published, even one that was killed or kept no record."""
    store.refresh()
    published: dict[date, list[Published]] = defaultdict(list)
    for entry in store.log.entries:
        if isinstance(entry, Published) and (on := night_of_reason(entry.reason)):
            published[on].append(entry)
    attempts = _attempts(store)
    nights = sorted({*published, *attempts}, reverse=True)
    for on, earlier in pairwise([*nights, None]):
        assert on is not None
        yield _night(on, attempts.get(on, []), published[on], pages)
        if earlier and earlier < on - DAY:
            first, last = earlier + DAY, on - DAY
            title = f"{first} to {last}" if last > first else _day(first)
            yield _Line(title, "note", "Missed", "No nightly run finished or published anything.")


def _night(
    on: date, attempts: list[_Attempt], published: list[Published], pages: set[str]
) -> _Line:
    standing: dict[str | None, _Attempt] = {}
    for each in attempts:
        # Doing the whole night again replaces all that came before; doing a step again, that step.
        standing = {**(standing if each.step else {}), each.step: each}
        if each.step:
            standing.pop(None, None)
    errors = list(dict.fromkeys(text for each in standing.values() for text in each.errors))
    warnings = list(dict.fromkeys(text for each in standing.values() for text in each.warnings))
    # Each DAG's last step counts the same exceptions, so only the latest of those is added.
    ends = sorted((each for each in standing.values() if each.is_last), key=lambda each: each.at)
    counts = total(each.counts for each in standing.values() if each not in ends[:-1])
    if errors:
        level, outcome = "error", "Failed in part" if published else "Failed"
    elif not ends:
        level, outcome = "note", "No record of its end"
    elif counts.errors:
        level, outcome = "error", "Done, with errors"
    elif warnings or counts.warnings:
        level, outcome = "warning", "Done, with warnings"
    else:
        level, outcome = "done", "Done"
    jobs = Counter(each.job for each in published).items()
    work = [f"Published {', '.join(f'{job} ({count})' for job, count in jobs) or 'nothing'}."]
    if files := sum(each.files for each in attempts):
        work.append(f"Loaded {counted(files, 'file')}.")
    if rows := sum(each.fetched_rows for each in attempts):
        work.append(f"Fetched {counted(rows, 'row')}.")
    days = {f"{Period.parse(each.period).label}.html" for each in published}
    ended_at = attempts[-1].at if attempts else None
    return _Line(
        _day(on),
        level,
        outcome,
        " ".join(work),
        ended_at,
        sorted(days & pages),
        errors,
        warnings,
        str(counts),
    )


def _attempts(store: Store) -> dict[date, list[_Attempt]]:
    found: dict[date, list[_Attempt]] = defaultdict(list)
    record = store.root / _RECORD
    for line in record.read_bytes().splitlines() if record.exists() else ():
        with suppress(ValidationError):
            attempt = _ATTEMPT.validate_json(line)
            found[attempt.on].append(attempt)
    return found


def _brief(messages: list[str]) -> list[str]:
    kept = [
        each[:_LONGEST_MESSAGE] + "…" * (len(each) > _LONGEST_MESSAGE)
        for each in messages[:_MOST_MESSAGES]
    ]
    return kept + [f"And {len(messages) - len(kept):,} more."] * (len(messages) > len(kept))


def _day(day: date) -> str:
    return f"{day:%a} {day}"
