import random
from datetime import date, datetime, timedelta

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.definitions.outages import hourly_availability
from caiso_mpm.market_time import parse_instant
from tests.sources.samples import workbook

HEADER = [
    *("OUTAGE MRID", "RESOURCE NAME", None, "RESOURCE ID", "CURTAILMENT START DATE TIME"),
    *("CURTAILMENT END DATE TIME", "CURTAILMENT MW", "RESOURCE PMAX MW"),
]
DAY = date(2024, 8, 5)


def at(hour, day=DAY):
    return datetime.fromisoformat(str(day)) + timedelta(hours=hour)


def report(*curtailments):
    rows = [[number, "Unit", None, "U1", *rest, 100] for number, *rest in curtailments]
    return workbook(
        merged=["B3:C3"], PREV_DAY_OUTAGES=[["Trade Date: 8/5/2024"], [], HEADER, *rows]
    )


def available(outages, day=DAY):
    hours = hourly_availability(outages, contract("resources").empty(), day)
    clock = pl.col("interval_start").dt.convert_time_zone("America/Los_Angeles").dt.hour()
    return dict(hours.select(clock, "available_mw").rows())


def test_concurrent_curtailments_add_up_and_a_repeated_row_does_not(rows):
    derate = (1, at(-100), at(4), 30.1)
    found = rows(report(derate, derate, (2, at(1), at(3), 20.2), (3, at(2), at(2.5), 90)))
    assert available(found) == {0: 69.9, 1: 49.7, 2: 0, 3: 69.9}


def test_stages_of_one_outage_follow_each_other(rows):
    stages = [(1, at(0), None, 10), (1, at(1), at(1), 99), (1, at(1), at(2), 40)]
    assert available(rows(report(*stages))) == {0: 90, 1: 60}


def test_a_stage_resumes_after_the_shorter_ones_within_it(rows):
    stages = [(1, at(0), at(6), 10), (1, at(1), at(4), 20), (1, at(2), at(3), 30)]
    assert available(rows(report(*stages))) == {0: 90, 1: 80, 2: 70, 3: 80, 4: 90, 5: 90}


def test_a_row_that_cannot_stand_is_skipped_with_a_warning(extracts):
    twice = [(1, at(0), end, 10) for end in (at(5), at(1), None)]
    (extract,) = extracts(report(*twice, (2, at(3), at(2), 10)))
    assert available(extract.rows) == {0: 90}
    assert "ends before it starts" in extract.notes[0]
    assert "row 4: skipped 1 row that another row revises" in extract.notes[1]


def test_the_hosted_copy_is_in_utc_and_needs_each_pmax_only_once(rows):
    text = (
        "outage_mrid,resource_id,curtailment_start_time_utc,curtailment_end_time_utc,"
        "curtailment_mw,resource_pmax_mw\n"
        "1,U1,2024-08-05 10:00:00,2024-08-05 12:00:00,20,100\n"
        "2,U1,2024-08-05 11:00:00,2024-08-05 12:00:00,30,\n"
    )
    assert available(rows(text)) == {3: 80, 4: 50}


def test_each_days_report_brings_the_earlier_ones_up_to_date(rows):
    rng, key = random.Random(4), contract("outages").key
    spans = [sorted(rng.sample(range(96), 2)) for _ in range(12)]
    truth = [(n, first, last, rng.randint(5, 30)) for n, (first, last) in enumerate(spans)]
    reports = [
        report(
            *(
                (n, at(first), at(last) if last < midnight + 24 else None, mw)
                for n, first, last, mw in truth
                if first < midnight + 24 and last >= midnight
            )
        )
        for midnight in range(0, 96, 24)
    ]
    stored = pl.concat(map(rows, reports)).unique(key, keep="last")
    for hour in range(120):
        out = sum(mw for _, first, last, mw in truth if first <= hour < last)
        found = available(stored, DAY + timedelta(days=hour // 24))
        assert found.get(hour % 24, 100) == max(0, 100 - out)


def test_a_time_in_the_repeated_hour_takes_the_longer_curtailment(rows):
    autumn = date(2024, 11, 3)
    found = rows(report((1, at(1.75, autumn), at(1.5, autumn), 10)))
    instants = tuple(map(parse_instant, ["2024-11-03T08:45Z", "2024-11-03T09:30Z"]))
    assert found["effective_from", "ends_at"].row(0) == instants


def test_a_row_without_its_mw_is_skipped_with_a_warning(extracts):
    (extract,) = extracts(report((1, at(0), None, 10), (2, at(0), None, None)))
    assert extract.rows["available_mw"].to_list() == [90]
    assert "row 5: skipped 1 row without" in extract.notes[0]


def test_curtailed_mw_is_never_mapped_to_what_is_available(refusal):
    text = "resource_id,outage_id,effective_from,Curtailed\nU1,1,2024-08-05,30\n"
    assert "what an outage takes away" in refusal(text, mapping={"Curtailed": "available_mw"})
