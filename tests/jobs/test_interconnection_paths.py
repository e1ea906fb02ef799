from tests.tables import rows

REQUEST, AFFIDAVIT = "interconnection_request", "affidavit_and_agreement"
SAME = {"kind": "modified", "added_mw": 0, "has_reliability_risk": False}
QUALIFYING = {"kind": "qualifying_facility"}
CASES = [
    ({"kind": "new"}, REQUEST, "25.1(a)"),
    ({"kind": "new", "is_on_distribution": True}, "distribution_tariff", "25.2"),
    ({"kind": "modified", "added_mw": 0.1}, REQUEST, "25.1(b)"),
    (SAME | {"has_reliability_risk": True}, REQUEST, "25.1(c)"),
    (SAME, "not_needed", "25.1"),
    ({"kind": "modified", "added_mw": 0}, "undetermined", "25.1"),
    (QUALIFYING, AFFIDAVIT, "25.1.2"),
    (QUALIFYING | {"is_confirmed_unchanged": True}, AFFIDAVIT, "25.1.2.1"),
    (QUALIFYING | {"is_confirmed_unchanged": False}, REQUEST, "25.1.2.2"),
]


def test_each_open_project_has_the_path_that_its_section_gives(run):
    projects = rows(
        "interconnection_projects",
        *(facts | {"project_id": str(n)} for n, (facts, _, _) in enumerate(CASES)),
        {"project_id": "done", "kind": "new", "closed_on": "2021-06-30"},
        {"project_id": "later", "kind": "new", "proposed_on": "2021-08-01"},
    )
    found = run("interconnection_paths", "2021-07", {"interconnection_projects": projects})
    assert found["path", "section"].rows() == [each[1:] for each in CASES]
    assert run.errors == {"undetermined"}
