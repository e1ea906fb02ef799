from decimal import Decimal
from fractions import Fraction

import polars as pl
import pytest

from caiso_mpm.exact import cents, exact, to_cents


@pytest.mark.parametrize(
    ("value", "expected"), [(2.675, "2.68"), (-2.675, "-2.68"), (1.004999999, "1.00")]
)
def test_half_a_cent_goes_away_from_zero(value, expected):
    assert pl.DataFrame({"x": [value]}).select(to_cents(exact("x"))).item() == Decimal(expected)
    assert cents(Fraction(str(value))) == Decimal(expected)


def test_a_quotient_that_is_multiplied_back_still_reaches_the_half_cent():
    assert pl.select(to_cents(exact(Decimal("0.025")) / 3 * 3)).item() == Decimal("0.03")
