"""Which Resource Adequacy capacity must be bid, and in which hours (40.6.8)."""

from datetime import date

import polars as pl

from caiso_mpm.definitions.bids import HOUR, IS_IMPORT, REACH, Bids
from caiso_mpm.definitions.business_days import is_business_day
from caiso_mpm.definitions.capacity_contracts import CONTRACTED, RA, with_contracts
from caiso_mpm.definitions.exceptions import exceptions_for
from caiso_mpm.definitions.plants import with_parents, with_plant
from caiso_mpm.exact import to_float
from caiso_mpm.market_time import PACIFIC_NAME, interval_starts
from caiso_mpm.parameters import Parameters

_OBLIGATION = pl.col("obligation_mw")


def contracted_capacity(
    resources: pl.DataFrame, contracts: pl.DataFrame, parameters: Parameters
) -> pl.DataFrame:
    """Return the `contracted_mw` that each resource must bid, where it has any."""
    total = CONTRACTED if parameters.flag("generated_bid.includes_cpm") else RA
    return (
        with_contracts(resources, contracts, resources)
        .select("resource_id", contracted_mw=to_float(total))
        .filter(pl.col("contracted_mw") > 0)
    )


def contracts_without_resource(contracts: pl.DataFrame, resources: pl.DataFrame) -> pl.DataFrame:
    """Warn of contracts whose capacity cannot be looked for."""
    unknown = contracts.filter(CONTRACTED > 0).join(with_parents(resources), "resource_id", "anti")
    message = (
        "It has a row in capacity_contracts, but none in effect in resources, so no bid was "
        "generated. Load its row, or correct the id."
    )
    return exceptions_for(unknown, "resource_id", "unknown_resource", "warning", message)


def obliged_units(
    resources: pl.DataFrame, contracted: pl.DataFrame, exempt: pl.DataFrame, parameters: Parameters
) -> pl.DataFrame:
    """Return the contracted resources that 40.6.8(e) does not exempt."""
    technologies = parameters.words("generated_bid.exempt_technologies")
    return (
        resources.filter(~pl.col("technology").is_in(technologies))
        .join(contracted, "resource_id")
        .join(exempt, "resource_id", "anti")
    )


def day_ahead_hours(units: pl.DataFrame, day: date, parameters: Parameters) -> pl.DataFrame:
    """Oblige an import in the availability assessment hours (f), and any other in all (a)."""
    hours = units.join(interval_starts(day, day).to_frame(), how="cross")
    first, last = (
        parameters.integer(f"generated_bid.assessment_{end}_hour_ending")
        for end in ("first", "last")
    )
    ending = pl.col("interval_start").dt.convert_time_zone(PACIFIC_NAME).dt.hour() + 1
    is_assessed = ending.is_between(first, last) & is_business_day(day, parameters)
    return hours.filter(~IS_IMPORT | is_assessed)


def real_time_hours(
    units: pl.DataFrame, schedules: pl.DataFrame, day: date, parameters: Parameters
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Oblige a Short Start Unit in all hours (c), another where the DAM scheduled it (b).

    An import is never obliged (f). The warnings name the units that could not be judged.
    """
    start_up = pl.col("start_up_minutes")
    is_short = (start_up <= parameters.integer("generated_bid.short_start_minutes")).fill_null(
        False
    )
    units = units.filter(~IS_IMPORT)
    scheduled = schedules.filter(pl.col("dispatch_mw") > 0).select(*HOUR, is_scheduled=True)
    hours = (
        units.join(interval_starts(day, day).to_frame(), how="cross")
        .join(scheduled, HOUR, "left")
        .filter(is_short | pl.col("is_scheduled"))
    )
    unknown_start = exceptions_for(
        units.filter(start_up.is_null()),
        "resource_id",
        "unknown_start_up",
        "warning",
        "It has no start_up_minutes, so it is not taken for a Short Start Unit, and gets "
        "real-time bids only in hours with a day-ahead schedule. Fill that column of resources.",
    )
    unknown_schedule = exceptions_for(
        units.filter(~is_short & schedules.is_empty()).with_columns(table=pl.lit("dispatch")),
        "table",
        "no_day_ahead_schedules",
        "warning",
        "No Day-Ahead Schedules are loaded for the day, so only Short Start Units get Generated "
        "Bids in real time. Load the DAM rows of dispatch.",
    )
    return hours, [unknown_start, unknown_schedule]


def obligations(hours: pl.DataFrame, availability: pl.DataFrame) -> pl.DataFrame:
    """Limit each hour's contracted capacity to PMax and to what outages leave.

    A unit that is derated below PMin cannot run, and has no obligation.
    """
    available = pl.col("available_mw")
    return (
        hours.join(availability, HOUR, "left")
        .filter(available.is_null() | (available >= pl.col("pmin_mw")))
        .select(
            *HOUR, "pmin_mw", obligation_mw=pl.min_horizontal("contracted_mw", "pmax_mw", available)
        )
        .filter(_OBLIGATION > 0)
    )


def unreflected(obliged: pl.DataFrame, bids: Bids, units: pl.DataFrame) -> pl.DataFrame:
    """Return the obligations that the rest of a plant does not already reflect (40.6.8(a)).

    A plant counts once. `reflected_mw` is the output that it reaches without this configuration:
    by a bid under another of its ids, or by the Generated Bid of a smaller configuration.
    """
    plant_hour = ["plant", "interval_start"]
    reaches = with_plant(bids.levels(), units).select(
        *plant_hour, bidder="resource_id", reach=REACH
    )
    is_own, reach = pl.col("bidder") == pl.col("resource_id"), pl.col("reach")
    smaller = _OBLIGATION.shift().over(plant_hour)
    return (
        with_plant(obliged, units)
        .join(reaches, plant_hour, "left")
        .with_columns(own=pl.when(is_own).then(reach), others=pl.when(~is_own).then(reach))
        .group_by(*obliged.columns, "plant")
        .agg(pl.col("own", "others").max())
        .sort(_OBLIGATION, -pl.col("own").fill_null(0), "pmin_mw", "resource_id")
        .select(*obliged.columns, reflected_mw=pl.max_horizontal("others", smaller))
        .filter(pl.col("reflected_mw").fill_null(0) < _OBLIGATION)
    )


def hours_without_bidders(due: pl.DataFrame, bids: Bids) -> pl.DataFrame:
    """Warn of hours in which nobody bid: their bids may only be missing from the home."""
    silent = due.join(bids.energy_hours(), "interval_start", "anti")
    hours = silent.select(table=pl.lit("energy_bids"), count=pl.col("interval_start").n_unique())
    message = pl.format(
        "No resource has a bid in {} of the day's hours, so bids were inserted as if none had "
        "been submitted. If those bids exist, load them.",
        "count",
    )
    hours = hours.filter(pl.col("count") > 0)
    return exceptions_for(hours, "table", "hours_without_bids", "warning", message)
