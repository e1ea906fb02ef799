import ast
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

    queries = shutil.copytree(fingerprint._QUERIES, tmp_path / "sql")
    monkeypatch.setattr(fingerprint, "_QUERIES", queries)

    def replace(name, old, new):
        (file,) = (queries if name.endswith(".sql") else copy / "rules").rglob(name)
        assert old in file.read_text()
        file.write_text(file.read_text().replace(old, new))
        start_anew()

    yield replace
    start_anew()


def start_anew():
    """Forget all that another process would not know."""
    for name in ("fingerprint", "_module", "_queries", "_parsed"):
        getattr(fingerprint, name).cache_clear()


def written(source):
    return fingerprint._written(ast.parse(source))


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


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("if a:\n  b()\n  c()", "if a:\n  b()\nc()"),
        ("a = 'on peak'", "a = 'onpeak'"),
        ("a = f'{b} c'", "a = f'{b}c'"),
        ("from math import floor as f", "from math import ceil as f"),
        ("a = '''\n# b\n'''", "a = '''\n# c\n'''"),
        ("a = 1", "a = 1.0"),
        ("a[1:]", "a[:1]"),
        ("def f(*, a=1, b): ...", "def f(*, a, b=1): ..."),
    ],
)
def test_every_change_of_meaning_counts(one, other):
    assert written(one) != written(other)


def test_comments_docstrings_and_layout_do_not_count():
    plain = "class A:\n  b = f(1, 'c')\ndef g(): pass"
    adorned = '"Doc"\nclass A:\n "Doc"\n b = f(\n1,  # Why\n("c"),\n)\n "Doc"\ndef g(): "Doc"'
    assert written(plain) == written(adorned)


def test_a_tree_is_written_alike_by_every_release_of_python():
    tree = ast.parse("def f(a): return f'é{a}'")
    expected = (
        "Module(body=FunctionDef(name='f',args=arguments(args=arg(arg='a')),body=Return(value="
        r"""f"\xe9\x00FormattedValue(value=Name(id='a'),conversion=-1)\x00")))"""
    )
    assert fingerprint._written(tree) == expected
    tree.body[0].body[0].value.values.append(ast.Constant(""))  # Parsers differ in these.
    assert fingerprint._written(tree) == expected


def test_every_query_counts_for_some_job_and_its_comments_for_none(edit):
    def rules():
        return {job.rules for job in jobs().values()}

    before = rules()
    edit("matching.sql", "SELECT", "/* A note. */ SELECT -- It's another.\n ")
    assert rules() == before
    for path in fingerprint._QUERIES.rglob("*.sql"):
        edit(path.name, "SELECT", "SELECT DISTINCT")
        assert rules() != before, path.name
        before = rules()


def test_a_command_parses_no_rule_that_an_earlier_one_has_parsed(edit, monkeypatch):
    edit("rmr.py", "Use the RMR Proxy Bid", "Take the RMR Proxy Bid")
    before = [job.rules for job in jobs().values()]
    start_anew()
    with monkeypatch.context() as patch:
        patch.setattr(fingerprint, "_written", None)
        assert [job.rules for job in jobs().values()] == before
    fingerprint._cache_file().write_text('{"cut": ')
    start_anew()
    assert jobs()["reference_levels"].rules in before
