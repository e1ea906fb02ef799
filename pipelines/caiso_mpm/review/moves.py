"""Split the move of a Default Energy Bid among its causes, from the terms that were published."""

import polars as pl

from caiso_mpm.definitions.deb_options import COST_TERMS, options_of
from caiso_mpm.exact import exact, ratio, to_cents
from caiso_mpm.rules.default_energy_bids.offer import CAP, STORAGE_COMPONENTS

BIDS = "default_energy_bids"
MOVE = "move_usd_per_mwh"
COST_OPTIONS = options_of("cost")

_HEAT_RATE, _GAS = "incremental_heat_rate_btu_per_kwh", "gas_price_usd_per_mmbtu"
_OWN_PARTS = ("opportunity_cost", "lmp", "agreed", "hydro", "lift")
_CENTS = pl.Decimal(12, 2)

PARTS = tuple(
    f"{part}_usd_per_mwh"
    for part in (
        *("gas", "ghg", "heat_rate", "adder", "option", "gmc", "vom", "multiplier"),
        *(*_OWN_PARTS, "energy_cost", "cap", "rounding"),
    )
)
"""The columns that add up to `MOVE`, each in whole cents."""


def multiplier(suffix: str = "") -> pl.Expr:
    """Return the multiplier that a row's margin shows; null where it has no cost."""
    return 1 + ratio(pl.col(f"margin_usd_per_mwh{suffix}"), _cost(suffix))


def fuel_burnt(suffix: str = "") -> pl.Expr:
    """Return the MMBtu that a row pays for in each MWh, which may be a lower segment's."""
    paid = ratio(pl.col(f"fuel_usd_per_mwh{suffix}"), pl.col(_GAS + suffix))
    return paid.fill_null(pl.col(_HEAT_RATE + suffix) / 1000)


def with_split(rows: pl.DataFrame) -> pl.DataFrame:
    """Add `MOVE` and its `PARTS` to rows that have each column `_before` and `_after`.

    Prices move first, at the earlier heat rate and multiplier; then the heat rate; then the
    multiplier. A change of option takes the whole move, unless it only adds or drops the adder.
    """
    before, after = pl.col("option_before"), pl.col("option_after")
    is_alike = (before == after) | (before.is_in(COST_OPTIONS) & after.is_in(COST_OPTIONS))
    move = _change("price_usd_per_mwh")
    parts = _parts(rows)
    for name, part in _storage_parts().items():
        parts[name] = pl.when(after == "storage").then(part).otherwise(parts.get(name, 0))
    parts = {name: pl.when(is_alike).then(part).otherwise(0) for name, part in parts.items()}
    parts["option"] = pl.when(is_alike).then(0).otherwise(move.cast(pl.Float64))
    in_cents = (
        pl.when(move.is_not_null())
        .then(to_cents(exact(part.round(9))).cast(_CENTS))
        .alias(f"{name}_usd_per_mwh")
        for name, part in parts.items()
    )
    rest = (pl.col(MOVE) - pl.sum_horizontal(PARTS[:-1])).cast(_CENTS).alias(PARTS[-1])
    split = rows.select(move.cast(_CENTS).alias(MOVE), *in_cents).with_columns(rest)
    return rows.hstack(split.select(MOVE, *PARTS))


def _parts(rows: pl.DataFrame) -> dict[str, pl.Expr]:
    curve = [
        name for name in ("trading_day", "market", "resource_id", "time_of_use") if name in rows
    ]
    times = pl.coalesce(multiplier("_before"), multiplier("_after"), 1)
    fuel, ghg = _change("fuel_usd_per_mwh"), _change("ghg_usd_per_mwh")
    burns_as_before = (_change(_HEAT_RATE) == 0).fill_null(False).all().over(curve)
    gas = pl.when(burns_as_before).then(fuel).otherwise(fuel_burnt("_before") * _change(_GAS))
    gas = gas.fill_null(0)
    ghg_of_heat_rate = pl.coalesce(
        *(
            ratio(pl.col(f"ghg_usd_per_mwh{when}"), pl.col(_HEAT_RATE + when)) * _change(_HEAT_RATE)
            for when in ("_after", "_before")
        ),
        0,
    )
    costs = _cost("_after") - _cost("_before")
    return {
        "gas": times * gas,
        "ghg": times * (ghg - ghg_of_heat_rate),
        "heat_rate": times * (fuel - gas + ghg_of_heat_rate),
        "adder": _change("bid_adder_usd_per_mwh"),
        "gmc": times * _change("gmc_usd_per_mwh"),
        "vom": times * _change("vom_usd_per_mwh"),
        "multiplier": _change("margin_usd_per_mwh") - (times - 1) * costs,
        **{name: _change(f"{name}_usd_per_mwh") for name in _OWN_PARTS},
        "cap": pl.col(f"{CAP}_after").fill_null(0) - pl.col(f"{CAP}_before").fill_null(0),
    }


def _storage_parts() -> dict[str, pl.Expr]:
    """Move a battery's three costs one after another, since only the highest sets its price."""

    def basis(moved: int) -> pl.Expr:
        energy, variable, opportunity = (
            pl.col(name + ("_after" if place < moved else "_before"))
            for place, name in enumerate(STORAGE_COMPONENTS)
        )
        return pl.max_horizontal(energy + variable, opportunity)

    before, after = basis(0), basis(3)
    margins = ratio(pl.col("margin_usd_per_mwh_before"), before)
    times = 1 + pl.coalesce(margins, ratio(pl.col("margin_usd_per_mwh_after"), after), 0)
    return {
        "energy_cost": times * (basis(1) - before),
        "vom": times * (basis(2) - basis(1)),
        "opportunity_cost": times * (after - basis(2)),
        "multiplier": _change("margin_usd_per_mwh") - (times - 1) * (after - before),
        "heat_rate": pl.lit(0),
    }


def _cost(suffix: str) -> pl.Expr:
    return pl.sum_horizontal(f"{term}_usd_per_mwh{suffix}" for term in COST_TERMS)


def _change(name: str) -> pl.Expr:
    return pl.col(f"{name}_after") - pl.col(f"{name}_before")
