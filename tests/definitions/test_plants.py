import polars as pl

from caiso_mpm.definitions.plants import without_parents


def test_a_unit_that_names_itself_as_its_parent_still_counts():
    ids = {"resource_id": ["CT", "CC", "CC_1"], "parent_resource_id": ["CT", None, "CC"]}
    assert without_parents(pl.DataFrame(ids))["resource_id"].to_list() == ["CT", "CC_1"]
