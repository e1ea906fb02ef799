from dataclasses import replace
from datetime import date

import pytest

from caiso_mpm import InputError
from caiso_mpm.contracts import contract
from caiso_mpm.sources.files import ReadOptions, read_file, read_table
from tests.stand_ins import xml_report


def flag(constraint, value, item="MPM_CMP_STATUS_FLG"):
    start = "2021-07-10T07:15:00-00:00"
    return {
        "DATA_ITEM": item,
        "RESOURCE_NAME": constraint,
        "INTERVAL_START_GMT": start,
        "VALUE": value,
    }


@pytest.fixture
def read(tmp_path):
    def read(*records, **fill):
        path = tmp_path / "report.xml"
        path.write_text(xml_report("PRC_MPM_RTM_NOMOGRAM_CMP", "RTPD", records))
        [extract] = read_file(path, path.name, ReadOptions(fill=fill))
        return extract.rows["market_run", "constraint_id", "is_binding", "is_competitive"].rows()

    return read


def test_a_listed_constraint_bound_and_is_competitive_only_if_every_flag_says_so(read):
    records = flag("A", "Y"), flag("B", "Y"), flag("B", "N"), flag("A", "12.5", "SHADOW_PRC")

    assert read(*records) == [("FMM", "A", True, True), ("FMM", "B", True, False)]


def test_another_item_is_refused_by_name_until_it_is_named_as_the_flag(read):
    with pytest.raises(InputError, match="no item MPM_CMP_STATUS_FLG, only CMP_FLAG"):
        read(flag("A", "N", "CMP_FLAG"))

    found = read(flag("A", "N", "CMP_FLAG"), flag_item="CMP_FLAG", competitive_flag="N")
    assert found == [("FMM", "A", True, True)]


def test_a_flag_that_is_neither_y_nor_n_is_refused(read):
    with pytest.raises(InputError, match="line 4: the flag is '2', not Y or N"):
        read(flag("A", "2"))


def test_the_isos_default_designations_are_read_for_comparison_and_never_as_inputs(tmp_path):
    record = {"OPR_DATE": "2021-07-15", "CONSTRAINT_GROUP_NAME": "A", "COMPETITIVE_FLAG": "N"}
    path = tmp_path / "report.xml"
    path.write_text(xml_report("PRC_MPM_DEFAULT_CMP", "RTM", [record]))
    table = contract("default_path_designations")
    columns = {name: table.columns[name] for name in (*table.key, "is_competitive")}

    rows = read_table(path, path.name, replace(table, columns=columns, rules=())).rows

    assert rows.rows() == [(date(2021, 7, 15), "RTM", "A", False)]
    with pytest.raises(InputError, match="mpm reconcile"):
        read_file(path, path.name)
