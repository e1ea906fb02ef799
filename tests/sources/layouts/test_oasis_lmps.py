from datetime import UTC, datetime

import pytest

from caiso_mpm.sources.files import read_file
from tests.sources.samples import OASIS_HEADER, oasis_row, oasis_xml, xml_price, xml_report, zipped

START = datetime(2024, 7, 1, 7, tzinfo=UTC)
REPORT = OASIS_HEADER + oasis_row("MCC", -1.5) + oasis_row("LMP", 30) + oasis_row("MCE", 31.5)


@pytest.mark.parametrize(
    ("pattern", "count", "total"),
    [
        ("lmp/20200101_*.zip", 40712, 1246075.66961),
        ("lmp/20200301_*.csv", 2229, 57750.72948),
        ("lmp/20200501_*.csv", 1800, 34626.29012),
        ("lmp/20221025_*.xml", 168, 9445.16256),
        ("lmp/20230601_*.csv", 2880, 75227.95168),
        ("lmp/20230701_*.csv", 2880, 160774.73608),
        ("lmp/20230731_*.csv", 2880, 130718.20022),
        ("lmp/20240312_*.zip", 102, 3071.09764),
        ("lmp/20240412_*.zip", 531, 17217.29743),
        ("lmp/20261025_*.csv", 24, 1350.09863),
        ("lmp-trimmed/*.csv", 695, 29785.80855),
    ],
)
def test_every_real_download_loads_with_its_count_and_sum(shared, pattern, count, total):
    (path,) = (shared / "data/oasis").glob(pattern)
    (extract,) = read_file(path, path.name)
    assert (extract.table, extract.rows.height, extract.notes) == ("lmps", count, ())
    assert round(extract.rows["lmp_usd_per_mwh"].sum(), 5) == total


def test_components_become_columns_and_an_absent_one_is_empty(rows):
    assert rows(REPORT).rows() == [("FMM", START, "N1", 30, 31.5, -1.5, None, None)]


def test_components_may_come_in_members_of_their_own(rows):
    members = {f"{n}.csv": OASIS_HEADER + row for n, row in enumerate(REPORT.splitlines()[1:])}
    assert rows(zipped(members)).equals(rows(REPORT))


def test_xml_is_read_and_its_faults_have_lines(rows, refusal):
    xml = oasis_xml(xml_report("PRC_LMP", xml_price("LMP_PRC", 30), xml_price("LMP_LOSS_PRC", 2)))
    assert rows(xml).rows() == [("DAM", START, "N1", 30, None, None, 2, None)]
    assert refusal(xml.replace(">2<", ">x<")).startswith("data.csv, line 6: price is 'x'")


def test_another_report_in_the_same_envelope_is_refused_by_its_items(refusal):
    assert "'DATA_ITEM'" in refusal(oasis_xml(xml_report("SLD_FCST", xml_price("MW", 30))))


def test_a_report_fills_another_table_of_prices_when_asked(extracts):
    (extract,) = extracts(REPORT, table="mpm_lmps")
    assert (extract.table, extract.rows.rows()) == ("mpm_lmps", [("FMM", START, "N1", 30)])


def test_15_minute_prices_without_their_market_run_need_it_filled(rows, refusal):
    trimmed = REPORT.replace("MARKET_RUN_ID,", "").replace("RTPD,", "")
    assert "--fill market_run=FMM" in refusal(trimmed)
    assert rows(trimmed, fill={"market_run": "HASP"})["market_run"].to_list() == ["HASP"]


@pytest.mark.parametrize(
    ("row", "said"),
    [
        (oasis_row("MCC", 2), "line 5: price is 2, but data.csv, line 2 has -1.5"),
        (oasis_row("MCC", 2, "N2"), "line 5: the price's components are here, but not its LMP"),
        (oasis_row("MCX", 2), "line 5: component is 'MCX', which is not known"),
    ],
)
def test_a_doubtful_price_is_refused(refusal, row, said):
    assert said in refusal(REPORT + row)


def test_an_empty_price_is_a_gap_and_takes_its_components_with_it(extracts):
    (extract,) = extracts(REPORT + oasis_row("LMP", "", "N2") + oasis_row("MCC", 2, "N2"))
    assert (extract.rows["pnode"].to_list(), extract.unpriced) == (["N1"], 1)
    assert extract.notes == ("data.csv, line 5: skipped 1 row without a price.",)


@pytest.mark.parametrize("padding", ["", ",,,,,,"])
def test_a_report_that_says_it_has_no_records_has_no_rows(extracts, padding):
    (extract,) = extracts(f"{OASIS_HEADER}No records found for report.{padding}\n")
    assert (extract.table, extract.rows.height, extract.unpriced) == ("lmps", 0, 1)


PRE_MARKET_ITEMS = {"LMP_PRC": 75, "LMP_CONG_CC_PRC": 5, "LMP_CONG_NC_PRC": 20}
PRE_MARKET = {
    "xml": (oasis_xml(xml_report("PRC_MPM_LMP", xml_price("LMP_PRC", 75))), "lmps.xml"),
    "whole xml": (
        oasis_xml(xml_report("PRC_MPM_LMP", *(xml_price(*x) for x in PRE_MARKET_ITEMS.items()))),
        "a.xml",
    ),
    "named zip": (
        zipped({"a.csv": OASIS_HEADER + oasis_row("LMP", 75)}),
        "20240701_20240701_PRC_MPM_RTM_LMP_RTPD_v1.zip",
    ),
    "renamed csv that calls both parts MCC": (
        OASIS_HEADER.replace("LMP_TYPE", "LMP_TYPE,XML_DATA_ITEM")
        + oasis_row("LMP,LMP_PRC", 75)
        + oasis_row("MCC,LMP_CONG_CC_PRC", 5)
        + oasis_row("MCC,LMP_CONG_NC_PRC", 0),
        "prices.csv",
    ),
    "renamed csv": (
        OASIS_HEADER + "".join(oasis_row(*each) for each in PRE_MARKET_ITEMS.items()),
        "prices.csv",
    ),
}


@pytest.mark.parametrize("form", PRE_MARKET)
def test_pre_market_prices_never_reach_lmps(extracts, refusal, form):
    for options in ({}, {"table": "mpm_lmps"}):
        (extract,) = extracts(*PRE_MARKET[form], **options)
        assert (extract.table, extract.rows["lmp_usd_per_mwh"].to_list()) == ("mpm_lmps", [75])
    assert "prices of the pre-market run" in refusal(*PRE_MARKET[form], table="lmps")


@pytest.mark.parametrize(
    ("content", "name", "said"),
    [
        (OASIS_HEADER + oasis_row("LMP", 9, run="RTM", end="08:00"), "a.csv", "lasts 60 minutes"),
        (OASIS_HEADER + oasis_row("LMP", 9, run="DAM"), "a.csv", "those of DAM last 60"),
        (REPORT, "20240701_PRC_RTM_LAP_RTM_v6.csv", "hourly averages"),
        (REPORT.replace("GROUP", "TIE"), "a.csv", "has a TIE column"),
        (oasis_xml(xml_report("PRC_SPTIE_LMP", xml_price("LMP_PRC", 9))), "a.xml", "and a tie"),
    ],
)
def test_other_prices_in_the_same_columns_are_refused(refusal, content, name, said):
    assert said in refusal(content, name)
    assert said in refusal(content, name, table="lmps")
