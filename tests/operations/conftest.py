from pathlib import Path

import pytest

from caiso_mpm import Home
from caiso_mpm.contracts.gate import Validation
from caiso_mpm.engine import publishing


@pytest.fixture
def hurried(monkeypatch):
    """Leave out the gate and the days' reports, which take most of a night's time."""
    monkeypatch.setattr(publishing, "validate", lambda _, table: Validation([], table.clear()))
    monkeypatch.setattr(Home, "report", lambda _, day: Path(f"{day}.html"))
