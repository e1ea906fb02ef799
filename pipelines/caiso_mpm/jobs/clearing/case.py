"""Read what the clearing of one market and day needs."""

from datetime import date
from math import ceil

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.definitions.bids import HOUR, PRODUCT, Bids, bidders
from caiso_mpm.definitions.exceptions import exceptions_for
from caiso_mpm.definitions.outages import availability
from caiso_mpm.definitions.plants import PLANT, for_configurations
from caiso_mpm.engine.context import Context
from caiso_mpm.jobs.bidding.published import read_clean_bids
from caiso_mpm.jobs.bidding.submitted import of_market
from caiso_mpm.market_time import DAY, RUN_MINUTES, Period
from caiso_mpm.rules.bidding.checks.commitment import commitment_breaches
from caiso_mpm.rules.bidding.ramp_rates import ramp_rates_used
from caiso_mpm.rules.clearing.case.tables import CASES, PRODUCTS, Case

_CLEAN, _COSTS = "clean_bids", "commitment_costs"
_MINUTES_A_DAY, _MOST_DAYS_BACK = 1440, 14


def cleared_runs(context: Context) -> list[str]:
    """Return those of DAM, FMM and RTD that have demand, if the home has a network."""
    inputs, day = context.inputs, context.day
    runs = [run for run in CASES[context.market] if inputs.days("lap_demand", day, day, [run])]
    return runs if runs and inputs.has_any("branches") else []


def earlier_steps(context: Context) -> list[tuple[str, Period]]:
    """Return the runs on which the pre-market run rests. Day-ahead commitments stand."""
    day_ahead = [("clearing", Period("day", context.day, "DAM"))] * (context.market == "RTM")
    return [(_CLEAN, context.period), *day_ahead]


def day_ahead_commitment(context: Context) -> pl.DataFrame:
    """Return the day-ahead market's result, with the units that RUC added on as well."""
    schedules, ruc = (
        context.outputs.read("clearing", table, context.day, "DAM")
        for table in ("cleared_schedules", "ruc_schedules")
    )
    return _with_ruc(schedules.filter(bid_set="mitigated"), ruc)


def _with_ruc(schedules: pl.DataFrame, ruc: pl.DataFrame) -> pl.DataFrame:
    """Turn on the units that RUC added, which have no day-ahead schedule."""
    is_added = pl.col("is_added").fill_null(False)
    rows = schedules.join(ruc.select(*HOUR, "is_added"), HOUR, "left")
    return rows.with_columns(pl.col("is_on", "is_committed") | is_added)


def _at_minimum_load(schedules: pl.DataFrame, resources: pl.DataFrame) -> pl.DataFrame:
    """Give the units that RUC added the output from which the next day ramps."""
    rows = schedules.join(resources.select("resource_id", "pmin_mw"), "resource_id", "left")
    added_mw = pl.when("is_added").then(pl.col("pmin_mw").clip(0))
    return rows.with_columns(dispatch_mw=pl.coalesce(added_mw, "dispatch_mw"))


def read_case(context: Context, run: str) -> tuple[Case, list[pl.DataFrame]]:
    """Return the case with its Clean Bids, and an exception for each bid that it leaves out."""
    inputs, outputs, day, market = context.inputs, context.outputs, context.day, context.market

    def plain(table: str, rows: pl.DataFrame) -> pl.DataFrame:
        """Equal rows make equal cases, whichever file or run they came from, in whatever order."""
        definition = contract(table)
        columns = [name for name in definition.columns if name != "run_id"]
        return rows.select(columns).sort(definition.row_key)

    def schedules(days_back: range) -> pl.DataFrame:
        first, last = day - DAY * days_back[-1], day - DAY * days_back[0]
        rows = outputs.scan("clearing", "cleared_schedules", first, last, market)
        # A run goes on from its own results of a day, or else from the other real-time run's.
        rank = (pl.col("market_run") == run).cast(pl.Int8)
        rows = rows.filter(pl.col("market_run") != "HASP", bid_set="mitigated")
        found = rows.filter(rank == rank.max().over("trading_day")).collect()
        if market == "DAM":
            ruc = outputs.scan("clearing", "ruc_schedules", first, last, market)
            found = _at_minimum_load(_with_ruc(found, ruc.filter("is_added").collect()), resources)
        return plain("cleared_schedules", found)

    dated = "branches", "branch_groups", "contingencies", "ancillary_regions", "transitions"
    stated = "commitment_terms", "start_up_steps", "storage_resources"
    tables = {name: plain(name, inputs.in_effect(name, day)) for name in (*dated, "resources")}
    tables |= {name: plain(name, inputs.stated(name, day)) for name in stated}
    for name in ("lap_demand", "ancillary_requirements"):
        tables[name] = plain(name, inputs.read(name, day, day, [run]))
    resources = tables["resources"]
    moves = tables["transitions"]
    tables["transitions"] = pl.concat([moves, _closed_plants(context, moves, resources)])
    found = read_clean_bids(context, day, market)
    bids = plain(_CLEAN, found.rows)
    clean = Bids.of_clean(bids)
    supply = clean.by_configuration(resources)
    outages = inputs.read("outages", day, day)
    costs = plain(_COSTS, outputs.read(_COSTS, _COSTS, day, market))
    offers, invalid = _valid_commitment_bids(
        of_market(inputs, "commitment_bids", day, market), costs, tables, day
    )
    # A ramp rate is bid for the whole day, so real time falls back on the day-ahead bid.
    ramp_bids = [
        of_market(inputs, "ramp_rate_bids", day, m) for m in dict.fromkeys([market, "DAM"])
    ]
    ramps, of_ramps = ramp_rates_used(
        ramp_bids, inputs.stated("ramp_rates", day), resources, context.parameters
    )
    days_back = _days_that_matter(tables["commitment_terms"], tables["start_up_steps"])
    if market == "RTM":
        tables["day_ahead"] = plain("cleared_schedules", day_ahead_commitment(context))
        awards = outputs.read("clearing", "ancillary_awards", day, "DAM")
        tables["standing_awards"] = plain("ancillary_awards", awards.filter(bid_set="mitigated"))
    case = Case.of(
        run,
        context.parameters,
        energy_bids=supply.energy.sort(pl.all()),
        self_schedules=supply.self_schedules.sort(pl.all()),
        plant_schedules=supply.self_schedules.join(clean.self_schedules, HOUR, "anti").sort(
            pl.all()
        ),
        capacity_bids=supply.capacity.filter(PRODUCT.is_in(PRODUCTS)).sort(pl.all()),
        demand_bids=bids.filter(product="demand").rename({"location": "lap"}),
        virtual_bids=bids.filter(PRODUCT.str.starts_with("virtual")).rename({"location": "pnode"}),
        protected_schedules=_protected_schedules(context, resources),
        ramp_steps=ramps,
        initial_states=plain("initial_states", inputs.read("initial_states", day, day)),
        availability=availability(outages, resources, day, RUN_MINUTES[run]).sort(
            "resource_id", "interval_start"
        ),
        commitment_bids=plain("commitment_bids", offers),
        commitment_costs=costs,
        earlier=schedules(range(1, (1 if run == "RTD" else days_back) + 1)),
        **tables,
    )
    return case, [found.left_out, *_left_out(bids, resources), *invalid, *of_ramps]


def _protected_schedules(context: Context, resources: pl.DataFrame) -> pl.DataFrame:
    """The Clean Bids do not say what transmission rights protect, so the submitted rows must."""
    rows = of_market(context.inputs, "self_schedules", context.day, context.market)
    rows = for_configurations(rows.select(*HOUR, "protected_mw"), resources, ["interval_start"])
    return rows.drop_nulls().sort(HOUR)


def _valid_commitment_bids(
    bids: pl.DataFrame, costs: pl.DataFrame, tables: dict[str, pl.DataFrame], day: date
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Leave out each invalid start-up or shut-down bid, whole, and warn of it (30.7.8, 30.7.9)."""
    if bids.is_empty():
        return bids, []
    key = ["resource_id", "component"]
    invalid = (
        commitment_breaches(bids, costs, tables["start_up_steps"], tables["resources"], day)
        .filter(PRODUCT.is_in(["start_up", "shut_down"]), effect="invalid")
        .rename({"product": "component"})
        .sort("rule")
        .unique(key, keep="first")
    )
    message = pl.format(
        "Its {} bid was left out, so that costs what commitment_costs has in force, or nothing if "
        "it has none. {} Correct the bid in commitment_bids.",
        pl.col("component").str.replace("_", "-"),
        "message",
    )
    warnings = exceptions_for(invalid, "resource_id", "invalid_bid", "warning", message)
    return bids.join(invalid, key, "anti"), [warnings]


def _days_that_matter(terms: pl.DataFrame, steps: pl.DataFrame) -> int:
    """Look back only as far as a minimum time or a start-up step reaches."""
    minutes = [*terms["min_up_minutes"], *terms["min_down_minutes"], *steps["down_time_minutes"]]
    return min(ceil(max([*minutes, 1]) / _MINUTES_A_DAY), _MOST_DAYS_BACK)


def _closed_plants(
    context: Context, in_effect: pl.DataFrame, resources: pl.DataFrame
) -> pl.DataFrame:
    """List the configurations whose `transitions` are all for other days, as moving to themselves.

    Only a plant that was never listed may make any move.
    """
    stages = resources.filter(pl.len().over(PLANT) > 1)
    if stages.join(in_effect, "resource_id", "anti").is_empty():
        return in_effect.clear()
    listed = context.inputs.read("transitions", None, None).join(stages, "resource_id", "semi")
    closed = listed.join(in_effect, "resource_id", "anti").unique("resource_id").sort("resource_id")
    return contract("transitions").conform(
        closed.select("resource_id", from_resource_id="resource_id")
    )


def _left_out(bids: pl.DataFrame, resources: pl.DataFrame) -> list[pl.DataFrame]:
    unknown = (
        bids.filter(pl.col("location").is_null())
        .join(bidders(resources), "resource_id", "anti")
        .unique("resource_id")
    )
    message = (
        "It bids, but resources has no row for it on this day, so the market is cleared without "
        "it. Load its row, or correct the id."
    )
    return [exceptions_for(unknown, "resource_id", "unknown_resource", "error", message)]
