import pytest

from caiso_mpm import HomeError
from caiso_mpm.market_time import now
from caiso_mpm.store.entries import InputsChanged, Load, SheetOptions, Withdrawn
from caiso_mpm.store.log import Log


def test_the_load_of_a_sheet_whose_table_was_not_named_is_read_again(tmp_path):
    load = Load("L1", "book.xlsx", "0" * 64, {}, sheets={"Final": SheetOptions(None, {}, {})})
    entry = InputsChanged(now(), [], [load])
    Log(tmp_path).append([entry])
    assert Log(tmp_path).unapplied() == [entry]


def test_an_entry_that_could_not_be_read_again_is_not_written(tmp_path):
    log = Log(tmp_path)
    entries = [Withdrawn(now(), "run", "job", "2024-07", why, []) for why in ("Retired", None)]
    with pytest.raises(HomeError, match=r"could not have read its withdrawn\.reason"):
        log.append(entries)
    assert not log.path.exists()
