"""A table of daily prices has a file for each month."""

from datetime import date

import polars as pl
import pytest

from caiso_mpm.market_time import DAY
from tests.tables import load, new_home

LAST = date(2024, 7, 10)


def prices(first, last):
    days = pl.date_range(first, last, eager=True).alias("trading_day").to_frame()
    regions = pl.DataFrame({"fuel_region": [f"REGION{number}" for number in range(20)]})
    price = 3 + pl.int_range(pl.len()) * 7919 % 1000 / 1000
    return days.join(regions, how="cross").with_columns(price_usd_per_mmbtu=price)


def size(home):
    return sum(path.stat().st_size for path in home.path.rglob("*") if path.is_file())


def test_adding_a_day_writes_as_much_with_1000_days_stored_as_with_10(tmp_path):
    written = []
    for days in (10, 1000):
        home = new_home(tmp_path, posted_gas_prices=prices(LAST - DAY * (days - 1), LAST))
        before = size(home)
        load(home, posted_gas_prices=prices(LAST + DAY, LAST + DAY))
        written.append(size(home) - before)
    assert written[1] == pytest.approx(written[0], rel=0.1)

    assert home.show("posted_gas_prices").height == 1001 * 20
    assert home.show("posted_gas_prices", "2024-06-30", to="2024-07-01").height == 40
    assert pl.read_delta(home.path / "inputs" / "posted_gas_prices").height == 1001 * 20
