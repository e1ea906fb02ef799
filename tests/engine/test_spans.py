import random
from datetime import date

from caiso_mpm.engine.spans import Spans
from caiso_mpm.store.entries import Span


def test_it_finds_the_first_spans_that_overlap_and_counts_the_rest():
    chance, spans = random.Random(0), Spans()

    def span():
        days = sorted(date(2024, 7, chance.randint(1, 30)) for _ in range(2))
        first, last = (chance.choice([day, day, day, None]) for day in days)
        return Span("lmps", first, last, chance.choice([None, "DAM", "RTD"]))

    held = [span() for _ in range(50)]
    for number, each in enumerate(held):
        spans.add(each, number, position=number // 2)
    for wanted in (Span("lmps", scope="FMM"), *(span() for _ in range(200))):
        since = chance.randint(0, 26)
        met = [n for n, each in enumerate(held) if n // 2 >= since and each.overlaps(wanted)]
        assert spans.overlapping(wanted, 10, since) == (met[:10], len(met[10:]))
