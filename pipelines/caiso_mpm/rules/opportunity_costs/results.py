"""The rows of `opportunity_costs`: calculated, kept from an earlier month, or ineligible."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.definitions.exceptions import Severity, exceptions_for
from caiso_mpm.exact import cents, fraction
from caiso_mpm.market_time import DAY, month_start
from caiso_mpm.parameters import Parameters
from caiso_mpm.rules.opportunity_costs.adders import KEY
from caiso_mpm.rules.opportunity_costs.forgone import Forgone
from caiso_mpm.rules.opportunity_costs.limits import Window, allowance, is_advisory

_FIGURES = (
    *("adder_usd", "profit_usd", "reduced_profit_usd", "forgone_units", "rounding_usd"),
    *("adder_at_least_usd", "adder_at_most_usd", "remaining", "allowed"),
    *("horizon_end_day", "method", "forecast_pnodes", "calculated_for"),
)
_STATUS, _REASON = pl.col("status"), pl.col("reason")


def figures(
    found: Forgone, limit_type: str, windows: Sequence[Window], month: date, parameters: Parameters
) -> dict[str, Any]:
    """Return a calculated adder's columns."""
    covering = (each for each in windows if each.limit_type == limit_type and each.is_valued)
    tightest = min(covering, key=lambda each: each.remaining)
    adder = cents(found.per_unit)
    return {
        "status": "exact" if found.is_exact else "bounded",
        "adder_usd": adder,
        "profit_usd": float(found.profit),
        "reduced_profit_usd": float(found.reduced_profit),
        "forgone_units": float(found.units),
        "rounding_usd": float(fraction(adder) - found.per_unit),
        "adder_at_least_usd": float(found.at_least),
        "adder_at_most_usd": float(found.at_most),
        "remaining": float(tightest.remaining),
        "allowed": float(allowance(tightest, month, parameters).amount),
        "horizon_end_day": month_start(month, max(each.end for each in windows)) - DAY,
        "method": found.method,
        "calculated_for": f"{month:%Y-%m}",
        "reason": None if found.is_exact else f"it lies {found.bounds}",
    }


def adder_rows(
    limits: pl.DataFrame,
    calculated: list[dict[str, Any]],
    earlier: pl.DataFrame,
    parameters: Parameters,
) -> pl.DataFrame:
    """Give each resource and limit type a row. A missing adder keeps its last value, if any.

    `limits` is from `eligibility`; `earlier` has the rows of earlier months.
    """
    schema = contract("opportunity_costs").schema
    columns = [*KEY, "status", "reason", *_FIGURES]
    found = pl.DataFrame(calculated, {name: schema[name] for name in columns})
    counts = _REASON.is_null() | _REASON.is_not_null().all().over(KEY)
    kinds = (
        limits.filter(counts)
        .group_by(KEY)
        .agg(
            pl.col("scheduling_coordinator").first(),
            limit_periods=pl.col("limit_period").sort().str.join(", "),
            why_ineligible=_REASON.min(),
        )
        .with_columns(is_advisory=is_advisory(parameters, "limit_periods"))
    )
    # An advisory value is never kept as one that enters bids.
    alike = earlier.drop_nulls("adder_usd").join(kinds, on=[*KEY, "is_advisory"], how="semi")
    last = alike.sort("month").unique(KEY, keep="last")
    kept = (
        found.filter(status="missing")
        .select(*KEY, "reason", status=pl.lit("kept"))
        .join(last.select(*KEY, *_FIGURES), on=KEY)
    )
    found = pl.concat([found.join(kept, on=KEY, how="anti"), kept], how="diagonal")

    return kinds.join(found, on=KEY, how="left").with_columns(
        _STATUS.fill_null("ineligible"),
        _REASON.fill_null(pl.col("why_ineligible")),
        is_advisory=pl.col("is_advisory") & _STATUS.is_not_null(),
    )


def adder_exceptions(rows: pl.DataFrame) -> list[pl.DataFrame]:
    """Report each adder that is not both exact and in force."""
    warnings = {
        "kept": pl.format("keeps its value of {}: {}", "calculated_for", _REASON),
        "bounded": pl.format("is not proven: {}. Raise opportunity_cost.max_nodes", _REASON),
        "ineligible": pl.format("is not calculated: {}", _REASON),
    }

    def report(which: pl.Expr, code: str, text: pl.Expr) -> pl.DataFrame:
        message = pl.format("Its opportunity cost on {} {}.", "limit_type", text)
        severity: Severity = "error" if code == "missing" else "warning"
        return exceptions_for(
            rows.filter(which), "resource_id", f"{code}_opportunity_cost", severity, message
        )

    advisory = pl.lit(
        "is advisory, because the limit is annual (30.4.1.1.6.2.1). To use it in bids and costs, "
        "set opportunity_cost.annual_is_advisory to false"
    )
    return [
        report(_STATUS == "missing", "missing", pl.format("is missing: {}", _REASON)),
        report(pl.col("is_advisory"), "advisory", advisory),
        *(report(_STATUS.eq(status), status, text) for status, text in warnings.items()),
    ]
