import polars as pl
import pytest

from caiso_mpm.market_time import parse_instant
from tests.sources.samples import oasis_xml, xml_price, xml_report
from tests.tables import new_home

REPORT = """\
INTERVALSTARTTIME_GMT,OPR_HR,MARKET_RUN_ID,NOMOGRAM_ID_XML,NOMOGRAM_ID,CONSTRAINT_CAUSE,PRC,GROUP
2024-07-01T18:15:00-00:00,12,RTPD,1_A  _2,1_A  _2,Base Case,-25.5,1
2024-07-01T18:15:00-00:00,12,RTPD,1_A  _2,1_A  _2,LOSS OF B,3.25,2
"""
CORRECTION = """\
market_run,interval_start,constraint_id,cause,shadow_price_usd_per_mwh
FMM,2024-07-01T18:15Z,1_A_2,LOSS OF B,4
"""


def test_a_report_keeps_each_cause_and_an_id_matches_without_its_spaces(tmp_path):
    home = new_home(tmp_path)
    for name, text in (("download.csv", REPORT), ("correction.csv", CORRECTION)):
        (tmp_path / name).write_text(text)
        home.load(tmp_path / name)

    found = home.show("shadow_prices").sort("cause")
    assert found["market_run", "cause", "shadow_price_usd_per_mwh"].rows() == [
        ("FMM", "Base Case", -25.5),
        ("FMM", "LOSS OF B", 4),
    ]
    assert set(found["interval_start"]) == {parse_instant("2024-07-01T18:15Z")}


def test_real_reports_over_both_clock_changes_load_row_for_row(shared, tmp_path):
    folder = shared / "data" / "oasis" / "shadow-prices"
    home = new_home(tmp_path)
    home.load(folder)

    theirs = pl.read_csv(folder / "*.csv", try_parse_dates=True)["OPR_DT", "NOMOGRAM_ID", "PRC"]
    ours = home.show("shadow_prices")["trading_day", "constraint_id", "shadow_price_usd_per_mwh"]
    assert sorted(ours.rows()) == sorted(theirs.rows())


REAL_TIME = (
    "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,MARKET_RUN_ID,NOMOGRAM_ID,CONSTRAINT_CAUSE,PRC\n"
    "2024-07-01T18:00Z,2024-07-01T18:{:02}Z,RTM,LINE,Base Case,8\n"
)


@pytest.mark.parametrize(("minutes", "run"), [(15, "FMM"), (5, "RTD")])
def test_rtm_is_the_run_that_the_intervals_length_shows(extracts, minutes, run):
    (extract,) = extracts(REAL_TIME.format(minutes), fill={"market_run": "HASP"})
    assert extract.rows["market_run"].to_list() == [run]
    assert "--fill market_run=HASP had no effect" in extract.notes[0]


def test_rtm_of_another_or_an_unknown_length_is_refused(refusal):
    assert "lasts 10 minutes" in refusal(REAL_TIME.format(10))
    assert "15-minute or the 5-minute run" in refusal(REPORT.replace("RTPD", "RTM"))


@pytest.mark.parametrize("report", ["PRC_NOMOGRAM", "PRC_MPM_NOMOGRAM", "PRC_CNSTR"])
def test_xml_gives_its_reasons_as_causes(rows, report):
    causes = [("Base Case", 6), ("LOSS OF B", 2)]
    items = [xml_price("SHADOW_PRC", price) | {"REASON": cause} for cause, price in causes]
    found = rows(oasis_xml(xml_report(report, *items)))
    assert found["cause", "shadow_price_usd_per_mwh"].rows() == causes


def test_an_intertie_may_bind_both_ways_and_reserve_prices_are_left_out(extracts):
    header = "INTERVALSTARTTIME_GMT,MARKET_RUN_ID,TI_ID,TI_DIRECTION,CONSTRAINT_CAUSE,PRODUCT,PRC\n"
    lines = ["A,I,Base,,1", "A,E,Base,,2", "B,I,Base,,3", "B,I,Base,IRU,4"]
    (extract,) = extracts(header + "".join(f"2024-07-01T18:00Z,DAM,{each}\n" for each in lines))
    assert extract.rows[:, 2:].rows() == [("A", "Base I", 1), ("A", "Base E", 2), ("B", "Base", 3)]
    assert "line 5: skipped 1 row about a reserve product" in extract.notes[0]
