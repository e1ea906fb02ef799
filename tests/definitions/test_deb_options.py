import re
from importlib.resources import files

import yaml

from caiso_mpm.contracts import contract
from caiso_mpm.definitions.deb_options import OPTIONS
from caiso_mpm.review.moves import PARTS
from caiso_mpm.rules.default_energy_bids.offer import TERMS


def column(kind, table, name):
    text = (files("caiso_mpm.data_contracts") / kind / f"{table}.yaml").read_text()
    return next(e for e in yaml.safe_load(text)["schema"][0]["properties"] if e["name"] == name)


def test_the_contracts_name_the_options_of_the_registry():
    published = column("outputs", "default_energy_bids", "option")["enum"]
    assert {each["value"] for each in published} == set(OPTIONS)
    pattern = column("inputs", "resources", "deb_ranking")["logicalTypeOptions"]["pattern"]
    rankable = {name for name, option in OPTIONS.items() if option.is_rankable}
    assert set(re.findall("[a-z_]+", pattern)) == rankable
    kinds = {each["value"] for each in column("inputs", "agreed_bids", "kind")["enum"]}
    assert kinds == {name for name, option in OPTIONS.items() if option.kind == "agreed"}


def test_every_term_and_component_is_published_and_has_a_part_in_a_move():
    components = [name for option in OPTIONS.values() for name in option.component_columns]
    assert {*TERMS, *components} <= set(contract("default_energy_bids").columns)
    split_further = {f"{term}_usd_per_mwh" for term in ("fuel", "margin", "bid_adder")}
    assert set(TERMS) - split_further <= set(PARTS)
