"""The `[run]` section of `mpm.toml`: what stops a run from being published."""

from pathlib import Path

from pydantic import Field

from caiso_mpm.definitions.exception_codes import CODES
from caiso_mpm.errors import InputError, nearest
from caiso_mpm.store.settings import SETTINGS_FILE, Section, read_section


class RunSettings(Section):
    """`fail_on` lists codes of the `exceptions` table."""

    max_unpriced_share: float = Field(default=0.5, ge=0, le=1)
    fail_on: tuple[str, ...] = ()


def run_settings(root: Path) -> RunSettings:
    """Read the section. A misspelt code is refused, since it would never stop anything."""
    settings = read_section(root, "run", RunSettings)
    for code in settings.fail_on:
        if code not in CODES:
            raise InputError(
                f"{root / SETTINGS_FILE}: run.fail_on: no exception has the code {code!r}. "
                f"{nearest(code, CODES)}"
            )
    return settings
