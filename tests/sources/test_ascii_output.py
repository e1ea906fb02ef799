import io
import sys

import pytest

from caiso_mpm.cli import main
from tests.sources.samples import RESOURCES
from tests.tables import new_home


def test_a_terminal_that_shows_only_ascii_gets_escapes_and_csv_stays_whole(tmp_path, monkeypatch):
    home, file = new_home(tmp_path), tmp_path / "año.csv"
    file.write_text(RESOURCES, "utf-8")

    def printed(*arguments):
        terminal = io.TextIOWrapper(io.BytesIO(), "ascii", write_through=True)
        monkeypatch.setattr(sys, "stdout", terminal)
        monkeypatch.setattr(sys, "argv", ["mpm", *arguments, "--home", str(home.path)])
        with pytest.raises(SystemExit, match="0"):
            main()
        return terminal.buffer.getvalue().decode()

    assert "a\\xf1o.csv" in printed("load", str(file))
    assert "Ca\\xf1ada" in printed("show", "resources")
    assert "Cañada" in printed("show", "resources", "--csv")
