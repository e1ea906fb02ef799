"""A bad night must not look like a good one: in its last line, its record, the alert or `check`."""

import json
import logging

import pytest

from caiso_mpm import InputError
from tests.review.report.pages import Page
from tests.tables import GAS_UNIT, load, new_home, one_unit_market, rows

pytestmark = pytest.mark.usefixtures("hurried")

ON, DAY = "2020-06-11", "2020-06-12"
SETTINGS = '[nightly]\njobs = ["reference_levels"]\n'


def gas(day, region="REGION"):
    return rows("posted_gas_prices", trading_day=day, fuel_region=region, price_usd_per_mmbtu=4)


def home_of(folder, **tables):
    home = new_home(folder, **one_unit_market() | tables)
    (home.path / "mpm.toml").write_text(SETTINGS)
    return home


def problems(home, day=DAY, on=ON):
    found = home.check(day, on=on)
    assert found.is_usable == (not found.problems)
    return [(each.code, each.subject, each.period) for each in found.problems]


def test_an_unpriced_unit_and_old_gas_show_everywhere_and_the_rest_is_published(
    tmp_path, mpm, webhook, caplog
):
    units = rows(
        "resources",
        {},
        {"resource_id": "CREEK", "technology": "hydro", "fuel_region": None},
        **GAS_UNIT,
    )
    home = home_of(tmp_path, resources=units)
    caplog.set_level(logging.DEBUG)
    counts = {"errors": {"unpriced": 2}, "warnings": {"provisional": 2, "stale_price": 2}}
    line = "Errors: 2 unpriced. Warnings: 2 provisional, 2 stale_price."

    night = mpm("nightly", "--on", ON, "--home", home.path)

    assert night.code == 0
    assert night.out.endswith(f"Night of {ON}: 4 published. {line}\n")
    assert night.err.count("because there is none of 2020-06-10") == 1
    (record,) = map(json.loads, (home.path / "log" / "nights.jsonl").read_text().splitlines())
    assert record["counts"] == counts
    assert "REGION: The gas price was published on 2020-05-30" in record["warnings"][0]
    index = Page(home.path / "reports" / "index.html").text
    assert "Done, with errors" in index and line in index
    text = f"caiso-mpm: the night of {ON} left 1 unit unpriced and left 1 unit on a stale price. "
    causes = ["unpriced", "stale_price"]
    assert webhook.posts == [{"text": text + line, "night": ON, "causes": causes, **counts}]
    assert "POST" in caplog.text and "s3cret" not in caplog.text

    checked = mpm("check", DAY, "--on", ON, "--home", home.path)
    assert checked.code == 1
    assert f"unpriced CREEK {DAY}_RTM: No Default Energy Bid." in checked.out
    assert "It is used for UNIT." in checked.out
    assert checked.out.endswith(f"{DAY} is not usable: unpublished, unpriced, stale_price.\n")

    # Doing the night again publishes nothing, and mends nothing.
    webhook.status = 500
    again = mpm("nightly", "--on", ON, "--home", home.path)
    assert (again.code, len(webhook.posts)) == (0, 2)
    assert "nothing new. Errors: 2 unpriced. Warnings: 1 failed_alert, " in again.out
    assert "HTTP 500" in again.err and "s3cret" not in again.out + again.err
    assert not any(b"s3cret" in e.read_bytes() for e in home.path.rglob("*") if e.is_file())


def test_check_follows_a_day_from_not_due_to_damaged(tmp_path, mpm, webhook):
    home = home_of(tmp_path, posted_gas_prices=gas(DAY))
    load(home, posted_gas_prices=gas("2020-01-01", "UNUSED"))
    assert problems(home, on="2020-06-09")[-1] == ("nothing_due", "day", DAY)

    home.nightly("2020-06-10")
    early = home.check(DAY, on="2020-06-10")
    assert early.is_usable and early.not_yet_due == [f"reference_levels {DAY}_RTM on {ON}"]
    assert problems(home) == [("unpublished", "reference_levels", f"{DAY}_RTM")]

    home.nightly(ON)
    checked = mpm("check", DAY, "--json", "--home", home.path)
    found = json.loads(checked.out)
    assert (checked.code, found["is_usable"], found["problems"], webhook.posts) == (0, True, [], [])
    assert found["counts"]["warnings"]["stale_price"] == 2  # Those of the region that nobody uses.
    assert {
        "table": "default_energy_bids",
        "period": f"{DAY}_RTM",
        "is_published": True,
        "is_current": True,
        "is_delivered": None,
        "is_provisional": False,
    } in found["tables"]

    load(home, posted_gas_prices=gas("2020-06-13"))
    assert problems(home) == [("stale", "reference_levels", f"{DAY}_RTM")]
    state = json.loads(mpm("status", "--json", "--home", home.path).out)
    assert [each["period"] for each in state["stale"]] == [f"{DAY}_RTM", "2020-06-13_DAM"]
    assert state["loads"][0]["load_id"] == home.status().loads[0].load_id

    home.restate("Late gas")
    (home.path / "published" / "default_energy_bids" / f"{DAY}_DAM.parquet").write_bytes(b"PAR1")
    assert problems(home) == [("damaged", "reference_levels", f"{DAY}_DAM")]


def test_a_job_that_has_run_before_is_missed_when_its_inputs_stay_away(tmp_path):
    price = {"interval_start": "2020-06-10T12:00", "pnode": "NODE", "lmp_usd_per_mwh": 9}
    home = home_of(tmp_path, lmps=rows("lmps", price, market_run="DAM"))
    (home.path / "mpm.toml").write_text('[nightly]\njobs = ["price_checks"]\n')
    home.nightly(ON)
    assert problems(home, "2020-06-10") == []
    (problem,) = home.check(ON).problems
    assert (problem.code, problem.period) == ("unpublished", f"{ON}_DAM")
    assert problem.message.endswith("The home has no lmps for it.")


def test_an_empty_home_is_not_called_complete(tmp_path):
    assert problems(new_home(tmp_path)) == [("nothing_due", "day", DAY)]


def test_a_night_that_cannot_begin_alerts_too(tmp_path, webhook, mpm, monkeypatch):
    home = new_home(tmp_path)
    (home.path / "mpm.toml").write_text('[nightly]\njobs = ["reference_level"]\n')
    with pytest.raises(InputError, match=r"nightly.jobs: .*Did you mean reference_levels"):
        home.nightly(ON)
    assert mpm("nightly", "--home", tmp_path / "unmounted").code == 1
    assert [(e["causes"], e["errors"]) for e in webhook.posts] == [
        (["failed"], {"night_stopped": 1})
    ] * 2
    monkeypatch.setenv("MPM_ALERT_WEBHOOK", "s3cret")
    stopped = mpm("nightly", "--home", tmp_path / "unmounted")
    assert "The alert was not sent" in stopped.err and "s3cret" not in stopped.err
