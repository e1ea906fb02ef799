import io
from datetime import UTC, date, datetime
from decimal import Decimal

import polars as pl
import pytest

from caiso_mpm import NotFoundError, UsageError
from caiso_mpm.market_time import Period
from caiso_mpm.review.changes import changed_rows
from tests.review.story import FORMULA, MONDAY, SCRIPT, TUESDAY
from tests.tables import rows


def unit_row(changes):
    bids = changes.tables["default_energy_bids"]
    return bids.filter(resource_id="UNIT", time_of_use="on_peak").row(0, named=True)


def test_two_days_show_what_moved_and_what_vanished(story):
    changes = story.home.diff(MONDAY, date.fromisoformat(TUESDAY))

    kinds = changes.tables["default_energy_bids"].select("resource_id", "change").unique()
    assert dict(kinds.rows()) == {"UNIT": "moved", SCRIPT: "moved", FORMULA: "vanished"}
    assert unit_row(changes)["gas_usd_per_mwh"] == Decimal("4.40")
    assert "bid_adders" not in changes.tables


def test_a_row_that_only_the_later_side_has_appeared(story):
    changes = story.home.diff(TUESDAY, MONDAY, resource=FORMULA)

    assert changes.tables["default_energy_bids"]["change"].to_list() == ["appeared"] * 2


@pytest.mark.parametrize("named_by", ["time", "first", "run"])
def test_an_earlier_version_is_named_by_time_as_the_first_or_by_its_run(story, named_by):
    earlier = {
        "time": f"{TUESDAY}@{story.before_correction.isoformat()}",
        "first": f"{TUESDAY}@first",
        "run": story.first_run,
    }[named_by]

    row = unit_row(story.home.diff(earlier, TUESDAY))

    assert row["price_usd_per_mwh_before"] == Decimal("47.52")
    assert row["price_usd_per_mwh_after"] == Decimal("43.12")


def test_one_market_can_face_the_other(demo):
    tables = demo.diff("2021-07-15_DAM", "2021-07-15_RTM").tables
    gas = tables["gas_price_indices"]

    assert "market" not in gas.columns
    assert "mitigated_bids" not in tables
    assert set(gas["published_on_after"]) == {date(2021, 7, 14)}
    with pytest.raises(UsageError, match="no market run in common"):
        demo.diff("2021-07-15_DAM", "2021-07-15_RTM", table="mitigated_bids")


def test_the_runs_that_one_side_lacks_share_one_warning(demo):
    (note,) = demo.diff("2021-07-14", "2021-07-15").notes
    assert note.startswith("Not compared, since 2021-07-14 has no such runs: ")
    assert (note.count("mitigation"), note.count("bid_checks")) == (1, 1)


def test_the_intervals_of_two_days_are_matched_by_clock_time():
    def hours(day, *found):
        records = (
            {"interval_start": datetime(2020, 11, day, hour, tzinfo=UTC), "dispatch_mw": level}
            for hour, level in found
        )
        return rows("dispatch", *records, market_run="DAM", resource_id="UNIT")

    autumn, after = hours(1, (8, 1), (9, 2), (10, 3)), hours(2, (9, 1), (10, 4))
    periods = Period.parse("2020-11-01"), Period.parse("2020-11-02")

    found = changed_rows("dispatch", autumn, after, periods).select("interval_start", "change")
    assert found.rows() == [("01:00 again", "vanished"), ("02:00", "moved")]


@pytest.mark.parametrize(
    ("a", "options", "error", "words"),
    [
        ("2020-06-10", {}, NotFoundError, "`mpm run 2020-06-10`"),
        ("2020-06-08_RTM", {}, NotFoundError, "`mpm run 2020-06-08 --market RTM`"),
        (f"{MONDAY}@2020-01-01", {}, NotFoundError, "Try a later time"),
        (f"{MONDAY}@noon", {}, UsageError, "not a time"),
        ("20200101T000000-abc", {}, NotFoundError, "No run"),
        ("2020-06", {}, UsageError, "Give two alike"),
        (MONDAY, {"resource": "UNTI"}, NotFoundError, "Did you mean UNIT"),
        (MONDAY, {"table": "bid_adder"}, NotFoundError, "Did you mean bid_adders"),
        (MONDAY, {"table": "resources"}, UsageError, "is an input"),
    ],
)
def test_what_cannot_be_compared_is_refused_with_its_mend(story, a, options, error, words):
    with pytest.raises(error, match=words):
        story.home.diff(a, TUESDAY, **options)


def test_the_command_prints_each_move_with_its_parts_and_odd_names_as_text(story, mpm):
    printed = mpm("diff", MONDAY, TUESDAY, "--home", story.home.path)

    lines = [" ".join(line.split()) for line in printed.out.splitlines()]
    assert "default_energy_bids: 2 vanished, 6 moved" in lines
    assert f"DAM {SCRIPT} all 2 43.12 48.07 4.95 4.95" in lines
    assert any(line.startswith(f"DAM {FORMULA} all 1 vanished: price") for line in lines)


def test_csv_has_every_row_and_no_formula(story, mpm):
    printed = mpm("diff", MONDAY, TUESDAY, "--csv", "--home", story.home.path)

    bids = pl.read_csv(io.StringIO(printed.out)).filter(table="default_energy_bids")
    assert bids.height == 8
    assert set(bids["resource_id"]) == {"UNIT", SCRIPT, f"'{FORMULA}"}
