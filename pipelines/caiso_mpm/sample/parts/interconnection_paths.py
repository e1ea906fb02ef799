"""Three projects that are to connect to the grid."""

import polars as pl

from caiso_mpm.sample.market import SampleMarket


def add(market: SampleMarket) -> None:
    """Add one project for each of the three paths."""
    projects = {
        "project_id": ["COAST_CT1_UPRATE", "VALLEY_QF", "ROOFTOP_SOLAR"],
        "scheduling_coordinator": ["SC_ALDER", "SC_BIRCH", "SC_FIR"],
        "kind": ["modified", "qualifying_facility", "new"],
        "added_mw": [12, 0, 4],
        "is_on_distribution": [False, False, True],
    }
    market.add("interconnection_projects", pl.DataFrame(projects))
