import json
from datetime import date

import pytest

QUOTE = {"published_on": "2024-07-01", "vendor": "NGI", "hub": 12, "price_usd_per_mmbtu": 3.125}


@pytest.mark.parametrize(
    "text",
    [
        json.dumps([QUOTE]),
        json.dumps(QUOTE),
        json.dumps({"warnings": [], "response": {"total": 1, "data": [QUOTE]}}),
        f"{json.dumps(QUOTE)}\n{json.dumps(QUOTE)}\n",
    ],
)
def test_records_are_found_bare_under_a_key_or_one_to_a_line(rows, text):
    assert rows(text).rows() == [(date(2024, 7, 1), "NGI", "12", 3.125)]


def test_an_empty_list_is_a_table_without_rows(rows):
    assert rows('{"data": []}', table="gas_quotes", fill={"vendor": "NGI"}).is_empty()


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (json.dumps([QUOTE, QUOTE | {"vendor": "X"}]), "q.json, record 2: vendor is 'X'"),
        (json.dumps([QUOTE])[:-5], "cut off or damaged"),
        ('{"error": "bad token"}', "the header has 'error'"),
        ('[{"hub": "A", "hub": "B"}]', "two values for 'hub'"),
        ("[[1, 2]]", "holds no records"),
        pytest.param("[" * 100_000, "cut off or damaged", id="nested"),
    ],
)
def test_other_json_is_refused(refusal, text, said):
    assert said in refusal(text, "q.json", table="gas_quotes")
