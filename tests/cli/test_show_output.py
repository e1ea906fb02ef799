import errno
import io
import os

import polars as pl
import pytest

from caiso_mpm import MpmError
from caiso_mpm.cli.show_output import print_csv


class FullDisk(io.StringIO):
    def flush(self):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def test_csv_that_does_not_fit_on_the_disk_is_said_to_be_cut_short(monkeypatch):
    monkeypatch.setattr("sys.stdout", FullDisk())
    with pytest.raises(MpmError, match="cut short: No space left on device"):
        print_csv(pl.DataFrame({"mw": [1]}))
