"""What a new home starts with."""

from importlib.resources import files
from pathlib import Path

from caiso_mpm.contracts import contract, table_names
from caiso_mpm.operations.first_bid import WORKBOOK, first_bid_workbook
from caiso_mpm.store.home import Store, create, is_home
from caiso_mpm.store.settings import OVERRIDES_FILE, SETTINGS_FILE

_OVERRIDES = """\
# Overrides of the tariff parameters, one a line. docs/parameters.md lists them all.
#
# gas_index.min_vendors: 1
#
# With dates, each value holds from that trading day on:
# variable_cost.multiplier: {2024-01-01: 1.05}
"""


def make_home(root: Path) -> None:
    """Make a home, or add to one the templates and settings that it lacks."""
    if is_home(root):
        Store(root)  # Refuses a format that this release does not know.
    settings = (files("caiso_mpm.operations") / SETTINGS_FILE).read_text("utf-8")
    templates = {
        f"templates/{name}.csv": ",".join(contract(name).columns) + "\n"
        for name in table_names("inputs")
    }
    # The workbook stays out of templates/, so that loading that folder stores no made-up row.
    own: dict[str, str | bytes] = {SETTINGS_FILE: settings, OVERRIDES_FILE: _OVERRIDES}
    create(root, {**own, WORKBOOK: first_bid_workbook(), **templates})
