"""The Proxy Cost of a start, an hour at minimum load and a transition (30.4(1), 29.30)."""

from dataclasses import dataclass

import polars as pl

from caiso_mpm.definitions.exceptions import first_reason
from caiso_mpm.definitions.resources import IS_GAS_FIRED, IS_IN_EIM, emission_rate, vom
from caiso_mpm.exact import exact
from caiso_mpm.parameters import Parameters
from caiso_mpm.rules.commitment_costs.shut_down import IS_LOAD_COST
from caiso_mpm.rules.default_energy_bids.variable_cost import (
    MISSING_PRICES,
    CostPrices,
    with_prices,
)

COST = ["resource_id", "component", "step"]
TERMS = [f"{term}_usd" for term in ("fuel", "auxiliary_power", "ghg", "gmc", "vom", "maintenance")]
PROXY = pl.sum_horizontal(*TERMS, "adjustment_usd", ignore_nulls=False)
"""The unrounded Proxy Cost; null where it cannot be calculated."""

_QUANTITIES = ("fuel_mmbtu", "auxiliary_mwh", "charged_mwh", "volumetric_charge")
_COMMITTED_ONLY_IF_SAID = (
    *("solar", "wind", "storage", "hybrid"),
    *("demand_response", "participating_load", "import"),
)
_IS_GAS, _IS_OBLIGATED = pl.col("is_gas"), pl.col("has_ghg_obligation")
_GAS_PRICE, _GHG_PRICE = pl.col("gas_price_usd_per_mmbtu"), pl.col("ghg_price_usd_per_tonne")
_POWER_PRICE = pl.col("auxiliary_power_usd_per_mwh")
_DRAWS_POWER = pl.col("auxiliary_mwh") > 0
_PMIN = exact(pl.col("pmin_mw").clip(0))
_IS_COSTED = pl.col("lacks").is_null() & pl.col("reason").is_null()


@dataclass(frozen=True)
class MasterFile:
    """The rows in effect of the input tables of these names."""

    resources: pl.DataFrame
    operating_points: pl.DataFrame
    start_up_steps: pl.DataFrame
    commitment_terms: pl.DataFrame
    maintenance_adders: pl.DataFrame
    transitions: pl.DataFrame


def proxy_costs(master: MasterFile, prices: CostPrices, parameters: Parameters) -> pl.DataFrame:
    """Return the exact `TERMS` of each start-up step and of minimum load, and what each consumes.

    They are null where the resource `lacks` data of its own, or a price is missing for a `reason`.
    """
    multiple = exact(parameters.number("commitment_cost.auxiliary_power_multiple"))
    rows = with_prices(_quantities(master, parameters), prices).with_columns(
        _POWER_PRICE.fill_null(_GAS_PRICE * multiple)
    )
    adders = master.maintenance_adders.select("resource_id", "component", "adder_usd")
    return _priced(rows.join(adders, on=COST[:2], how="left"), parameters)


def valid_elections(
    registered: pl.DataFrame, master: MasterFile, parameters: Parameters
) -> pl.DataFrame:
    """Keep the registered costs of resources that have the data for their Proxy Costs (30.4(2))."""
    complete = _quantities(master, parameters).filter(pl.col("lacks").is_null())
    elected = registered.filter(~IS_LOAD_COST)
    return elected.join(complete, on="resource_id", how="semi")


def transition_costs(master: MasterFile, costs: pl.DataFrame) -> pl.DataFrame:
    """Cost a move up at the difference of two configurations' first steps, and others at zero.

    Only a move up `lacks` what the starts of its two ends do. Moves that do not join two
    configurations of one resource have a `reason`.
    """
    starts = costs.filter(component="start_up", step=1).drop("down_time_minutes")
    ends = master.resources.select("resource_id", "parent_resource_id", "pmax_mw", "baa").join(
        starts, on="resource_id", how="left"
    )
    moves = master.transitions.join(ends, on="resource_id", how="left").join(
        ends, left_on="from_resource_id", right_on="resource_id", how="left", suffix="_from"
    )
    is_joined = (pl.col("parent_resource_id") == pl.col("parent_resource_id_from")).fill_null(False)
    stray = pl.format(
        "{} and {} are not configurations in effect with one parent_resource_id (correct "
        "transitions or resources)",
        "from_resource_id",
        "resource_id",
    )
    lacks = first_reason(
        (pl.col("step").is_null(), "it has no start_up_steps"),
        (pl.col("lacks").is_not_null(), pl.col("lacks")),
        (pl.col("step_from").is_null(), pl.format("{} has no start_up_steps", "from_resource_id")),
        (pl.lit(True), pl.format("of the data of {}: {}", "from_resource_id", "lacks_from")),
    )
    is_up = pl.col("pmax_mw") > pl.col("pmax_mw_from")
    is_free = is_joined & ~is_up & lacks.is_not_null()
    difference = pl.sum_horizontal(TERMS, ignore_nulls=False)
    multiplier = pl.when(IS_IN_EIM).then(exact("multiplier")).fill_null(1)
    is_charged = is_up & (difference > 0)
    return (
        moves.with_columns(
            *(
                pl.when(is_free)
                .then(exact(0))
                .when(is_joined)
                .then(pl.col(term) - pl.col(f"{term}_from"))
                .alias(term)
                for term in TERMS
            ),
            component=pl.lit("transition"),
            step=pl.lit(1, pl.Int64),
            lacks=pl.when(is_joined & is_up).then(lacks),
            reason=pl.when(~is_joined)
            .then(stray)
            .when(lacks.is_null())
            .then(pl.coalesce("reason", "reason_from")),
        )
        .with_columns(
            adjustment_usd=pl.when(is_charged).then(difference * multiplier).otherwise(exact(0))
            - difference
        )
        .select("from_resource_id", *starts.columns)
    )


def _quantities(master: MasterFile, parameters: Parameters) -> pl.DataFrame:
    """Return what each cost consumes. What one cost `lacks`, all of the resource's do (30.4(1)).

    A configuration that cannot start from off needs no start-up data for its minimum load cost.
    """
    has_steps = pl.col("resource_id").is_in(master.start_up_steps["resource_id"].implode())
    own_power_price = master.commitment_terms.select("resource_id", exact(_POWER_PRICE))
    units = (
        master.resources.filter(has_steps | ~pl.col("technology").is_in(_COMMITTED_ONLY_IF_SAID))
        .with_columns(is_gas=IS_GAS_FIRED)
        .join(own_power_price, on="resource_id", how="left")
    )
    quantities = [
        _starts(units, master.start_up_steps, parameters),
        _minimum_load(units, master.operating_points, parameters),
    ]
    lacks, never_started = pl.col("lacks"), master.commitment_terms.filter(can_start=False)
    is_optional = (pl.col("component") == "start_up") & pl.col("resource_id").is_in(
        never_started["resource_id"].implode()
    )
    return (
        pl.concat(quantities, how="diagonal")
        .filter(has_steps | ~is_optional)
        .with_columns(lacks.fill_null(pl.when(~is_optional).then(lacks).min().over("resource_id")))
    )


def _starts(units: pl.DataFrame, steps: pl.DataFrame, parameters: Parameters) -> pl.DataFrame:
    minutes = pl.coalesce("start_up_minutes_step", "start_up_minutes")
    share = exact(parameters.number("commitment_cost.start_up_gmc_share"))
    lacks = first_reason(
        (pl.col("down_time_minutes").is_null(), "it has no start_up_steps"),
        (_IS_GAS & pl.col("fuel_mmbtu").is_null(), "it burns gas, but a step has no fuel_mmbtu"),
        (
            ~_IS_GAS & pl.col("fuel_cost_usd").is_null(),
            "it burns no gas, but a step has no fuel_cost_usd",
        ),
        (
            ~_IS_GAS & _IS_OBLIGATED & pl.col("ghg_cost_usd").is_null(),
            "it has a GHG obligation and burns no gas, but a step has no ghg_cost_usd",
        ),
        (
            ~_IS_GAS & _DRAWS_POWER & _POWER_PRICE.is_null() & pl.col("fuel_region").is_null(),
            "it draws auxiliary power, but has no auxiliary_power_usd_per_mwh in commitment_terms",
        ),
    )
    rank = pl.col("down_time_minutes").rank("ordinal").over("resource_id")
    return units.join(steps, on="resource_id", how="left", suffix="_step").select(
        *units.columns,
        "down_time_minutes",
        exact("fuel_mmbtu"),
        exact("fuel_cost_usd"),
        exact("ghg_cost_usd"),
        exact("auxiliary_mwh"),
        component=pl.lit("start_up"),
        step=rank.fill_null(1).cast(pl.Int64),
        charged_mwh=pl.when(_PMIN * share > 0)
        .then(_PMIN * share * exact(minutes) / 60)
        .otherwise(0),
        vom_usd=exact(0),
        lacks=lacks,
    )


def _minimum_load(
    units: pl.DataFrame, points: pl.DataFrame, parameters: Parameters
) -> pl.DataFrame:
    def hourly(rate: pl.Expr) -> pl.Expr:
        return pl.when(_PMIN > 0).then(rate * _PMIN).otherwise(exact(0))

    points = points.select(
        "resource_id", "heat_rate_btu_per_kwh", "average_cost_usd_per_mwh", pmin_mw="mw"
    )
    lacks = first_reason(
        (
            _IS_GAS & pl.col("fuel_mmbtu").is_null(),
            "its operating_points have no heat_rate_btu_per_kwh at PMin",
        ),
        (
            ~_IS_GAS & pl.col("fuel_cost_usd").is_null(),
            "its operating_points have no average_cost_usd_per_mwh at PMin",
        ),
        (
            ~_IS_GAS & _IS_OBLIGATED & pl.col("ghg_cost_usd").is_null(),
            "it has a GHG obligation and burns no gas, but has no ghg_cost_usd_per_mwh",
        ),
        (pl.col("vom_usd").is_null(), "it has no vom_usd_per_mwh, and there is no default"),
    )
    return (
        units.join(points, on=["resource_id", "pmin_mw"], how="left")
        .select(
            *units.columns,
            component=pl.lit("minimum_load"),
            step=pl.lit(1, pl.Int64),
            fuel_mmbtu=hourly(exact("heat_rate_btu_per_kwh") / 1000),
            fuel_cost_usd=hourly(exact("average_cost_usd_per_mwh")),
            ghg_cost_usd=hourly(exact("ghg_cost_usd_per_mwh")),
            auxiliary_mwh=exact(0),
            charged_mwh=_PMIN,
            vom_usd=hourly(vom(units, parameters)),
        )
        .with_columns(lacks=lacks)
    )


def _priced(rows: pl.DataFrame, parameters: Parameters) -> pl.DataFrame:
    mmbtu, charge = pl.col("fuel_mmbtu"), pl.col("volumetric_charge")
    gmc = pl.when(charge != 0).then(pl.col("charged_mwh") * charge).otherwise(exact(0))
    reason = first_reason(
        *MISSING_PRICES,
        (
            _DRAWS_POWER & _POWER_PRICE.is_null(),
            pl.format("fuel region {} has no gas price for its auxiliary power", "fuel_region"),
        ),
        (
            gmc.is_null(),
            "the Grid Management Charge on a start needs its duration (fill in start_up_minutes "
            "in start_up_steps or resources)",
        ),
    )
    allowances = mmbtu * emission_rate(parameters) * _GHG_PRICE
    terms = {
        "fuel_usd": pl.when(_IS_GAS).then(mmbtu * _GAS_PRICE).otherwise("fuel_cost_usd"),
        "auxiliary_power_usd": pl.when(_DRAWS_POWER)
        .then(pl.col("auxiliary_mwh") * _POWER_PRICE)
        .otherwise(exact(0)),
        "ghg_usd": pl.when(~_IS_OBLIGATED)
        .then(exact(0))
        .when(_IS_GAS)
        .then(allowances)
        .otherwise("ghg_cost_usd"),
        "gmc_usd": gmc,
        "vom_usd": pl.col("vom_usd"),
        "maintenance_usd": exact("adder_usd").fill_null(0),
    }
    total = pl.sum_horizontal(TERMS, ignore_nulls=False)
    return (
        rows.with_columns(pl.when(pl.col("lacks").is_null()).then(reason))
        .select(
            *COST,
            "down_time_minutes",
            "lacks",
            "reason",
            *_QUANTITIES,
            *(pl.when(_IS_COSTED).then(value).alias(term) for term, value in terms.items()),
            pl.when(_IS_COSTED & _IS_GAS).then(_GAS_PRICE),
            pl.when(_IS_COSTED & _IS_GAS & _IS_OBLIGATED).then(_GHG_PRICE),
            pl.when(_IS_COSTED & _DRAWS_POWER).then(_POWER_PRICE),
        )
        # Gas prices can be negative, and these costs may not be (30.7.9(c), 30.7.10).
        .with_columns(adjustment_usd=pl.when(total > 0).then(exact(0)).otherwise(-total))
    )
