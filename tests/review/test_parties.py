import polars as pl
import pytest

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
