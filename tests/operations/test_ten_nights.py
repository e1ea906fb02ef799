"""A generator's home, run for ten evenings against stand-ins for OASIS and two gas vendors."""

import json
from datetime import date

import polars as pl
import pytest

from caiso_mpm import Home
from caiso_mpm.market_time import DAY, days_between
from tests.fleet import BATTERY, SIZE
from tests.intake.fetching.market import daily, lmps
from tests.operations.destinations import assert_delivered, files_in
from tests.stand_ins import Oasis, Vendor
from tests.tables import GAS_UNIT, load, one_unit_market, rows

FIRST, LAST = date(2026, 12, 7), date(2026, 12, 16)
SINCE = FIRST - 40 * DAY
LATE_VENDOR, BAD_FILE, LOST_SHARE = date(2026, 12, 9), date(2026, 12, 12), date(2026, 12, 14)

# By evening: the exit code, the alert's causes, and what `check` then says of the next day.
EXPECTED = {
    # The day-ahead bids of the first night's next day were due before the home began.
    FIRST: (0, None, {"unpublished"}),
    LATE_VENDOR: (0, ["stale_price"], {"stale_price"}),
    # The late quote has come, and nobody has yet restated the bids that lacked it.
    LATE_VENDOR + DAY: (0, None, {"stale", "stale_price"}),
    BAD_FILE: (1, ["failed"], set()),
    LOST_SHARE: (1, ["failed"], {"undelivered"}),
}


def quotes(vendor, last):
    found = daily("gas_quotes", SINCE, last, vendor=vendor, hub="Malin", price_usd_per_mmbtu=4)
    return found.with_columns(pl.col("price_usd_per_mmbtu") + pl.col("published_on").dt.day() / 100)


def generator(folder, share, ngi, snl):
    home = Home(folder / "home").init("generator")
    settings = home.path / "mpm.toml"
    text = settings.read_text()
    for default, own in {
        "# settle_seconds = 5": "settle_seconds = 0",
        '# url = ""': f'url = "{share.as_uri()}"',
        "# skip = []": 'skip = ["gas_prices", "path_tests", "PRC_INTVL_LMP", "PRC_RTPD_LMP"]',
    }.items():
        assert default in text
        text = text.replace(default, own)
    settings.write_text(text + ngi.settings("ngi") + snl.settings("snl"))
    (home.path / "parameters.yaml").write_text("lmp_option.window_days: 3")
    market = one_unit_market()
    units = {"has_ghg_obligation": True, "vom_usd_per_mwh": 3}, BATTERY | {"resource_id": "BESS"}
    load(
        home,
        resources=rows("resources", *units, **GAS_UNIT),
        operating_points=market["operating_points"],
        grid_charges=market["grid_charges"],
        storage_resources=rows("storage_resources", SIZE, resource_id="BESS"),
        fuel_regions=rows(
            "fuel_regions", fuel_region="REGION", hub="Malin", transport_usd_per_mmbtu=0
        ),
    )
    return home


@pytest.mark.slow
@pytest.mark.usefixtures("hurried")
def test_check_and_the_alert_are_right_on_each_of_ten_nights(tmp_path, mpm, webhook, monkeypatch):
    share, away = tmp_path / "share", tmp_path / "unmounted"
    with Oasis() as oasis, Vendor(None) as ngi, Vendor(None) as snl:
        monkeypatch.setenv("MPM_OASIS_URL", oasis.url)
        monkeypatch.setenv("MPM_OASIS_PAUSE_SECONDS", "0")
        home = generator(tmp_path, share, ngi, snl)
        monkeypatch.setenv("MPM_HOME", str(home.path))
        prices = lmps(SINCE, LAST + DAY)

        for evening in days_between(FIRST, LAST):
            day = evening + DAY
            monkeypatch.setattr("caiso_mpm.api.status.today", lambda on=evening: on)
            oasis.tables = {
                "lmps": prices,
                "posted_ghg_prices": daily("posted_ghg_prices", SINCE, day, price_usd_per_tonne=27),
            }
            ngi.quotes = quotes("NGI", evening)
            snl.quotes = quotes("SNL", evening - DAY * (evening == LATE_VENDOR))
            if evening == BAD_FILE:
                points = "resource_id,mw,heat_rate_btu_per_kwh\nUNIT,50,8.1\nUNIT,100,7.9\n"
                (home.path / "inbox" / "operating_points.csv").write_text(points)
            if evening == LOST_SHARE:
                share.rename(away)
                share.mkdir()

            webhook.posts.clear()
            night, checked = mpm("nightly", "--on", evening), mpm("check", day, "--json")

            code, causes, wrong = EXPECTED.get(evening, (0, None, set()))
            found = {each["code"] for each in json.loads(checked.out)["problems"]}
            assert (night.code, found, checked.code) == (code, wrong, int(bool(wrong))), evening
            assert [post["causes"] for post in webhook.posts] == [causes] * bool(causes), evening
            assert not any(name in str(webhook.posts) for name in ("UNIT", "BESS", "REGION"))
            bids = home.show("default_energy_bids", f"{day}_RTM")
            assert set(bids["resource_id", "option"].rows()) == {
                ("UNIT", "variable_cost"),
                ("BESS", "storage"),
            }
            quoted = evening.day - (evening == LATE_VENDOR)
            assert float(bids["gas_price_usd_per_mmbtu"].max()) == pytest.approx(4 + quoted / 100)

            assert ("multiply by 1,000" in night.err) == (evening == BAD_FILE)
            if evening == LATE_VENDOR + DAY:
                home.restate("SNL published late")
                assert mpm("check", day).code == mpm("check", evening).code == 0
            if evening == LOST_SHARE:
                share.rmdir()  # It is empty: nothing was written to the bare mount point.
                away.rename(share)

    assert not oasis.violations
    assert_delivered(home, files_in(share))
    nights = map(json.loads, (home.path / "log" / "nights.jsonl").read_text().splitlines())
    assert {e["on"]: e["counts"]["errors"] for e in nights if e["counts"]["errors"]} == {
        str(BAD_FILE): {"failed_load": 1},
        str(LOST_SHARE): {"failed_delivery": 1},
    }
