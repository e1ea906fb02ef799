import pytest

from caiso_mpm import Home
from tests.tables import assert_matches_case


@pytest.mark.parametrize(
    ("name", "day", "market"),
    [("rts-gmlc-mitigation", "2020-07-15", "DAM"), ("real-time-mitigation", "2020-11-01", None)],
)
def test_the_replay_publishes_every_expected_row(shared, tmp_path, name, day, market):
    home = Home(tmp_path / "home").init()
    home.load(shared / "cases" / name / "inputs")
    home.run(day, market=market, job="mitigation", strict=True)

    assert_matches_case(home, shared / "cases" / name)
