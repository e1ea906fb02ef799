from datetime import date

import pytest

from caiso_mpm.sources.files import read_file

HEADER = "Price hub,Trade date,Delivery start date,High price $/MWh,Wtd avg price $/MWh\n"


@pytest.mark.parametrize(
    ("contract", "hub"),
    [
        ("SP15 EZ Gen DA LMP Peak", "SP15"),
        ("Mid Columbia Peak", "Mid-C"),
        ("Palo Verde Peak", "Palo Verde"),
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
