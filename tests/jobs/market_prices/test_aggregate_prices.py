from datetime import date

import polars as pl
import pytest

from caiso_mpm.contracts import contract
from caiso_mpm.rules.market_prices.aggregate_prices import lap_prices, prior_season
from tests.tables import GAS_UNIT, computed, new_home, parameters, rows

NOON, NIGHT = "2020-07-01T12:00", "2020-07-01T02:00"


def lmps(prices, run="DAM", start=NOON, **shared):
    records = [{"pnode": node, "lmp_usd_per_mwh": price} for node, price in prices.items()]
    return rows("lmps", *records, market_run=run, interval_start=start, **shared)


def priced(demand, prices):
    records = [
        {"pnode": node, "demand_mw": mw, "excluded_mw": excluded}
        for node, (mw, excluded) in demand.items()
    ]
    run = prices["market_run"][0]
    found, [errors] = lap_prices(
        rows("lap_demand", *records, lap="LAP", market_run=run, interval_start=NOON), prices
    )
    return contract("aggregate_prices").conform(found), errors


@pytest.mark.parametrize(("run", "price"), [("DAM", 35), ("RTD", 42.5)])
def test_a_lap_is_weighted_by_demand_less_day_ahead_exclusions(run, price):
    found, _ = priced({"A": (100, 0), "B": (300, 200)}, lmps({"A": 20, "B": 50}, run))
    assert found["lmp_usd_per_mwh", "pnodes"].rows() == [(price, 2)]


def test_a_component_is_weighted_only_if_every_node_has_it():
    prices = pl.concat(
        [
            lmps({"A": 0.1}, energy_usd_per_mwh=0.1, loss_usd_per_mwh=0),
            lmps({"B": 0.2}, energy_usd_per_mwh=0.1),
        ]
    )
    found, _ = priced({"A": (1, 0), "B": (1, 0)}, prices)
    columns = ("lmp_usd_per_mwh", "energy_usd_per_mwh", "loss_usd_per_mwh")
    assert found[columns].rows() == [(0.15, 0.1, None)]


def test_a_weighted_node_without_an_lmp_leaves_no_price():
    found, errors = priced({"A": (100, 0), "B": (1, 0)}, lmps({"A": 20}))
    assert found.is_empty()
    assert "lmps has none for B" in errors["message"].item()


def test_a_node_without_demand_needs_no_lmp():
    found, errors = priced({"A": (100, 0), "B": (0, 0)}, lmps({"A": 20}))
    assert (found["lmp_usd_per_mwh", "pnodes"].rows(), errors.height) == ([(20, 1)], 0)


def test_a_lap_without_demand_has_no_price():
    found, errors = priced({"A": (0, 0)}, lmps({"A": 20}))
    assert found.is_empty()
    assert "no Demand" in errors["message"].item()


@pytest.mark.parametrize(
    ("day", "first", "last"),
    [("2020-03-31", "2019-01-01", "2019-03-31"), ("2020-10-01", "2019-10-01", "2019-12-31")],
)
def test_a_season_is_a_calendar_quarter(day, first, last):
    season = prior_season(date.fromisoformat(day), parameters())
    assert tuple(map(str, season)) == (first, last)


def test_a_hub_is_weighted_by_last_year_s_output_in_the_season_and_time_of_use(tmp_path):
    metered = [
        ("A1", "2019-08-01T12:00", 10),
        ("A2", "2019-09-30T12:00", 20),
        ("B", "2019-07-01T12:00", 10),
        ("A1", "2019-07-04T12:00", 10),  # A holiday is off-peak.
        ("B", "2019-08-01T02:00", 40),
        ("B", "2019-10-01T12:00", 900),  # Another season.
        ("C", "2019-08-01T12:00", -3),
        ("FAR", "2019-08-01T12:00", 900),
    ]
    nodes = {"A1": "A", "A2": "A", "B": "B", "C": "C", "FAR": "FAR"}
    names = ("resource_id", "interval_start", "metered_mwh")
    home = new_home(
        tmp_path,
        resources=rows(
            "resources",
            *({"resource_id": unit, "pnode": node} for unit, node in nodes.items()),
            {"resource_id": "A2", "pnode": "B", "effective_from": "2020-01-01"},
            **GAS_UNIT,
        ),
        metered_hours=rows("metered_hours", *(dict(zip(names, r, strict=True)) for r in metered)),
        trading_hubs=rows(
            "trading_hubs",
            *({"pnode": node} for node in "ABC"),
            {"trading_hub": "NEW", "pnode": "D"},
            trading_hub="HUB",
        ),
        lmps=pl.concat(lmps({"A": 20, "B": 60, "D": 1}, start=start) for start in (NIGHT, NOON)),
    )
    found = computed(home, "aggregate_prices", "2020-07-01_DAM")
    assert found["aggregate_prices"]["aggregate_id", "lmp_usd_per_mwh"].rows() == [
        ("HUB", 52),
        ("HUB", 30),
    ]
    assert found["hub_weights"]["time_of_use", "pnode", "weight"].rows() == [
        ("off_peak", "A", 0.2),
        ("off_peak", "B", 0.8),
        ("on_peak", "A", 0.75),
        ("on_peak", "B", 0.25),
    ]
    assert found["exceptions"]["subject", "code"].rows() == [
        ("NEW", "no_aggregate_price"),
        ("metered_hours", "provisional"),
    ]
