"""Every job takes a plant and its configurations in the same way."""

from datetime import date

import numpy as np
import polars as pl
import pytest

from caiso_mpm.contracts import contract
from caiso_mpm.engine.job import jobs
from caiso_mpm.market_time import interval_starts
from tests.peaker import (
    DAY,
    MONTH,
    NOON,
    PEAKER,
    Peaker,
    bid,
    forecast,
    limit,
    own,
    registered,
    unit,
)
from tests.tables import assert_same_tables, computed, rows

OF_THE_PLANT = (
    *("capacity_contracts", "metered_hours", "outages", "use_limits", "registered_costs"),
    *("supplemental_elections", "ancillary_certifications", "maintenance_adders"),
)
PERIODS = {"day": f"{DAY}_RTM", "month": MONTH, "quarter": "2021-Q3"}


def meters(first, last, mwh=80, resource_id="CT"):
    hours = interval_starts(first, last).to_frame()
    reads = hours.with_columns(resource_id=pl.lit(resource_id), metered_mwh=mwh, is_mitigated=True)
    return contract("metered_hours").conform(reads)


def dispatched(*records, **shared):
    terms = {"purpose": "reserve_ramp", "from_mw": 50, "to_mw": 100, "lmp_usd_per_mwh": 90}
    return own("exceptional_dispatches", *records, **terms | {"interval_start": NOON} | shared)


def configurations(*ranges):
    records = (
        {"resource_id": f"CT{n}", "pmin_mw": low, "pmax_mw": high}
        for n, (low, high) in enumerate(ranges)
    )
    return {
        "resources": rows("resources", *records, **PEAKER, parent_resource_id="CT"),
        "agreed_bids": own(
            "agreed_bids", kind="negotiated", from_mw=0, to_mw=500, price_usd_per_mwh=40
        ),
    }


def busy_market(seed):
    random = np.random.default_rng(seed)
    quarters = [{"interval_start": f"{DAY}T12:{minute:02}"} for minute in range(0, 60, 15)]
    tables = {
        "capacity_contracts": own("capacity_contracts", month=MONTH, ra_mw=random.integers(75, 95)),
        "metered_hours": pl.concat(
            [
                meters(date(2020, 7, 1), date(2020, 7, 10), int(random.integers(1, 99))),
                meters(date(2021, 7, 15), date(2021, 7, 15), 20),
            ]
        ),
        "outages": own(
            "outages",
            outage_id="O",
            effective_from=f"{DAY}T11:00",
            ends_at=f"{DAY}T14:00",
            available_mw=random.integers(80, 100),
        ),
        "supplemental_elections": own("supplemental_elections", notified_on="2021-05-01"),
        "ancillary_certifications": own(
            "ancillary_certifications", product="spinning_reserve", certified_mw=20
        ),
        "maintenance_adders": own("maintenance_adders", component="start_up", adder_usd=77),
        "exceptional_dispatches": dispatched(),
        "energy_bids": bid(int(random.integers(300, 400)), high=70),
        "capacity_bids": own(
            "capacity_bids",
            market="RTM",
            interval_start=NOON,
            product="spinning_reserve",
            capacity_mw=30,
        ),
        "lmps": rows("lmps", *quarters, market_run="FMM", pnode="NODE", lmp_usd_per_mwh=200),
        "dispatch": own("dispatch", *quarters, market_run="FMM", dispatch_mw=55),
        "trading_hubs": rows("trading_hubs", trading_hub="HUB", pnode="NODE"),
        "resources": unit(deb_ranking="frequently_mitigated"),
    }
    if seed % 2:
        return tables | {"registered_costs": registered(random.integers(500, 4000))}
    return tables | {"use_limits": limit("run_hours", 9), "price_forecasts": forecast(120)}


def every_table(peaker):
    """All that the jobs publish, with the parent's id taken as the unit's."""
    found = {}
    for job in jobs().values():
        period = PERIODS[job.cadence] if job.has_markets or job.cadence != "day" else DAY
        for name, table in computed(peaker.home, job.name, period).items():
            ids = pl.selectors.by_name("resource_id", "subject", require_all=False)
            found[job.name, name] = table.with_columns(ids.replace("PLANT", "CT")).sort(pl.all())
    return found


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_splitting_a_unit_into_a_plant_of_one_configuration_changes_no_figure(tmp_path, seed):
    tables = busy_market(seed)
    whole = every_table(Peaker(tmp_path, **tables))
    busy = {name for (_, name), table in whole.items() if table.height}
    assert busy >= {"conduct_flags", "bid_checks", "hub_weights", "exceptional_dispatch_revenues"}
    assert whole["bid_adders", "bid_adders"]["adder_usd_per_mwh"].item() > 0

    tables["resources"] = tables["resources"].with_columns(parent_resource_id=pl.lit("PLANT"))
    assert_same_tables(whole, every_table(Peaker(tmp_path, **tables)))
    for name in tables.keys() & OF_THE_PLANT:
        tables[name] = tables[name].with_columns(resource_id=pl.lit("PLANT"))
    assert_same_tables(whole, every_table(Peaker(tmp_path, **tables)))


@pytest.mark.parametrize(("own_mw", "deb"), [(None, 38.28), (25, 38.28 + 18)])
def test_a_configuration_without_a_contract_has_its_plant_s(tmp_path, own_mw, deb):
    contracts = [{"resource_id": "PLANT", "ra_mw": 100}, *[{"ra_mw": own_mw}] * bool(own_mw)]
    peaker = Peaker(
        tmp_path,
        resources=unit(parent_resource_id="PLANT", deb_ranking="frequently_mitigated"),
        capacity_contracts=own("capacity_contracts", *contracts, month=MONTH),
        metered_hours=meters(date(2021, 5, 1), date(2021, 5, 31), resource_id="PLANT"),
    )
    assert peaker.debs() == [deb]


def test_a_plant_withholds_its_capacity_once(tmp_path):
    hour = {"market_run": "DAM", "interval_start": NOON}
    peaker = Peaker(
        tmp_path,
        **configurations((100, 250), (250, 450), (450, 500)),
        energy_bids=bid(30, resource_id="OTHER"),
        dispatch=own("dispatch", **hour, dispatch_mw=0),
        lmps=rows("lmps", **hour, pnode="NODE", lmp_usd_per_mwh=140),
    )
    flags = peaker.run("conduct_flags")
    assert flags["screen", "energy_mwh", "value_usd"].rows() == [
        ("physical_withholding", 500, 50_000)
    ]


def test_the_configurations_of_a_plant_share_one_cap_on_supplemental_revenues(tmp_path):
    later = {"interval_start": f"{DAY}T13:00", "resource_id": "CT1"}
    peaker = Peaker(
        tmp_path,
        **configurations((0, 100), (0, 120)),
        capacity_contracts=own("capacity_contracts", month=MONTH, ra_mw=20),
        supplemental_elections=own("supplemental_elections", notified_on="2021-05-01"),
        exceptional_dispatches=dispatched({"resource_id": "CT0"}, later, lmp_usd_per_mwh=8040),
        energy_bids=pl.concat([bid(50, resource_id="CT0"), bid(50, markets=["RTM"], **later)]),
    )
    # 100 MW outside RA at $6.31 a kW-month, against 50 MWh at $8,000 in each hour.
    assert peaker.revenues()["revenue_usd", "cap_usd"].rows() == [
        (400_000, 631_000),
        (231_000, 631_000),
    ]


def test_a_plant_s_meter_and_its_configurations_meters_weigh_a_hub_once(tmp_path):
    day, other = date(2020, 7, 1), {"resource_id": "OTHER", "pnode": "ELSEWHERE"}
    peaker = Peaker(
        tmp_path,
        resources=pl.concat([configurations((0, 100))["resources"], unit(**other)]),
        metered_hours=pl.concat(meters(day, day, 10, name) for name in ("CT", "CT0", "OTHER")),
        trading_hubs=rows(
            "trading_hubs", {"pnode": "NODE"}, {"pnode": "ELSEWHERE"}, trading_hub="HUB"
        ),
    )
    assert peaker.run("aggregate_prices", "hub_weights")["weight"].to_list() == [0.5] * 4


def test_a_plant_s_limit_and_outage_bind_beside_a_configuration_s_own(tmp_path):
    plant = {"resource_id": "PLANT"}
    tables = {
        "resources": pl.concat([unit(parent_resource_id="PLANT"), unit(**plant)]),
        "outages": own(
            "outages",
            {"available_mw": 90},
            plant | {"available_mw": 0},
            outage_id="O",
            effective_from=f"{DAY}T00:00",
        ),
        "capacity_contracts": own("capacity_contracts", plant, month=MONTH, ra_mw=100),
        "energy_bids": bid(30, resource_id="OTHER"),
    }
    assert Peaker(tmp_path, **tables).run("generated_bids").is_empty()

    limits = pl.concat([limit("starts", 3, **plant), limit("starts", 1000)])
    peaker = Peaker(tmp_path, **tables, use_limits=limits, price_forecasts=forecast(244.8, [12]))
    start = peaker.run("commitment_costs").filter(resource_id="CT", component="start_up")
    assert start["cost_usd"].item() == 300 + 19_600


def test_a_plant_s_agreed_bid_and_notice_hold_where_and_when_a_configuration_has_none(tmp_path):
    plant = {"resource_id": "PLANT"}
    agreed = plant | {"price_usd_per_mwh": 80}, {"market": "RTM", "price_usd_per_mwh": 60}
    notices = plant | {"notified_on": "2021-05-01"}, {"notified_on": "2021-09-01"}
    peaker = Peaker(
        tmp_path,
        resources=unit(parent_resource_id="PLANT", deb_ranking="negotiated"),
        agreed_bids=own("agreed_bids", *agreed, kind="negotiated", from_mw=50, to_mw=100),
        supplemental_elections=own("supplemental_elections", *notices),
        exceptional_dispatches=dispatched(),
        energy_bids=bid(400, low=90),
        self_schedules=own(
            "self_schedules", market="RTM", interval_start=NOON, self_scheduled_mw=90
        ),
    )
    assert (peaker.debs(), peaker.debs(f"{DAY}_RTM")) == ([80], [60])
    assert peaker.revenues()["revenue_usd"].item() == 40 * (90 - 60) + 10 * (400 - 60)


@pytest.mark.parametrize("ids", [["CT"] * 4, ["CT0", "CT0", "CT1", "CT1"]])
def test_a_plant_s_shortfall_is_seen_under_any_id_and_through_a_transition(tmp_path, ids):
    quarters = [{"interval_start": f"{DAY}T12:{minute:02}"} for minute in range(0, 60, 15)]
    levels = (each | {"resource_id": name} for each, name in zip(quarters, ids, strict=True))
    peaker = Peaker(
        tmp_path,
        **configurations((50, 100), (90, 200)),
        energy_bids=bid(30, resource_id="OTHER"),
        dispatch=own("dispatch", *levels, market_run="FMM", dispatch_mw=100),
        metered_hours=own("metered_hours", interval_start=NOON, metered_mwh=0),
        lmps=rows("lmps", *quarters, market_run="FMM", pnode="NODE", lmp_usd_per_mwh=30),
    )
    flags = peaker.run("conduct_flags", period=f"{DAY}_RTM")
    assert flags["screen", "energy_mwh"].rows() == [("output_shortfall", 100)]
