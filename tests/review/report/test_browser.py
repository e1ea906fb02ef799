import os
import shutil
from datetime import date

import pytest
from playwright.sync_api import expect, sync_playwright

from caiso_mpm.operations.nightly import Night
from caiso_mpm.review.report.nights import record_night
from caiso_mpm.sample.market import DEMO_DAY
from caiso_mpm.store.home import Store
from tests.fleet import ODD_NAME
from tests.review.report.pages import Page
from tests.review.rivals import TUESDAY
from tests.review.story import FORMULA, SCRIPT
from tests.tables import new_home, rows

_QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
CHARTS = ("gas", "ghg", "stack", "curve", "constraints", "units", "cleared", "markup")
CHARTS += ("runs", "losses", "ruc")

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium")):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("needs chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=_QUIET)


@pytest.fixture
def visit(browser):
    """Open a file. Afterwards, it must have logged nothing, asked for nothing and run no alert."""
    tab, events = browser.new_page(viewport={"width": 1280, "height": 800}), []
    tab.on("console", lambda message: events.append(message.text))
    tab.on("pageerror", lambda error: events.append(str(error)))
    tab.on("dialog", lambda dialog: (events.append("a dialog"), dialog.dismiss()))

    def open_page(page):
        address = page.path.as_uri()
        tab.on("request", lambda request: request.url == address or events.append(request.url))
        tab.goto(address)
        return tab

    yield open_page
    tab.close()
    assert events == []


def marks(tab, chart):
    return tab.locator(f"#chart-{chart} svg .role-mark path")


def test_the_sample_market_is_drawn_searched_and_sorted_at_any_width(demo, write, visit):
    tab = visit(write(demo, DEMO_DAY))
    for chart in CHARTS:
        expect(marks(tab, chart).first).to_be_attached()
    expect(tab.locator("#chart-constraints svg")).to_contain_text("10 hours")
    expect(tab.locator("#chart-units svg .role-mark").get_by_text("80%")).to_be_attached()

    tab.fill("#search", "coast_ct1 dam on_peak")
    expect(tab.locator("#found")).to_have_text("Rows 1 to 4 of 4")
    for _ in range(2):
        tab.locator("#rows th").get_by_text("Price", exact=True).click()
    bids = demo.show("default_energy_bids", DEMO_DAY, resource="COAST_CT1", market="DAM")
    dearest = bids["price_usd_per_mwh"].max()
    expect(tab.locator("#rows tbody tr").first).to_contain_text(str(dearest))
    tab.fill("#search", "no such thing")
    expect(tab.locator("#found")).to_have_text("No row matches")
    tab.fill("#search", "")
    tab.click("#next")
    expect(tab.locator("#found")).to_contain_text("Rows 16 to 30")
    tab.select_option("#table", "gas_price_indices")
    expect(tab.locator("#rows thead")).to_contain_text("$/MMBtu")

    tab.fill("#resource", "COAST_CT1")
    expect(tab.locator("#chart-curve svg")).to_contain_text("Bid adder")
    tab.select_option("#market", "RTM")
    real_time = demo.show("default_energy_bids", DEMO_DAY, resource="COAST_CT1", market="RTM")
    expect(tab.locator("#chart-curve table")).to_contain_text(
        str(real_time["price_usd_per_mwh"][0])
    )

    tab.set_viewport_size({"width": 375, "height": 800})
    assert tab.evaluate("document.documentElement.scrollWidth") == 375


def test_names_stay_text_in_the_list_the_chart_and_the_table(page, visit):
    tab = visit(page)
    tab.locator("#attention").get_by_role("link", name=SCRIPT).click()
    expect(tab.locator("#resource")).to_have_value(SCRIPT)
    expect(tab.locator("#chart-curve table")).to_contain_text("47.52")
    expect(tab.locator("#curve-facts")).to_have_text("SC · Bid of the hour from 17:00 PDT")
    marks(tab, "stack").nth(2).hover()
    expect(tab.locator("#vg-tooltip-element")).to_contain_text(SCRIPT)
    for name in (SCRIPT, FORMULA):
        tab.fill("#search", name)
        expect(tab.locator("#rows tbody td:nth-child(2)")).to_have_text([name] * 2)
    expect(tab.locator("#chart-units")).to_contain_text(
        "No unit has run hours", use_inner_text=True
    )


def test_a_day_with_only_after_market_tables_has_a_page(write, visit, tmp_path):
    prices = rows(
        "lmps",
        market_run="DAM",
        interval_start="2020-06-09T10:00",
        pnode="NODE",
        lmp_usd_per_mwh=50,
        energy_usd_per_mwh=30,
        congestion_usd_per_mwh=1,
        loss_usd_per_mwh=1,
    )
    home = new_home(tmp_path, lmps=prices)
    home.run("2020-06-09", job="price_checks", market="DAM")
    tab = visit(write(home, "2020-06-09"))
    expect(tab.locator("#attention")).to_contain_text("by up to $18.00/MWh")
    expect(tab.locator("#rows tbody")).to_contain_text("components_sum")


def test_a_coordinator_without_resources_is_told_that_there_is_no_curve(rivals, write, visit):
    tab = visit(write(rivals, TUESDAY, coordinator="RIVAL_AFFILIATE"))
    expect(tab.locator("#chart-stack .nothing")).to_be_visible()
    expect(marks(tab, "gas").first).to_be_attached()
    expect(tab.locator("#found")).to_have_text("No rows")


def test_a_units_history_is_drawn_at_any_width(fleet, visit, tmp_path):
    tab = visit(Page(fleet.report("2026-12", tmp_path / "unit.html", resource="CC")))
    for chart in ("deb", "prices", "terms", "bids", "mitigation"):
        expect(marks(tab, chart).first).to_be_attached()
    expect(tab.locator("#chart-mitigation tbody")).to_contain_text("17:00 PSTBid cut90.0038.72")
    tab.select_option("#market", "RTM")
    expect(tab.locator("#chart-terms tbody tr").first).to_contain_text("2026-12-1547.5240.00")
    expect(tab.locator("#chart-mitigation .nothing")).to_be_visible()
    tab.select_option("#resource", "CC_2X1")
    expect(tab.locator("#chart-terms tbody")).to_contain_text("100 to 200")
    tab.set_viewport_size({"width": 375, "height": 800})
    assert tab.evaluate("document.documentElement.scrollWidth") == 375


@pytest.mark.parametrize(
    ("resource", "words"), [("BESS", "storage (assumed)"), (ODD_NAME, "2.64"), ("LOST", "")]
)
def test_any_unit_has_a_page_on_which_its_name_stays_text(fleet, visit, tmp_path, resource, words):
    tab = visit(Page(fleet.report("2026-12-15", tmp_path / "unit.html", resource=resource)))
    expect(tab.locator("h1")).to_have_text(resource)
    expect(tab.locator("#chart-terms tbody")).to_contain_text(words)
    expect(tab.locator("#chart-deb .nothing")).to_be_visible(visible=not words)


def test_the_index_of_nights_fits_a_phone_and_keeps_errors_as_text(visit, tmp_path):
    home = new_home(tmp_path)
    record_night(
        Store(home.path), Night(date(2026, 12, 10), errors=[SCRIPT * 9], warnings=["Late"])
    )
    tab = visit(Page(home.path / "reports" / "index.html"))
    expect(tab.locator("#nights .failed")).to_contain_text(SCRIPT)
    tab.get_by_text("1 warning").click()
    expect(tab.get_by_text("Late", exact=True)).to_be_visible()
    tab.set_viewport_size({"width": 375, "height": 800})
    assert tab.evaluate("document.documentElement.scrollWidth") == 375
