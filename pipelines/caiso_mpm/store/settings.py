"""Read a home's `mpm.toml` and `parameters.yaml`."""

import codecs
import re
import tomllib
from collections.abc import Callable, Collection
from datetime import datetime
from pathlib import Path
from typing import Any, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, ValidationError

from caiso_mpm.errors import InputError, nearest
from caiso_mpm.parameters import Overrides, parse_overrides
from caiso_mpm.store.entries import Published
from caiso_mpm.store.home import Store

SETTINGS_FILE = "mpm.toml"
OVERRIDES_FILE = "parameters.yaml"
SECTIONS = ("run", "nightly", "oasis", "vendors", "delivery", "load")

Model = TypeVar("Model", bound=BaseModel)


class Section(BaseModel):
    """Base of the models that describe one section of the settings."""

    model_config = ConfigDict(extra="forbid", frozen=True)


def names_among(known: Callable[[], Collection[str]], kind: str) -> AfterValidator:
    """Return the check of a setting that lists jobs or tables. A misspelt one would never match."""

    def checked(names: tuple[str, ...]) -> tuple[str, ...]:
        if not names:
            raise ValueError(f"it names no {kind}. Without this line, all are chosen")
        for name in names:
            if name not in known():
                raise ValueError(f"there is no {kind} {name!r}. {nearest(name, known())}")
        return names

    return AfterValidator(checked)


def read_settings(root: Path) -> dict[str, Any]:
    """Return the settings by section. A home without the file has the defaults."""
    path = root / SETTINGS_FILE
    try:
        settings = tomllib.loads(text_of(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: {error}. Correct that line; text needs quotes.") from None
    for name in settings.keys() - set(SECTIONS):
        raise InputError(f"{path}: there is no section [{name}]. {nearest(name, SECTIONS)}")
    return settings


def read_section(root: Path, name: str, model: type[Model]) -> Model:
    """Return one section of the settings, checked against its model."""
    try:
        return model.model_validate(read_settings(root).get(name, {}))
    except ValidationError as error:
        # The value is left out: someone may have pasted a secret there.
        fault = error.errors()[0]
        key = ".".join(map(str, (name, *fault["loc"])))
        cause = f"{fault['msg'].rstrip('.')}. Correct it.".replace("?.", "?")
        if fault["type"] == "tuple_type":
            cause = 'it must be a list in brackets, as in ["one", "another"]. Correct it.'
        if fault["type"] == "extra_forbidden":
            hint = nearest(str(fault["loc"][0]), model.model_fields)
            cause = f"there is no such setting. {hint if len(fault['loc']) == 1 else 'Remove it.'}"
        raise InputError(f"{root / SETTINGS_FILE}: {key}: {cause}") from None


def overrides_at(store: Store, moment: datetime | None = None) -> Overrides:
    """Return the home's parameter overrides, now or at a past moment.

    If the file has been edited since, those of the last run before that moment stand in.
    """
    path = store.root / OVERRIDES_FILE
    if moment and not (path.exists() and path.stat().st_mtime <= moment.timestamp()):
        # Confirming a run renews its basis, but not the overrides in its manifest.
        earlier = store.log.entries[: store.position_at(moment)]
        runs = store.catalogue_of([e for e in earlier if isinstance(e, Published)])
        latest = max(runs, key=lambda run: (run.basis.started_at, run.run_id), default=None)
        return latest.manifest().overrides if latest else {}
    return parse_overrides(text_of(path), str(path))


def text_of(path: Path) -> str:
    """Return a file of settings as text, whichever editor saved it. A missing one is empty."""
    content = path.read_bytes() if path.exists() else b""
    is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if is_utf16 else "utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("utf-16" if is_utf16 else "cp1252", errors="replace")
    # Text pasted from a web page has no-break spaces, which look like any other.
    return re.sub(r"\r\n?", "\n", text).replace("\xa0", " ")
