"""Read the branches of a MATPOWER case. The file is MATLAB code, and is only read, never run.

Bus 12 becomes the PNode B12, and the seventh row of `mpc.branch` becomes the branch L7.
"""

import math
import re
from collections.abc import Iterator
from typing import IO

import polars as pl

from caiso_mpm.contracts.inputs import LINE
from caiso_mpm.errors import InputError
from caiso_mpm.sources.refusals import DamagedFileError
from caiso_mpm.sources.sheet import Sheet, Source, batches_of

MARKS = re.compile(r"^\s*(function\s+mpc\s*=|mpc\.(version|baseMVA|bus|branch)\s*=)", re.MULTILINE)
"""Lines by which a case is known, whatever the file is called."""

_FROM, _TO, _RESISTANCE, _REACTANCE = range(4)
_NORMAL, _EMERGENCY, _TAP, _SHIFT, _STATUS = 5, 7, 8, 9, 10
_BASE_MVA = 100
_COLUMNS = {
    "branch_id": pl.String,
    "from_pnode": pl.String,
    "to_pnode": pl.String,
    "reactance_pu": pl.Float64,
    "limit_mw": pl.Float64,
    "emergency_limit_mw": pl.Float64,
    "resistance_pu": pl.Float64,
    LINE: pl.Int64,
}
_BLOCK_COMMENT = re.compile(r"^[ \t]*%\{[ \t]*$.*?(^[ \t]*%\}[ \t]*$|\Z)", re.MULTILINE | re.DOTALL)


def matpower_sheet(text: IO[str], source: Source) -> Sheet:
    """Return the branches in service, with the reactances of MATPOWER's own DC power flow."""
    code = _without_comments(text.read())
    base = _base_mva(code, source)
    rows, out_of_service, shifting, negative = [], [], [], []
    for number, (line, values) in enumerate(matrix(code, "branch", source.label), 1):
        where = f"{source.label}, line {line}"
        if len(values) <= _STATUS:
            raise InputError(
                f"{where}: this row of mpc.branch has {len(values)} numbers, and needs at least "
                f"{_STATUS + 1}. Complete it."
            )
        if not all(values[end].is_integer() for end in (_FROM, _TO)):
            raise InputError(f"{where}: a branch must begin with two bus numbers. Correct them.")
        if values[_STATUS] == 0:
            out_of_service.append(line)
            continue
        shifting += [line] * (values[_SHIFT] != 0)
        buses = (f"B{values[end]:.0f}" for end in (_FROM, _TO))
        # MATPOWER writes 0 for no rating, and for the tap ratio of a line.
        ratings = (None if values[n] in (0, math.inf) else values[n] for n in (_NORMAL, _EMERGENCY))
        reactance = values[_REACTANCE] * (values[_TAP] or 1)
        negative += [line] * (values[_RESISTANCE] < 0)
        resistance = max(values[_RESISTANCE], 0) * (_BASE_MVA / base) if base else None
        rows.append((f"L{number}", *buses, reactance, *ratings, resistance, line))

    frame = pl.DataFrame(rows, _COLUMNS, orient="row")
    sheet = Sheet(source, frame.columns[:-1], batches_of(frame))
    if out_of_service:
        source.note_skipped(
            pl.Series(out_of_service), sheet.place, "whose branch is out of service"
        )
        source.note(
            "a skipped branch stays in service if an earlier case loaded it. "
            "Load with --replace to make this case the whole network."
        )
    if shifting:
        source.note(
            f"the phase shift of {len(shifting):,} of its branches is ignored, first on line "
            f"{shifting[0]}, since the network model has no phase shifters."
        )
    if negative:
        source.note(
            f"the negative resistance of {len(negative):,} of its branches is taken as 0, first on "
            f"line {negative[0]}, since a branch cannot make power."
        )
    if re.search(r"mpc\.branch\s*\([^=\n]*\)\s*=(?!=)", code):
        source.note("it has code that changes mpc.branch, which is not run. Check the result.")
    return sheet


def _base_mva(code: str, source: Source) -> float | None:
    found = re.findall(r"\bmpc\.baseMVA\s*=\s*(\d+\.?\d*(?:[eE][-+]?\d+)?)\s*(?:;|$)", code, re.M)
    if len(found) == 1 and 0 < float(found[0]) < math.inf:
        return float(found[0])
    source.note(
        "it does not set mpc.baseMVA to one number above 0, so resistance_pu is left empty. Set "
        "it if you will clear with losses."
    )
    return None


def matrix(code: str, name: str, label: str) -> Iterator[tuple[int, list[float]]]:
    """Yield the line and the numbers of each row of one of a case's matrices."""
    code = _without_comments(code)
    starts = list(re.finditer(rf"\bmpc\.{name}\s*=\s*\[", code))
    if len(starts) != 1:
        raise InputError(
            f"{label}: a MATPOWER case sets `mpc.{name} = [...]` once, and this file does so "
            f"{len(starts)} times. Save the case with MATPOWER's savecase, in version 2."
        )
    body, bracket, _ = code[starts[0].end() :].partition("]")
    if not bracket:
        raise DamagedFileError(f"{label}: the file ends within mpc.{name}. Download it again.")
    width, carried = None, ""
    for line, text in enumerate(body.split("\n"), code.count("\n", 0, starts[0].end()) + 1):
        text, continues, _ = f"{carried} {text}".partition("...")
        carried = text if continues else ""
        for row in () if continues else text.split(";"):
            if values := [
                _number(word, f"{label}, line {line}") for word in re.findall(r"[^\s,]+", row)
            ]:
                if len(values) != (width := width or len(values)):
                    raise InputError(
                        f"{label}, line {line}: this row of mpc.{name} has {len(values)} numbers, "
                        f"but the first has {width}. Correct it."
                    )
                yield line, values


def _without_comments(code: str) -> str:
    """Blank the comments, and keep every line where it is."""
    code = _BLOCK_COMMENT.sub(lambda found: "\n" * found[0].count("\n"), code)
    return re.sub(r"[%#].*", "", code)


def _number(word: str, where: str) -> float:
    try:
        if not math.isnan(value := float(word)):
            return value
    except ValueError:
        pass
    raise InputError(f"{where}: {word[:40]!r} is not a number. Write the value out in figures.")
