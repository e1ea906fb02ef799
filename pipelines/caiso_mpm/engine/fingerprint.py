"""A fingerprint of the code behind a job, so that a run goes stale when its job's rules change.

It covers the syntax trees of the job's own module and of the package's modules that it imports,
directly or through others, and the tokens of the queries that they name. Comments, docstrings and
layout do not count, and neither do the modules that only store or check results.
"""

import ast
import hashlib
import json
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

from caiso_mpm.store.disk import token

_PACKAGE = Path(__file__).parents[1]
_QUERIES = Path(str(files("caiso_mpm.sql")))
_NOT_RULES = ("store", "contracts", "parameters", "errors", "engine.job")
_ANY_QUERY = "*"
_SQL_TOKEN = re.compile(
    r"""--[^\n]*|/\*.*?\*/|('(?:[^']|'')*'|"[^"]*"|\$\$.*?\$\$|\w+|\S)""", re.DOTALL
)


class _Module(NamedTuple):
    """What parsing a module tells. `texts` are its strings that could name a query."""

    digest: str
    imports: list[str]
    texts: list[str]


@cache
def fingerprint(module: str) -> str:
    """Return a short hash of a module's code and of all the rules that it uses."""
    parsed, known = _parsed(), len(_parsed())
    modules: dict[str, _Module | None] = {}
    waiting = [module.partition(".")[2]]
    while waiting:
        name = waiting.pop()
        if name not in modules:
            found = modules[name] = _module(name)
            waiting += found.imports if found else ()
    if len(parsed) > known:
        _save(parsed)
    used = {name: each for name, each in modules.items() if each}
    texts = {text for each in used.values() for text in each.texts}
    parts = [f"{name} {each.digest}" for name, each in used.items()]
    parts += [f"{n}.sql {sql}" for n, sql in _queries().items() if texts & {n, _ANY_QUERY}]
    return _hash("\n".join(sorted(parts)).encode())[:16]


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


@cache
def _queries() -> dict[str, str]:
    """Return a hash of each query's tokens, by the name under which `query` finds it."""
    digests = {}
    for path in _QUERIES.rglob("*.sql"):
        tokens = filter(None, _SQL_TOKEN.findall(path.read_text("utf-8")))
        name = path.relative_to(_QUERIES).with_suffix("").as_posix()
        digests[name] = _hash(" ".join(tokens).encode())
    return digests


@cache
def _module(name: str) -> _Module | None:
    """Return nothing for a module that is no rule, or for the name of something within one."""
    if any(f"{name}.".startswith(f"{each}.") for each in _NOT_RULES):
        return None
    stem = _PACKAGE.joinpath(*name.split("."))
    path = next((e for e in (stem.with_suffix(".py"), stem / "__init__.py") if e.is_file()), None)
    if path is None:
        return None
    source, package = path.read_bytes(), path.parent.relative_to(_PACKAGE).parts
    key, parsed = f"{name} {_hash(source)}", _parsed()
    if key not in parsed:
        tree = ast.parse(source)
        nodes = list(ast.walk(tree))
        imports = {each for node in nodes for each in _imported(node, package)}
        texts = {each for node in nodes for each in _query_names(node)}
        parsed[key] = _Module(_hash(_written(tree).encode()), sorted(imports), sorted(texts))
    return parsed[key]


def _imported(node: ast.AST, package: tuple[str, ...]) -> Iterator[str]:
    """Yield, by their names within the package, what could be the modules of an import."""
    names = []
    if isinstance(node, ast.Import):
        names = [each.name for each in node.names]
    elif isinstance(node, ast.ImportFrom):
        above = [_PACKAGE.name, *package][: len(package) + 2 - node.level] if node.level else []
        origin = ".".join([*above, *filter(None, [node.module])])
        names = [origin, *(f"{origin}.{each.name}" for each in node.names if each.name.islower())]
    for name in names:
        top, _, inner = name.partition(".")
        if top == _PACKAGE.name and inner:
            yield inner


def _query_names(node: ast.AST) -> Iterator[str]:
    match node:
        case ast.Constant(str(text)) if re.fullmatch(r"[\w/-]+", text):
            yield text
        case ast.Call(ast.Name("query"), [first, *_]) if not isinstance(first, ast.Constant):
            yield _ANY_QUERY  # Its name is worked out when it runs.


def _written(node: object) -> str:
    """Write a tree as text that is the same in every release of Python, as `ast.dump` is not.

    Empty fields are left out, since releases add them, and an f-string's text is joined, since
    releases cut it in different places.
    """
    match node:
        case ast.Expr(ast.Constant(str())) | ast.Pass() | ast.expr_context() | None:
            return ""
        case ast.Constant(value):
            return ascii(value)
        case ast.JoinedStr(values):
            parts = (
                e.value if isinstance(e, ast.Constant) else f"\0{_written(e)}\0" for e in values
            )
            return f"f{''.join(map(str, parts))!a}"
        case ast.AST():
            fields = ((name, _written(value)) for name, value in ast.iter_fields(node))
            return f"{type(node).__name__}({','.join(f'{n}={text}' for n, text in fields if text)})"
        case list():
            # None holds a place in a list, as for the key of `**more` in a dict.
            return ",".join(
                filter(None, ("_" if each is None else _written(each) for each in node))
            )
    return ascii(node)


def _cache_file() -> Path:
    """Parsing every rule would slow each command, so the results are kept as bytecode is."""
    folder = _PACKAGE / "__pycache__"
    if not os.access(_PACKAGE, os.W_OK):
        folder = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "mpm")  # noqa: PTH111
    return folder / f"rules-{_hash(Path(__file__).read_bytes())[:16]}.json"


@cache
def _parsed() -> dict[str, _Module]:
    """Return the modules parsed so far, by name and hash of their source."""
    with suppress(OSError, ValueError, TypeError, AttributeError):
        return {key: _Module(*e) for key, e in json.loads(_cache_file().read_bytes()).items()}
    return {}


def _save(parsed: dict[str, _Module]) -> None:
    latest = {key.split()[0]: key for key in parsed}
    path = _cache_file()
    staged = path.with_suffix(f".{token()}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        staged.write_text(json.dumps({key: parsed[key] for key in latest.values()}))
        staged.replace(path)
    except OSError:
        with suppress(OSError):
            staged.unlink()
