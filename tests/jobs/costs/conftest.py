import pytest

from caiso_mpm.contracts import contract
from tests.tables import computed, new_home


@pytest.fixture
def run(tmp_path):
    """A job's main table in a new home. `run.exceptions` maps each code to its message."""

    def compute(job, period, tables, overrides=""):
        compute.home = new_home(tmp_path, **tables)
        found = computed(compute.home, job, period, overrides)
        compute.exceptions = dict(found["exceptions"]["code", "message"].rows())
        table = contract(job if job in found else "default_energy_bids")
        for rule in table.rules:
            assert found[table.name].select(rule.holds.all()).item(), rule.name
        return found[table.name]

    return compute
