from decimal import Decimal
from fractions import Fraction
from math import ceil

import numpy as np
import polars as pl
from hypothesis import given
from hypothesis import strategies as st

from caiso_mpm.exact import cents, to_cents
from caiso_mpm.rules.default_energy_bids.lmp import History, lowest_quartiles

BOUNDS = [(10.0, 20.0), (20.0, 30.1), (30.1, 40.0)]


def prices(observations):
    lmps, dispatch = np.array(observations, float).reshape(-1, 2).T
    found = lowest_quartiles(
        [History("U", "on_peak", lmps, dispatch)], {"U": BOUNDS}, Decimal("0.25")
    )
    return found.select("lmp_observations", to_cents(pl.col("lmp_usd_per_mwh"))).rows()


def by_the_book(observations, start, end):
    start, end = Fraction(str(start)), Fraction(str(end))
    seen = [(Fraction(str(p)), Fraction(str(mw))) for p, mw in observations if None not in (p, mw)]
    seen = sorted(
        ((p, min(mw, end) - start) for p, mw in seen if mw > start), key=lambda each: each[0]
    )
    lowest = seen[: ceil(len(seen) / 4)]
    mean = cents(sum(p * w for p, w in lowest) / sum(w for _, w in lowest)) if seen else None
    return len(seen), mean


def test_on_a_tie_the_earlier_interval_is_taken():
    rest = [(99, 20)] * 2
    assert prices([(10, 20), (30, 11), (30, 20), *rest])[0] == (5, Decimal("11.82"))
    assert prices([(10, 20), (30, 20), (30, 11), *rest])[0] == (5, Decimal("20.00"))


def test_a_mean_of_exactly_half_a_cent_rounds_up():
    assert prices([(1.00, 10.1), (1.01, 10.1), *[(9, 11)] * 3])[0] == (5, Decimal("1.01"))


def test_a_long_history_agrees_too():
    random = np.random.default_rng(1)
    lmps, dispatch = random.integers(-300, 900, 9000) / 10, random.integers(0, 450, 9000) / 10
    observations = list(zip(lmps.tolist(), dispatch.tolist(), strict=True))
    assert prices(observations) == [by_the_book(observations, *each) for each in BOUNDS]


@given(
    st.lists(
        st.tuples(
            st.sampled_from([None, -3.335, 0, 1.005, 1.01, 2.675, 17.12345]),
            st.sampled_from([None, -5, 10, 10.0001, 15.5, 20, 25, 30.1, 30.2, 45]),
        ),
        max_size=60,
    )
)
def test_the_arrays_agree_with_sorting_in_fractions(observations):
    assert prices(observations) == [by_the_book(observations, *each) for each in BOUNDS]
