"""What a reader sees of the home that the fault tests damage."""

import polars as pl

DAY = "2020-06-02"
OLD_INPUTS, NEW_INPUTS = ([4], []), ([5], [30])
OLD_BIDS, NEW_BIDS = ("4.0", "38.72"), ("5.0", "47.52")


def inputs(home):
    return (
        home.show("posted_gas_prices")["price_usd_per_mmbtu"].to_list(),
        home.show("lmps")["lmp_usd_per_mwh"].to_list(),
    )


def bids(home, day=DAY):
    """The published gas price and DEB, read with no code of ours."""
    gas, debs = (
        pl.read_parquet(home.path / "published" / table / "*.parquet").filter(
            pl.col("trading_day").cast(str) == day
        )
        for table in ("gas_price_indices", "default_energy_bids")
    )
    assert debs.height == 2
    return str(gas["price_usd_per_mmbtu"].item()), str(debs["price_usd_per_mwh"].unique().item())
