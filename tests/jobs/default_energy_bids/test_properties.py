from datetime import date

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from caiso_mpm.market_time import calculation_day, trading_day_of
from tests.small_market import OVERRIDES, small_market
from tests.tables import assert_same_tables, computed, load, new_home, published

seeds = st.integers(0, 10_000)
markets = st.sampled_from(["DAM", "RTM"])
JULY_1 = date(2020, 7, 1)


def outputs(home, market):
    found = computed(home, "reference_levels", f"{JULY_1}_{market}", OVERRIDES)
    for job, period in (("bid_adders", "2020-07"), ("net_buyers", "2020-Q3")):
        found |= {
            f"{job} {name}": rows for name, rows in computed(home, job, period, OVERRIDES).items()
        }
    return found


@settings(max_examples=6)
@given(seeds, markets)
def test_curves_never_fall_and_their_terms_add_up(tmp_path_factory, seed, market):
    home = new_home(tmp_path_factory.mktemp("curves"), **small_market(seed))
    bids = computed(home, "reference_levels", f"{JULY_1}_{market}", OVERRIDES)[
        "default_energy_bids"
    ]
    price = pl.col("price_usd_per_mwh").cast(pl.Float64)
    terms = pl.sum_horizontal(
        pl.selectors.ends_with("_usd_per_mwh") - pl.selectors.starts_with("price")
    )
    assert set(bids["option"]) == {"variable_cost", "lmp", "frequently_mitigated"}
    assert bids.select((price.diff().over("resource_id", "time_of_use") >= 0).all()).item()
    assert bids.select((terms - price).abs().max()).item() < 1e-9


@pytest.mark.slow
@settings(max_examples=3)
@given(seeds, markets, st.randoms(use_true_random=False))
def test_shuffled_rows_and_files_give_the_same_output(tmp_path_factory, seed, market, random):
    folder, tables = tmp_path_factory.mktemp("shuffled"), small_market(seed)
    pieces = []
    for name, rows in tables.items():
        rows = rows.sample(fraction=1, shuffle=True, seed=seed)
        # A curve is one value, so it cannot be split over files.
        cut = 0 if name == "operating_points" else random.randrange(rows.height)
        pieces += [(name, piece) for piece in (rows[:cut], rows[cut:]) if piece.height]
    random.shuffle(pieces)
    files = [folder / f"{name}-{number}.parquet" for number, (name, _) in enumerate(pieces)]
    for file, (_, piece) in zip(files, pieces, strict=True):
        piece.write_parquet(file)
    shuffled = new_home(folder)
    shuffled.load(*files[:8])
    shuffled.load(*files[8:])
    assert_same_tables(outputs(shuffled, market), outputs(new_home(folder, **tables), market))


@pytest.mark.slow
@settings(max_examples=4)
@given(seeds, markets)
def test_data_dated_after_the_calculation_day_changes_nothing(tmp_path_factory, seed, market):
    folder, tables = tmp_path_factory.mktemp("later"), small_market(seed)
    cutoff = calculation_day(JULY_1, market)
    is_known = {
        "published_on": pl.col("published_on") <= cutoff,
        "trading_day": pl.col("trading_day") < cutoff,
        "interval_start": trading_day_of(pl.col("interval_start")) < cutoff,
    }
    known = {
        name: rows.filter(True, *(test for column, test in is_known.items() if column in rows))
        for name, rows in tables.items()
    }
    assert sum(known[name].height < rows.height for name, rows in tables.items()) == 6
    assert_same_tables(
        outputs(new_home(folder, **tables), market), outputs(new_home(folder, **known), market)
    )


def backfilled(folder, tables):
    home = new_home(folder, **tables)
    (home.path / "parameters.yaml").write_text(OVERRIDES)
    home.run("2020-07-01", "2020-07-03")
    return home


@pytest.mark.slow
@settings(max_examples=3)
@given(seeds, st.randoms(use_true_random=False))
def test_restating_corrections_gives_a_fresh_homes_tables_and_touches_no_other(
    tmp_path_factory, seed, random
):
    folder, tables = tmp_path_factory.mktemp("restate"), small_market(seed)
    home = backfilled(folder, tables)
    before, files = (
        published(home),
        {path: path.read_bytes() for path in home.path.glob("published/*/*")},
    )
    corrections = {
        "lmps": ("lmp_usd_per_mwh", -500.0),
        "gas_quotes": ("price_usd_per_mmbtu", 40.0),
        "metered_hours": ("metered_mwh", 0.0),
        "metered_totals": ("supply_mwh", 9000.0),
    }
    for name, (column, value) in corrections.items():
        number = random.randrange(tables[name].height)
        tables[name][number, column] = value
        load(home, **{name: tables[name][number]})

    listed = {each.period for each in home.restate(dry_run=True).stale}
    assert_same_tables(published(home), before)
    home.restate("corrections")

    fresh = published(backfilled(folder, tables))
    assert_same_tables(published(home), fresh)
    moved = {_period(name) for name in fresh if not fresh[name].equals(before[name])}
    assert moved <= listed
    assert {
        _period(path.name) for path, content in files.items() if path.read_bytes() != content
    } == moved
    assert home.restate(dry_run=True).stale == []


def _period(name):
    return name[name.index("2020") :].removesuffix(".parquet")
