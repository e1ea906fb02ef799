"""Prices in the wrong unit, and late ones: at the load, in `exceptions`, and under `fail_on`."""

import pytest

from caiso_mpm import InputError, RunError
from tests.two_turbines import DAY, GAS

QUOTES = "published_on,vendor,hub,price_usd_per_mmbtu"
REGIONS = "fuel_regions.csv", "fuel_region,hub,transport_usd_per_mmbtu", "FRPGE2,Malin,0.5"


@pytest.mark.parametrize(("price", "way"), [(400, "above"), (19.5, "above"), (0.4, "below")])
def test_a_gas_price_in_the_wrong_unit_loads_and_warns_twice(turbines, price, way):
    (note,) = turbines.load("gas.csv", GAS, f"2026-12-14,FRPGE2,{price}").notes
    assert f"is {price}, which is 5 or more times {way} the 3.9 of 2026-12-13" in note
    assert note.endswith(turbines.warnings("price_jump")["FRPGE2"])


def test_a_price_just_under_five_times_or_one_that_is_not_used_leaves_a_run_quiet(turbines):
    assert turbines.load("gas.csv", GAS, "2026-12-14,FRPGE2,19.49").notes == ()
    assert (
        len(turbines.load("old.csv", GAS, "2026-12-11,FRPGE2,4", "2026-12-12,FRPGE2,39").notes) == 2
    )
    assert turbines.warnings("price_jump") == turbines.warnings("stale_price") == {}


@pytest.mark.parametrize("wrong", [400, 0.4])
def test_each_day_in_a_wrong_unit_warns_for_a_week(turbines, wrong):
    for day, warnings in ((15, 1), (16, 1), (22, 1), (23, 0)):
        notes = turbines.load(f"{day}.csv", GAS, f"2026-12-{day},FRPGE2,{wrong}").notes
        assert ["the 4 of 2026-12-14" in note for note in notes] == [True] * warnings
    assert "the 4 of 2026-12-14" in turbines.warnings("price_jump", "2026-12-16_RTM")["FRPGE2"]


def test_an_allowance_price_is_held_against_the_day_before_or_the_one_it_replaces(turbines):
    header = "trading_day,price_usd_per_tonne"
    (note,) = turbines.load("ghg.csv", header, "2026-12-14,3000").notes
    assert "above the 30 of the earlier load" in note
    turbines.load("before.csv", header, "2026-12-13,30")
    assert list(turbines.warnings("price_jump")) == ["ghg_price_indices"]


def test_one_vendors_jump_is_seen_though_the_mean_hides_it(turbines):
    turbines.load(*REGIONS)
    vendors = ("NGI", "ICE", "SNL", "PLATTS")
    lines = [f"2026-12-{day},{vendor},Malin,4" for day in (11, 13) for vendor in vendors]
    turbines.load("gas_quotes.csv", QUOTES, *lines[:-1], f"{lines[-1]}0")
    assert "PLATTS" in turbines.warnings("price_jump")["FRPGE2"]


def test_an_evening_with_one_vendor_warns_that_an_older_index_is_used(turbines):
    turbines.load(*REGIONS)
    quotes = "2026-12-15,NGI,Malin,4", "2026-12-15,ICE,Malin,4.2", "2026-12-17,NGI,Malin,9"
    turbines.load("gas_quotes.csv", QUOTES, *quotes)
    assert "FRPGE2" not in turbines.warnings("stale_price", "2026-12-16_RTM")
    assert "published on 2026-12-15" in turbines.warnings("stale_price", "2026-12-18_RTM")["FRPGE2"]


def test_fail_on_stops_a_run_that_has_a_chosen_warning(turbines):
    home = turbines.home
    turbines.load("gas.csv", GAS, "2026-12-14,FRPGE2,400")
    (home.path / "mpm.toml").write_text('[run]\nfail_on = ["stale_price", "price_jump"]')
    with pytest.raises(RunError, match=r"stops a run that has price_jump\.\n  FRPGE2: "):
        home.run(DAY, market="DAM")
    assert not any(home.path.glob("published/default_energy_bids/*"))
    (home.path / "mpm.toml").write_text('[run]\nfail_on = ["price_jumps"]')
    with pytest.raises(InputError, match="Did you mean price_jump"):
        home.run(DAY, market="DAM")
