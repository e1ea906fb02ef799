from xml.etree import ElementTree

from tests.fleet import ODD_NAME


def parsed(result):
    """What a notebook would show. Parsing it as XML also proves that every tag is closed."""
    return ElementTree.fromstring(f"<div>{result._repr_html_().replace(' open>', '>')}</div>")


def texts(element, path):
    return ["".join(each.itertext()) for each in element.iterfind(path)]


def test_an_explanation_is_a_tree_in_which_a_name_stays_text(fleet):
    told = fleet.explain("default_energy_bids", "2026-12-15", resource=ODD_NAME)
    page = parsed(told)
    assert [ODD_NAME in each for each in texts(page, "h3")] == [True, True]
    assert "segment 1, 50 to 100 MW: 2.64 $/MWh" in texts(
        page, "ul/li/details/ul/li/details/summary"
    )
    assert page.find(".//b") is None
    assert texts(parsed(told[0]), "h3") == texts(page, "h3")[:1]


def test_a_comparison_is_a_table_of_moves_and_their_parts(fleet):
    changes = fleet.what_if("2026-12-15", set={"storage.multiplier": 1.2}, resource="BESS")
    table = parsed(changes).find("table")
    row = dict(zip(texts(table, ".//th"), texts(table, "tbody/tr[1]/td"), strict=True))
    moved = [row[f"{name}_usd_per_mwh"] for name in ("move", "multiplier")]
    assert (row["price_usd_per_mwh_after"], moved) == ("84.00", ["7.00", "7.00"])
    assert texts(parsed(fleet.diff("2026-12-15", "2026-12-15")), "p") == ["No row differs."]


def test_the_status_is_a_table_for_each_of_its_lists(fleet):
    page = parsed(fleet.status())
    assert {"Loads", "Inputs", "Published"} <= set(texts(page, "h4"))
    assert "Stale: none." in texts(page, "p")
    assert "storage_resources" in texts(page, ".//td")
