import polars as pl
import pytest

from caiso_mpm import Home
from tests.review.report.pages import Page

DAY = "2021-07-15"


@pytest.mark.parametrize(
    ("party", "trades", "charges"),
    [
        ("SC_OAK", {("SC_BIRCH", "SC_OAK"), ("SC_OAK", "SC_FIR")}, [("wheeling", 9000)]),
        ("UDC_CITY", set(), [("high_voltage_access", 18_000_000)]),
    ],
)
def test_an_export_holds_only_the_trades_and_charges_of_its_party(
    demo, mpm, tmp_path, party, trades, charges
):
    ended = mpm("export", DAY, "--coordinator", party, "--out", tmp_path, "--home", demo.path)
    assert ended.code == 0, ended.err
    assert set(pl.read_csv(tmp_path / "trades.csv")["seller", "buyer"].rows()) == trades
    found = pl.read_csv(tmp_path / "transmission_charges.csv")
    assert found["charge", "amount_usd"].rows() == charges


def test_a_party_that_could_not_be_charged_is_told_so_and_sees_no_other_party(tmp_path):
    files = {
        "transmission_owners": "owner,tac_area,high_voltage_requirement_usd,gross_load_mwh\n"
        "OWNER,north,900,100",
        "point_owners": "scheduling_point,owner,capacity_mw\nTIE,OWNER,300",
        "wheeling_schedules": "interval_start,scheduling_coordinator,scheduling_point,energy_mwh\n"
        f"{DAY}T19:00Z,SC_PAYS,TIE,10\n{DAY}T19:00Z,SC_LOST,NOWHERE,10",
    }
    home = Home(tmp_path / "home").init()
    for table, text in files.items():
        (tmp_path / f"{table}.csv").write_text(text)
        home.load(tmp_path / f"{table}.csv")
    home.run("2021-07", job="transmission_charges")

    folder = home.export(DAY, tmp_path / "lost", coordinator="SC_LOST")
    assert pl.read_csv(folder / "transmission_charges.csv").is_empty()
    ((subject, message),) = pl.read_csv(folder / "exceptions.csv")["subject", "message"].rows()
    assert subject == "SC_LOST"
    assert message.startswith(
        "The energy wheeled at NOWHERE from 2021-07-01 to 2021-07-31 is not charged"
    )

    page = Page(home.report(DAY, tmp_path / "pays.html", coordinator="SC_PAYS"))
    assert page.table("transmission_charges")["party"] == ["SC_PAYS"]
    assert "SC_LOST" not in page.everything
    assert "NOWHERE" not in page.everything
