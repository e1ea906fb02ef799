"""A price that is many times above or below the one before it, as a wrong unit would make it."""

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.definitions.exceptions import number_text
from caiso_mpm.parameters import Parameters

PRICES = {
    "posted_gas_prices": "price_usd_per_mmbtu",
    "gas_quotes": "price_usd_per_mmbtu",
    "gas_futures": "price_usd_per_mmbtu",
    "posted_ghg_prices": "price_usd_per_tonne",
    "ghg_quotes": "price_usd_per_tonne",
    "power_quotes": "price_usd_per_mwh",
}
"""The tables of daily prices, and their price columns. LMPs jump too often to be among them."""


def with_previous(table: str, rows: pl.DataFrame) -> pl.DataFrame:
    """Add each price's `day`, and the `previous` price and `previous_day` of its series.

    A basis is left out, since it is near zero.
    """
    definition = contract(table)
    series = definition.identity(series_of(table)) or [pl.lit(0)]
    if table == "gas_futures":
        rows = rows.filter(product="futures")
    earlier = {"previous": PRICES[table], "previous_day": "day"}
    return (
        rows.with_columns(day=pl.col(str(definition.day_column)))
        .sort("day", *definition.key)
        .with_columns(pl.col(of).shift().over(series).alias(name) for name, of in earlier.items())
    )


def price_jumps(table: str, rows: pl.DataFrame, parameters: Parameters) -> pl.DataFrame:
    """Keep the rows of `with_previous` that jumped, each with a `message`."""
    factor, column = float(parameters.number("price_index.jump_factor")), PRICES[table]
    sizes = pl.col(column).abs(), pl.col("previous").abs()
    high, low = pl.max_horizontal(sizes), pl.min_horizontal(sizes)
    jumped = rows.drop_nulls("previous").filter(high > 0, high >= (low * factor).round(9))
    names = pl.concat_str(pl.lit(table), *series_of(table), separator=" ", ignore_nulls=True)
    message = pl.format(
        f"{{}}: the price of {{}} is {{}}, which is {factor:g} or more times {{}} the {{}} of "
        f"{{}}. Check that both are in {contract(table).columns[column].unit}, and load the right "
        "price if one is not.",
        names,
        "day",
        number_text(column),
        pl.when(sizes[0] > sizes[1]).then(pl.lit("above")).otherwise(pl.lit("below")),
        number_text("previous"),
        "previous_day",
    )
    return jumped.with_columns(message=message)


def series_of(table: str) -> list[str]:
    """Return the columns that tell one vendor's prices of one thing from all others."""
    return [name for name in contract(table).key if name != contract(table).day_column]
