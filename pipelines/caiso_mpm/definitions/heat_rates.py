"""Find the heat rates that no plant of their kind has. They load and are priced, with a warning."""

import polars as pl

from caiso_mpm.definitions.exceptions import first_reason, number_text
from caiso_mpm.parameters import Parameters

_RATE = "heat_rate_btu_per_kwh"


def implausible_heat_rates(
    points: pl.DataFrame, resources: pl.DataFrame, parameters: Parameters
) -> pl.DataFrame:
    """Return a `message` for each resource whose `operating_points` have such a rate.

    An average rate has no upper bound near zero output, so only full load is held to the highest.
    """
    lowest, highest, of_combined_cycle = (
        parameters.integer(f"heat_rate.{name}")
        for name in ("lowest", "highest", "highest_combined_cycle")
    )
    combined = resources.filter(technology="combined_cycle")["resource_id"]
    is_combined = pl.col("resource_id").is_in(combined.implode())
    is_full_load = pl.col("mw") == pl.col("mw").max().over("resource_id", "effective_from")
    rate = pl.col(_RATE)
    bound = first_reason(
        (rate < lowest, f"no plant does better than {lowest:,}"),
        (
            is_full_load & is_combined & (rate > of_combined_cycle),
            f"no combined cycle needs over {of_combined_cycle:,} at full load",
        ),
        (is_full_load & (rate > highest), f"no gas plant needs over {highest:,} at full load"),
    )
    message = pl.format(
        "The heat rate of {} is {} Btu/kWh at {} MW, and {}. It is used as it stands: check "
        "operating_points, which takes the average heat rate and not the heat input.",
        "resource_id",
        number_text(_RATE),
        number_text("mw"),
        "reason",
    )
    return (
        points.with_columns(bound)
        .drop_nulls("reason")
        .sort("resource_id", "mw", _RATE)
        .unique("resource_id", keep="last", maintain_order=True)
        .select("resource_id", message=message)
    )
