"""The `[run]` section of `mpm.toml`: what stops a run from being published."""

import re
from functools import cache
from pathlib import Path

from pydantic import Field

from caiso_mpm.errors import InputError, nearest
from caiso_mpm.store.settings import SETTINGS_FILE, Section, read_section

_PACKAGE = Path(__file__).parents[1]
_CODE = re.compile(r'"([a-z0-9_]+)",\s*(?:"warning"|"error"|severity\b)')


class RunSettings(Section):
    """`fail_on` lists codes of the `exceptions` table."""

    max_unpriced_share: float = Field(default=0.5, ge=0, le=1)
    fail_on: tuple[str, ...] = ()


def run_settings(root: Path) -> RunSettings:
    """Read the section. A misspelt code is refused, since it would never stop anything."""
    settings = read_section(root, "run", RunSettings)
    for code in settings.fail_on:
        if not re.fullmatch(r"\w+", code) or f'"{code}"' not in _rules_text():
            known = set(_CODE.findall(_rules_text()))
            raise InputError(
                f"{root / SETTINGS_FILE}: run.fail_on: no exception has the code {code!r}. "
                f"{nearest(code, known)}"
            )
    return settings


@cache
def _rules_text() -> str:
    """Each code is written only where it is raised, so there is no list to keep up to date."""
    folders = ("definitions", "engine", "jobs", "rules")
    files = (file for folder in folders for file in (_PACKAGE / folder).rglob("*.py"))
    return "".join(file.read_text("utf-8") for file in files)
