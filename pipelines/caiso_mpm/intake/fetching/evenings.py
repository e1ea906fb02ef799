"""Fetch what the calculations of some evenings read."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import groupby
from pathlib import Path

from caiso_mpm.errors import UsageError, nearest
from caiso_mpm.intake.fetching import SOURCES
from caiso_mpm.intake.fetching.collecting import Collector
from caiso_mpm.intake.fetching.feed import Feed
from caiso_mpm.intake.fetching.gaps import gap_warnings
from caiso_mpm.intake.fetching.needs import Needs
from caiso_mpm.intake.fetching.oasis_feed import OasisFeed
from caiso_mpm.intake.fetching.results import FetchResult
from caiso_mpm.intake.fetching.settings import OFF, oasis_settings, vendor_settings
from caiso_mpm.intake.fetching.vendor_feed import VendorFeed
from caiso_mpm.market_time import DAY, today
from caiso_mpm.progress import Progress, silent
from caiso_mpm.sources.web.oasis import REPORTS
from caiso_mpm.store.home import Store
from caiso_mpm.store.settings import overrides_at

_FOLDER = "fetching"
_NO_PNODES = "No LMPs were fetched, since no resource is in effect. Load resources first."


def fetch_evenings(
    store: Store,
    first: date,
    last: date,
    progress: Progress = silent,
    *,
    source: str | None = None,
    history_end: date | None = None,
    again: bool = False,
) -> list[FetchResult]:
    """Fetch for the calculation days `first` through `last`. A failed download raises nothing.

    LMPs and path tests come up to `history_end`, else up to the day before `last`.
    """
    if source is not None and source not in SOURCES:
        raise UsageError(f"There is no source {source!r}. {nearest(source, SOURCES)}")
    first, last = min(first, today()), min(last, today())
    history_end = min(history_end or last - DAY, today() - DAY)
    needs = Needs(store, overrides_at(store), first, last, history_end)
    # All settings are read before the first request, so that a mistake shows at once.
    groups = [*_oasis_groups(store.root), *_vendor_groups(store.root, last)]
    results = []
    for name in SOURCES if source is None else [source]:
        if not (own := [group for group in groups if group[0].source == name]):
            results.append(FetchResult(name, name, "off"))
        elif name == "lmps" and not needs.pnodes():
            results.append(FetchResult(name, name, "current", warnings=(_NO_PNODES,)))
        else:
            (store.root / _FOLDER).mkdir(0o750, exist_ok=True)
            results += [each for group in own for each in _fetch(group, needs, again, progress)]
    return results


def _oasis_groups(root: Path) -> Iterator[Sequence[Feed]]:
    """Yield together the reports that fill one market run of one table."""
    settings = oasis_settings(root)
    if settings.url == OFF:
        return
    client = settings.client(root, root / _FOLDER / "oasis")
    wanted = [each for each in REPORTS if {each.source, each.name}.isdisjoint(settings.skip)]
    for _, reports in groupby(wanted, lambda each: (each.table, each.market_run)):
        yield [OasisFeed(each, settings, client) for each in reports]


def _vendor_groups(root: Path, evening: date) -> Iterator[Sequence[Feed]]:
    for name, settings in vendor_settings(root).items():
        if settings.url != OFF:
            client = settings.client(root, root / _FOLDER / "vendors" / name)
            yield [VendorFeed(name, settings, client, evening)]


def _fetch(
    feeds: Sequence[Feed], needs: Needs, again: bool, progress: Progress
) -> list[FetchResult]:
    collectors = [Collector(needs.store, feed, needs.last, progress) for feed in feeds]
    *others, last = collectors
    for need in needs.of(last.feed):
        for collector in collectors:
            collector.collect(need, again)
        # What has not arrived says nothing about where a window starts.
        if any(collector.failures for collector in collectors):
            break
    has_failed = any(collector.failures for collector in others)
    unanswered = [] if has_failed else last.unanswered
    gaps = gap_warnings(last.feed, needs.store.snapshot(), unanswered, needs.last)
    return [*(collector.result() for collector in others), last.result(*gaps)]
