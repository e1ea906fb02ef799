import json
from datetime import date

import pytest

from caiso_mpm import RunError
from caiso_mpm.operations.nightly import Night
from caiso_mpm.review.report.nights import record_night
from caiso_mpm.store.home import Store
from tests.review.report.pages import Page
from tests.tables import new_home

ON = date(2026, 12, 10)


def index(home):
    return Page(home.path / "reports" / "index.html").text


def test_a_failed_night_is_listed_with_its_error(tmp_path):
    home = new_home(tmp_path)
    with pytest.raises(RunError):
        home.nightly("12/10/2026")
    assert "Thu 2026-12-10 Failed" in index(home)
    assert "Published nothing. No job has its inputs" in index(home)


def test_a_night_done_again_replaces_its_failure_and_missed_nights_show(tmp_path):
    home = new_home(tmp_path)
    store = Store(home.path)
    record_night(store, Night(ON, errors=["OASIS is down."]))
    with (home.path / "log" / "nights.jsonl").open("a") as record:
        record.write('\n{"on": "2026-12-1')
    record_night(store, Night(ON))
    record_night(store, Night(date(2026, 12, 13), warnings=["A file is late."]))
    text = index(home)
    assert "OASIS is down" not in text
    order = ("2026-12-13 Done, with warnings", "2026-12-11 to 2026-12-12 Missed", "12-10 Done 2")
    assert sorted(order, key=text.index) == list(order)


def test_under_airflow_a_retried_step_replaces_only_its_own_error(tmp_path):
    home = new_home(tmp_path)
    store = Store(home.path)
    record_night(store, Night(ON), "inbox", is_last=False)
    assert "No record of its end" in index(home)
    record_night(store, Night(ON, errors=["OASIS is down."]), "fetch", is_last=False)
    record_night(store, Night(ON, errors=["No bids."]), "bids", is_last=False)
    record_night(store, Night(ON), "fetch", is_last=False)
    record_night(store, Night(ON), "take_stock")
    assert ("OASIS is down" in index(home), "No bids." in index(home)) == (False, True)


def test_the_record_is_json_lines_even_after_an_earlier_release_or_a_cut_line(tmp_path):
    home = new_home(tmp_path)
    store, record = Store(home.path), home.path / "log" / "nights.jsonl"
    earlier = {"on": "2026-12-09", "at": "2026-12-10T03:00:00Z", "step": None, "is_last": True}
    earlier |= {"files": 0, "fetched_rows": 0, "errors": [], "warnings": []}
    record.write_text("\n" + json.dumps(earlier))
    record_night(store, Night(ON))
    record.write_text(record.read_text() + '{"on": "2026-12-1')
    record_night(store, Night(ON))
    days = [json.loads(line)["on"] for line in record.read_text().splitlines()]
    assert days == ["2026-12-09", "2026-12-10", "2026-12-10"]
    assert "Wed 2026-12-09 Done" in index(home)
