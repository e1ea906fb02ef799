"""The layouts in `mpm.toml`: how to read the user's own files, by a pattern for their names."""

import glob
import re
import shutil
import tomllib
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from caiso_mpm.errors import InputError
from caiso_mpm.intake.loading import LoadResult, Source
from caiso_mpm.sources.files import ReadOptions
from caiso_mpm.sources.sheet import header_key, sheet_key
from caiso_mpm.store.disk import put_in_place
from caiso_mpm.store.home import Store
from caiso_mpm.store.settings import SETTINGS_FILE, Section, read_section, text_of

_DATE = re.compile(
    r"(?<!\d)(20\d\d([-_. ]\d\d?){1,2}|20\d\d[01]\d([0-3]\d)?|(\d\d?[-_.]){1,2}20\d\d)(?!\d)"
)
_DAYS = {"tradingday", "publishedon"}

_Text = Annotated[
    str,
    BeforeValidator(lambda value: str(value) if isinstance(value, int | float | date) else value),
]


class _Layout(Section):
    """The flags of `mpm load` for the files whose names fit `file`."""

    file: str = Field(min_length=1, pattern=r"^[^/\\]*$")
    sheet: _Text | None = None
    table: str | None = None
    map: dict[str, str] = Field(default_factory=dict)
    fill: dict[str, _Text] = Field(default_factory=dict)


class LoadSettings(Section):
    """The `[load]` section."""

    layouts: tuple[_Layout, ...] = ()


def with_layouts(root: Path, sources: Iterable[Source], sheet: str | None = None) -> list[Source]:
    """Give each file the options that are remembered for it, or for one of its sheets."""
    # A mistake elsewhere in the settings need not stop a home without layouts from loading.
    has_layouts = re.search(r"(?m)^[^#\n]*\b(load|layouts?)\b", text_of(root / SETTINGS_FILE))
    layouts = read_section(root, "load", LoadSettings).layouts if has_layouts else ()
    if sheet:
        layouts = tuple(e for e in layouts if sheet_key(e.sheet or "") == sheet_key(sheet))
    return [replace(each, options=_options(layouts, each)) for each in sources]


def _options(layouts: Sequence[_Layout], source: Source) -> ReadOptions:
    """Of two layouts for one sheet, or for a whole file and a sheet of it, the later one holds."""
    name = source.path.name.casefold()
    fitting = [each for each in layouts if fnmatchcase(name, each.file.casefold())]
    if not fitting:
        return source.options
    if not (last := fitting[-1]).sheet:
        return ReadOptions(last.table, last.map, last.fill)
    latest = {sheet_key(each.sheet): each for each in fitting if each.sheet}
    return ReadOptions(
        sheets={e.sheet or "": ReadOptions(e.table, e.map, e.fill) for e in latest.values()}
    )


def remember_layouts(
    store: Store, sources: Sequence[Source], results: Sequence[LoadResult]
) -> list[LoadResult]:
    """Write the options of each file that could be read into the settings, and note its pattern."""
    return [
        result if result.status == "refused" else _remember(store, source, result)
        for source, result in zip(sources, results, strict=True)
    ]


def _remember(store: Store, source: Source, result: LoadResult) -> LoadResult:
    sheet, own = next(iter(source.options.sheets.items()), (None, source.options))
    pattern = glob.escape(source.path.name.encode(errors="replace").decode())
    if days := [name for name in own.fill if header_key(name) in _DAYS]:
        warning = (
            f"{source.name}: --fill {days[0]} is remembered too, so a later file of this name "
            "would get the same day. Give the file a column of days instead."
        )
        result = replace(result, notes=(*result.notes, warning))
    else:
        pattern = _DATE.sub("*", pattern)
        # A name that is only a date must not come to stand for every file of its kind.
        if not re.search(r"\w", Path(pattern).stem):
            pattern = re.sub(r"\d", "[0-9]", glob.escape(source.path.name))
    values = {"file": pattern, "sheet": sheet, "table": own.table}
    with store.locked():
        _write(store.root, values | {"map": dict(own.mapping), "fill": dict(own.fill)})
    return replace(result, remembered=pattern)


def _write(root: Path, values: dict[str, Any]) -> None:
    """Change the layout of the same pattern and sheet, or add one. The comments stay."""
    import tomlkit

    path = (root / SETTINGS_FILE).resolve()
    known = [_place(e.file, e.sheet) for e in read_section(root, "load", LoadSettings).layouts]
    document: Any = tomlkit.parse(text_of(path).removesuffix("\n") + "\n")
    section = document.setdefault("load", tomlkit.table(is_super_table=True))
    if not known:
        section["layouts"] = tomlkit.aot()
    layouts, place = section["layouts"], _place(values["file"], values["sheet"])
    if place not in known:
        layouts.append({})
        known.append(place)
    layout = layouts[max(index for index, each in enumerate(known) if each == place)]
    for name, value in values.items():
        if not value:
            layout.pop(name, None)
        elif isinstance(value, dict):
            pairs = tomlkit.inline_table()
            pairs.update(value)
            layout[name] = pairs
        else:
            layout[name] = value
    text = tomlkit.dumps(document)
    try:
        tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        raise InputError(
            f"{path}: the file was loaded, but its layout cannot be added to [load] as that is "
            "written. Start each layout there with a line [[load.layouts]]."
        ) from None
    staged = path.with_name(f".{path.name}.part")
    is_from_windows = path.exists() and b"\r" in path.read_bytes()
    staged.write_text(text, "utf-8", newline="\r\n" if is_from_windows else "\n")
    if path.exists():
        shutil.copymode(path, staged)
    put_in_place(staged, path)


def _place(pattern: str, sheet: str | None) -> tuple[str, str]:
    return pattern.casefold(), sheet_key(sheet or "")
