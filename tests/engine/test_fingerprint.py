import shutil

import pytest

from caiso_mpm.engine import fingerprint
from caiso_mpm.engine.job import jobs
from tests.tables import new_home, one_unit_market


@pytest.fixture
def edit(tmp_path, monkeypatch):
    """Change a copy of the package's source, as a later release would."""
    copy = shutil.copytree(fingerprint._PACKAGE, tmp_path / "caiso_mpm")
    monkeypatch.setattr(fingerprint, "_PACKAGE", copy)

    def replace(name, old, new):
        (file,) = (copy / "rules").rglob(name)
        assert old in file.read_text()
        file.write_text(file.read_text().replace(old, new))
        fingerprint.fingerprint.cache_clear()

    yield replace
    fingerprint.fingerprint.cache_clear()


def test_only_the_jobs_that_use_a_changed_rule_change_and_prose_does_not_count(edit):
    before = {name: job.rules for name, job in jobs().items()}
    edit("rmr.py", "Use the RMR Proxy Bid", "Take the RMR Proxy Bid")
    edit("proposals.py", "answered > due", "answered >= due")
    changed = {name for name, job in jobs().items() if job.rules != before[name]}
    assert changed == {"ferc_filing", "open_proposals"}


def test_a_run_is_stale_when_its_rules_change_until_it_is_restated(tmp_path, edit):
    home = new_home(tmp_path, **one_unit_market())
    home.run("2020-07-01", market="DAM")
    edit("variable_cost.py", "rate / 1000", "rate * 0.001")
    (stale,) = home.status().stale
    assert (stale.job, stale.reasons[0][:17]) == ("reference_levels", "the rules changed")
    home.restate("A new release")
    assert not home.status().stale
