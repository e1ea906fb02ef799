"""RUC and revenues from a home's inputs: a contracted steam unit that only the forecast needs."""

import polars as pl
import pytest

from tests.rules.clearing.markets import DAY, at, table, tables_of, unit
from tests.tables import new_home

UNITS = [
    unit("BASE", (0, 100, 10)),
    unit("STEAM", (50, 200, 40), idle=2000, start=[500], start_up_minutes=600),
]


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    markets = tables_of(UNITS, [90, 90]), tables_of(UNITS, [90] * 8, run="FMM")
    tables = {
        name: pl.concat(each[name] for each in markets).unique()
        for name, rows in markets[0].items()
        if rows.height
    }
    bid = {"market": "DAM", "resource_id": "STEAM", "interval_start": at(1), "product": "ruc"}
    more = {
        "demand_forecasts": [
            {"interval_start": at(hour), "lap": "LAP", "forecast_mw": mw}
            for hour, mw in enumerate([90, 225])
        ],
        "capacity_contracts": [{"month": DAY[:7], "resource_id": "STEAM", "ra_mw": 120}],
        "capacity_bids": [bid | {"capacity_mw": 30, "price_usd_per_mw": 6}],
        "agreed_bids": [
            {"resource_id": each["resource_id"], "kind": "negotiated", "from_mw": 0, "to_mw": 200}
            | {"price_usd_per_mwh": 50}
            for each in UNITS
        ],
    }
    tables |= {name: table(name, rows) for name, rows in more.items()}
    home = new_home(tmp_path_factory.mktemp("ruc"), **tables)
    home.run(DAY, job="clearing")
    return home


def test_contracted_capacity_enters_ruc_through_the_clean_bids(home):
    steam = home.show("ruc_schedules", DAY, resource="STEAM")
    assert steam["is_added", "capacity_mw", "award_mw"].rows() == [(False, 0, 0), (True, 85, 15)]
    assert home.show("ruc_prices", DAY).filter(interval_start=at(1))["price_usd_per_mw"][0] == 6


def test_real_time_keeps_what_ruc_added_and_bears_its_cost(home):
    own = {"resource_id": "STEAM", "market_run": "FMM", "bid_set": "mitigated"}
    assert home.show("cleared_schedules", DAY).filter(**own)["dispatch_mw"].to_list() == [
        *[0] * 4,
        *[50] * 4,
    ]
    earned = home.show("cleared_revenues", DAY).filter(**own)
    columns = "scheduling_coordinator", "energy_revenue_usd", "bid_cost_usd", "shortfall_usd"
    assert earned[columns].rows() == [("SC_STEAM", 50 * 10, 500 + 2000, 2000)]


def test_ruc_and_a_shortfall_are_explained(home):
    def terms(table, **where):
        *_, found = home.explain(table, DAY, where=where)
        figure = next(each for each in found.steps if each.kind == "figure")
        return [each.value for each in figure.steps if each.kind == "term"]

    assert terms("ruc_schedules", resource_id="STEAM") == [70, 15]
    assert terms("ruc_prices", pnode="B") == [6, 0]
    assert terms("cleared_revenues", resource_id="STEAM", bid_set="mitigated") == [2500, -500, 0]


def test_a_coordinator_sees_only_its_own_ruc_schedules_and_revenues(home, tmp_path):
    home.export(DAY, out=tmp_path / "copy", coordinator="SC_BASE")
    for name in ("ruc_schedules", "cleared_revenues"):
        assert set(pl.read_csv(tmp_path / "copy" / f"{name}.csv")["resource_id"]) == {"BASE"}
    for coordinator, named in (("SC_BASE", "none of these units"), ("SC_STEAM", "STEAM")):
        home.report(DAY, out=tmp_path / "page.html", coordinator=coordinator)
        assert f"RUC added {named}." in (tmp_path / "page.html").read_text()


def test_the_hour_of_ruc_adds_up_to_its_forecast(home):
    (found,) = home.explain("ruc_schedules", DAY, resource="STEAM")
    assert [each.value for each in found.steps[-1].steps] == [225, 90, 50, 85]


def test_energy_revenue_is_explained_hour_by_hour(home):
    def hours(resource, market):
        (found,) = home.explain("cleared_revenues", DAY, resource=resource, market=market)
        figure = next(each for each in found.steps if "mitigated" in each.name)
        return [(each.value, each.detail) for each in figure.steps[1].steps]

    assert hours("BASE", "DAM") == [(900, "for 90 MWh at 10 $/MWh")] * 2
    assert hours("BASE", "RTM") == [(-500, "for -50 MWh at 10 $/MWh")]


def test_show_picks_one_runs_rows(home, mpm):
    def shown(*where, day=(DAY,)):
        flags = [f"--where={each}" for each in where]
        return mpm("show", "cleared_schedules", *day, *flags, "--home", home.path)

    rows = shown("market_run=fmm", "bid_set=mitigated", "resource_id=STEAM", "is_on=yes").out
    assert rows.count(" 50\n") == 4 and "submitted" not in rows
    assert "has rows, but none with market_run=RTD" in shown("market_run=RTD").out
    assert "market_run" in shown("market_rum=FMM").err
    assert "needs a date" in shown("interval_start=17:00", day=()).err
