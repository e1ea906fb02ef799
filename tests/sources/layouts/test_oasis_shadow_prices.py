import polars as pl

from caiso_mpm.market_time import parse_instant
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
