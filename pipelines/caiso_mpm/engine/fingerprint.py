"""A fingerprint of the code behind a job, so that a run goes stale when its job's rules change.

It covers the job's own module, the package's modules that it imports directly or through others,
and the SQL that they name. Comments, docstrings, imports, layout and file names do not count, and
neither do the modules that only store or check results.
"""

import hashlib
import re
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
_NOT_RULES = ("store", "contracts", "parameters", "errors", "engine.job")
_IMPORT = re.compile(r"^from ([\w.]+) import (\([^)]*\)|.*)|^import .*", re.MULTILINE)
_PROSE = re.compile(r'^\s*""".*?"""|^\s*(?:#|--)[^\n]*', re.MULTILINE | re.DOTALL)


@cache
def fingerprint(module: str) -> str:
    """Return a short hash of a module's code and of all the rules that it uses."""
    sources: dict[str, str] = {}
    waiting = [module.partition(".")[2]]
    while waiting:
        name = waiting.pop()
        is_rule = not any(f"{name}.".startswith(f"{each}.") for each in _NOT_RULES)
        if is_rule and name not in sources:
            sources[name] = _source(name)
            waiting += _imported(sources[name])
    python = "".join(sources.values())
    queries = [
        each.read_text("utf-8")
        for each in files("caiso_mpm.sql").iterdir()
        if each.name.endswith(".sql") and f'"{each.name[:-4]}"' in python
    ]
    code = sorted(filter(None, map(_bare, [*sources.values(), *queries])))
    return hashlib.sha256("\n".join(code).encode()).hexdigest()[:16]


def _source(name: str) -> str:
    """Return a module's text, or nothing if the name is that of something within a module."""
    path = _PACKAGE.joinpath(*name.split("."))
    found = (each for each in (path.with_suffix(".py"), path / "__init__.py") if each.is_file())
    return next((each.read_text("utf-8") for each in found), "")


def _imported(source: str) -> Iterator[str]:
    for origin, names in _IMPORT.findall(source):
        package, *inner = origin.split(".")
        if package == _PACKAGE.name:
            yield from [".".join(inner)] if inner else []
            yield from (".".join([*inner, name]) for name in re.findall(r"\b[a-z]\w*", names))


def _bare(source: str) -> str:
    return "".join(_IMPORT.sub("", _PROSE.sub("", source)).split())
