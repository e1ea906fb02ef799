import json

import pytest

from caiso_mpm import InputError
from caiso_mpm.contracts.gate import Validation
from caiso_mpm.engine import publishing
from tests.operations.destinations import deliver_to
from tests.tables import GAS_UNIT, new_home, one_unit_market, rows


def test_only_the_chosen_tables_are_sent_and_the_manifest_counts_exceptions(tmp_path, monkeypatch):
    monkeypatch.setattr(publishing, "validate", lambda _, table: Validation([], table.clear()))
    units = rows("resources", {}, {"resource_id": "NO_CURVE"}, **GAS_UNIT)
    home, out = new_home(tmp_path, **one_unit_market() | {"resources": units}), tmp_path / "out"

    def arrived():
        (manifest,) = out.glob("_manifests/*/*/*.json")
        folders = sorted(each.parent.name for each in out.glob("*/*.parquet"))
        found = json.loads(manifest.read_text())
        assert sorted(found["files"]) == folders
        return folders, found["errors"], found["warnings"]

    deliver_to(home, out.as_uri(), 'tables = ["default_energy_bids"]')
    home.run("2020-06-20", market="DAM")
    assert arrived() == (["default_energy_bids"], {"unpriced": 1}, {"stale_price": 1})
    assert home.status().undelivered == []

    deliver_to(home, out.as_uri(), 'tables = ["default_energy_bids", "gas_price_indices"]')
    assert home.status().undelivered == ["reference_levels 2020-06-20_DAM"]
    home.deliver()
    assert arrived()[0] == ["default_energy_bids", "gas_price_indices"]


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ('["default_energy_bid"]', r"delivery.tables: .*Did you mean default_energy_bids\? Corr"),
        ('["resources"]', "no output table 'resources'"),
        ("[]", "names no output table"),
        ('"exceptions"', "a list in brackets"),
    ],
)
def test_a_list_of_tables_that_would_send_less_than_was_meant_is_refused(tmp_path, tables, cause):
    home = new_home(tmp_path)
    deliver_to(home, (tmp_path / "out").as_uri(), f"tables = {tables}")
    with pytest.raises(InputError, match=cause):
        home.deliver()
