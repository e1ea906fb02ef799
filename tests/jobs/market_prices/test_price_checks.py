import polars as pl
import pytest

from caiso_mpm.rules.market_prices.absent_prices import areas_of_nodes
from caiso_mpm.rules.market_prices.price_checks import expected_congestion, price_checks
from caiso_mpm.rules.mitigation.network import network
from tests.tables import GAS_UNIT, computed, new_home, none, parameters, rows

NOON = {"interval_start": "2020-07-01T12:00", "market_run": "RTD"}
FIGURES = ("pnode", "check", "found_usd_per_mwh", "expected_usd_per_mwh")


def lmp(pnode, *prices, **others):
    names = (f"{name}_usd_per_mwh" for name in ("lmp", "energy", "congestion", "loss", "ghg"))
    return {"pnode": pnode, **dict(zip(names, prices, strict=False)), **others}


def uncongested(lmps):
    tables = none("shadow_prices"), none("constraints"), none("shift_factors").lazy()
    return expected_congestion(lmps, tables[0], network(*tables))[0]


def checked(*prices, factors=None, eim_prices=None, run="RTD", day="2020-07-01"):
    when = NOON | {"market_run": run}
    areas = rows("pnode_areas", {"pnode": "EIM1"}, {"pnode": "EIM2"}, baa="PACW")
    records = [{"pnode": node, "loss_factor": value} for node, value in (factors or {}).items()]
    failures, warnings = price_checks(
        lmps := rows("lmps", *prices, **when),
        areas_of_nodes(areas, none("resources")),
        rows("loss_factors", *records, **when) if factors else none("loss_factors"),
        rows("eim_shadow_prices", eim_prices, **when) if eim_prices else none("eim_shadow_prices"),
        uncongested(lmps),
        parameters(day),
    )
    return failures, pl.concat(warnings)


def test_components_must_add_up_with_the_ghg_component_where_there_is_one():
    failures, _ = checked(
        lmp("GOOD", 33, 30, 2, 1), lmp("GHG", 28, 30, 2, 1, -5), lmp("BAD", 34, 30, 2, 1)
    )
    assert failures[FIGURES].rows() == [("BAD", "components_sum", 34, 33)]


def test_a_difference_of_exactly_the_tolerance_passes():
    failures, _ = checked(lmp("AT", 0.31, 0.1, 0.1, 0.1), lmp("OVER", 0.31001, 0.1, 0.1, 0.1))
    assert failures["pnode"].to_list() == ["OVER"]


def test_a_sum_that_lacks_a_component_is_not_checked():
    assert checked(lmp("A", 35, 30, 2))[0].is_empty()


@pytest.mark.parametrize(
    ("day", "others"), [("2026-04-30", [("EIM1", 9, 30), ("EIM2", 9, 30)]), ("2026-05-01", [])]
)
def test_the_energy_component_is_the_system_s_until_may_2026_and_then_the_area_s(day, others):
    ciso = lmp("A", 30, 30), lmp("B", 30, 30), lmp("ODD", 31, 31)
    failures, _ = checked(*ciso, lmp("EIM1", 9, 9), lmp("EIM2", 9, 9), day=day)
    assert set(failures["check"]) == {"energy_component"}
    assert sorted(failures[FIGURES].drop("check").rows()) == [*others, ("ODD", 31, 30)]


def test_the_congestion_component_follows_from_shift_factors_and_shadow_prices(tmp_path):
    later = {"interval_start": "2020-07-01T12:05"}
    home = new_home(
        tmp_path,
        lmps=rows(
            "lmps",
            *(lmp("RIGHT", 40, 30, 10, 0), lmp("WRONG", 90, 30, 60, 0)),
            *(lmp("UNLISTED", 33, 30, 3, 0), lmp("RIGHT", 99, 30, 69, 0, **later)),
            **NOON,
        ),
        shadow_prices=rows(
            "shadow_prices",
            {"constraint_id": "LINE"},
            {"constraint_id": "UNMODELLED"} | later,
            shadow_price_usd_per_mwh=20,
            **NOON,
        ),
        shift_factors=rows(
            "shift_factors",
            {"pnode": "RIGHT"},
            {"pnode": "WRONG"},
            constraint_id="LINE",
            effective_from="2020-07-01T00:00",
            shift_factor=-0.5,
        ),
    )
    found = computed(home, "price_checks", "2020-07-01_RTM")
    assert found["price_checks"][FIGURES].rows() == [
        ("UNLISTED", "congestion_component", 3, 0),
        ("WRONG", "congestion_component", 60, 10),
    ]
    assert found["exceptions"]["subject", "code"].rows() == [
        ("UNMODELLED", "congestion_unchecked"),
        ("congestion_component", "not_checked"),
        ("loss_component", "not_checked"),
    ]


def test_nodes_of_zeros_are_reported_as_such_and_do_not_outvote_the_rest():
    failures, _ = checked(lmp("A", 30, 30, 0, 0), lmp("Y", 0, 0, 0, 0), lmp("Z", 0, 0, 0, 0))
    assert sorted(failures[FIGURES].rows()) == [("Y", "all_zero", 0, 30), ("Z", "all_zero", 0, 30)]


def test_an_area_of_zeros_does_not_have_the_system_s_energy_component():
    failures, _ = checked(lmp("A", 30, 30, 0, 0), lmp("EIM1", 0, 0, 0, 0))
    assert failures[FIGURES].rows() == [("EIM1", "energy_component", 0, 30)]


def test_a_price_of_zero_everywhere_is_a_price():
    assert checked(lmp("A", 0, 0, 0, 0), lmp("B", 4, 0, 4, 0))[0].is_empty()


@pytest.mark.parametrize(("run", "wrong", "expected"), [("RTD", "EIM1", 1.1), ("DAM", "EIM2", 0.8)])
def test_losses_take_the_eim_form_in_an_eim_area_in_real_time_only(run, wrong, expected):
    failures, warnings = checked(
        *(lmp(node, 40.8, 40, 0, 0.8) for node in ("CISO1", "EIM1")),
        lmp("EIM2", 41.1, 40, 0, 1.1),
        factors=dict.fromkeys(("CISO1", "EIM1", "EIM2"), 0.02),
        eim_prices={
            "baa": "pacw",
            "power_balance_usd_per_mwh": 20,
            "export_allocation_usd_per_mwh": 5,
        },
        run=run,
    )
    assert failures["pnode", "check", "expected_usd_per_mwh"].rows() == [
        (wrong, "loss_component", expected)
    ]
    assert warnings["subject"].to_list() == ["congestion_component"]


def test_eim_losses_without_their_shadow_prices_are_said_to_be_unchecked():
    failures, warnings = checked(lmp("EIM1", 41.1, 40, 0, 1.1), factors={"EIM1": 0.02})
    assert failures.is_empty()
    assert warnings["subject", "code"].rows() == [
        ("PACW", "losses_unchecked"),
        ("congestion_component", "not_checked"),
    ]


def test_a_rounded_loss_factor_does_not_fail_a_high_price():
    prices = lmp("A", 1020.04, 1000, 0, 20.04), lmp("B", 1020.07, 1000, 0, 20.07)
    assert checked(*prices, factors={"A": 0.02, "B": 0.02})[0]["pnode"].to_list() == ["B"]


def test_a_node_has_one_row_for_a_check_with_its_worst_interval():
    failures, _ = checked(
        *(
            lmp("A", price, 30, 0, 0, interval_start=f"2020-07-01T12:{minute}")
            for minute, price in (("00", 31), ("05", 27), ("10", 30))
        )
    )
    assert failures["failed_intervals", "difference_usd_per_mwh"].rows() == [(2, -3)]
    assert failures["worst_interval_start"].item().minute == 5


def test_a_node_s_own_area_goes_before_that_of_a_resource_at_it():
    resources = rows("resources", {}, {"resource_id": "B", "pnode": "B"}, **GAS_UNIT, baa="AZPS")
    areas = areas_of_nodes(rows("pnode_areas", pnode="NODE", baa="PACW"), resources)
    assert sorted(areas.rows()) == [("B", "AZPS"), ("NODE", "PACW")]


def test_prices_without_components_are_said_to_be_unchecked(tmp_path):
    home = new_home(tmp_path, lmps=rows("lmps", lmp("A", 30), lmp("B", 0), **NOON))
    found = computed(home, "price_checks", "2020-07-01_RTM")
    assert found["price_checks"].is_empty()
    assert found["exceptions"]["code"].to_list() == ["no_components"]


def test_real_prices_fail_only_where_eim_transfer_nodes_are_zero_day_ahead(shared, tmp_path):
    home = new_home(tmp_path)
    files = sorted((shared / "data/oasis/lmp").iterdir())
    assert [each.status for each in home.load(*files)] == ["loaded"] * 10
    lmps = home.show("lmps")
    assert lmps["energy_usd_per_mwh"].count() == 54_206
    others = map(none, ("loss_factors", "eim_shadow_prices"))
    areas = areas_of_nodes(none("pnode_areas"), none("resources"))
    failures, _ = price_checks(lmps, areas, *others, uncongested(lmps), parameters())
    assert (
        failures["market_run", "check", "failed_intervals"].rows() == [("DAM", "all_zero", 24)] * 58
    )
    assert failures["pnode"].str.contains(r"_[EI]_(EIMBASE|BASE1)-APND$").all()
    one_day = computed(home, "price_checks", "2020-01-02_DAM")["price_checks"]
    assert one_day.select(pl.len(), pl.col("failed_intervals").sum()).row(0) == (58, 58 * 16)
