from datetime import date

from caiso_mpm.sources.files import ReadOptions, read_file

FUEL = (
    "INTERVALSTARTTIME_GMT,OPR_DT,OPR_HR,FUEL_REGION_ID_XML,FUEL_REGION_ID,PRC,GROUP\n"
    + "".join(
        f"2024-07-02T0{hour}:00:00-00:00,2024-07-01,{hour + 18},FR1,FR1,3.5,1\n"
        for hour in range(3)
    )
)


def test_hourly_fuel_prices_become_one_for_the_day(extracts):
    (extract,) = extracts(FUEL)
    assert extract.table == "posted_gas_prices"
    assert extract.rows.rows() == [(date(2024, 7, 1), "FR1", 3.5)]


def test_a_fuel_price_that_changes_within_the_day_is_refused(refusal):
    assert "line 3: price_usd_per_mmbtu is 3.5, but" in refusal(FUEL.replace("3.5", "4", 1))


def test_an_allowance_price_belongs_to_the_pacific_day_that_it_starts(extracts):
    (extract,) = extracts("INTERVALSTARTTIME_GMT,GHG_PRC_IDX\n2024-01-02T08:00:00-00:00,38.9\n")
    assert extract.table == "posted_ghg_prices"
    assert extract.rows.rows() == [(date(2024, 1, 2), 38.9)]


def test_eias_gas_workbook_gives_ices_weighted_averages_by_trade_date(shared):
    (extract,) = read_file(shared / "data/vendor/ice_natgas-2017final.xlsx", "ice.xlsx")
    assert (extract.table, extract.rows.height) == ("gas_quotes", 1836)
    assert extract.rows.row(1) == (date(2017, 1, 4), "ICE", "Algonquin Citygates", 13.1711)
    assert {"SoCal Citygate", "PG&E Citygate", "Henry Hub"} < set(extract.rows["hub"])


def test_a_real_extract_with_other_headers_loads_through_map_and_fill(shared):
    mapping = {"OPR_DT": "trading_day", "Price": "price_usd_per_mmbtu"}
    options = ReadOptions("posted_gas_prices", mapping, {"fuel_region": "FRSCE1"})
    (extract,) = read_file(shared / "data/vendor/fuel_data-FRSCE1.csv", "fuel.csv", options)
    assert extract.rows.row(0) == (date(2017, 10, 2), "FRSCE1", 4.0)
