from datetime import date

import pytest

from caiso_mpm.intake import inbox
from caiso_mpm.progress import silent
from caiso_mpm.store.home import Store
from tests.tables import new_home

HEADER = "trading_day,fuel_region,price_usd_per_mmbtu\n"
PRICES = HEADER + "2020-07-01,REGION,4.25\n"
NAME = "posted_gas_prices.csv"


@pytest.fixture
def home(tmp_path):
    return new_home(tmp_path)


def drop(home, name, text):
    path = home.path / "inbox" / name
    path.parent.mkdir(exist_ok=True)
    path.write_text(text)
    return path


def take(home, settle_seconds=0):
    return inbox.load_inbox(Store(home.path), date(2020, 7, 1), settle_seconds, silent)


def files(home):
    folder = home.path / "inbox"
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file()}


def prices(home):
    return home.show("posted_gas_prices")["price_usd_per_mmbtu"].to_list()


def test_a_good_file_is_moved_and_a_bad_one_set_aside_with_its_reason(home):
    drop(home, NAME, HEADER + "2020-07-01,REGION,cheap\n")
    drop(home, f"desk/{NAME}", PRICES)
    take(home)
    assert files(home) == {
        f"loaded/2020-07-01/desk/{NAME}",
        f"refused/2020-07-01/{NAME}",
        f"refused/2020-07-01/{NAME}.reason.txt",
    }
    reason = (home.path / f"inbox/refused/2020-07-01/{NAME}.reason.txt").read_text()
    assert "line 2" in reason and "cheap" in reason
    assert prices(home) == [4.25]
    assert take(home) == ([], [])


def test_a_second_file_of_one_name_does_not_overwrite_the_first(home):
    for text in (PRICES, PRICES.replace("4.25", "5")):
        drop(home, NAME, text)
        take(home)
    assert files(home) == {f"loaded/2020-07-01/{NAME}", f"loaded/2020-07-01.2/{NAME}"}
    assert prices(home) == [5]


def test_hidden_files_and_unfinished_downloads_stay_where_they_are(home):
    names = {f".{NAME}.x1y2", "~$costs.xlsx", f"{NAME}.part"}
    for name in names:
        drop(home, name, PRICES)
    loads, (warning,) = take(home)
    assert (loads, files(home)) == ([], names)
    assert f"{NAME}.part is still being written" in warning


def test_a_file_that_grows_while_we_wait_is_left_for_the_next_night(home, monkeypatch):
    path, waits = drop(home, NAME, PRICES[:-2]), []
    with monkeypatch.context() as patch:
        patch.setattr(inbox.time, "sleep", lambda s: (waits.append(s), path.write_text(PRICES)))
        loads, warnings = take(home, 600)
    assert waits[0] > 0
    assert (loads, len(warnings), prices(home)) == ([], 1, [])
    take(home)
    assert prices(home) == [4.25]


def test_half_a_file_is_taken_back_if_its_stalled_copy_goes_on(home, monkeypatch):
    path, load_files = drop(home, NAME, PRICES[:-2] + "\n"), inbox.load_files

    def load_then_grow(*arguments):
        results = load_files(*arguments)
        assert prices(home) == [4.2]
        path.write_text(PRICES)
        return results

    monkeypatch.setattr(inbox, "load_files", load_then_grow)
    loads, warnings = take(home)
    assert (loads, len(warnings), prices(home), files(home)) == ([], 1, [], {NAME})
