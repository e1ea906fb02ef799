"""Write a small home with the installed release, and freeze it as `<version>.zip` beside this file.

    python tests/releases/make_home.py

The archive holds the home, the moments between its steps, and the rows that the release showed at
each. Only the public interface is used, so that any release can run this.
"""

import json
import os
import shutil
import tempfile
from datetime import UTC, datetime, timedelta
from importlib.metadata import version
from pathlib import Path

from caiso_mpm import Home, NotFoundError

DAY, EARLIER = "2021-07-15", "2021-06-30"
SHOWN = ("resources", "posted_gas_prices", "lmps", "default_energy_bids", "opportunity_costs")


def _forecast():
    first = datetime(2021, 6, 1, 7, tzinfo=UTC)
    hours = (first + timedelta(hours=n) for n in range(61 * 24))
    return "".join(f"{hour:%FT%TZ},N1,{200 * (hour.hour == 1)}\n" for hour in hours)


FILES = {
    "resources.csv": "resource_id,scheduling_coordinator,pnode,technology,fuel_region,pmin_mw,"
    "pmax_mw,start_up_minutes,effective_from\n"
    "CT1,SC1,N1,combustion_turbine,FR1,50,100,10,\n"
    "NEW,SC1,N1,combustion_turbine,FR1,50,100,10,2021-07-10\n",
    "operating_points.csv": "resource_id,mw,heat_rate_btu_per_kwh\n"
    "CT1,50,10000\nCT1,100,10000\nNEW,50,10000\nNEW,100,10000\n",
    "start_up_steps.csv": "resource_id,down_time_minutes,fuel_mmbtu\nCT1,0,100\nNEW,0,100\n",
    "grid_charges.csv": "area,market_services_usd_per_mwh,system_operations_usd_per_mwh,"
    "bid_segment_fee_usd\nCISO,0,0,0\n",
    "posted_gas_prices.csv": "trading_day,fuel_region,price_usd_per_mmbtu\n"
    "2021-06-29,FR1,3\n2021-07-14,FR1,3\n",
    "fuel_regions.csv": "fuel_region,hub,transport_usd_per_mmbtu\nFR1,Henry Hub,0\n",
    "gas_futures.csv": "published_on,hub,product,delivery_month,price_usd_per_mmbtu\n"
    "2021-05-21,Henry Hub,futures,2021-06,4\n2021-06-21,Henry Hub,futures,2021-07,4\n",
    "registered_costs.csv": "resource_id,effective_from,component,cost_usd\n"
    "NEW,2021-07-10,start_up,99000\nNEW,2021-07-10,minimum_load,99000\n",
    "use_limits.csv": "resource_id,limit_type,limit_period,amount,cause\n"
    "CT1,starts,monthly,10,design\n",
    "price_forecasts.csv": f"interval_start,pnode,lmp_usd_per_mwh\n{_forecast()}",
    "lmps.csv": "market_run,interval_start,pnode,lmp_usd_per_mwh\nDAM,2021-07-01T19:00Z,N1,30\n",
}


def shown(home, table, as_of=None):
    """A table as CSV text, or None where it was not yet published."""
    try:
        rows = home.show(table, as_of=as_of)
    except NotFoundError:
        return None
    return rows.sort(rows.columns).write_csv()


def build(home):
    """Load, correct, unload, override and restate, and yield the name of each step once done."""

    def load(name, text):
        Path(name).write_text(text)
        return home.load(name)[0].load_id

    for name, text in FILES.items():
        load(name, text)
    home.run(EARLIER, market="DAM")
    home.run(DAY, market="DAM")
    home.run(DAY, market="DAM", job="commitment_costs")
    yield "first run"
    gas = "trading_day,fuel_region,price_usd_per_mmbtu\n2021-07-14,FR1,{}\n"
    load("posted_gas_prices_corrected.csv", gas.format(3.5))
    typo = load("posted_gas_prices_typo.csv", gas.format(35))
    yield "typo"
    home.unload(typo)
    (home.path / "parameters.yaml").write_text("variable_cost.multiplier: {2021-07-01: 1.05}\n")
    home.restate("The gas price was corrected")
    yield "restatement"


if __name__ == "__main__":
    archive = Path(__file__).resolve().with_name(version("caiso-mpm"))
    with tempfile.TemporaryDirectory() as files, tempfile.TemporaryDirectory() as frozen:
        os.chdir(files)
        home = Home(Path(frozen) / "home").init()
        moments = {step: datetime.now(UTC).isoformat() for step in build(home)}
        seen = {
            moment: {table: shown(home, table, moment) for table in SHOWN}
            for moment in moments.values()
        }
        Path(frozen, "shown.json").write_text(json.dumps(seen))
        # Delta Lake notes, for information only, where each table was created.
        for log in home.path.glob("inputs/*/_delta_log/*.json"):
            log.write_text(log.read_text().replace(f"file://{home.path}/", ""))
        shutil.rmtree(home.path / "templates")
        shutil.make_archive(str(archive), "zip", frozen)
