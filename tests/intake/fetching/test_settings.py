import re

import pytest

from caiso_mpm import InputError
from caiso_mpm.intake.fetching.settings import (
    OasisSettings,
    oasis_settings,
    switch_oasis_off,
    vendor_settings,
)
from tests.intake.fetching.market import EVENING, home_with, night
from tests.tables import new_home

VENDOR = '[vendors.ngi]\ntable = "gas_quotes"\n'
URL = 'url = "http://127.0.0.1/'


def test_the_commented_settings_of_a_new_home_are_the_defaults(tmp_path, monkeypatch):
    monkeypatch.delenv("MPM_OASIS_URL")
    monkeypatch.delenv("MPM_OASIS_PAUSE_SECONDS")
    path = new_home(tmp_path).path / "mpm.toml"
    path.write_text(re.sub(r"(?m)^# (\w+ = |\[vendors)", r"\1", path.read_text()))

    settings = oasis_settings(path.parent)

    assert settings == OasisSettings()
    assert all(f"\n{name} = " in path.read_text() for name, _ in settings if name != "path_tests")
    assert list(vendor_settings(path.parent)) == ["ngi"]


def test_the_environment_overrides_the_file_either_way(oasis, tmp_path, monkeypatch):
    home = new_home(tmp_path)
    switch_oasis_off(home.path)
    assert oasis_settings(home.path).url == oasis.url
    monkeypatch.setenv("MPM_OASIS_URL", "")
    assert oasis_settings(home.path).url == "off"


def test_a_home_that_is_fed_by_files_asks_nobody(oasis, tmp_path, monkeypatch, mpm):
    monkeypatch.setenv("MPM_OASIS_URL", "off")

    done = mpm("fetch", EVENING, "--home", new_home(tmp_path).path)

    assert (done.code, oasis.requests) == (0, [])
    assert "not fetched, as the settings say: lmps, gas_prices" in done.out


def test_sources_and_reports_can_be_left_out_and_versions_chosen(oasis, tmp_path):
    settings = '[oasis]\nskip = ["path_tests", "PRC_FUEL"]\nversions = { PRC_GHG_ALLOWANCE = 7 }'

    night(home_with(tmp_path, settings), None)

    found = [(each.query["queryname"], each.query["version"]) for each in oasis.requests]
    assert found == [("PRC_GHG_ALLOWANCE", "7")]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ('[oasis]\nskip = ["lmp"]', "oasis.skip.0: .* Did you mean lmps"),
        ("[oasis]\npause_second = 1", "Did you mean pause_seconds"),
        ('[oasis]\nca_bundle = "none.pem"', "ca_bundle: there is no file"),
        (VENDOR + 'url = "file:///quotes.csv"', "vendors.ngi.url: .* https://"),
        (VENDOR + URL + '{date}"', "only {start}, {end}, {day} and {token}"),
        (VENDOR + URL + '{token.upper}"', "only {start}"),
        (VENDOR + URL + '{token}"', "needs token_env"),
        (VENDOR + URL + '{day}{end}"', "either"),
        (VENDOR + URL + '"\nfill = { hub = "{token}" }', "fill may use only"),
    ],
)
def test_a_wrong_setting_is_named_before_anything_is_asked(oasis, tmp_path, settings, message):
    with pytest.raises(InputError, match=message):
        home_with(tmp_path, settings).fetch(EVENING)
    assert oasis.requests == []


def test_a_wrong_variable_or_source_is_named(tmp_path, monkeypatch, mpm):
    home = new_home(tmp_path)
    assert mpm("fetch", EVENING, "--source", "gas", "--home", home.path).code == 2
    monkeypatch.setenv("MPM_OASIS_PAUSE_SECONDS", "soon")

    done = mpm("fetch", EVENING, "--home", home.path)

    assert done.code == 1 and "MPM_OASIS_PAUSE_SECONDS" in done.err
