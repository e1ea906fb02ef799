"""The value in force under the Proxy or Registered Cost option (30.4, 30.7.9, 30.7.10)."""

import polars as pl

from caiso_mpm.definitions.exceptions import exceptions_for
from caiso_mpm.exact import EXACT, exact, to_cents
from caiso_mpm.parameters import Parameters
from caiso_mpm.rules.commitment_costs.proxy import (
    COST,
    PROXY,
    MasterFile,
    proxy_costs,
    transition_costs,
)
from caiso_mpm.rules.default_energy_bids.variable_cost import CostPrices

_BASIS, _COMPONENT = pl.col("basis"), pl.col("component")
_REGISTERED, _CAP = pl.col("registered_usd"), pl.col("cap_usd")
_NAME = (
    pl.when(_COMPONENT == "start_up")
    .then(pl.format("start-up step {}", "step"))
    .otherwise(_COMPONENT.str.replace("_", " "))
)


def proxies(
    master: MasterFile, prices: CostPrices, adders: pl.DataFrame, parameters: Parameters
) -> pl.DataFrame:
    """Return the terms and the opportunity cost of each start, minimum load and transition."""
    costs = proxy_costs(master, prices, parameters)
    costs = pl.concat([costs, transition_costs(master, costs)], how="diagonal")
    return _with_opportunity_costs(costs, adders, master.commitment_terms)


def _with_opportunity_costs(
    costs: pl.DataFrame, adders: pl.DataFrame, terms: pl.DataFrame
) -> pl.DataFrame:
    """Add the adder on run hours to minimum load, and that on starts for each start implied.

    `adders` is from `adders_in_force`. Where one is missing, `note` says so.
    """

    def implied_starts(column: str) -> pl.Expr:
        return pl.col(column).replace_strict(
            terms["resource_id"], terms["implied_starts"], default=1, return_dtype=pl.Int64
        )

    limit_type = pl.when(_COMPONENT == "minimum_load").then(pl.lit("run_hours"))
    units = (
        pl.when(_COMPONENT == "transition")
        .then((implied_starts("resource_id") - implied_starts("from_resource_id")).clip(0))
        .when(_COMPONENT == "start_up")
        .then(implied_starts("resource_id"))
        .otherwise(1)
    )
    adder = pl.when(pl.col("note").is_null()).then(pl.col("adder_usd").fill_null(0))
    return (
        costs.with_columns(limit_type=limit_type.fill_null("starts"))
        .join(adders, on=["resource_id", "limit_type"], how="left")
        .with_columns(opportunity_cost_usd=adder * exact(units), adder_units=units)
    )


def costs_in_force(
    costs: pl.DataFrame, registered: pl.DataFrame, caps: pl.DataFrame, parameters: Parameters
) -> pl.DataFrame:
    """Take the registered value up to its cap, else the Proxy Cost, else zero for want of data.

    `basis` is null where a price or an opportunity cost is missing, so that nothing is in force.
    A registered value whose cap cannot be calculated is in force only within the same multiple of
    the day's Proxy Cost.
    """
    values = registered.select(
        *COST,
        month=pl.col("effective_from").dt.strftime("%Y-%m"),
        registered_usd=to_cents(exact("cost_usd")),
    ).join(caps.select("month", *COST, exact(_CAP)), on=["month", *COST], how="left")
    stand_in = PROXY * exact(parameters.number("registered_cost.cap_multiplier"))
    basis = (
        pl.when(pl.col("lacks").is_not_null())
        .then(pl.lit("no_data"))
        .when(_REGISTERED > _CAP)
        .then(pl.lit("capped"))
        .when(_REGISTERED.is_not_null())
        .then(pl.when(pl.coalesce(_CAP, stand_in) >= _REGISTERED).then(pl.lit("registered")))
        .when(PROXY.is_not_null() & pl.col("opportunity_cost_usd").is_not_null())
        .then(pl.lit("proxy"))
    )
    cost = (
        pl.when(_BASIS == "proxy")
        .then(pl.col("proxy_usd") + pl.col("opportunity_cost_usd"))
        .when(_BASIS == "no_data")
        .then(exact(0))
        .otherwise(pl.min_horizontal(_REGISTERED, _CAP))
    )
    return (
        costs.join(values, on=COST, how="left")
        .with_columns(basis=basis, proxy_usd=to_cents(PROXY), rounding_usd=to_cents(PROXY) - PROXY)
        .with_columns(
            cost_usd=cost,
            bid_cap_usd=_bid_cap(parameters),
            note=pl.coalesce("lacks", "reason", "note"),
        )
    )


def _bid_cap(parameters: Parameters) -> pl.Expr:
    """Return the most that a proxy-cost resource may bid for a start or minimum load (assumed)."""
    if not parameters.flag("commitment_bid_cap.applies"):
        return pl.lit(None, EXACT)
    multiple = exact(parameters.number("commitment_bid_cap.multiplier"))
    cap = to_cents(pl.col("proxy_usd") * multiple) + pl.col("opportunity_cost_usd")
    return pl.when(_BASIS == "proxy", _COMPONENT != "transition").then(cap)


def cost_exceptions(costs: pl.DataFrame, registered: pl.DataFrame) -> list[pl.DataFrame]:
    """Report what is not in force, and each value that is not what was elected."""
    elected = pl.col("resource_id").is_in(registered["resource_id"].implode())
    cost, month = pl.col("cost_usd"), pl.col("month")
    starts = costs.filter(_COMPONENT == "start_up", _BASIS != "no_data").sort(COST)

    mend = pl.format(
        "Load the gas_futures of the month before, and run `mpm run {}-01 --job "
        "registered_cost_caps`, whose exceptions name anything else that is missing.",
        month,
    )

    def dollars(column: str) -> pl.Expr:
        return pl.format("${}", pl.col(column).cast(pl.Decimal(20, 2)))

    # A resource that lacks the data for its own costs has none for minimum load either.
    no_data = costs.filter(_BASIS == "no_data")
    wholly = no_data.filter(component="minimum_load")
    zero = (
        pl.when(_COMPONENT == "minimum_load")
        .then(pl.lit("commitment costs are zero (30.4(1)), and it may not register any (30.4(2))"))
        .when(_COMPONENT == "transition")
        .then(pl.format("cost of a transition from {} is zero (30.4(1))", "from_resource_id"))
        .otherwise(pl.format("{} cost is zero (30.4(1))", _NAME))
    )
    warnings = {
        "no_cost_data": (
            pl.concat([wholly, no_data.join(wholly, on="resource_id", how="anti")]),
            pl.format("Its {}, because {}. Load the missing data.", zero, "lacks"),
        ),
        "registered_above_cap": (
            costs.filter(_BASIS == "capped"),
            pl.format(
                "Its registered {} cost of {} is held to the cap of {}. Register a lower value.",
                *(_NAME, dollars("registered_usd"), dollars("cap_usd")),
            ),
        ),
        "registered_unchecked": (
            costs.filter(_BASIS == "registered", _CAP.is_null()),
            pl.format(
                "Its cap for {} cannot be calculated, so its registered values were checked only "
                "against the day's Proxy Cost. {}",
                *(month, mend),
            ),
        ),
        "proxy_above_registered": (
            costs.filter(_BASIS.is_in(["registered", "capped"]), pl.col("proxy_usd") > cost),
            pl.format(
                "Its proxy {} cost of {} exceeds the registered {}, so it may switch to the "
                "Proxy Cost option (30.4(2)).",
                *(_NAME, dollars("proxy_usd"), dollars("cost_usd")),
            ),
        ),
        "not_registered": (
            costs.filter(elected, _BASIS == "proxy", _COMPONENT != "transition"),
            pl.format("Its registered_costs omit {}, which stays at proxy cost. Add it.", _NAME),
        ),
        "registered_without_step": (
            registered.join(costs, on=COST, how="anti"),
            pl.format(
                "It has no {} to register a cost for. Correct registered_costs, or load its "
                "resources row and start_up_steps.",
                _NAME,
            ),
        ),
        "start_up_cost_not_rising": (
            starts.filter(cost <= cost.shift().over("resource_id")),
            pl.format(
                "Its {} costs no more than the step before, against 30.7.9(d). Check its "
                "start_up_steps and registered_costs.",
                _NAME,
            ),
        ),
    }
    uncosted = pl.format("Its {} cost cannot be calculated, because {}.", _NAME, "reason")
    without_price = costs.filter(_BASIS.is_null()).drop_nulls("reason")
    uncapped = costs.filter(_BASIS.is_null(), _REGISTERED.is_not_null())
    withheld = pl.format(
        "Its registered {} cost of {} is not in force, because its cap for {} cannot be calculated "
        "and the day's Proxy Cost is too low to stand in for it. {}",
        *(_NAME, dollars("registered_usd"), month, mend),
    )
    return [
        exceptions_for(uncapped, "resource_id", "registered_without_cap", "error", withheld),
        exceptions_for(without_price, "resource_id", "uncosted", "error", uncosted),
        *(
            exceptions_for(rows, "resource_id", code, "warning", message)
            for code, (rows, message) in warnings.items()
        ),
    ]
