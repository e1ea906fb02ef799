import shutil

import pytest

from caiso_mpm import Home
from caiso_mpm.review.report import series
from tests.review.report.pages import Page
from tests.review.rivals import TUESDAY


@pytest.fixture(scope="session")
def page(rivals, tmp_path_factory):
    """The whole market's page of the rivals' second day."""
    return Page(rivals.report(TUESDAY, tmp_path_factory.mktemp("page") / "day.html"))


@pytest.fixture
def write(monkeypatch, tmp_path):
    """Write and read a page. Its price history is short, since that takes most of the time."""
    monkeypatch.setattr(series, "HISTORY_DAYS", 2)
    return lambda home, day, **options: Page(home.report(day, tmp_path / "day.html", **options))


@pytest.fixture
def rivals_copy(rivals, tmp_path):
    return Home(shutil.copytree(rivals.path, tmp_path / "copy"))
