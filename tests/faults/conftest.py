import itertools
import shutil
import zipfile

import pytest

from caiso_mpm import Home
from tests.faults.states import DAY
from tests.tables import new_home, one_unit_market


@pytest.fixture(scope="session")
def _published(tmp_path_factory):
    home = new_home(tmp_path_factory.mktemp("faults"), **one_unit_market())
    home.run(DAY, market="DAM")
    return home


@pytest.fixture
def fresh(_published, tmp_path):
    """Make a copy of a home that has published a DEB of $38.72 for `DAY`."""
    serial = itertools.count()
    return lambda: Home(shutil.copytree(_published.path, tmp_path / f"copy-{next(serial)}"))


@pytest.fixture
def correction(tmp_path):
    """One file for two tables. With it the DEB is $47.52."""
    path = tmp_path / "correction.zip"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(
            "posted_gas_prices.csv",
            "trading_day,fuel_region,price_usd_per_mmbtu\n2020-06-01,REGION,5\n",
        )
        archive.writestr(
            "lmps.csv",
            "market_run,interval_start,pnode,lmp_usd_per_mwh\nDAM,2020-05-01T12:00Z,NODE,30\n",
        )
    return path
