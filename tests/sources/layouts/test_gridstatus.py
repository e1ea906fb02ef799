from datetime import UTC, date, datetime

import polars as pl
import pytest

from tests.sources.samples import parquet

START = datetime(2024, 1, 5, 8, tzinfo=UTC)
LOCAL = "2024-01-05 00:00:00-08:00"
TIMES = "Time,Interval Start,Interval End"
PRICES = "Location,Location Type,LMP,Energy,Congestion,Loss"


def times(end):
    return f"{LOCAL},{LOCAL},2024-01-05 {end}:00-08:00"


@pytest.mark.parametrize(
    ("header", "row", "run"),
    [
        (f",{TIMES},Market", f"0,{times('01:00')},DAY_AHEAD_HOURLY", "DAM"),
        (f"{TIMES},Market", f"{times('00:15')},REAL_TIME_15_MIN", "FMM"),
        ("Time,Market", f"{LOCAL},REAL_TIME_5_MIN", "RTD"),
        ("interval_start_utc,interval_end_utc", "2024-01-05 08:00:00,2024-01-05 08:05:00", "RTD"),
    ],
)
def test_lmps_load_with_their_components(extracts, header, row, run):
    (extract,) = extracts(f"{header},{PRICES}\n{row},N1,Node,52,50,3,-1\n")
    assert (extract.rows.rows(), extract.notes) == ([(run, START, "N1", 52, 50, 3, -1, None)], ())


def test_a_frame_saved_as_parquet_keeps_its_zone(rows):
    start = pl.Series([START]).dt.cast_time_unit("ns").dt.convert_time_zone("US/Pacific")
    lmps = {"Interval Start": start, "Market": ["DAY_AHEAD_HOURLY"], "Location": ["N"], "LMP": [5]}
    assert rows(parquet(lmps)).row(0)[:4] == ("DAM", START, "N", 5)
    allowance = parquet({"Interval Start": start, "GHG Allowance Price": [39.5]})
    assert rows(allowance).rows() == [(date(2024, 1, 5), 39.5)]


def test_hasp_prices_need_their_run_and_tie_prices_are_refused(rows, refusal):
    text = f"{TIMES},Location,LMP,Note\n{times('00:15')},N1,52,x\n"
    assert "--fill market_run" in refusal(text)
    assert rows(text, fill={"market_run": "HASP"})["market_run"].item() == "HASP"
    assert "a tie" in refusal(text.replace("Note", "Tie"), fill={"market_run": "FMM"})


def test_hourly_gas_prices_become_one_for_their_pacific_day(rows):
    hours = "".join(f"2024-01-05 {hour}:00:00-08:00,FRELM,4.1\n" for hour in (15, 16, 23))
    found = rows(f"Interval Start,Fuel Region Id,Price\n{hours}")
    assert found.rows() == [(date(2024, 1, 5), "FRELM", 4.1)]


def test_a_hosted_allowance_price_is_dated_in_utc(rows):
    found = rows("interval_start_utc,ghg_allowance_price\n2024-01-05 08:00:00,39.5\n")
    assert found.rows() == [(date(2024, 1, 5), 39.5)]


def test_shadow_prices_load_with_their_causes(rows):
    header = f"{TIMES},Location,Market Run ID,Constraint Cause,Price,Groups"
    found = rows(f"{header}\n{times('00:15')},LINE,RTM,Base Case,12.5,[1]\n")
    assert found.rows() == [("FMM", START, "LINE", "Base Case", 12.5)]


OLD_FRAME = (
    ",Interval Start,Interval End,Location,Price\n"
    "0,2025-11-02 01:00:00-07:00,2025-11-02 01:00:00-08:00,LINE_BR_1 _1,12.5\n"
    "1,2025-11-02 01:00:00-08:00,2025-11-02 02:00:00-08:00,LINE_BR_1 _1,3.0\n"
)


@pytest.mark.parametrize("options", [{}, {"table": "shadow_prices", "fill": {"market_run": "DAM"}}])
def test_the_older_frame_of_shadow_prices_has_only_a_location_and_a_price(rows, options):
    found = rows(OLD_FRAME, **options).drop("cause")
    assert found.rows() == [
        ("DAM", datetime(2025, 11, 2, hour, tzinfo=UTC), "LINE_BR_1 _1", price)
        for hour, price in ((8, 12.5), (9, 3))
    ]


def test_lmps_under_the_same_headers_are_not_taken_for_shadow_prices(rows, refusal):
    text = OLD_FRAME.replace("LINE_BR_1 _1", "TH_SP15_GEN-APND")
    assert "--map Price=lmp_usd_per_mwh" in refusal(text)
    assert rows(text, mapping={"Price": "lmp_usd_per_mwh"})["pnode"][0] == "TH_SP15_GEN-APND"
    quarter = f"Interval Start,Interval End,Location,Price\n{times('00:15')[26:]},LINE,1\n"
    assert "--fill market_run" in refusal(quarter)
