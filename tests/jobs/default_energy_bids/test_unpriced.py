import pytest

from tests.fleet import BATTERY, SIZE, hourly
from tests.tables import one_unit_market, rows

AGREED = {"kind": "negotiated", "from_mw": 50, "to_mw": 100, "price_usd_per_mwh": 30}
SIZES = {"storage_resources": rows("storage_resources", SIZE, resource_id="UNIT")}


@pytest.mark.parametrize(
    ("unit", "tables", "cause", "match"),
    [
        ({"fuel_region": "REGION_1"}, {}, "variable_cost: fuel region", "Did you mean REGION,"),
        ({"resource_id": "UNIT1"}, {}, "variable_cost: no operating_points", "rows for UNIT,"),
        (
            {"resource_id": "GEO_1", "technology": "geothermal"},
            {
                "agreed_bids": rows(
                    "agreed_bids", AGREED, resource_id="GEO-1", effective_from="2020-01-01"
                )
            },
            "negotiated: agreed_bids has no",
            "rows for GEO-1,",
        ),
        (BATTERY | {"deb_ranking": None}, SIZES, "It is a battery", "Set deb_ranking to storage"),
        (
            BATTERY | {"pnode": "NODE_"},
            SIZES | {"lmps": hourly("2026-12-15")},
            "storage: lmps has no day-ahead price",
            "did you mean NODE,",
        ),
        ({"is_rmr": True, "deb_ranking": "lmp", "fuel_region": None}, {}, "variable_cost: it", ""),
    ],
)
def test_the_message_leads_with_one_cause_and_the_nearest_match(run, unit, tables, cause, match):
    run("reference_levels", "2026-12-15_RTM", one_unit_market(**unit) | tables)
    lead, _, others = run.exceptions["unpriced"].partition("The other options")
    assert lead.startswith(f"No Default Energy Bid. {cause}")
    assert match in lead
    assert "temporary: " in others
