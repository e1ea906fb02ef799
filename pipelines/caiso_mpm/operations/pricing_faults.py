"""Find the units that published reference levels leave unpriced, or price from stale prices."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import polars as pl

from caiso_mpm.engine.context import Inputs
from caiso_mpm.engine.evaluation import EXCEPTIONS
from caiso_mpm.store.home import Store
from caiso_mpm.store.runs import Run

BIDS = "reference_levels"


@dataclass(frozen=True)
class PricingFault:
    """An exception of one run, and the units whose prices it spoils."""

    code: Literal["unpriced", "stale_price"]
    subject: str
    message: str
    units: list[str]


def pricing_faults(store: Store, run: Run) -> Iterator[PricingFault]:
    """Yield a run's faults. A stale price that no unit uses, as of another region, is none."""
    if run.job != BIDS:
        return
    exceptions = run.read(EXCEPTIONS).select("code", "subject", "message")
    for _, unit, message in exceptions.filter(code="unpriced").rows():
        yield PricingFault("unpriced", unit, message, [unit])
    stale = exceptions.filter(pl.col("code").is_in(["stale_price", "stale_window"]))
    if stale.is_empty():
        return
    resources = Inputs(store.snapshot(run.basis.inputs_at)).in_effect("resources", run.period.first)
    options = run.read("default_energy_bids").select("resource_id", "option").unique()
    units = resources.join(options, on="resource_id", how="left")
    regions = run.read("gas_price_indices")["fuel_region"]
    for code, subject, message in stale.rows():
        if code == "stale_window":
            uses = pl.col("option") == "lmp"
        elif subject == "ghg_price_indices":
            uses = pl.col("has_ghg_obligation")
        elif subject in regions:
            uses = pl.col("fuel_region") == subject
        else:  # The quotes of a power hub.
            uses = pl.col("option") == "hydro"
        if users := units.filter(uses)["resource_id"].unique().sort().to_list():
            yield PricingFault("stale_price", subject, message, users)
