"""A load pocket behind the constraint LINE, in the hour from 10:00 Pacific on a working day."""

from datetime import UTC, datetime, timedelta
from decimal import Decimal

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.definitions.bids import Bids
from caiso_mpm.market_time import MARKET_RUNS
from caiso_mpm.rules.mitigation.network import network
from caiso_mpm.rules.mitigation.replay import MarketDay, replay
from tests.tables import parameters

HOUR = datetime(2020, 7, 1, 17, tzinfo=UTC)


def unit(name, dispatch=50, **changes):
    """A 10 to 100 MW unit in the pocket, its own coordinator's, bidding $200 with a DEB of $30."""
    return {
        "resource_id": name,
        "scheduling_coordinator": name,
        "pnode": "IN",
        "technology": "steam",
        "pmin_mw": 10,
        "pmax_mw": 100,
        "dispatch_mw": dispatch,
        "bid": [(10, 100, 200)],
        "deb": [(10, 100, 30)],
    } | changes


def table(name, records):
    """Give records the columns of a table, and drop their other keys."""
    schema = contract(name).schema
    columns = [
        pl.Series(column, [each.get(column) for each in records], dtype, strict=False)
        for column, dtype in schema.items()
    ]
    return contract(name).conform(pl.DataFrame(columns))


def market_day(units, intervals=(("DAM", 0, 100),), factors=None, lmp=100, **more):
    """Each interval is (run, minute, LINE's shadow price). `more` adds records to input tables.

    With the usual factor of -0.5, the pocket's competitive LMP is 100 less half the shadow price.
    """
    factors = {"IN": -0.5} if factors is None else factors
    market = "DAM" if intervals[0][0] == "DAM" else "RTM"
    when = [
        {
            "market_run": run,
            "interval_start": HOUR + timedelta(minutes=minute),
            "constraint_id": "LINE",
            "shadow_price_usd_per_mwh": price,
        }
        for run, minute, price in intervals
    ]

    def given(name, records=()):
        return table(name, [*records, *more.get(name, ())])

    def curves(kind, **shared):
        return [
            {"resource_id": each["resource_id"], "from_mw": low, "to_mw": high}
            | {"price_usd_per_mwh": Decimal(str(price)) if kind == "deb" else price, **shared}
            for each in units
            for low, high, price in each[kind]
        ]

    shift_factors = [
        {"constraint_id": "LINE", "effective_from": HOUR, "pnode": pnode, "shift_factor": factor}
        for pnode, factor in factors.items()
    ]
    schedules = [t | each for t in when for each in units if each["dispatch_mw"] is not None]
    pnodes = {each["pnode"] for each in units} if lmp is not None else ()
    lmps = [t | {"pnode": pnode, "lmp_usd_per_mwh": lmp} for t in when for pnode in pnodes]
    return MarketDay(
        runs=tuple(run for run in MARKET_RUNS[market] if run in {each[0] for each in intervals}),
        priced_runs=frozenset(each[0] for each in intervals),
        network=network(
            given("shadow_prices", when),
            given("constraints"),
            given("shift_factors", shift_factors).lazy(),
        ),
        schedules=given("mpm_schedules", schedules).lazy(),
        lmps=given("mpm_lmps", lmps).lazy(),
        bids=Bids(
            given("energy_bids", curves("bid", market=market, interval_start=HOUR)),
            given("self_schedules"),
            given("capacity_bids"),
        ).by_configuration(given("resources", units)),
        virtual_awards=given("virtual_awards"),
        resources=given("resources", units),
        portfolios=given("portfolios"),
        control_agreements=given("control_agreements"),
        net_buyers=pl.Series(more.get("net_buyers", []), dtype=pl.String),
        debs=given("default_energy_bids", curves("deb", time_of_use="on_peak")),
        designations=lambda: given("default_path_designations"),
    )


def replayed(*arguments, day="2020-07-01", overrides="", **more):
    return replay(market_day(*arguments, **more), parameters(day, overrides))


def exceptions(found):
    rows = pl.concat(found.exceptions).sort("subject", "code")
    return rows["subject", "code", "severity"].rows()
