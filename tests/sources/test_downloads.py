import pytest

from caiso_mpm import InputError
from tests.sources.samples import OASIS_HEADER, oasis_row
from tests.tables import new_home

PRICES = {"LMP": 30, "MCE": 28, "MCC": 3, "MCL": -1}


@pytest.fixture
def unzipped(tmp_path):
    folder = tmp_path / "unzipped"
    folder.mkdir()
    for node, day in (("N1", 20240701), ("N2", 20240702)):
        for part, price in PRICES.items():
            file = folder / f"{day}_{day}_PRC_RTPD_LMP_RTPD_{part}_v3.csv"
            file.write_text(OASIS_HEADER + oasis_row(part, price, node))
    return folder


def test_the_files_of_an_unzipped_download_are_one_load(tmp_path, unzipped):
    home = new_home(tmp_path)

    first = home.load(unzipped)

    prices = home.show("lmps").select(r"^(lmp|energy|congestion|loss)_usd_per_mwh$")
    assert prices.rows() == [(30, 28, 3, -1)] * 2
    assert [each.status for each in first].count("loaded") == 2
    assert {each.status for each in home.load(unzipped)} == {"skipped"}


def test_components_without_their_lmp_file_are_refused_together(tmp_path, unzipped):
    with pytest.raises(InputError, match="3 files were refused") as caught:
        new_home(tmp_path).load(*unzipped.glob("20240701*_MC?_v3.csv"))
    assert "load its zip or its whole folder" in str(caught.value)
