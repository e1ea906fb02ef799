"""The `[oasis]` and `[vendors.NAME]` sections of a home's settings."""

import os
from datetime import date
from pathlib import Path
from string import Formatter
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, RootModel, ValidationError, model_validator

from caiso_mpm.errors import InputError, nearest
from caiso_mpm.intake.fetching import SOURCES
from caiso_mpm.sources.layouts.oasis_path_tests import FLAG_ITEM
from caiso_mpm.sources.web.client import Client, Pace
from caiso_mpm.sources.web.oasis import REPORTS
from caiso_mpm.store.settings import SETTINGS_FILE, Section, read_section

OFF = "off"
_VARIABLES = {"url": "MPM_OASIS_URL", "pause_seconds": "MPM_OASIS_PAUSE_SECONDS"}
_REPORTS = sorted({report.name for report in REPORTS})
_DAYS = ("start", "end", "day")


def fields_of(template: str) -> set[str]:
    """Return the names in a template's braces."""
    return {name for _, name, _, _ in Formatter().parse(template) if name is not None}


def _template(text: str) -> str:
    try:
        if fields_of(text) <= {*_DAYS, "token"}:
            text.format(token="", **dict.fromkeys(_DAYS, date.min))
            return text
    except (ValueError, LookupError):
        pass
    raise ValueError("only {start}, {end}, {day} and {token} may stand in braces")


def _address(url: str) -> str:
    if url.strip().lower() == OFF:
        return OFF
    try:
        parts = urlsplit(url.strip())
        if parts.scheme in ("http", "https") and parts.hostname:
            return url.strip()
    except ValueError:
        pass
    raise ValueError(f'it must start with https:// or http://, or be "{OFF}"')


def _one_of(*known: str) -> AfterValidator:
    def check(name: str) -> str:
        if name not in known:
            raise ValueError(f"that is not known. {nearest(name, known).rstrip('.')}")
        return name

    return AfterValidator(check)


Template = Annotated[str, AfterValidator(_template)]
Pause = Annotated[float, Field(ge=0, le=3600)]


class ServerSettings(Section):
    """What OASIS and a vendor have alike."""

    pause_seconds: Pause = 1
    timeout_seconds: float = Field(default=60, gt=0, le=3600)
    attempts: int = Field(default=5, ge=1, le=20)
    max_reply_mb: float = Field(default=200, gt=0)
    ca_bundle: str = ""
    recheck_days: int = Field(default=14, ge=0, le=90)
    gap_nights: int = Field(default=5, ge=0)

    def client(self, root: Path, folder: Path) -> Client:
        """Return a client that shares its pace with all others that use `folder`."""
        bundle = root / Path(self.ca_bundle).expanduser() if self.ca_bundle else None
        if bundle and not bundle.exists():
            raise InputError(f"{root / SETTINGS_FILE}: ca_bundle: there is no file {bundle}.")
        pace = Pace(self.pause_seconds, folder)
        return Client(pace, self.timeout_seconds, self.attempts, self.max_reply_mb, bundle)


class PathTestSettings(Section):
    """What is unconfirmed about the reports of competitive paths."""

    flag_item: str = Field(default=FLAG_ITEM, min_length=1)
    competitive_flag: Literal["Y", "N"] = "Y"
    columns: dict[str, str] = Field(default_factory=dict)


class OasisSettings(ServerSettings):
    """Where OASIS is, and what to ask it for."""

    url: Annotated[str, AfterValidator(_address)] = "https://oasis.caiso.com/oasisapi"
    pause_seconds: Pause = 5
    timeout_seconds: float = Field(default=120, gt=0, le=3600)
    skip: tuple[Annotated[str, _one_of(*SOURCES[:-1], *_REPORTS)], ...] = ()
    versions: dict[Annotated[str, _one_of(*_REPORTS)], int] = Field(default_factory=dict)
    all_nodes_group: str = "ALL"
    path_tests: PathTestSettings = PathTestSettings()


class VendorSettings(ServerSettings):
    """One endpoint that returns quotes."""

    url: Annotated[Template, AfterValidator(_address)]
    table: Literal["gas_quotes", "ghg_quotes"]
    columns: dict[str, str] = Field(default_factory=dict)
    fill: dict[str, Template | int] = Field(default_factory=dict)
    token_env: str | None = Field(default=None, pattern=r"^[A-Za-z_][A-Za-z0-9_]*$")
    headers: dict[str, Template] = Field(default_factory=dict)
    attempts: int = Field(default=3, ge=1, le=20)
    next_page: str = ""
    page_parameter: str = Field(default="", pattern=r"^[\w.$\[\]-]*$")
    max_pages: int = Field(default=100, ge=1, le=10_000)
    trust_last_line: bool = False

    @property
    def fields(self) -> set[str]:
        """The names in the braces of the address and the headers."""
        return set().union(*map(fields_of, (self.url, *self.headers.values())))

    @model_validator(mode="after")
    def _check_fields(self) -> Self:
        filled = set().union(*(fields_of(str(each)) for each in self.fill.values()))
        if "token" in self.fields and not self.token_env:
            raise ValueError("{token} needs token_env, the name of the variable that holds it")
        if "day" in self.fields and self.fields & {"start", "end"}:
            raise ValueError("use either {day}, or {start} and {end}")
        if not filled <= self.fields & {"day"}:
            raise ValueError("fill may use only {day}, and only if url does")
        return self


class _Vendors(RootModel[dict[Annotated[str, Field(pattern=r"^[\w-]{1,60}$")], VendorSettings]]):
    """The endpoints by name."""


def oasis_settings(root: Path) -> OasisSettings:
    """Return the settings for OASIS, with the environment's overrides."""
    settings = read_section(root, "oasis", OasisSettings)
    given = {name: os.environ[each] for name, each in _VARIABLES.items() if os.environ.get(each)}
    try:
        return OasisSettings.model_validate(settings.model_dump() | given)
    except ValidationError as error:
        fault = error.errors()[0]
        raise InputError(f"{_VARIABLES[str(fault['loc'][0])]}: {fault['msg']}.") from None


def vendor_settings(root: Path) -> dict[str, VendorSettings]:
    """Return the vendors' endpoints by name."""
    return read_section(root, "vendors", _Vendors).root


def switch_oasis_off(root: Path) -> None:
    """Switch OASIS off in a home whose settings still have its address as a comment."""
    path, default = root / SETTINGS_FILE, f'# url = "{OasisSettings().url}"'
    path.write_text(path.read_text("utf-8").replace(default, f'url = "{OFF}"'), "utf-8")
