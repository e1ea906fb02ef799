from datetime import date
from decimal import Decimal

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from caiso_mpm.contracts import contract
from caiso_mpm.market_time import Period
from caiso_mpm.rules.transmission_charges.access import access_charges
from caiso_mpm.rules.transmission_charges.ledger import Ledger
from caiso_mpm.rules.transmission_charges.wheeling import wheeling_charges
from tests.tables import rows

MONTH, NOON = "2021-07", "2021-07-15T12:00"


def table(name, columns, *records, **shared):
    return rows(name, *(dict(zip(columns, each, strict=False)) for each in records), **shared)


def owners(*records):
    requirements = "high_voltage_requirement_usd", "gross_load_mwh", "low_voltage_requirement_usd"
    columns = "owner", "tac_area", *requirements, "connected_load_mwh"
    return table("transmission_owners", columns, *records)


def point(*records, name="TIE"):
    columns = "owner", "capacity_mw", "is_low_voltage"
    return table("point_owners", columns, *records, scheduling_point=name)


def wheeled(*records):
    columns = "scheduling_coordinator", "scheduling_point", "energy_mwh", "is_exempt"
    return table("wheeling_schedules", columns, *records, interval_start=NOON)


def loads(*records, month=MONTH):
    columns = "distribution_company", "owner", "gross_load_mwh", "low_voltage_mwh"
    return table("gross_loads", columns, *records, month=month)


def since(day, terms):
    return terms.with_columns(effective_from=date.fromisoformat(day))


OWNERS = owners(
    ("N", "north", 600e6, 100e6, 200e6),
    ("S", "south", 900e6, 80e6, 80e6),
    ("M", "south", 300e6, 20e6, 120e6),
)


@pytest.fixture
def charge(run):
    """The amounts by party, with what is paid below zero."""

    def compute(name, **tables):
        found = run("transmission_charges", MONTH, {"transmission_owners": OWNERS} | tables)
        amount = pl.col("amount_usd")
        signed = pl.when(side="pays").then(-amount).otherwise(amount)
        return dict(found.filter(charge=name).group_by("party").agg(signed.sum()).rows())

    return compute


def test_wheeling_revenue_goes_to_areas_by_capacity_and_then_by_requirement(charge, run):
    assert charge(
        "wheeling",
        point_owners=point(("N", 300), ("S", 100), ("M", 100)),
        wheeling_schedules=wheeled(("SC", "TIE", 10_000), ("OLD", "TIE", 500, True)),
    ) == {"SC": -90_000, "N": 54_000, "S": 27_000, "M": 9_000}
    assert run.exceptions == {}


def test_a_low_voltage_point_adds_its_owners_rates_weighted_by_capacity(charge):
    # 0.6 x $2 + 0.2 x $1 + 0.2 x $6 = $2.60. The south's 40% of that is shared 80 to 120.
    assert charge(
        "wheeling",
        point_owners=point(("N", 300, True), ("S", 100, True), ("M", 100, True)),
        wheeling_schedules=wheeled(("SC", "TIE", 10_000)),
    ) == {"SC": -116_000, "N": 54_000 + 15_600, "S": 27_000 + 4_160, "M": 9_000 + 6_240}


def test_access_charges_are_paid_on_gross_load_and_shared_by_requirement(charge):
    served = loads(("U", "N", 1000, 500), ("V", "M", 0.01))
    # $9,000.09 is shared 2 : 3 : 1, and the spare cent goes to the first of two equal remainders.
    assert charge("high_voltage_access", gross_loads=served) == {
        "U": -9000,
        "V": Decimal("-0.09"),
        "N": Decimal("3000.03"),
        "S": Decimal("4500.04"),
        "M": Decimal("1500.02"),
    }
    assert charge("low_voltage_access", gross_loads=served) == {"U": -1000, "N": 1000}


def test_an_owner_without_load_divides_by_the_load_connected_to_it(charge, run):
    served = loads(("U", "LINE", 0, 10))
    line = ("LINE", "north", 0, 0, 5000)
    tables = {"gross_loads": served, "transmission_owners": owners((*line, 1000))}
    assert charge("low_voltage_access", **tables) == {"U": -50, "LINE": 50}
    assert charge("low_voltage_access", **tables | {"transmission_owners": owners(line)}) == {}
    assert "connected_load_mwh" in run.exceptions["no_rate"]


def test_an_owner_that_serves_load_but_filed_none_draws_a_warning(charge, run):
    terms = owners(("N", "north", 600, 100), ("S", "south", 300))
    found = charge(
        "high_voltage_access", transmission_owners=terms, gross_loads=loads(("U", "S", 1))
    )
    assert found == {"U": -9, "N": 6, "S": 3}
    assert list(run.exceptions) == ["no_annual_load"]


def test_a_point_without_a_known_owner_is_an_error_and_the_rest_is_charged(charge, run):
    schedules = wheeled(("SC", "TIE", 1), ("X", "LOST", 5))
    assert charge("wheeling", point_owners=point(("N", 1)), wheeling_schedules=schedules) == {
        "SC": -9,
        "N": 9,
    }
    assert "point_owners has no owner" in run.exceptions["no_owner"]
    points = pl.concat([point(("N", 1)), point(("N", 1), ("Q", 1), name="LOST")])
    assert "X" not in charge("wheeling", point_owners=points, wheeling_schedules=schedules)
    assert "the owner Q is not in transmission_owners" in run.exceptions["no_owner"]


def test_load_of_an_unknown_owner_or_another_month_is_not_charged_in_silence(charge, run):
    assert charge("high_voltage_access", gross_loads=loads(("U", "Q", 1))) == {}
    assert run.errors == {"no_owner", "not_charged"}
    assert charge("high_voltage_access", gross_loads=loads(("U", "N", 1), month="2021-06")) == {}
    assert list(run.exceptions) == ["provisional"]


def test_wheeling_goes_to_the_owners_of_its_own_day(charge, run):
    schedules = table(
        "wheeling_schedules",
        ("interval_start", "energy_mwh"),
        ("2021-07-01T23:00", 10),
        ("2021-07-02T00:00", 1000),
        scheduling_coordinator="W",
        scheduling_point="TIE",
    )
    sold = since("2021-07-02", point(("S", 100)))
    found = charge(
        "wheeling", point_owners=pl.concat([point(("N", 100)), sold]), wheeling_schedules=schedules
    )
    assert (found, run.exceptions) == ({"W": -9090, "N": 90, "S": 9000}, {})
    assert charge("wheeling", point_owners=sold, wheeling_schedules=schedules)["W"] == -9000
    assert "at TIE on 2021-07-01 is not charged" in run.exceptions["no_owner"]


def test_gross_load_is_spread_over_the_days_when_an_owner_joins_within_the_month(charge, run):
    joined = since("2021-07-22", owners(("S", "south", 1200, 100)))
    terms = pl.concat([owners(("N", "north", 600, 100)), joined])
    # 210 MWh at $6 go to N, and 100 MWh at $9 are shared 1 : 2.
    found = charge(
        "high_voltage_access", transmission_owners=terms, gross_loads=loads(("U", "N", 310))
    )
    assert (found, run.exceptions) == ({"U": -2160, "N": 1560, "S": 600}, {})
    found = charge(
        "high_voltage_access", transmission_owners=terms, gross_loads=loads(("V", "S", 310))
    )
    assert found == {"V": -900, "N": 300, "S": 600}
    assert "from 2021-07-01 to 2021-07-21 is not charged" in run.exceptions["no_owner"]


def test_a_generator_pays_its_share_of_a_facility_until_that_joins_the_network(charge, run):
    line = {"facility": "LINE", "owner": "S", "capacity_mw": 400, "requirement_usd": 372_000}
    tables = {
        "interconnection_facilities": rows(
            "interconnection_facilities", line, became_network_on="2021-07-11"
        ),
        "facility_generators": table(
            "facility_generators",
            ("facility", "generator", "capacity_mw", "effective_from"),
            ("LINE", "WIND", 100),
            ("LINE", "SUN", 40, "2021-07-06"),
            ("LOST", "TIDE", 1),
        ),
    }
    # The facility needs $1,000 a day.
    assert charge("interconnection_facility", **tables) == {"WIND": -2500, "SUN": -500, "S": 3000}
    assert run.errors == {"no_owner", "not_charged"}


FIGURE = st.integers(0, 9_999_999).map(lambda n: n / 1000)
OWNER = st.tuples(st.sampled_from("xy"), FIGURE, FIGURE, FIGURE, FIGURE, st.booleans())


@settings(max_examples=40)
@given(st.lists(OWNER, min_size=1, max_size=4), st.lists(FIGURE, min_size=1, max_size=3))
def test_what_is_paid_is_received_to_the_cent(figures, energy):
    named = [(f"O{n}", *each) for n, each in enumerate(figures)]
    terms, ledger = owners(*(each[:5] for each in named)), Ledger()
    month = Period.parse(MONTH)
    later = terms.with_columns(pl.col("high_voltage_requirement_usd").reverse())
    terms = pl.concat([terms, since("2021-07-12", later)])
    served = [(f"U{n}", each[0], mwh, mwh) for n, mwh in enumerate(energy) for each in named]
    access_charges(ledger, loads(*served), terms, month)
    schedules = wheeled(*((f"SC{n}", "TIE", mwh) for n, mwh in enumerate(energy)))
    wheeling_charges(ledger, schedules, point(*((e[0], *e[5:]) for e in named)), terms, month)

    found = ledger.table()
    for charge in contract("transmission_charges").columns["charge"].allowed:
        paid, received = (
            found.filter(charge=charge, side=side)["amount_usd"] for side in ("pays", "receives")
        )
        assert paid.sum() == received.sum()
        assert all(amount >= 0 for amount in received)
    is_charged = "wheeling" in found["charge"]
    assert is_charged or not any(energy) or "TIE" in pl.concat(ledger.exceptions)["subject"]
