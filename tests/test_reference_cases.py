import pytest

from caiso_mpm import Home
from tests.tables import assert_matches_case


@pytest.mark.parametrize(
    ("name", "day", "unpriced"),
    [("california-2019", "2019-12-09", []), ("thresholds", "2020-01-02", ["UNPRICED"])],
)
def test_the_nightly_run_publishes_every_expected_row(shared, tmp_path, name, day, unpriced):
    home = Home(tmp_path / "home").init()
    home.load(shared / "cases" / name / "inputs")
    home.run(day)

    assert_matches_case(home, shared / "cases" / name)
    errors = home.show("exceptions", day, market="DAM").filter(severity="error")
    assert errors["subject"].to_list() == unpriced
