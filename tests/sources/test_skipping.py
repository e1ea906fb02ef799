from datetime import date

import pytest

from caiso_mpm.contracts.model import contract, table_names
from caiso_mpm.sources.skipping import price_column
from tests.sources.samples import DISPATCH, parquet, workbook

SERIES = {
    "table": "posted_gas_prices",
    "mapping": {"DATE": "trading_day", "SPOT": "price_usd_per_mmbtu"},
    "fill": {"fuel_region": "FRELM"},
}


@pytest.mark.parametrize("nothing", ["", ".", "NA", "#N/A", " -- "])
@pytest.mark.parametrize("saved_as", [str, lambda text: workbook(x=text)])
def test_days_without_a_price_are_skipped_with_a_count(extracts, saved_as, nothing):
    text = f"DATE,SPOT\n2023-12-22,2.5\n2023-12-25,{nothing}\n,\n2024-01-01,{nothing}\n"
    (extract,) = extracts(saved_as(text), **SERIES)
    assert extract.rows.rows() == [(date(2023, 12, 22), "FRELM", 2.5)]
    assert extract.unpriced == 2
    assert extract.notes[0].endswith(" 3: skipped 2 rows without a price. This is the first.")


def test_a_null_price_in_parquet_is_skipped_too(extracts):
    (extract,) = extracts(parquet({"DATE": ["1/1/24", "1/2/24"], "SPOT": [None, 2.5]}), **SERIES)
    assert (extract.rows.height, extract.unpriced) == (1, 1)


@pytest.mark.parametrize("text", ["-", "soon", "#REF!"])
def test_a_price_that_may_mean_something_is_still_refused(refusal, text):
    assert "line 2: price_usd_per_mmbtu is" in refusal(f"DATE,SPOT\n1/2/24,{text}\n", **SERIES)


def test_a_curve_or_a_quantity_may_not_have_gaps(refusal):
    assert "dispatch_mw is empty" in refusal(DISPATCH.replace("1234.5", ""))
    gapless = {"energy_bids", "agreed_bids", "capacity_bids", "deb_proposals"}
    assert not gapless & {name for name in table_names("inputs") if price_column(contract(name))}


@pytest.mark.parametrize("label", ["Total", "Grand total:", "A Total"])
def test_a_row_of_totals_is_skipped_even_if_it_fills_every_required_column(extracts, label):
    text = f"resource_id,ra_mw\nA,10\nB,5\n{label},15\n"
    (extract,) = extracts(text, "capacity_contracts.csv", fill={"month": "2024-07"})
    assert extract.rows["resource_id"].to_list() == ["A", "B"]
    assert extract.notes == ("capacity_contracts.csv, line 4: skipped 1 row of totals.",)


def test_a_name_that_is_total_stays_in_a_row_with_other_text(rows):
    assert rows("resource_id,month,ra_mw\nTOTAL,2024-07,10\n")["resource_id"].item() == "TOTAL"
