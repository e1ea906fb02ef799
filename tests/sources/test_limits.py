import zipfile
from dataclasses import replace
from pathlib import Path

import pytest

from caiso_mpm.sources import limits
from tests.sources.samples import DISPATCH, oasis_xml, parquet, unzipped, workbook, zipped

LIMITS = {name: each for name, each in vars(limits).items() if isinstance(each, limits.Limit)}
TWO_MEMBERS = zipped({"a.csv": DISPATCH, "b.csv": DISPATCH})
XML = oasis_xml("<REPORT_DATA><A/><B/></REPORT_DATA>")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("FILE_BYTES", DISPATCH),
        ("UNZIPPED_BYTES", TWO_MEMBERS),
        ("UNZIPPED_BYTES", parquet({"a": [1]})),
        ("ZIP_MEMBERS", TWO_MEMBERS),
        ("NESTED_BYTES", zipped({"a.zip": TWO_MEMBERS})),
        ("WORKBOOK_BYTES", workbook(x=DISPATCH)),
        ("SHEET_CELLS", '[{"a": 1}, {"b": 1}]'),
        ("JSON_BYTES", "[]"),
        ("XML_BYTES", XML),
        ("XML_DEPTH", XML),
        ("XML_ITEMS", XML),
        ("ROWS", DISPATCH),
        ("ROWS", parquet({"a": [1, 2]})),
        ("COLUMNS", DISPATCH),
        ("LINE_CHARACTERS", DISPATCH),
    ],
    ids=lambda each: each if each in LIMITS else "",
)
def test_a_file_past_a_limit_is_refused(refusal, monkeypatch, name, content):
    monkeypatch.setattr(limits, name, replace(LIMITS[name], most=1))
    assert f"over the limit of 1 {LIMITS[name].what}." in refusal(content)


@pytest.mark.parametrize("others", [{}, unzipped(workbook(x=DISPATCH))], ids=["zip", "xlsx"])
def test_a_zip_bomb_is_refused_unopened(refusal, others):
    assert "200 unzipped bytes to one" in refusal(zipped({"a.csv": b"0" * 21_000_000, **others}))


def test_zips_nest_three_deep_and_no_more(rows, refusal):
    content = zipped({"a.zip": zipped({"b.zip": TWO_MEMBERS})})
    assert rows(content).height == 2
    assert "3 levels of zips" in refusal(zipped({"c.zip": content}))


def test_a_method_that_unpacks_without_bound_is_refused(refusal):
    assert "unusual way" in refusal(zipped({"a.csv": DISPATCH}, zipfile.ZIP_BZIP2))


@pytest.mark.parametrize(
    "row",
    [
        b'<row><c r="XFD1048576"><v>1</v></c></row>',
        b'<row r="1048576">' + b"<c><v>1</v></c>" * 30 + b"</row>",
    ],
    ids=["by reference", "by position"],
)
def test_a_cell_in_a_sheets_far_corner_is_refused(refusal, row):
    parts, sheet = unzipped(workbook(x=DISPATCH)), "xl/worksheets/sheet1.xml"
    parts[sheet] = parts[sheet].replace(b"</sheetData>", row + b"</sheetData>")
    assert "cells in a sheet" in refusal(zipped(parts))


def test_a_workbook_that_claims_endless_texts_is_refused(refusal):
    texts = {"xl/sharedStrings.xml": '<sst uniqueCount="4294967295999"></sst>'}
    assert "more texts than it holds" in refusal(zipped(unzipped(workbook(x=DISPATCH)) | texts))


def test_xml_entities_are_never_expanded(refusal):
    assert "DOCTYPE or entities" in refusal('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>')


def test_a_members_name_is_only_text(extracts, tmp_path):
    members = {"../out.csv": DISPATCH, "\x1b[2J.pdf": "x", "__MACOSX/._a.csv": b"\0\5"}
    (extract,) = extracts(zipped(members), "x.zip")
    assert extract.rows.height == 2
    assert [note.split(":")[0] for note in extract.notes] == ["x.zip, member '\\x1b[2J.pdf'"]
    assert not (tmp_path.parent / "out.csv").exists()


def test_the_manual_lists_every_limit():
    manual = (Path(__file__).parents[2] / "docs/files.md").read_text("utf-8")
    for limit in LIMITS.values():
        assert f"| {limit.most:,} | {limit.what} |" in manual
