from datetime import date

import polars as pl

from caiso_mpm.definitions.outages import hourly_availability
from caiso_mpm.market_time import PACIFIC_NAME
from tests.tables import none, rows


def available(*outages, day=date(2020, 7, 1)):
    """The MW left in each hour, by its Pacific start."""
    found = hourly_availability(
        rows("outages", *outages, resource_id="UNIT"), none("resources"), day
    )
    hour = pl.col("interval_start").dt.convert_time_zone(PACIFIC_NAME).dt.hour()
    return found.sort("interval_start").select(hour, "available_mw").rows()


def outage(name, begins, ends, mw):
    return {"outage_id": name, "effective_from": begins, "ends_at": ends, "available_mw": mw}


def test_an_outage_counts_in_every_hour_that_it_touches():
    assert available(outage("A", "2020-07-01T09:50", "2020-07-01T11:00", 0)) == [(9, 0), (10, 0)]


def test_the_lowest_of_overlapping_outages_holds():
    derate = outage("A", "2020-07-01T09:00", "2020-07-01T12:00", 60)
    trip = outage("B", "2020-07-01T10:00", "2020-07-01T11:00", 0)
    assert available(derate, trip) == [(9, 60), (10, 0), (11, 60)]


def test_a_stage_ends_when_the_next_of_its_outage_begins():
    stages = outage("A", "2020-06-01", None, 0), outage("A", "2020-07-01T01:00", None, 60)
    assert available(*stages)[:2] == [(0, 0), (1, 60)]


def test_an_open_outage_covers_all_25_hours_of_the_autumn_change():
    assert len(available(outage("A", "2020-06-01", None, 0), day=date(2020, 11, 1))) == 25


def test_outages_of_other_days_leave_no_rows():
    assert not available(
        outage("A", "2020-06-01", "2020-07-01", 0), outage("B", "2020-07-02", None, 0)
    )
    assert hourly_availability(none("outages"), none("resources"), date(2020, 7, 1)).is_empty()
