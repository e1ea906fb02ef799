"""What a new home starts with."""

import re
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path

from caiso_mpm.contracts import contract, table_names
from caiso_mpm.engine.settings import nightly_settings
from caiso_mpm.errors import InputError
from caiso_mpm.operations.first_bid import WORKBOOK, first_bid_workbook
from caiso_mpm.operations.roles import Role, role_named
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


def make_home(root: Path, role_name: str | None = None) -> None:
    """Make a home, or add to one the templates and settings that it lacks."""
    role = None if role_name is None else role_named(role_name)
    if is_home(root):
        Store(root)  # Refuses a format that this release does not know.
    settings = (files("caiso_mpm.operations") / SETTINGS_FILE).read_text("utf-8")
    if role:
        settings = _settings_for(role, settings)
        if (root / SETTINGS_FILE).exists() and nightly_settings(root).jobs is None:
            raise InputError(
                f"{root / SETTINGS_FILE} is there already, and is never overwritten. Remove it, or "
                f"add this under [nightly]:\n{_listed('jobs', role.jobs)}\nand this under "
                f"[delivery]:\n{_listed('tables', role.delivered)}\nThen repeat the command."
            )
    templates = {
        f"templates/{name}.csv": ",".join(contract(name).columns) + "\n"
        for name in (role.templates if role else table_names("inputs"))
    }
    # The workbook stays out of templates/, so that loading that folder stores no made-up row.
    own: dict[str, str | bytes] = {SETTINGS_FILE: settings, OVERRIDES_FILE: _OVERRIDES}
    create(root, {**own, WORKBOOK: first_bid_workbook(), **templates})


def _settings_for(role: Role, settings: str) -> str:
    """Put a role's choices in place of the commented examples."""
    for name, values in (("jobs", role.jobs), ("tables", role.delivered)):
        example = rf"# An example, not a default: t(he {name} .*\n)# {name} = .*"
        settings = re.sub(example, rf"# T\1{_listed(name, values)}", settings)
    if not role.fetches:
        settings = re.sub(r'# url = "https://oasis\..*', 'url = "off"', settings)
    return settings


def _listed(name: str, values: Sequence[str]) -> str:
    lines = "".join(f'    "{each}",\n' for each in values)
    return f"{name} = [\n{lines}]"
