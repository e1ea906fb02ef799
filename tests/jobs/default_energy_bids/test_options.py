from datetime import timedelta

import polars as pl
import pytest

from caiso_mpm.jobs.default_energy_bids import lmp_history
from caiso_mpm.market_time import parse_instant
from tests.tables import GAS_UNIT, assert_same_tables, computed, new_home, one_unit_market, rows

DAY = "2020-06-02"


@pytest.fixture
def bids(tmp_path):
    """The on-peak curve of the one-unit market, with some of its tables replaced."""

    def price(unit=None, market="DAM", overrides="", **tables):
        home = new_home(tmp_path, **(one_unit_market(**unit or {}) | tables))
        found = computed(home, "reference_levels", f"{DAY}_{market}", overrides)
        price.exceptions = found["exceptions"]
        return found["default_energy_bids"].filter(time_of_use="on_peak")

    return price


def summary(curve):
    return [(str(price), option) for price, option in curve["price_usd_per_mwh", "option"].rows()]


def points(*pairs, column="heat_rate_btu_per_kwh"):
    return rows(
        "operating_points", *({"mw": mw, column: rate} for mw, rate in pairs), resource_id="UNIT"
    )


def agreed(*sets):
    return rows("agreed_bids", *sets, resource_id="UNIT", kind="negotiated", from_mw=50, to_mw=100)


def history(run, dispatches, lmp=20.0, resource_id="UNIT"):
    """Consecutive hours from noon, eight a day, of the weekdays from Monday 4 May on."""
    first = parse_instant("2020-05-04T12:00")
    starts = [first + timedelta(days=n // 8, hours=n % 8) for n in range(len(dispatches))]
    records = [
        {"interval_start": at, "dispatch_mw": mw} for at, mw in zip(starts, dispatches, strict=True)
    ]
    prices = [{"interval_start": at} for at in starts]
    return {
        "dispatch": rows("dispatch", *records, market_run=run, resource_id=resource_id),
        "lmps": rows("lmps", *prices, market_run=run, pnode="NODE", lmp_usd_per_mwh=lmp),
    }


def test_each_term_of_a_variable_cost_bid(bids):
    allowance = rows("posted_ghg_prices", trading_day="2020-06-01", price_usd_per_tonne=20)
    curve = bids({"has_ghg_obligation": True}, posted_ghg_prices=allowance)
    terms = curve.select(
        f"{term}_usd_per_mwh" for term in ("fuel", "ghg", "gmc", "vom", "margin", "rounding")
    )
    assert terms.row(0) == (32, 8.5064, 0.4, 2.8, 4.37064, 0.00296)
    assert summary(curve) == [("48.08", "variable_cost")]


def test_only_a_segment_that_starts_below_80_percent_is_limited(bids):
    curve = bids(operating_points=points((50, 8000), (80, 9000), (100, 9200)))
    assert curve["incremental_heat_rate_btu_per_kwh"].to_list() == [9000, 10_000]


def test_a_falling_heat_input_is_priced_with_a_warning(bids):
    curve = bids(operating_points=points((50, 8000), (90, 8000), (100, 7000)))
    assert summary(curve) == [("38.72", "variable_cost")] * 2
    assert (
        "from 90 to 100 MW" in bids.exceptions.filter(code="falling_heat_input")["message"].item()
    )


def test_a_unit_that_burns_no_gas_is_priced_on_its_cost_curve(bids):
    unit = {"technology": "biomass", "has_ghg_obligation": True, "ghg_cost_usd_per_mwh": 1.6}
    costs = points((50, 30), (100, 28), column="average_cost_usd_per_mwh")
    assert summary(bids(unit, operating_points=costs)) == [("36.30", "variable_cost")]


def test_an_rmr_unit_gets_neither_the_ten_percent_nor_the_lmp_option(bids):
    curve = bids({"is_rmr": True, "deb_ranking": "lmp"}, **history("DAM", [100] * 40))
    assert summary(curve) == [("35.20", "variable_cost")]
    assert "lmp: not open to an RMR resource" in curve["passed_over"].item()


@pytest.mark.parametrize(
    ("changed_on", "option"), [("2020-03-05", "variable_cost"), ("2020-03-04", "lmp")]
)
def test_the_lmp_option_opens_90_days_after_a_change_of_status(bids, changed_on, option):
    curve = bids(
        {"deb_ranking": "lmp", "status_changed_on": changed_on}, **history("DAM", [100] * 29)
    )
    assert curve["option"].item() == option


@pytest.mark.parametrize(
    ("unit", "lacks"),
    [
        ({"has_ghg_obligation": True}, "there is no allowance price"),
        ({"fuel_region": "ELSEWHERE"}, "fuel region ELSEWHERE has no gas price"),
        ({"baa": "PACE"}, "grid_charges has no row for area EIM"),
        ({"pmax_mw": 120}, "run from 50 to 100 MW, not from PMin 50 to PMax 120"),
        ({"fuel": "oil"}, "lacks average_cost_usd_per_mwh"),
    ],
)
def test_a_missing_term_is_an_exception_and_never_a_zero(bids, unit, lacks):
    assert bids(unit).is_empty()
    assert lacks in bids.exceptions.filter(code="unpriced", severity="error")["message"].item()


def test_a_set_that_names_the_market_outranks_one_that_names_the_hours(bids):
    sets = agreed(
        {"price_usd_per_mwh": 1},
        {"price_usd_per_mwh": 2, "time_of_use": "on_peak"},
        {"price_usd_per_mwh": 3, "market": "DAM"},
    )
    found = [
        summary(bids({"deb_ranking": "negotiated"}, each, agreed_bids=sets))
        for each in ("DAM", "RTM")
    ]
    assert found == [[("3.00", "negotiated")], [("2.00", "negotiated")]]


def test_a_rarely_dispatched_segment_takes_the_next_options_price(bids):
    curve = bids(
        {"deb_ranking": "lmp>variable_cost"},
        operating_points=points((50, 8000), (75, 8000), (100, 8000)),
        **history("DAM", [100] * 28 + [75]),
    )
    assert summary(curve) == [("20.00", "lmp"), ("38.72", "variable_cost")]
    assert "28 of the 29" in curve["passed_over"][1]


def test_real_time_uses_fmm_only_for_a_resource_without_any_rtd_dispatch(bids):
    few = "lmp_option.min_observations.rtm_on_peak: 5"
    fmm, rtd = history("FMM", [100] * 5, lmp=15), history("RTD", [0])
    both = {name: pl.concat([fmm[name], rtd[name]]) for name in fmm}
    assert summary(bids({"deb_ranking": "lmp"}, "RTM", few, **fmm)) == [("15.00", "lmp")]
    assert bids({"deb_ranking": "lmp"}, "RTM", few, **both)["option"].item() == "variable_cost"
    assert "2020-05-04" in bids.exceptions.filter(code="stale_window")["message"].item()


def test_a_market_read_in_several_blocks_gives_the_same_bids(tmp_path, monkeypatch):
    names = ("A", "B", "C")
    tables = history("DAM", [100] * 40) | {
        "resources": rows(
            "resources", *({"resource_id": n} for n in names), **GAS_UNIT, deb_ranking="lmp"
        ),
        "dispatch": pl.concat(
            history("DAM", [100] * (30 + n), resource_id=name)["dispatch"]
            for n, name in enumerate(names)
        ),
    }
    home = new_home(tmp_path, **tables)
    whole = computed(home, "reference_levels", f"{DAY}_DAM")
    monkeypatch.setattr(lmp_history, "_BLOCK_BYTES", 1)
    assert_same_tables(computed(home, "reference_levels", f"{DAY}_DAM"), whole)
    assert whole["default_energy_bids"]["lmp_observations"].to_list() == [30, 31, 32]


def test_a_superseded_default_gives_one_warning_that_names_its_override(tmp_path):
    home = new_home(tmp_path, **one_unit_market())

    def warnings(day, overrides=""):
        found = computed(home, "reference_levels", f"{day}_DAM", overrides)["exceptions"]
        return found.filter(code="unverified_parameter")["message"].to_list()

    (message,) = warnings("2022-01-01")
    assert "parameters.yaml, in the form `vom.combined_cycle: 2.8`" in message
    assert "vom_usd_per_mwh column of resources" in message
    assert warnings("2021-12-31") == warnings("2022-01-01", "vom.combined_cycle: 0.59") == []


def test_an_empty_default_ranking_falls_to_the_last_resort(bids):
    assert summary(bids(overrides="ranking.default: []")) == [("38.72", "variable_cost")]


@pytest.mark.parametrize(
    ("levels", "cause"),
    [
        ((50, 99.99999999999999, 100), "two of its operating_points are at 100 MW"),
        ((50, 100.00000000000001), "to 100.00000000000001 MW, not from PMin 50 to PMax 100"),
    ],
)
def test_float_noise_in_a_curve_is_named_and_does_not_stop_the_run(bids, levels, cause):
    curve = points(*((mw, 8000 + 500 * number) for number, mw in enumerate(levels)))
    assert bids(operating_points=curve).is_empty()
    assert cause in bids.exceptions.filter(code="unpriced")["message"].item()
