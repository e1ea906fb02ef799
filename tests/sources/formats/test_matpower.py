import pytest

from caiso_mpm.errors import InputError
from caiso_mpm.sources.files import read_file

CASE = """\
% A case with mpc.branch = [ in a comment.
function mpc = three; mpc.baseMVA = 50;
mpc.bus = [ 1 3 0; 2 1 50; 7 1 20 ];
%{
mpc.branch = [ 9 9 ];
%}
mpc.branch = [
\t1\t2\t0.01\t0.1\t0\t250\t260\t300\t0\t0\t1;  % a line
\t1\t7\t0.01\t0.2\t0\t250\t260\t300\t0\t0\t0;
  2, 7, 0, 5e-2, 0, 0, 0, 0, ...
     1.5, -3, 1 ];
"""


def read(tmp_path, text, name="three.m"):
    (tmp_path / name).write_text(text)
    (extract,) = read_file(tmp_path / name, name)
    return extract


@pytest.mark.parametrize("name", ["three.m", "resources.m", "case.txt"])
def test_a_case_gives_its_branches_in_service(tmp_path, name):
    found = read(tmp_path, CASE, name)
    assert found.table == "branches"
    assert found.rows.drop("effective_from", "effective_to").rows() == [
        ("L1", "B1", "B2", 0.1, 250, 300, 0.02),
        ("L3", "B2", "B7", pytest.approx(0.075), None, None, 0),
    ]
    assert "line 9: skipped 1 row whose branch is out of service" in found.notes[0]
    assert "Load with --replace" in found.notes[1]
    assert "phase shift of 1" in found.notes[2]


def test_a_resistance_that_is_negative_or_has_no_base_is_noted(tmp_path):
    negative = read(tmp_path, CASE.replace("2\t0.01", "2\t-0.01"))
    assert negative.rows["resistance_pu"].to_list() == [0, 0]
    assert "negative resistance of 1 of its branches is taken as 0" in negative.notes[-1]
    baseless = read(tmp_path, CASE.replace("= 50;", "= 50 * 2;"))
    assert baseless.rows["resistance_pu"].to_list() == [None, None]
    assert "mpc.baseMVA" in baseless.notes[0]


def test_a_case_that_replaces_another_takes_its_branch_out_of_service(tmp_path, turbines):
    (tmp_path / "intact.m").write_text(CASE.replace("0\t0\t0;", "0\t0\t1;"))
    (tmp_path / "outage.m").write_text(CASE)
    turbines.home.load(tmp_path / "intact.m")
    turbines.home.load(tmp_path / "outage.m", replace=True)
    assert turbines.home.show("branches")["branch_id"].to_list() == ["L1", "L3"]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("\t0.1\t", "\t0\t", "line 8: reactance_pu is 0"),
        ("\t0.1\t", "\t1/10\t", "line 8: '1/10' is not a number"),
        ("\t0.2\t", "\t", "line 9: this row of mpc.branch has 10 numbers"),
        ("-3, 1 ];\n", "-3", "ends within mpc.branch"),
        ("mpc.branch = [\n", "lines = [\n", "does so 0 times"),
    ],
)
def test_a_faulty_case_is_refused_with_its_line(tmp_path, old, new, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, CASE.replace(old, new))


def test_a_published_case_loads_whole(shared):
    path = shared / "data" / "pglib" / "pglib_opf_case2869_pegase.m"
    assert read_file(path, path.name)[0].rows.height == 4582
