"""Fetch what the calculations of some evenings read."""

from datetime import date

from caiso_mpm.errors import UsageError, nearest
from caiso_mpm.jobs.fetching import SOURCES
from caiso_mpm.jobs.fetching.results import FetchResult
from caiso_mpm.progress import Progress, silent
from caiso_mpm.store.home import Store


def fetch_evenings(
    store: Store, first: date, last: date, progress: Progress = silent, *, source: str | None = None
) -> list[FetchResult]:
    """Fetch for the calculation days `first` through `last`, and nothing published after them."""
    if source is not None and source not in SOURCES:
        raise UsageError(f"There is no source {source!r}. {nearest(source, SOURCES)}")
    return [FetchResult(each, each, "off") for each in SOURCES if source in (None, each)]
