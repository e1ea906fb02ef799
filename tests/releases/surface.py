"""List the public surface, one entry to a line. At a release, write it to `surface.txt`:

python -m tests.releases.surface > tests/releases/surface.txt
"""

import dataclasses
import inspect
import runpy
import typing
from pathlib import Path

import typer.main
from airflow.sdk import DAG

import caiso_mpm
from caiso_mpm.cli import app
from caiso_mpm.contracts import contract, table_names
from caiso_mpm.parameters import definitions
from caiso_mpm.scheduling.outline import outlines
from caiso_mpm.store.settings import Section

DAGS = Path(__file__).parents[2] / "dags"


def surface():
    parts = _commands(), _python(), _tables(), _settings(), _dags()
    names = [f"parameter {name}" for name in definitions()]
    names += [f"job {job.name} publishes {table}" for job in outlines() for table in job.tables]
    return sorted({*names, *(line for part in parts for line in part)})


def _commands():
    for name, command in typer.main.get_command(app).commands.items():
        yield f"command {name}"
        positional = [each for each in command.params if each.param_type_name == "argument"]
        for each in command.params:
            names = [f"argument {positional.index(each) + 1}"] if each in positional else each.opts
            yield from (f"command {name} takes {flag}" for flag in names)
            if not each.required:
                yield f"command {name} does not need {names[0]}"


def _python():
    yield from (f"name caiso_mpm.{name}" for name in caiso_mpm.__all__)
    for name, method in inspect.getmembers(caiso_mpm.Home, inspect.isfunction):
        if name == "__init__" or not name.startswith("_"):
            yield f"method {name}"
            for place, each in enumerate([*inspect.signature(method).parameters.values()][1:], 1):
                yield f"method {name} takes {each.name}"
                if each.kind is not each.KEYWORD_ONLY:
                    yield f"method {name} takes {each.name} in place {place}"
                if each.default is not each.empty and not callable(each.default):
                    yield f"method {name} takes {each.name}, by default {each.default!r}"
            yield from _fields(f"result {name}", typing.get_type_hints(method).get("return"), ())


def _fields(path, kind, above):
    for inner in typing.get_args(kind):
        yield from _fields(path, inner, above)
    if dataclasses.is_dataclass(kind) and kind not in above:
        for name, _ in inspect.getmembers(kind, lambda each: isinstance(each, property)):
            yield f"{path}.{name}"
        for name, inner in typing.get_type_hints(kind).items():
            yield f"{path}.{name}"
            yield from _fields(f"{path}.{name}", inner, (*above, kind))


def _tables():
    for table in map(contract, (*table_names("inputs"), *table_names("outputs"))):
        yield f"table {table.name} has the key {', '.join(table.row_key)}"
        required = (name for name, column in table.columns.items() if column.is_required)
        yield f"table {table.name} requires {', '.join(required)}"
        for name, column in table.columns.items():
            yield f"column {table.name}.{name} is {column.dtype}"
            if column.allowed and table.kind == "inputs":
                yield from (f"column {table.name}.{name} may be {each}" for each in column.allowed)


def _settings(section=Section):
    for each in section.__subclasses__():
        name = each.__name__.removesuffix("Settings").lower()
        yield from (f"setting {name}.{field}" for field in each.model_fields)
        yield from _settings(each)


def _dags():
    for file in sorted(DAGS.glob("*.py")):
        for dag in (each for each in runpy.run_path(str(file)).values() if isinstance(each, DAG)):
            yield f"dag {dag.dag_id}"
            yield from (f"dag {dag.dag_id} takes {name}" for name in dag.params)
            for outlet in (outlet for task in dag.tasks for outlet in task.outlets):
                yield f"dag {dag.dag_id} announces {outlet.name}"


if __name__ == "__main__":
    print(*surface(), sep="\n")
