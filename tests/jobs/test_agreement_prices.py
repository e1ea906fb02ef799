import polars as pl
import pytest

from tests.jobs.one_hour import DAY, NOON, prices
from tests.tables import rows

HOUR = {"interval_start": NOON, "scheduling_coordinator": "SC"}
ITEMS = ("generation", "load", "scheduled_in", "purchases", "sales", "sales_out")


def market(*schedules, **mwh):
    terms = {"market": "DAM", "scheduling_point": "TIE", "energy_mwh": 100}
    nodes = {"agreement_pnode": "OWN", "default_pnode": "FAR"}
    meters = {f"{item}_mwh": mwh.get(item, 0) for item in ITEMS}
    return {
        "agreement_schedules": rows("agreement_schedules", *schedules, **HOUR | terms | nodes),
        "agreement_meters": rows("agreement_meters", meters, **HOUR),
        "lmps": pl.concat([prices(OWN=50, FAR=40), prices("HASP", OWN=20, FAR=10)]),
    }


@pytest.mark.parametrize(
    ("direction", "meters", "verified"),
    [
        ("import", {"generation": 400, "load": 300, "sales": 25, "sales_out": 15}, 60),
        ("import", {"generation": 400, "purchases": 50}, 100),
        ("import", {"generation": 400, "load": 500, "purchases": 300}, 0),
        ("import", {"generation": 400, "scheduled_in": 0.1}, 0),
        ("export", {"generation": 300, "load": 400, "purchases": 20, "scheduled_in": 10}, 70),
        ("export", {"load": 400, "sales_out": 0.1}, 0),
    ],
)
def test_only_what_the_meters_verify_gets_the_agreements_price(run, direction, meters, verified):
    found = run("agreement_prices", DAY, market({"direction": direction}, **meters))
    assert found["agreement_mwh", "default_mwh", "amount_usd"].rows() == [
        (verified, 100 - verified, 4000 + 10 * verified)
    ]


def test_an_hours_schedules_share_what_is_verified(run):
    late = {"direction": "import", "market": "RTM", "energy_mwh": 50}
    found = run("agreement_prices", DAY, market({"direction": "import"}, late, generation=60))
    assert found["agreement_mwh", "amount_usd"].rows() == [(40, 4400), (20, 700)]


def test_missing_meters_give_the_default_price_and_a_missing_price_no_amount(run):
    tables = market({"direction": "import"}, generation=60) | {"lmps": prices(FAR=40)}
    assert run("agreement_prices", DAY, tables)["amount_usd"].to_list() == [None]
    assert run.errors == {"no_price"}
    del tables["agreement_meters"]
    assert run("agreement_prices", DAY, tables)["amount_usd"].to_list() == [4000]
    assert list(run.exceptions) == ["no_meters"]
