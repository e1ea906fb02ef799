"""The daily checks of LMPs."""

from caiso_mpm.engine.context import Context
from caiso_mpm.engine.job import Job, Outcome, once_finished
from caiso_mpm.jobs.market_prices.lmps import node_areas
from caiso_mpm.jobs.mitigation.pre_market import day_network
from caiso_mpm.market_time import MARKET_RUNS
from caiso_mpm.rules.market_prices.price_checks import expected_congestion, price_checks


def compute(context: Context) -> Outcome:
    """Check every price of one market's runs against its components."""
    inputs, day, runs = context.inputs, context.day, MARKET_RUNS[context.market]
    lmps = inputs.scan("lmps", day, day, runs).drop("trading_day", "load_id").collect()
    congestion, unmodelled = expected_congestion(
        lmps, inputs.read("shadow_prices", day, day, runs), day_network(inputs, day, runs)
    )
    failures, warnings = price_checks(
        lmps,
        node_areas(inputs, day),
        inputs.read("loss_factors", day, day, runs),
        inputs.read("eim_shadow_prices", day, day, runs),
        congestion,
        context.parameters,
    )
    return Outcome({"price_checks": failures}, [*warnings, unmodelled])


JOB = Job(
    name="price_checks",
    description="LMPs whose components are not as the tariff says",
    cadence="day",
    has_markets=True,
    tables=("price_checks",),
    compute=compute,
    due_on=once_finished,
    requires=("lmps",),
)
