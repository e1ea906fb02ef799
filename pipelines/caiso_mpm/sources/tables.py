"""Tell which table a sheet holds: by its layout, by its name or by its header."""

from collections.abc import Sequence
from dataclasses import dataclass

from caiso_mpm.contracts.model import Contract, contract, table_names
from caiso_mpm.errors import InputError
from caiso_mpm.sources.columns import Match, ReadOptions, listed, match
from caiso_mpm.sources.layouts import Layout, all_layouts
from caiso_mpm.sources.sheet import Sheet, header_key, table_named
from caiso_mpm.sources.units import other_units
from caiso_mpm.sources.wide import TABLES_SHOWN_BY_NAMES, widened


@dataclass(frozen=True)
class Choice:
    """How to read a sheet."""

    match: Match
    layout: Layout | None = None
    only: Contract | None = None
    """The one table wanted from the layout."""

    @property
    def tables(self) -> tuple[str, ...]:
        """The tables that the sheet's rows are meant for."""
        if self.only:
            return (self.only.name,)
        return self.layout.tables if self.layout else (self.match.table.name,)


def choose(sheet: Sheet, wanted: Contract | None, options: ReadOptions) -> Choice | None:
    """Return how to read a sheet, or None for a page that holds no table, or not the one wanted."""
    own_name, *outer_names = (table_named(name) for name in sheet.source.names)
    named = wanted or own_name or next(filter(None, outer_names), None)
    if wanted and own_name and own_name.name != wanted.name and sheet.source.is_optional:
        return None
    if choice := _by_layout(sheet, named, wanted, options):
        return choice
    if wide := _as_wide(sheet, named, wanted, options):
        return Choice(wide)
    if wanted:
        found = match(sheet, wanted, options)
        return None if _is_notes(found, own_name) else Choice(found)
    by_name = named and match(sheet, named, options)
    if by_name and not (by_name.missing or by_name.unknown):
        return Choice(by_name)
    best = _best_by_header(sheet, options)
    if by_name and not (best and _is_plainly_better(best[0], by_name)):
        return None if _is_notes(by_name, own_name) else Choice(by_name)
    if not best and sheet.source.is_optional:
        return None
    return Choice(_only(best, sheet))


def can_fill(given: str, table: Contract) -> bool:
    """Tell whether a layout's rows of the `given` table will do for another, such as `mpm_lmps`."""
    source = contract(given)
    is_alike = table.row_key == source.row_key and set(table.columns) <= set(source.columns)
    return given == table.name or is_alike


def _is_notes(found: Match, own_name: Contract | None) -> bool:
    return found.sheet.source.is_optional and not own_name and found.size < 2


def _by_layout(
    sheet: Sheet, named: Contract | None, wanted: Contract | None, options: ReadOptions
) -> Choice | None:
    for layout in all_layouts():
        if not layout.is_marked(sheet):
            continue
        found = match(sheet, layout.contract, options)
        if found.missing or found.mismapped:
            continue
        if layout.is_exact and not _is_exactly(found, layout, named):
            continue
        if named and any(can_fill(table, named) for table in layout.tables):
            is_own = named.name in layout.tables and not wanted
            return Choice(found, layout, None if is_own else named)
        if wanted:
            continue
        if any(table not in table_names("inputs") for table in layout.tables):
            raise InputError(
                f"{sheet.source.label}: this is {layout.title}, which holds results, not "
                "inputs. Compare it with ours through mpm reconcile."
            )
        return Choice(found, layout)
    return None


def _is_exactly(found: Match, layout: Layout, named: Contract | None) -> bool:
    is_meant = named.name in layout.tables if named else not found.options.mapping
    return is_meant and not found.unknown and "interval_end" in found.positions


def _as_wide(
    sheet: Sheet, named: Contract | None, wanted: Contract | None, options: ReadOptions
) -> Match | None:
    if named and named.kind == "inputs" and (found := widened(sheet, named, options, True)):
        return found
    tables = () if wanted else map(contract, TABLES_SHOWN_BY_NAMES)
    return next(filter(None, (widened(sheet, each, options, False) for each in tables)), None)


def _best_by_header(sheet: Sheet, options: ReadOptions) -> list[Match]:
    """Return the tables that have most of the header, if that is more than chance."""
    matches = [match(sheet, contract(table), options) for table in table_names("inputs")]
    likely = [each for each in matches if each.size >= 2]
    top = max(map(_fit, likely), default=None)
    best = [each for each in likely if _fit(each) == top]
    return [each for each in best if each.size >= min(3, len(each.unknown) + 1)]


def _fit(found: Match) -> tuple[int, int, bool, bool]:
    # Among equals, a header with `dispatch_mw` means the table that is named after it.
    subject = found.table.name.removesuffix("s")
    is_namesake = any(name.startswith(subject) for name in found.positions)
    return found.size, -len(found.missing), not found.is_correction, is_namesake


def _is_plainly_better(by_header: Match, by_name: Match) -> bool:
    return bool(by_name.missing) and not by_header.missing and _fit(by_header) > _fit(by_name)


def _only(best: Sequence[Match], sheet: Sheet) -> Match:
    where = sheet.place(sheet.header_line)
    if any(header_key(text) == "runid" for text in sheet.header):
        raise InputError(
            f"{where}: the header has run_id, so this looks like published results. "
            "To load it as an input all the same, name the table with --table."
        )
    if not best and (foreign := other_units(sheet.header)):
        raise InputError(
            f"{where}: the column {listed(foreign[:1])} is in cents or therms, and our prices are "
            "in dollars, with gas by the MMBtu. For cents, divide by 100; for therms, multiply by "
            "10. Then give the file the header of its table, which templates/ shows."
        )
    if not best:
        raise InputError(
            f"{where}: no table has the header {listed(sheet.header)}. Name the table with "
            "--table, and its columns with --map THEIRS=OURS; templates/ shows each header."
        )
    if len(best) > 1 and not best[0].missing:
        names = " and ".join(each.table.name for each in best)
        raise InputError(f"{where}: the header fits {names} equally. Choose with --table.")
    return best[0]
