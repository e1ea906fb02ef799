import random

import pytest

from caiso_mpm.errors import InputError
from caiso_mpm.sources.formats import delimited
from caiso_mpm.sources.refusals import DamagedFileError
from tests.sources.samples import DISPATCH, DISPATCH_HEADER, RESOURCES, cells

HEADER, BODY = RESOURCES.split("\n", 1)
SAME_AS_CLEAN = {
    "bom": RESOURCES.encode("utf-8-sig"),
    "utf-16": RESOURCES.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": RESOURCES.encode("utf-16-be"),
    "windows": RESOURCES.replace("\n", "\r\n").encode("cp1252") + b"\x1a",
    "carriage returns": RESOURCES.replace("\n", "\r"),
    "decimal commas": "sep=;\n" + RESOURCES.replace(",", ";").replace(".", ","),
    "semicolons and points": RESOURCES.replace(",", ";"),
    "dollars": RESOURCES.replace("1234.5", '"$1,234.50"'),
    "header spelling": HEADER.upper().replace("_", " ") + "\n" + BODY,
    "title": "Units, as of July 1, 2024,,,,,\n\n" + RESOURCES,
    "empty rows": RESOURCES.replace("\n", "\n,,,,,,,\n\n"),
    "quotes": "\n".join(",".join(f'"{cell}"' for cell in row) for row in cells(RESOURCES)),
    "spaces": RESOURCES.replace("SC2", '"SC2"').replace(",", " , "),
    "index column": "".join(f",{line}\n" for line in RESOURCES.splitlines()),
    "two files joined": RESOURCES + RESOURCES,
}


@pytest.mark.parametrize("way", SAME_AS_CLEAN)
def test_an_untidy_file_gives_the_rows_of_a_clean_one(rows, way):
    read = rows(SAME_AS_CLEAN[way])
    assert read.equals(rows(RESOURCES))
    assert read.select("resource_id", "scheduling_coordinator", "pmax_mw").rows() == [
        ("0012", "Cañada", 1234.5),
        ("1E5", "SC2", 2500),
    ]


@pytest.mark.parametrize(
    "name", ["Cañada", "Conceição", "Émile", "PG&E\u2019s £5", "“Süd”", "Café®"]
)
def test_a_guess_at_the_code_page_is_noted_however_late_it_is_made(extracts, name):
    text = HEADER + "\n" + BODY.replace("Cañada", "SC").replace("0012", "A") * 200
    (extract,) = extracts((text + BODY.replace("Cañada", name)).encode("cp1252"))
    assert extract.rows["scheduling_coordinator"][-1] == name
    assert "Windows-1252" in extract.notes[0]


@pytest.mark.parametrize(
    ("name", "code_page"),
    [
        ("Москва", "cp1251"),
        ("ГЭС-1", "koi8-r"),
        ("東京", "shift_jis"),
        ("テスト", "shift_jis"),
        ("北京", "gbk"),
        ("서울", "euc-kr"),
        ("Wrocław", "cp1250"),
        ("Müller", "cp850"),
        ("José", "mac-roman"),
    ],
)
def test_another_code_page_is_refused_unless_its_column_is_ignored(refusal, rows, name, code_page):
    message = refusal(RESOURCES.replace("Cañada", name).encode(code_page))
    assert "line 2: scheduling_coordinator" in message
    assert "Save it as UTF-8" in message
    assert rows(f"scheduling_coordinator,portfolio,remark\nS,P,{name}\n".encode(code_page)).height


@pytest.mark.parametrize(
    ("separator", "written", "numbers"),
    [
        (",", ['"1,200"', "5"], [1200, 5]),
        (",", ['"1,200"', '"0,5"'], [1.2, 0.5]),
        ("\t", ["1,200", "3.125"], [1200, 3.125]),
        (";", ["1,200", "5"], [1.2, 5]),
        (";", ["1.200", "0,5"], [1200, 0.5]),
        (";", ["1.200", "0.5"], [1.2, 0.5]),
    ],
)
def test_the_decimal_mark_is_told_from_the_other_numbers(rows, separator, written, numbers):
    lines = [f"2024-07{separator}U{n}{separator}{text}" for n, text in enumerate(written)]
    header = separator.join(["month", "resource_id", "ra_mw"])
    assert rows("\n".join([header, *lines]))["ra_mw"].to_list() == numbers


def test_a_number_that_nothing_explains_is_refused(refusal):
    assert "decimals or thousands" in refusal("month;resource_id;ra_mw\n2024-07;A;1.200\n")


@pytest.mark.parametrize("block", [40, 1_000, 1_000_000])
def test_lines_are_true_after_titles_blanks_and_wrapped_cells(refusal, monkeypatch, block):
    monkeypatch.setattr(delimited, "BLOCK_CHARACTERS", block)
    good = [f"DAM,2024-07-01T20:00:00Z,U{n},1\n" for n in range(70)]
    good[55] += '\nDAM,2024-07-01T20:00:00Z,"two\nlines",1\n'
    text = "Title\n\n" + DISPATCH_HEADER + "".join(good) + "DAM,2024-07-01T20:00:00Z,X,oops\n"
    assert refusal(text).startswith("data.csv, line 77: dispatch_mw is 'oops'")


def test_a_file_cut_off_before_an_optional_column_is_refused(refusal):
    message = refusal(RESOURCES.removesuffix("00,false\n"), kind=DamagedFileError)
    assert "line 3: the row has 7 of the header's 8 cells" in message


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (DISPATCH.replace("1234.5", "1,234.5"), "line 2: the row has 5 cells"),
        (DISPATCH.replace(",A,", ',"A,'), "line 2: a quote is not closed"),
        (DISPATCH * 20 + "\0\0\0", "line 61: the file is damaged"),
        (b"", "the file is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
        (b"\xd0\xcf\x11\xe0", "the workbook is cut off or damaged"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "has a password"),
    ],
)
def test_a_broken_file_is_refused_with_its_cause(refusal, content, said):
    assert said in refusal(content)


def test_the_fast_and_the_careful_reader_agree(extracts, monkeypatch):
    rng = random.Random(1)
    pieces = ['"', '"', '""', ",", " ", "\n", "a", "b", '"a"', '"a,b"', "\ufeff"]
    texts = [
        "scheduling_coordinator,portfolio,remark\n"
        + ",".join("".join(rng.choices(pieces, k=rng.randint(1, 3))) for _ in range(3))
        + "\nS,P,x\n"
        for _ in range(200)
    ]

    def outcome(text):
        try:
            return extracts(text, "portfolios.csv")[0].rows.rows()
        except InputError as error:
            return str(error)

    fast = [(text, outcome(text)) for text in texts]
    monkeypatch.setattr(delimited._Body, "_whole_rows", lambda *_: None)
    assert fast == [(text, outcome(text)) for text in texts]
