"""The `[run]` and `[nightly]` sections of `mpm.toml`: what runs, and what stops a run."""

from pathlib import Path
from typing import Annotated

from pydantic import Field

from caiso_mpm.definitions.exception_codes import CODES
from caiso_mpm.engine.job import Job, jobs
from caiso_mpm.errors import InputError, nearest
from caiso_mpm.store.settings import SETTINGS_FILE, Section, names_among, read_section

_Jobs = Annotated[tuple[str, ...], names_among(jobs, "job")]


class RunSettings(Section):
    """`fail_on` lists codes of the `exceptions` table."""

    max_unpriced_share: float = Field(default=0.5, ge=0, le=1)
    fail_on: tuple[str, ...] = ()


class NightlySettings(Section):
    """Without `jobs`, a night runs every job that has its inputs."""

    jobs: _Jobs | None = None
    catch_up_days: int = Field(default=14, ge=0, le=366)
    fetch_minutes: float = Field(default=60, ge=0, le=24 * 60)
    settle_seconds: float = Field(default=5, ge=0, le=600)


def nightly_settings(root: Path) -> NightlySettings:
    """Read the `[nightly]` section."""
    return read_section(root, "nightly", NightlySettings)


def chosen_jobs(root: Path) -> list[Job]:
    """Return the jobs of `[nightly] jobs` and those whose results they read, upstream first."""
    names = set(nightly_settings(root).jobs or jobs())
    for job in reversed(jobs().values()):
        if job.name in names:
            names |= set(job.upstream) - set(job.unread)
    return [job for job in jobs().values() if job.name in names]


def run_settings(root: Path) -> RunSettings:
    """Read the `[run]` section. A misspelt code is refused, since it would never stop anything."""
    settings = read_section(root, "run", RunSettings)
    for code in settings.fail_on:
        if code not in CODES:
            raise InputError(
                f"{root / SETTINGS_FILE}: run.fail_on: no exception has the code {code!r}. "
                f"{nearest(code, CODES)}"
            )
    return settings
