"""Read what start-up, minimum load and transition costs are made of."""

from datetime import date

from caiso_mpm.engine.context import Inputs
from caiso_mpm.rules.commitment_costs.proxy import MasterFile


def master_file(inputs: Inputs, day: date) -> MasterFile:
    """Return the Master File rows that hold for each resource on a day."""
    return MasterFile(
        resources=inputs.in_effect("resources", day),
        operating_points=inputs.stated("operating_points", day),
        start_up_steps=inputs.stated("start_up_steps", day),
        commitment_terms=inputs.stated("commitment_terms", day),
        maintenance_adders=inputs.stated("maintenance_adders", day),
        transitions=inputs.in_effect("transitions", day),
    )
