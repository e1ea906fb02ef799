import shutil

import polars as pl
import pytest

from caiso_mpm import Home, NotFoundError, UsageError
from tests.fleet import ODD_NAME
from tests.review.report.pages import Page
from tests.tables import load, rows

DAYS = {"day": "2026-12-13", "to": "2026-12-15"}


@pytest.fixture
def unit_page(fleet, tmp_path):
    return lambda resource, home=fleet, **options: Page(
        home.report(**DAYS, out=tmp_path / "unit.html", resource=resource, **options)
    )


def shown(page, name, *columns, **wanted):
    return pl.DataFrame(page.chart(name)).filter(**wanted).select(columns).rows()


def test_a_plants_page_has_each_configurations_bid_gas_and_mitigation(unit_page):
    page = unit_page("CC")
    curve = {"resource_id": "CC_1X1", "market": "RTM", "time_of_use": "on_peak"}
    assert shown(page, "debs", "day", "gas_price_usd_per_mmbtu", "price_usd_per_mwh", **curve) == [
        ("2026-12-14", 4, 38.72),
        ("2026-12-15", 5, 47.52),
    ]
    assert shown(page, "bids", "resource_id", "highest", market="DAM") == [("CC_1X1", 90)]
    assert shown(page, "hours", "start", "outcome", "bid", "mitigated", market="DAM") == [
        ("2026-12-15 17:00 PST", "Bid cut", 90, 38.72)
    ]
    assert "CC_2X1" in page.text
    assert "DAM 2026-12-13 RTM 2026-12-13" in page.text
    assert "Hours mitigated, on 1 of 3 days 1" in page.text
    assert "Which option would suit it? No unit with a bid has another option" in page.text
    assert "Does its bid cover its cost? Own cost is covered" in page.text
    assert "What did mitigation cost it? The cost of mitigation is unknown" in page.text


def test_a_batterys_page_and_the_days_page_say_that_its_rule_is_assumed(unit_page, write, fleet):
    assert "BESS The storage option is assumed" in unit_page("BESS").text
    assert "BESS The storage option is assumed" in write(fleet, "2026-12-15").text


def test_an_unpriced_unit_has_a_page_that_says_why(unit_page):
    text = unit_page("LOST").text
    assert "0 of 3" in text
    assert "LOST 2 runs from 2026-12-14 DAM No Default Energy Bid. variable_cost: no oper" in text


def test_a_coordinator_sees_neither_anothers_unit_nor_its_bids_from_before_a_sale(
    unit_page, fleet, tmp_path
):
    with pytest.raises(NotFoundError) as refused:
        unit_page("CC_1X", coordinator="RIVAL")
    assert "CC_1X1" not in str(refused.value)
    home = Home(shutil.copytree(fleet.path, tmp_path / "copy"))
    unit = home.show("resources", resource="BESS").drop("load_id")
    earlier = unit.with_columns(scheduling_coordinator=pl.lit("RIVAL"))
    sold = unit.with_columns(effective_from=pl.date(2026, 12, 15))
    flags = rows(
        "metered_hours",
        resource_id="BESS",
        interval_start="2026-12-14T08:00",
        metered_mwh=5,
        is_mitigated=True,
    )
    load(home, resources=pl.concat([earlier, sold]), metered_hours=flags)
    home.run("2026-12-14", market="DAM")
    page = unit_page("BESS", home, coordinator="RIVAL")
    assert (set(page.chart("debs")["day"]), page.chart("bids")["day"]) == ({"2026-12-14"}, [])
    assert set(page.chart("hours")["outcome"]) == {"Flagged by the ISO"}
    assert "without dispatch are left out for BESS on 1 day" in page.text


def test_a_page_is_named_for_its_unit_and_listed_in_the_index(fleet, tmp_path):
    home = Home(shutil.copytree(fleet.path, tmp_path / "copy"))
    path = home.report(**DAYS, resource=ODD_NAME)
    assert (path.parent, path.name[:10]) == (home.path / "reports", "_b__x___b_")
    assert f'href="{path.name}"' in (path.parent / "index.html").read_text()
    with pytest.raises(UsageError, match="--resource"):
        home.report(**DAYS)


def test_an_export_of_a_range_has_every_published_day_and_says_which(fleet, tmp_path):
    folder = fleet.export(**DAYS, out=tmp_path / "out")
    bids = pl.read_csv(folder / "default_energy_bids.csv")
    assert bids.height == fleet.show("default_energy_bids").height
    contents = pl.read_csv(folder / "contents.csv").row(0, named=True)
    assert contents["periods"] == "DAM 2026-12-14 to 2026-12-15; RTM 2026-12-14 to 2026-12-15"
    assert "storage option is assumed" in contents["description"]
