import polars as pl

from caiso_mpm.sources.refusals import DamagedFileError
from tests.sources.samples import DISPATCH, parquet


def test_typed_columns_load_as_they_are(rows):
    clean = rows(DISPATCH)
    assert rows(parquet(clean)).equals(clean)


def test_other_types_are_converted_and_a_time_without_a_zone_is_pacific(rows):
    clean = rows(DISPATCH).with_columns(dispatch_mw=0.1)
    other = clean.with_columns(
        pl.col("market_run").cast(pl.Categorical),
        pl.col("interval_start").dt.convert_time_zone("US/Pacific").dt.replace_time_zone(None),
        pl.col("dispatch_mw").cast(pl.Float32),
    )
    assert rows(parquet(other)).equals(clean)


def test_an_id_stored_as_a_float_has_no_decimals(rows):
    read = rows(parquet(rows(DISPATCH).with_columns(resource_id=12.0)))
    assert read["resource_id"].to_list() == ["12", "12"]


def test_a_bad_value_is_refused_with_its_row(rows, refusal):
    bad = rows(DISPATCH).with_columns(dispatch_mw=pl.Series([1.0, float("nan")]))
    assert refusal(parquet(bad), "d.parquet").startswith("d.parquet, row 2: dispatch_mw is nan")


def test_a_time_written_in_the_wrong_unit_is_refused(rows, refusal):
    ticks = pl.col("interval_start").dt.epoch("us").cast(pl.Datetime("ms", "UTC"))
    assert "Check the unit" in refusal(parquet(rows(DISPATCH).with_columns(ticks)))


def test_a_cut_off_file_is_refused(rows, refusal):
    assert "cut off" in refusal(parquet(rows(DISPATCH))[:-9], kind=DamagedFileError)
