import pytest

GAS = "trading_day,fuel_region,price_usd_per_mmbtu\n"


@pytest.mark.parametrize("other", ["frelm", "FRELM.", "\uff26RELM"])
def test_one_name_in_two_spellings_draws_a_warning(extracts, other):
    (extract,) = extracts(f"{GAS}2024-07-01,FRELM,3\n2024-07-02,{other},3\n")
    assert "count as two names" in extract.notes[0]


@pytest.mark.parametrize(
    ("days", "is_doubtful"),
    [("01/07 02/07 03/07", True), ("07/01 07/02 07/03", False), ("01/15 02/15", False)],
)
def test_dates_that_seem_to_be_day_first_draw_a_warning(extracts, days, is_doubtful):
    (extract,) = extracts(GAS + "".join(f"{day}/2024,FRELM,3\n" for day in days.split()))
    assert ["written day first" in note for note in extract.notes] == [True] * is_doubtful
