from datetime import date

from caiso_mpm.store.home import Store
from caiso_mpm.store.settings import overrides_at, read_settings
from tests.tables import new_home


def test_text_pasted_from_a_web_page_or_saved_with_other_line_ends_is_read(tmp_path):
    home = new_home(tmp_path)
    (home.path / "mpm.toml").write_bytes("[nightly]\rcatch_up_days =\xa07\r".encode())
    (home.path / "parameters.yaml").write_bytes("gas_index.min_vendors:\xa01\r\n".encode())
    assert read_settings(home.path) == {"nightly": {"catch_up_days": 7}}
    assert overrides_at(Store(home.path)) == {"gas_index.min_vendors": {date.min: 1}}
