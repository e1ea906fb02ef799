import json

import polars as pl
import pytest

from caiso_mpm import HomeError
from caiso_mpm.store.disk import sha256
from tests.faults.states import DAY, OLD_BIDS, bids

BIDS = f"published/default_energy_bids/{DAY}_DAM.parquet"


def damage(home, **options):
    with pytest.raises(HomeError) as raised:
        home.verify(**options)
    return {each.path: f"{each.problem}. {each.mend}" for each in raised.value.result.damage}


def kept(home):
    (path,) = home.path.glob("runs/*/default_energy_bids.parquet")
    return path


def test_a_damaged_or_missing_file_is_named_and_repaired_from_its_other_copy(fresh):
    home = fresh()
    (home.path / BIDS).write_bytes(b"PAR1")
    kept(home).with_stem("gas_price_indices").unlink()
    found = damage(home)
    assert "differs from what was written. `mpm verify --repair`" in found.pop(BIDS)
    assert [text[:10] for text in found.values()] == ["is missing"]
    assert all(each.is_repaired for each in home.verify(repair=True).damage)
    assert (home.verify().damage, bids(home)) == ([], OLD_BIDS)


def test_with_both_copies_gone_the_named_command_rebuilds_the_period(fresh):
    home = fresh()
    for path in (home.path / BIDS, kept(home)):
        path.write_bytes(b"")
    assert f"`mpm run {DAY} --market DAM`" in damage(home, repair=True)[BIDS]
    home.run(DAY, market="DAM")
    assert bids(home) == OLD_BIDS
    assert BIDS not in damage(home)


def test_a_file_that_matches_its_manifest_is_still_held_to_its_contract(fresh):
    home = fresh()
    manifest = kept(home).with_name("manifest.json")
    rows = pl.read_parquet(kept(home)).with_columns(option=pl.lit("guess"))
    for path in (home.path / BIDS, kept(home)):
        rows.write_parquet(path)
    content = json.loads(manifest.read_text())
    content["outputs"]["default_energy_bids"]["sha256"] = sha256(kept(home))
    manifest.write_text(json.dumps(content))
    assert "fails its contract: option is an allowed value" in damage(home)[BIDS]


def test_stray_outputs_and_damaged_inputs_are_found(fresh, mpm):
    home = fresh()
    (home.path / BIDS).with_stem("copy").write_bytes((home.path / BIDS).read_bytes())
    (table,) = home.path.glob("inputs/resources/*.parquet")
    table.write_bytes(b"junk")
    ended = mpm("verify", "--home", home.path)
    assert ended.code == 1
    assert "copy.parquet was not published by any run" in ended.out
    assert f"{table.name} differs" in ended.out
    with pytest.raises(HomeError, match="mpm verify"):
        home.run("2020-06-03")
