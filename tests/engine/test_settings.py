import re
from pathlib import Path

import caiso_mpm
from caiso_mpm.definitions.exception_codes import CODES
from caiso_mpm.engine.settings import run_settings


def test_each_code_that_is_written_beside_a_severity_is_listed():
    source = "".join(f.read_text("utf-8") for f in Path(caiso_mpm.__file__).parent.rglob("*.py"))
    raised = set(re.findall(r'"([a-z_]+)",\s*"(?:warning|error)",', source))
    assert "price_jump" in raised
    assert raised - {"error"} - CODES == set(), "Add these to definitions/exception_codes.py."


def test_fail_on_takes_a_code_that_a_rule_puts_together(tmp_path):
    (tmp_path / "mpm.toml").write_text('[run]\nfail_on = ["kept_opportunity_cost"]')
    assert run_settings(tmp_path).fail_on == ("kept_opportunity_cost",)
