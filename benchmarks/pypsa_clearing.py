"""The same dispatch and commitment in PyPSA, on the same HiGHS with one thread."""

import logging
import os
import time
import warnings

import numpy as np
import pandas as pd

from benchmarks.networks import SHAPE, System


def clear(system: System, gap: float) -> tuple[float, float]:
    """Return the seconds that building and solving took, and the cost."""
    # Imported here, so that the other benchmarks run without it, and it is no part of our memory.
    import pypsa

    # HiGHS greets on this process's output, which would break up the table of figures.
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore", FutureWarning)
    lines, units, loads = (
        rows.to_pandas() for rows in (system.branches, system.units, system.loads)
    )
    lines, units = lines.set_index("branch_id"), units.set_index("resource_id")
    start = time.perf_counter()
    network = pypsa.Network()
    network.set_snapshots(range(len(SHAPE)))
    network.add("Bus", sorted({*lines.from_pnode, *lines.to_pnode}))
    network.add(
        "Line",
        lines.index,
        bus0=lines.from_pnode,
        bus1=lines.to_pnode,
        x=lines.reactance_pu,
        s_nom=lines.limit_mw.fillna(1e7),
    )
    demand = pd.DataFrame(np.outer(SHAPE, loads.peak_mw), network.snapshots, loads.pnode)
    network.add("Load", demand.columns, bus=demand.columns, p_set=demand)
    commitment = {}
    if units.pmin_mw.any():
        # Every unit has long been on, and may stop at once: as for us, any first state is free.
        commitment = {
            "committable": True,
            "p_min_pu": units.pmin_mw / units.pmax_mw,
            "start_up_cost": units.start_usd,
            "stand_by_cost": units.idle_usd,
            "min_up_time": units.min_up_minutes // 60,
            "min_down_time": units.min_down_minutes // 60,
            "up_time_before": 24,
        }
    network.add(
        "Generator",
        units.index,
        bus=units.pnode,
        p_nom=units.pmax_mw,
        marginal_cost=units.price_usd_per_mwh,
        **commitment,
    )
    options = {"threads": 1, "mip_rel_gap": gap, "output_flag": False}
    status, _ = network.optimize(solver_name="highs", solver_options=options, io_api="direct")
    assert status == "ok"
    return time.perf_counter() - start, float(network.objective)
