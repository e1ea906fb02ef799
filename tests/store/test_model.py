"""Random loads, corrections, replacements and unloads, against a model and against a rebuild."""

import csv
import random
import shutil

import pytest

from caiso_mpm import InputError
from tests.tables import new_home

# For each table: its key, what tells the rows of a set apart, and its values with their defaults.
# `amount` is required, so it has no default and a file never leaves it empty.
REQUIRED = "required"
TABLES = {
    "use_limits": (["resource_id"], None, {"amount": REQUIRED, "year_starts_in": 1}),
    "capacity_contracts": (["month", "resource_id"], None, {"ra_mw": 0, "cpm_mw": 0}),
    "start_up_steps": (
        ["resource_id"],
        "down_time_minutes",
        {"start_up_minutes": None, "auxiliary_mwh": 0},
    ),
    "virtual_awards": (["interval_start", "pnode"], None, {"supply_mw": 0, "demand_mw": 0}),
}
FIXED = {
    "use_limits": {"limit_type": "starts", "limit_period": "month", "cause": "design"},
    "start_up_steps": {"fuel_mmbtu": 9},
    "virtual_awards": {"scheduling_coordinator": "SC"},
}
KEYS = {
    "resource_id": ["A", "B", "C"],
    "pnode": ["A", "B"],
    "month": ["2024-01", "2024-02"],
    "interval_start": ["2024-07-01T19:00:00+00:00", "2024-07-02T19:00:00+00:00"],
}


def random_file(chance, table):
    """Return `{key: {point: {column: value}}}`. None is an empty cell."""
    key, order, defaults = TABLES[table]
    columns = chance.sample(list(defaults), chance.randint(1, 2))
    keys = {tuple(chance.choice(KEYS[name]) for name in key) for _ in range(chance.randint(1, 4))}

    def cell(name):
        return chance.choice([2, 3] if defaults[name] == REQUIRED else [2, 3, None])

    return {
        each: {
            point: {name: cell(name) for name in columns}
            for point in ([0, *chance.sample([60, 120], chance.randint(0, 2))] if order else [None])
        }
        for each in sorted(keys)
    }


def write(path, table, sets):
    key, order, _ = TABLES[table]
    records = [
        {**dict(zip(key, each, strict=True)), **({order: point} if order else {}), **values}
        | FIXED.get(table, {})
        for each, points in sets.items()
        for point, values in points.items()
    ]
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(records[0]))
        writer.writeheader()
        writer.writerows(records)
    return path


def model(table, loads):
    """Apply `(sets, is_whole)` in order."""
    defaults, state = TABLES[table][2], {}
    for sets, is_whole in loads:
        state = {} if is_whole else state
        for key, points in sets.items():
            earlier = {} if table == "virtual_awards" else state.get(key, {})
            state[key] = {
                point: earlier.get(point, defaults)
                | {name: defaults[name] if value is None else value for name, value in row.items()}
                for point, row in points.items()
            }
    return state


def is_complete(state):
    return not any(REQUIRED in row.values() for each in state.values() for row in each.values())


def held(home, table):
    key, order, defaults = TABLES[table]
    state = {}
    for row in home.show(table).iter_rows(named=True):
        each = tuple(row[n].isoformat() if n == "interval_start" else row[n] for n in key)
        state.setdefault(each, {})[row.get(order)] = {name: row[name] for name in defaults}
    return state


def files_of(home):
    found = (path for area in ("inputs", "replaced") for path in (home.path / area).rglob("*"))
    return {p: p.read_bytes() for p in found if p.suffix == ".parquet" and "_delta" not in str(p)}


def load_some(chance, home, table, loads, folder):
    is_whole = chance.random() < 0.2
    files = [random_file(chance, table) for _ in range(1 if is_whole else chance.randint(1, 3))]
    paths = [write(folder / f"{table}-{n}.csv", table, sets) for n, sets in enumerate(files)]
    unique = {path.read_text(): (path, sets) for path, sets in zip(paths, files, strict=True)}
    try:
        results = home.load(*(path for path, _ in unique.values()), force=True, replace=is_whole)
    except InputError as error:
        results = error.result
    for result, (_, sets) in zip(results, unique.values(), strict=True):
        fits = is_complete(model(table, [*loads.values(), (sets, is_whole)]))
        assert result.status == ("loaded" if fits else "refused"), result.notes
        if fits:
            loads[result.load_id] = sets, is_whole


def unload_one(chance, home, table, loads):
    taken = chance.choice(list(loads))
    if is_complete(model(table, [each for key, each in loads.items() if key != taken])):
        home.unload(taken)
        del loads[taken]
    else:
        with pytest.raises(InputError, match="cannot stand without it"):
            home.unload(taken)


@pytest.mark.parametrize("table", TABLES)
@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 4))]
)
def test_the_home_equals_a_simple_model_and_its_own_rebuild(tmp_path, table, seed):
    chance, home, loads = random.Random(f"{table} {seed}"), new_home(tmp_path), {}
    for _ in range(14):
        if loads and chance.random() < 0.4:
            unload_one(chance, home, table, loads)
        else:
            load_some(chance, home, table, loads, tmp_path)
        assert held(home, table) == model(table, loads.values())

    before = files_of(home)
    for area in ("inputs", "replaced"):
        shutil.rmtree(home.path / area)
    assert len(home.verify(repair=True).damage) == len(before) + 1
    assert files_of(home) == before
    assert (held(home, table), home.verify().damage) == (model(table, loads.values()), [])
