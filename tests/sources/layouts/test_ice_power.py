from datetime import date

import pytest

from caiso_mpm.sources.files import read_file
from tests.sources.samples import cells, old_workbook

HEADER = "Price hub,Trade date,Delivery start date,High price $/MWh,Wtd avg price $/MWh\n"


@pytest.mark.parametrize(
    ("contract", "hub"),
    [
        ("SP15 EZ Gen DA LMP Peak", "SP15"),
        ("Mid Columbia Peak", "Mid-C"),
        ("Palo Verde Peak", "Palo Verde"),
        ("SP-15 Gen DA LMP Peak", "SP15"),
        ("NP 15", "NP15"),
    ],
)
def test_a_contracts_weighted_average_is_its_hubs_day_ahead_price(rows, contract, hub):
    found = rows(f"{HEADER}{contract},7/1/2024,7/2/2024,60,51.25\n")
    assert found.rows() == [(date(2024, 7, 1), hub, "day_ahead", None, 51.25)]


def test_an_off_peak_price_is_refused(refusal):
    found = refusal(f"{HEADER}Mid C Off-Peak,7/1/2024,7/2/2024,60,51.25\n")
    assert "line 2: this is an off-peak price" in found


@pytest.mark.parametrize(("name", "count"), [("_2023", 1325), ("-2019final", 1300)])
def test_eias_power_workbooks_load_as_they_come(shared, name, count):
    (extract,) = read_file(shared / f"data/vendor/ice_electric{name}.xlsx", "ice.xlsx")
    assert (extract.table, extract.rows.height) == ("power_quotes", count)
    assert {"Mid-C", "Palo Verde", "NP15", "SP15"} < set(extract.rows["hub"])


@pytest.mark.parametrize("unit", ["MWh", "MMBtu"])
def test_of_a_trade_dates_prices_the_one_for_the_next_delivery_is_kept(extracts, unit):
    deliveries = [(date(2015, 3, 6), 20), (date(2015, 3, 10), 25), (date(2015, 3, 9), 30)]
    lines = [["Hub", date(2015, 3, 6), day, 99, price] for day, price in deliveries]
    lines += [["Hub", date(2015, 3, 9), "3/100/15", 99, 35], ["Source: ICE"]]
    (extract,) = extracts(old_workbook(x=cells(HEADER.replace("MWh", unit)) + lines), "a.xls")
    assert extract.rows[:, -1].to_list() == [30, 35]
    assert "row 2: skipped 2 rows whose hub and trade date have another price" in extract.notes[1]


def test_a_rare_contradiction_is_skipped_and_a_common_one_refused(extracts, refusal):
    pair = "NP15,7/1/2024,7/2/2024,60,51\nNP 15 Peak,7/1/2024,7/2/2024,60,52\n"
    assert "line 3: price_usd_per_mwh is 52, but" in refusal(HEADER + pair)
    others = "".join(f"Hub {n},7/1/2024,7/2/2024,60,50\n" for n in range(100))
    (extract,) = extracts(HEADER + pair + others + "Mid C Off-Peak,7/1/2024,7/2/2024,9,8\n")
    assert (extract.rows.height, len(extract.notes)) == (100, 2)
