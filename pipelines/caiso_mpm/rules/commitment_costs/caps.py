"""The caps on registered costs: a multiple of the Projected Proxy Cost (39.6.1.6)."""

from datetime import date

import polars as pl

from caiso_mpm.definitions.exceptions import exception, exceptions_for
from caiso_mpm.definitions.resources import IS_GAS_FIRED
from caiso_mpm.exact import exact, to_cents
from caiso_mpm.market_time import month_start
from caiso_mpm.parameters import Parameters
from caiso_mpm.rules.commitment_costs.proxy import PROXY, MasterFile, proxy_costs
from caiso_mpm.rules.default_energy_bids.variable_cost import CostPrices
from caiso_mpm.rules.price_indices.daily import GAS


def registered_cost_caps(
    master: MasterFile, projected: CostPrices, parameters: Parameters
) -> pl.DataFrame:
    """Return each cost at projected prices with its cap, or with `lacks` or a `reason`."""
    cap = PROXY * exact(parameters.number("registered_cost.cap_multiplier"))
    gas = master.resources.filter(IS_GAS_FIRED).select("resource_id", "fuel_region")
    gas = gas.join(projected.gas.rename({GAS: "projected"}), on="fuel_region", how="left")
    no_futures = pl.when(pl.col("projected").is_null()).then(
        pl.format(
            "fuel region {} has no projected gas price (load its fuel_regions row, and the "
            "gas_futures of Henry Hub and of its hub from the start of the month before)",
            "fuel_region",
        )
    )
    return (
        proxy_costs(master, projected, parameters)
        .join(gas, on="resource_id", how="left")
        .with_columns(
            reason=pl.when(pl.col("lacks").is_null()).then(pl.coalesce(no_futures, "reason")),
            projected_proxy_usd=to_cents(PROXY),
            headroom_usd=cap - PROXY,
            cap_usd=to_cents(cap),
            rounding_usd=to_cents(cap) - cap,
        )
    )


def cap_exceptions(caps: pl.DataFrame) -> list[pl.DataFrame]:
    """Say why a resource has no cap."""
    no_price = pl.format("Its registered cost caps cannot be calculated, because {}.", "reason")
    no_data = pl.format(
        "It may not register a cost (30.4(2)), because {}. Load the missing data.", "lacks"
    )
    return [
        exceptions_for(caps.drop_nulls("reason"), "resource_id", "uncapped", "error", no_price),
        exceptions_for(caps.drop_nulls("lacks"), "resource_id", "no_cost_data", "warning", no_data),
    ]


def carried_prices(caps: pl.DataFrame, last_quote: date | None, month: date) -> list[pl.DataFrame]:
    """Warn of each price that holds over because the month before has no new one.

    `last_quote` is the day on which the latest allowance price that was averaged was published.
    """
    capped, before = caps.drop_nulls("cap_usd"), month_start(month, -1)
    message = pl.format(
        f"There are no gas_futures for {month:%Y-%m} from the start of the month before, so its "
        "projected gas price of {} still applies (39.6.1.6.1). Load them, and run `mpm restate`.",
        "delivery_month",
    )
    old = capped.filter(pl.col("delivery_month") < f"{month:%Y-%m}")
    warnings = [exceptions_for(old, "fuel_region", "carried_price", "warning", message)]
    if last_quote and last_quote < before and capped["ghg_price_usd_per_tonne"].count():
        text = (
            f"No allowance price was published in {before:%Y-%m}, so the caps of {month:%Y-%m} use "
            f"that of {last_quote} (39.6.1.6.2). Load newer prices, and run `mpm restate`."
        )
        warnings.append(exception("ghg_quotes", "carried_price", "warning", text))
    return warnings
