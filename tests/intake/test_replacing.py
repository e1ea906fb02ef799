"""`load --replace` stores all of its files or none."""

import zipfile

import pytest

from caiso_mpm import InputError
from caiso_mpm.intake import loading
from tests.two_turbines import EAST, UNIT, WEST


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    """Without --replace, each file would now be committed before the next is read."""
    monkeypatch.setattr(loading, "_BATCH_ROWS", 1)


@pytest.mark.parametrize("dry_run", [False, True])
@pytest.mark.parametrize(
    ("lines", "said"),
    [
        ([UNIT, WEST + "x,1"], "line 2"),
        ([UNIT], "has the header of resources and no rows"),
        (["resource_id,vom_usd_per_mwh", "NORTH,5"], "no earlier row for NORTH"),
    ],
)
def test_one_refused_or_empty_part_leaves_the_table_as_it_was(turbines, lines, said, dry_run):
    log = (turbines.home.path / "log" / "commits.jsonl").read_bytes()
    parts = turbines.write("resources_a.csv", UNIT, EAST), turbines.write("resources_b.csv", *lines)
    with pytest.raises(InputError, match=said) as refusal:
        turbines.home.load(*parts, replace=True, dry_run=dry_run)
    assert [each.status for each in refusal.value.result] == ["skipped", "refused"]
    assert "all of its files or none" in refusal.value.result[0].notes[0]
    assert turbines.column("resources", "resource_id") == ["EAST", "WEST"]
    assert (turbines.home.path / "log" / "commits.jsonl").read_bytes() == log


def test_an_empty_member_of_a_zip_is_an_empty_part_too(turbines):
    with zipfile.ZipFile(path := turbines.folder / "export.zip", "w") as archive:
        archive.writestr("resources_a.csv", f"{UNIT}\n{EAST}\n")
        archive.writestr("resources_b.csv", f"{UNIT}\n")
    with pytest.raises(InputError, match="no rows"):
        turbines.home.load(path, replace=True)
    assert turbines.column("resources", "resource_id") == ["EAST", "WEST"]
