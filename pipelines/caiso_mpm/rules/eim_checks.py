"""The EIM's rules on base schedules, intertie bids and outages (29.9, 29.34)."""

import polars as pl

from caiso_mpm.definitions.bids import IS_IMPORT, bidders
from caiso_mpm.definitions.business_days import is_business_day
from caiso_mpm.definitions.exceptions import exceptions_for
from caiso_mpm.definitions.resources import IS_IN_EIM
from caiso_mpm.market_time import DAY, days_between
from caiso_mpm.parameters import Parameters
from caiso_mpm.query import query


def base_schedule_checks(
    schedules: pl.DataFrame, bids: pl.DataFrame, resources: pl.DataFrame, parameters: Parameters
) -> pl.DataFrame:
    """List the base schedules that are late, or outside their bid's range (29.34(f)).

    `bids` has the `Bids.levels_by_bidder` of the real-time curves.
    """
    deadlines = {
        name: parameters.integer(f"base_schedule.{name}")
        for name in ("initial_minutes", "revision_minutes", "final_minutes")
    }
    tables = {"schedules": schedules, "bids": bids}
    return _of_resources(query("eim_checks/base_schedules", tables, **deadlines), resources)


def intertie_checks(
    bids: pl.DataFrame, resources: pl.DataFrame, interties: pl.DataFrame
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """List the intertie bids that are not allowed (29.34(i)), and warn of those not checked."""
    imports = resources.filter(IS_IN_EIM, IS_IMPORT).select("resource_id", "pnode")
    tables = {"bids": bids, "imports": imports, "interties": interties}
    unchecked = imports.join(bids, on="resource_id", how="semi").join(
        interties, on="pnode", how="anti"
    )
    message = pl.format(
        "Its bids are not checked against 29.34(i), because eim_interties has no row in effect "
        "for {}. Load one.",
        "pnode",
    )
    return (
        _of_resources(query("eim_checks/intertie_bids", tables), resources),
        exceptions_for(unchecked, "resource_id", "unknown_intertie", "warning", message),
    )


def outage_checks(notices: pl.DataFrame, parameters: Parameters) -> pl.DataFrame:
    """List the planned outages that were notified too late (29.9(b)(2), 29.9(c)(2))."""
    required = parameters.integer("eim_outage.notice_business_days")
    given = [
        sum(is_business_day(day, parameters) for day in days_between(notice, start - DAY))
        for notice, start in notices.select("submitted_on", "starts_on").iter_rows()
    ]
    reason = pl.format(
        f"the outage of {{}} was notified on {{}}, with {{}} of the {required} Business Days "
        "of notice that it needs",
        "equipment",
        "submitted_on",
        "given",
    )
    return (
        notices.with_columns(given=pl.Series(given, dtype=pl.Int64))
        .filter(pl.col("given") < required)
        .select(
            "scheduling_coordinator",
            subject="outage_id",
            code=pl.lit("short_outage_notice"),
            section=pl.lit("29.9"),
            reason=reason,
        )
    )


def _of_resources(findings: pl.DataFrame, resources: pl.DataFrame) -> pl.DataFrame:
    coordinators = bidders(resources).select("resource_id", "scheduling_coordinator")
    return findings.join(coordinators, on="resource_id", how="left").rename(
        {"resource_id": "subject"}
    )
