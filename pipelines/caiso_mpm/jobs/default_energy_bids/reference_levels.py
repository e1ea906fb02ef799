"""The nightly job: price indices, Default Energy Bids and default path designations."""

from caiso_mpm.engine.context import Context
from caiso_mpm.engine.job import Job, Outcome, on_calculation_day
from caiso_mpm.jobs.default_energy_bids.options import energy_bids
from caiso_mpm.jobs.designations import designations
from caiso_mpm.jobs.mitigation.own_clearing import adders_on_own_clearing
from caiso_mpm.jobs.price_indices import cost_prices, price_warnings


def compute(context: Context) -> Outcome:
    """Compute one trading day of one market from what was known on its calculation day."""
    prices = cost_prices(context, context.day, context.calculation_day)
    bids, exceptions = energy_bids(context, prices)
    paths, of_paths = designations(context)
    tables = {
        "gas_price_indices": prices.gas,
        "ghg_price_indices": prices.ghg,
        "default_energy_bids": bids,
        "default_path_designations": paths,
    }
    return Outcome(tables, [*price_warnings(context, prices), *exceptions, *of_paths])


JOB = Job(
    name="reference_levels",
    description="Price indices, Default Energy Bids and default path designations",
    cadence="day",
    has_markets=True,
    tables=(
        "gas_price_indices",
        "ghg_price_indices",
        "default_energy_bids",
        "default_path_designations",
    ),
    compute=compute,
    due_on=on_calculation_day,
    upstream=("net_buyers", "bid_adders", "opportunity_costs"),
    unread=("net_buyers",),
    survives_upstream=True,
    steps=adders_on_own_clearing,
    requires=("resources",),
)
