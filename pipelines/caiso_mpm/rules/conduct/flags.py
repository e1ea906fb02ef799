"""Give the flags of all conduct screens one form, and rank them by value."""

import polars as pl

from caiso_mpm.definitions.exceptions import number_text
from caiso_mpm.exact import EXACT, to_cents, to_places

_SECTIONS = {
    "physical_withholding": "39.3.1(1)(ii)",
    "output_shortfall": "39.3.1(1)(iv)",
    "economic_withholding": "39.3.1(2)",
    "price_setting": "39.3.1(2)(ii)",
    "uneconomic_production": "39.3.1(3)",
    "commitment_cost_bid": "39.3.1(4)",
    "crr_concentration": "39.9",
    "virtual_losses": "39.11.2",
}


def flags(rows: pl.DataFrame, screen: str, evidence: pl.Expr) -> pl.DataFrame:
    """Flag each row, which has a `portfolio` and a `value_usd`."""
    optional = {
        "resource_id": pl.String(),
        "constraint_id": pl.String(),
        "energy_mwh": EXACT,
        "flagged_hours": pl.Int64(),
    }
    return rows.with_columns(screen=pl.lit(screen), evidence=evidence).select(
        "screen",
        "portfolio",
        *(
            (pl.col(name) if name in rows else pl.lit(None).alias(name)).cast(dtype)
            for name, dtype in optional.items()
        ),
        "evidence",
        value_usd=to_cents(pl.col("value_usd")),
        section=pl.lit(_SECTIONS[screen]),
    )


def ranked(found: list[pl.DataFrame]) -> pl.DataFrame:
    """Number all screens' flags, from the largest value."""
    if not found:
        return pl.DataFrame()
    order = (-pl.col("value_usd"), "screen", "portfolio", "resource_id", "constraint_id")
    return pl.concat(found).sort(order).with_row_index("rank", offset=1)


def dollars(name: str) -> pl.Expr:
    """Write a decimal column as money."""
    return pl.format("${}", to_cents(pl.col(name)).cast(pl.Decimal(38, 2))).str.replace(
        "$-", "-$", literal=True
    )


def amount(name: str) -> pl.Expr:
    """Write a decimal column to one place."""
    return number_text(to_places(pl.col(name), 1))
