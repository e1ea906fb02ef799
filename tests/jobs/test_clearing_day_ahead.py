"""What the clearing job reads for losses, virtual bids, rights, first states and ramp rates."""

import polars as pl
import pytest

from tests.rules.clearing.markets import DAY, initial, ramp_steps, table, tables_of, unit, virtual
from tests.tables import computed, new_home


def home_of(folder, tables):
    tables.pop("protected_schedules", None)
    return new_home(folder, **{name: rows for name, rows in tables.items() if rows.height})


def test_virtual_awards_count_in_the_path_test_and_losses_stay_in_the_competitive_lmp(tmp_path):
    units = [unit("FAR", (0, 900, 20)), unit("POCKET", (0, 300, 200), node="B")]
    deb = {"kind": "negotiated", "from_mw": 0, "to_mw": 900, "price_usd_per_mwh": 10}
    tables = tables_of(
        units,
        {"A": [400], "B": [200]},
        [("AB", "A", "B", 100, None, 0.1, 0.02)],
        virtual_bids=virtual("supply", "B", (0, 30, 150)),
        agreed_bids=[deb | {"resource_id": each["resource_id"]} for each in units],
    )
    home = home_of(tmp_path, tables)
    (home.path / "parameters.yaml").write_text("clearing.losses: true")
    home.run(DAY, market="DAM", job="clearing")

    awards = dict(home.show("cleared_virtual_bids", DAY)["bid_set", "cleared_mw"].rows())
    assert awards == {"submitted": 30, "mitigated": 0, "competitive": 0}
    # B draws a third of the 2 MW that are lost, and a MW there relieves AB by two thirds.
    counter_flow = home.show("path_assessments", DAY)["demand_mw"].item()
    assert counter_flow == pytest.approx((70 + 2 / 3 + 30) * 2 / 3, abs=0.001)
    price = home.show("cleared_lmps", DAY).filter(bid_set="submitted", pnode="B").row(0, named=True)
    competitive = home.show("competitive_lmps", DAY).filter(pnode="B")[
        "competitive_lmp_usd_per_mwh"
    ]
    assert price["loss_usd_per_mwh"] > 1
    assert float(competitive.item()) == pytest.approx(
        price["energy_usd_per_mwh"] + price["loss_usd_per_mwh"], abs=0.005
    )


def test_rights_first_states_and_valid_ramp_rates_reach_the_market(tmp_path):
    names = "BID", "ADJUSTED", "INVALID", "MASTER"
    units = [unit(name, (0, 400, 10), node="B") for name in names]
    units += [unit("RIGHTS", (0, 200, 20), scheduled={0: 150}, protected=120)]
    units += [unit("DEAR", (0, 3000, 90), node="B", stop=50)]
    registered = [
        {"resource_id": name, "from_mw": low, "to_mw": high}
        | {"min_ramp_mw_per_min": 0.1, "max_ramp_mw_per_min": fastest}
        for name in names
        for low, high, fastest in ((0, 100, 5), (100, 400, 2))
    ]
    bids = [
        ramp_steps(name, (0, 100, 5), (100, 400, rate))
        for name, rate in (("BID", 1), ("ADJUSTED", 0.1), ("INVALID", 3))
    ]
    tables = tables_of(
        units,
        [2000],
        [("AB", "A", "B", 100)],
        ramp_rates=table("ramp_rates", registered),
        ramp_rate_bids=pl.concat(bids),
        initial_states=[initial(name, True, output_mw=50) for name in names],
    )
    found = computed(home_of(tmp_path, tables), "clearing", f"{DAY}_DAM")
    mw = dict(
        found["cleared_schedules"].filter(bid_set="submitted")["resource_id", "dispatch_mw"].rows()
    )
    assert [mw[name] for name in (*names, "RIGHTS")] == [150, 125, 200, 200, 120]
    invalid = dict(found["exceptions"].filter(code="invalid_bid")["subject", "message"].rows())
    assert sorted(invalid) == ["DEAR", "INVALID"]
    assert "Its shut-down bid was left out" in invalid["DEAR"]
