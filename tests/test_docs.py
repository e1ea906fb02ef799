"""The manual is run: each `$` line of a console block, each Python block, and every link."""

import csv
import re
import shlex
from pathlib import Path

import pytest
from openpyxl import Workbook, load_workbook

from caiso_mpm.review.reference import pages

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)
WITH_COMMANDS = [page for page in PAGES if "```console" in page.read_text()]


def commands(block):
    """Yield each command with the output that the page shows for it."""
    for part in re.split(r"^\$ ", block.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
        line, _, shown = part.partition("\n")
        yield line, shown


def write(block, before):
    """Save rows as the CSV file that the page named last, or as that sheet of its workbook."""
    file, sheet = re.findall(r"`([\w-]+\.csv)`|sheet `(\w+)`", before)[-1]
    if file:
        Path(file).write_text(block)
        return
    path = Path(re.findall(r"`(\w+ [\w-]+\.xlsx)`", before)[-1])
    book = load_workbook(path) if path.exists() else Workbook(write_only=True)
    cells = book.create_sheet(sheet)
    for row in csv.reader(block.splitlines()):
        cells.append([cell or None for cell in row])
    book.save(path)


def steady(text):
    """Drop what differs between homes: ids, times, and the width of columns."""
    text = re.sub(
        r"\d{8}T\d{6}-[0-9a-f]{8}|\bL[0-9a-f]{8}\b|\d{4}-\d\d-\d\d \d\d:\d\d P[SD]T", "ID", text
    )
    return " ".join(text.replace("─", "").split())


def with_speed(page):
    is_slow = page.name in ("review.md", "report.md", "clearing.md", "your-units.md")
    return pytest.param(page, id=page.name, marks=[pytest.mark.slow] * is_slow)


@pytest.mark.parametrize("page", [*map(with_speed, WITH_COMMANDS)])
def test_the_commands_of_a_page_work_and_print_what_it_shows(page, demo_copy, mpm, monkeypatch):
    monkeypatch.chdir(demo_copy.path)
    text = page.read_text()
    for found in BLOCK.finditer(text):
        kind, block = found.groups()
        if kind == "csv":
            write(block, text[: found.start()])
        elif kind == "python":
            exec(block, {})
        for line, shown in commands(block) if kind == "console" else ():
            words = shlex.split(line, comments=True)
            if words[0] == "mkdir":
                Path(words[1]).mkdir()
                monkeypatch.chdir(words[1])
                continue
            assert words[0] == "mpm", line
            target = words[-1] if words[-2:-1] == [">"] else None
            ended = mpm(*words[1 : -2 if target else None])
            assert ended.code == (1 if "# exits 1" in line else 0), f"{line}\n{ended.err}"
            if target:
                Path(target).write_text(ended.out)
            printed = steady(ended.out + ended.err)
            for piece in (piece for each in shown.splitlines() for piece in each.split("...")):
                assert steady(piece) in printed, line


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings
            ]


def test_the_reference_pages_are_those_that_make_docs_writes():
    for name, text in pages().items():
        assert (ROOT / "docs" / name).read_text() == text
