"""Fetch what the calculations of some evenings read."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from itertools import groupby
from pathlib import Path

from caiso_mpm.errors import UsageError, nearest
from caiso_mpm.intake.fetching import BY_URGENCY, SOURCES
from caiso_mpm.intake.fetching.collecting import Collector, Scope
from caiso_mpm.intake.fetching.feed import Ask, Feed
from caiso_mpm.intake.fetching.gaps import gap_warnings
from caiso_mpm.intake.fetching.needs import BidNodes, Needs
from caiso_mpm.intake.fetching.oasis_feed import OasisFeed
from caiso_mpm.intake.fetching.results import FetchResult
from caiso_mpm.intake.fetching.settings import OFF, oasis_settings, vendor_settings
from caiso_mpm.intake.fetching.vendor_feed import VendorFeed
from caiso_mpm.market_time import DAY, today
from caiso_mpm.progress import Progress, silent
from caiso_mpm.sources.web.deadline import NEVER, Deadline
from caiso_mpm.sources.web.oasis import REPORTS
from caiso_mpm.store.home import Store
from caiso_mpm.store.settings import overrides_at

FOLDER = "fetching"
_NO_PNODES = "No LMPs were fetched, since no resource is in effect. Load resources first."

Group = Sequence[Collector]
"""The feeds that together fill one market run of one table."""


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
    """Fetch all that is due of one source or of all, however long it takes."""
    fetcher = Fetcher(store, first, last, progress, history_end)
    fetcher.everything(source, again)
    return fetcher.results()


class Fetcher:
    """Fetches for the calculation days `first` through `last`. A failed download raises nothing.

    LMPs and path tests come up to `history_end`, else up to the day before `last`.
    """

    def __init__(
        self,
        store: Store,
        first: date,
        last: date,
        progress: Progress = silent,
        history_end: date | None = None,
    ) -> None:
        first, last = min(first, today()), min(last, today())
        history_end = min(history_end or last - DAY, today() - DAY)
        self._needs = Needs(store, overrides_at(store), first, last, history_end)
        # All settings are read before the first request, so that a mistake shows at once.
        feeds = [*_oasis_groups(store.root, self._needs.pnodes), *_vendor_groups(store.root, last)]
        self._groups = [[Collector(store, each, last, progress) for each in own] for own in feeds]
        self._sources: set[str] = set()

    def everything(self, source: str | None, again: bool) -> None:
        """Bring what the home lacks and what is due for a re-check, or all of it `again`."""
        for group in self._chosen(source, SOURCES):
            _collect(group, self._needs.of(group[-1].feed), "again" if again else "due", NEVER)

    def for_bids(
        self, source: str | None, nodes: Callable[[], BidNodes], deadline: Deadline
    ) -> None:
        """Bring what the bids read and the home lacks. `nodes` is called once prices are in."""
        for group in self._chosen(source, BY_URGENCY):
            feed = group[-1].feed
            if feed.table == "lmps":
                _collect(group, self._needs.of_bids(feed, nodes), "bids", deadline)
            else:
                # These take seconds, so one that hangs must leave time for the others.
                _collect(group, self._needs.of(feed), "bids", deadline.share(1 / 2))

    def after_bids(self, deadline: Deadline) -> None:
        """Bring the other PNodes and days, and then ask for corrections."""
        groups = self._chosen(None, BY_URGENCY)
        for group in groups:
            _collect(group, self._needs.of(group[-1].feed), "lacking", deadline)
        for done, group in enumerate(groups):
            # In equal shares, or the last report would have no turn on any short night.
            share = deadline.share(1 / (len(groups) - done))
            _collect(group, self._needs.of(group[-1].feed), "rechecks", share)

    def results(self) -> list[FetchResult]:
        """Return what has become of each report and vendor so far."""
        results = []
        for name in filter(self._sources.__contains__, SOURCES):
            if not (own := self._groups_of(name)):
                results.append(FetchResult(name, name, "off"))
            elif name == "lmps" and not self._needs.pnodes:
                results.append(FetchResult(name, name, "current", warnings=(_NO_PNODES,)))
            else:
                results += [each for group in own for each in self._results_of(group)]
        return results

    def _chosen(self, source: str | None, order: Sequence[str]) -> list[Group]:
        if source is not None and source not in SOURCES:
            raise UsageError(f"There is no source {source!r}. {nearest(source, SOURCES)}")
        names = order if source is None else [source]
        self._sources.update(names)
        if groups := [group for name in names for group in self._groups_of(name)]:
            (self._needs.store.root / FOLDER).mkdir(0o750, exist_ok=True)
        return groups

    def _groups_of(self, source: str) -> list[Group]:
        return [group for group in self._groups if group[0].feed.source == source]

    def _results_of(self, group: Group) -> list[FetchResult]:
        *others, last = group
        gaps = []
        if not any(each.failures or each.unfinished for each in others):
            snapshot, has_asked = self._needs.store.snapshot(), last.result().replies > 0
            gaps = gap_warnings(last.feed, snapshot, last.needs, self._needs.last, has_asked)
        return [*(each.result() for each in others), last.result(*gaps)]


def _collect(group: Group, needs: Iterable[Ask], scope: Scope, deadline: Deadline) -> bool:
    """Stop at the first span that does not arrive, as it says nothing of where a window starts."""
    for need in needs:
        arrived = [each.collect(need, scope, deadline) for each in group]
        if not all(arrived):
            return False
    return True


def _oasis_groups(root: Path, pnodes: tuple[str, ...]) -> Iterator[Sequence[Feed]]:
    settings = oasis_settings(root)
    if settings.url == OFF:
        return
    client = settings.client(root, root / FOLDER / "oasis")
    wanted = [each for each in REPORTS if {each.source, each.name}.isdisjoint(settings.skip)]
    for _, reports in groupby(wanted, lambda each: (each.table, each.market_run)):
        yield [OasisFeed(each, settings, client, pnodes) for each in reports]


def _vendor_groups(root: Path, evening: date) -> Iterator[Sequence[Feed]]:
    for name, settings in vendor_settings(root).items():
        if settings.url != OFF:
            client = settings.client(root, root / FOLDER / "vendors" / name)
            yield [VendorFeed(name, settings, client, evening)]
