"""A price that is many times above or below the one before it, as a wrong unit would make it."""

from collections.abc import Iterator
from datetime import date, timedelta

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.definitions.exceptions import number_text
from caiso_mpm.market_time import DAY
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


def with_previous(table: str, rows: pl.DataFrame, parameters: Parameters) -> pl.DataFrame:
    """Add each price's `day`, and the `previous` price and `previous_day` to hold it against.

    That is the one before it in its series. For some days after a jump, a price that has not
    come back is held against the one before the jump. A basis is left out, since it is near zero.
    """
    definition = contract(table)
    series = definition.identity(series_of(table)) or [pl.lit(0)]
    if table == "gas_futures":
        rows = rows.filter(product="futures")
    earlier = {"previous": PRICES[table], "previous_day": "day"}
    rows = (
        rows.with_columns(day=pl.col(str(definition.day_column)))
        .sort("day", *definition.key)
        .with_columns(pl.col(of).shift().over(series).alias(name) for name, of in earlier.items())
    )
    factor = float(parameters.number("price_index.jump_factor"))
    reach = DAY * parameters.integer("price_index.jump_warning_days")
    last_jump = pl.when(_has_jumped(table, factor)).then("day").forward_fill().over(series)
    rows = rows.with_row_index("_row")
    recent = rows.filter(pl.col("day") <= last_jump + reach).select(
        "_row", pl.struct(series).hash(), "day", PRICES[table], *earlier
    )
    schema = recent.select("_row", *earlier).schema
    held = pl.DataFrame([*_still_away(recent, factor, reach)], schema, orient="row")
    return rows.update(held, on="_row").drop("_row")


def price_jumps(table: str, rows: pl.DataFrame, parameters: Parameters) -> pl.DataFrame:
    """Keep the rows of `with_previous` that jumped, each with a `message`."""
    factor, column = float(parameters.number("price_index.jump_factor")), PRICES[table]
    jumped = rows.drop_nulls("previous").filter(_has_jumped(table, factor))
    has_risen = pl.col(column).abs() > pl.col("previous").abs()
    names = pl.concat_str(pl.lit(table), *series_of(table), separator=" ", ignore_nulls=True)
    message = pl.format(
        f"{{}}: the price of {{}} is {{}}, which is {factor:g} or more times {{}} the {{}} of "
        f"{{}}. Check that both are in {contract(table).columns[column].unit}, and load the right "
        "price if one is not.",
        names,
        "day",
        number_text(column),
        pl.when(has_risen).then(pl.lit("above")).otherwise(pl.lit("below")),
        number_text("previous"),
        "previous_day",
    )
    return jumped.with_columns(message=message)


def series_of(table: str) -> list[str]:
    """Return the columns that tell one vendor's prices of one thing from all others."""
    return [name for name in contract(table).key if name != contract(table).day_column]


def _has_jumped(table: str, factor: float) -> pl.Expr:
    sizes = pl.col(PRICES[table]).abs(), pl.col("previous").abs()
    high, low = pl.max_horizontal(sizes), pl.min_horizontal(sizes)
    return (high > 0) & (high >= (low * factor).round(9))


def _still_away(
    recent: pl.DataFrame, factor: float, reach: timedelta
) -> Iterator[tuple[int, float, date]]:
    """Yield each row that stays where a jump went, with the price and day before that jump."""

    def is_far(*prices: float) -> bool:
        low, high = sorted(map(abs, prices))
        return high > 0 and high >= round(low * factor, 9)

    jumps: dict[int, tuple[date, float, date]] = {}
    for row, series, day, price, previous, previous_day in recent.iter_rows():
        left_on, level, level_day = jumps.get(series, (date.min, 0.0, date.min))
        if day > left_on + reach:
            if is_far(price, previous):
                jumps[series] = day, previous, previous_day
        elif not is_far(price, level):
            del jumps[series]
        elif not is_far(price, previous):
            yield row, level, level_day
