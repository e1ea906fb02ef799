"""What a home runs: `[nightly] jobs`, `mpm run --job all` and `mpm init --for`."""

import pytest

from caiso_mpm import Home, InputError, RunError, UsageError
from caiso_mpm.engine.job import job_named
from caiso_mpm.engine.settings import chosen_jobs
from caiso_mpm.market_time import today
from caiso_mpm.operations.delivery.settings import delivery_settings
from caiso_mpm.operations.roles import ROLES
from tests.tables import load, new_home, one_unit_market, rows

pytestmark = pytest.mark.usefixtures("hurried")

DAY = "2020-06-02"
PRICES = rows(
    "lmps", market_run="DAM", interval_start=f"{DAY}T12:00", pnode="NODE", lmp_usd_per_mwh=9
)


def names(runs):
    return {each.job for each in runs}


def templates(home):
    return {each.stem for each in (home.path / "templates").iterdir()}


def test_a_night_runs_the_chosen_jobs_and_those_that_they_read(tmp_path):
    home = new_home(tmp_path, **one_unit_market(), lmps=PRICES)
    (home.path / "mpm.toml").write_text('[nightly]\njobs = ["price_checks"]\n')
    assert names(home.nightly("2020-06-03").runs) == {"price_checks"}
    (home.path / "mpm.toml").write_text('[nightly]\njobs = ["reference_levels"]\n')
    assert names(home.nightly("2020-06-03").runs) == {"reference_levels", "bid_adders"}


def test_all_runs_each_job_that_has_inputs_and_is_due(tmp_path):
    home = new_home(tmp_path)
    with pytest.raises(RunError, match="No job is due and has its inputs"):
        home.run(DAY, job="all")
    load(home, **one_unit_market(), lmps=PRICES)
    assert sorted(f"{each.job} {each.period}" for each in home.run(DAY, job="all")) == [
        "bid_adders 2020-06",
        "ferc_filing 2020-06",
        "net_buyers 2020-Q2",
        f"price_checks {DAY}_DAM",
        f"reference_levels {DAY}_DAM",
        f"reference_levels {DAY}_RTM",
    ]
    assert home.check(DAY).is_usable
    assert "ferc_filing" not in names(home.run(today(), job="all", market="DAM"))


def test_a_generator_gets_its_own_templates_and_hears_nothing_of_net_buyers(tmp_path, mpm):
    home = Home(tmp_path / "home")
    assert mpm("init", "--for", "generator", "--home", home.path).code == 0
    assert {"resources", "operating_points", "energy_bids", "lmps"} <= templates(home)
    assert not {"metered_totals", "shift_factors", "branches", "gross_loads"} & templates(home)
    sent = set(delivery_settings(home.path).tables)
    assert "default_energy_bids" in sent and "net_buyer_flags" not in sent

    load(home, **one_unit_market())
    for command in (["run", DAY], ["run", DAY, "--job", "all"], ["nightly", "--on", DAY]):
        done = mpm(*command, "--home", home.path)
        assert done.code == 0 and "reference_levels" in done.out
        assert "net_buyers" not in done.out and "net seller" not in done.err


@pytest.mark.parametrize("role", ROLES)
def test_each_kind_of_user_has_a_template_for_what_its_jobs_require(tmp_path, role):
    home = Home(tmp_path / "home").init(role)
    assert templates(home) < templates(new_home(tmp_path))
    assert set(ROLES[role].jobs) <= {job.name for job in chosen_jobs(home.path)}
    for job in map(job_named, ROLES[role].jobs):
        for need in () if job.stand_in in ROLES[role].jobs else job.requires:
            assert templates(home) & ({need} if isinstance(need, str) else set(need)), job.name
    assert ('\nurl = "off"' in (home.path / "mpm.toml").read_text()) == (role == "study")


def test_init_never_overwrites_settings_and_says_what_to_add(tmp_path):
    home = new_home(tmp_path)
    before = (home.path / "mpm.toml").read_text()
    assert delivery_settings(home.path).tables is None
    with pytest.raises(InputError, match=r'under \[nightly\]:\njobs = \[\n    "reference_levels"'):
        home.init("generator")
    assert (home.path / "mpm.toml").read_text() == before
    with pytest.raises(UsageError, match="Did you mean generator"):
        Home(tmp_path / "other").init("generater")
    assert not (tmp_path / "other").exists()
