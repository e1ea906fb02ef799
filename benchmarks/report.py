"""The size of the daily report of a large market, on a day when gas has jumped."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks import pre_market
from benchmarks.market import scratch_copy
from benchmarks.measure import Figure, measure
from benchmarks.pre_market import TRADING_DAY
from caiso_mpm import Home
from caiso_mpm.market_time import DAY


def run(folder: Path, resources: int) -> Iterator[Figure]:
    """Publish the day before and the day's mitigation, then write the page."""
    home = Home(scratch_copy(pre_market.home(folder, resources)))
    gas = home.path / "posted_gas_prices.csv"
    gas.write_text(f"trading_day,fuel_region,price_usd_per_mmbtu\n{TRADING_DAY - DAY * 2},REGION,3")
    home.load(gas)
    home.run(TRADING_DAY - DAY, TRADING_DAY)
    home.run(TRADING_DAY, job="mitigation")
    written = measure(_report, home.path)
    bids, mitigated = (
        home.show(table, TRADING_DAY).height for table in ("default_energy_bids", "mitigated_bids")
    )
    yield Figure(
        f"report, {resources:,} resources: MB",
        written.result / 1e6,
        "at most",
        5,
        f"{written}; {bids:,} DEB rows and {mitigated:,} mitigated",
    )


def _report(root: Path) -> int:
    return Home(root).report(TRADING_DAY).stat().st_size
