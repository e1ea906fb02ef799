"""The contracts must mean to any reader of ODCS, such as datacontract-cli, what they mean to us."""

import json
from importlib.resources import files

import jsonschema
import pytest
import yaml

from caiso_mpm.contracts import contract, table_names


@pytest.fixture(scope="module")
def documents():
    folder = files("caiso_mpm.data_contracts")
    return {
        name: yaml.safe_load((folder / kind / f"{name}.yaml").read_text())
        for kind in ("inputs", "outputs")
        for name in table_names(kind)
    }


def test_every_contract_is_valid_odcs(documents):
    schema = json.loads((files("open_data_contract_standard") / "schema.json").read_text())
    validator = jsonschema.validators.validator_for(schema)(schema)
    for name, document in documents.items():
        assert [error.message for error in validator.iter_errors(document)] == [], name


def test_every_contract_names_the_place_of_its_table_in_a_home(documents):
    for name, document in documents.items():
        place = {"format": "parquet", "path": f"published/{name}/*.parquet"}
        if contract(name).kind == "inputs":
            place = {"format": "delta", "path": f"inputs/{name}"}
        assert document.get("servers") == [{"server": "home", "type": "local", **place}], name


def test_a_key_that_may_be_empty_or_repeat_is_a_rule_and_not_a_primary_key(documents):
    for name, document in documents.items():
        table, body = contract(name), document["schema"][0]
        primary = [each["name"] for each in body["properties"] if each.get("primaryKey")]
        rules = [each for each in body.get("quality", ()) if each["name"] == "key"]
        if table.set_order or not all(table.columns[each].is_required for each in table.key):
            assert primary == [], f"{name}: list the key in a rule, as conduct_flags.yaml does"
            unique = {"metric": "duplicateValues", "mustBe": 0}
            assert rules == [{"name": "key", **unique, "arguments": {"properties": table.row_key}}]
        else:
            assert (primary, rules) == (table.key, []), name


def test_a_key_listed_in_a_rule_leaves_out_the_order_of_a_set():
    points = contract("operating_points")
    assert (points.key, points.set_order) == (["resource_id", "effective_from"], ("mw",))
