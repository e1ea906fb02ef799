"""Ask the endpoint that a `[vendors.NAME]` section describes."""

import os
from contextlib import suppress
from datetime import date
from pathlib import Path
from urllib.parse import quote

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.errors import FetchError, InputError
from caiso_mpm.intake.fetching.feed import Ask, Feed
from caiso_mpm.intake.fetching.settings import VendorSettings
from caiso_mpm.sources.files import ReadOptions, read_table
from caiso_mpm.sources.values import reader_of
from caiso_mpm.sources.web.client import Client, HopelessError
from caiso_mpm.sources.web.tokens import Token

_NO_CONTENT, _NOT_FOUND = 204, 404


class VendorFeed(Feed):
    """An endpoint that takes a range of days, one day, or no date at all."""

    source = "vendors"

    def __init__(self, name: str, settings: VendorSettings, client: Client, evening: date) -> None:
        self.name, self.table, self.settings = name, settings.table, settings
        self._endpoint, self._client, self._evening = settings, client, evening
        self._fill = {column: str(value) for column, value in settings.fill.items()}
        self.own_rows = pl.lit(False)
        with suppress(ValueError):
            vendors = reader_of(contract(self.table).columns["vendor"])
            self._fill["vendor"] = vendor = vendors(self._fill.get("vendor", name))
            self.own_rows = pl.col("vendor") == vendor
        self.folder = client.pace.folder
        self.reading = self.table, settings.url, settings.columns, self._fill

    def asks(self, due: pl.DataFrame) -> list[Ask]:
        """Ask day by day, or once for all."""
        days = due["day"].sort(descending=True).to_list()
        if "day" in self._endpoint.fields:
            return [Ask(day, day) for day in days]
        return [Ask(days[-1], days[0])] if days else []

    def download(self, ask: Ask, path: Path) -> pl.DataFrame:
        """Return the quotes published by the evening. Older ones than asked for are welcome."""
        token = self._token()
        try:
            with token.kept_from_logs():
                rows = self._get(ask, path, token)
        except InputError as error:
            advice = f"Under [vendors.{self.name}], `columns` is --map and `fill` is --fill."
            raise FetchError(f"{token.masked(str(error))} {advice}") from None
        except HopelessError as error:
            is_day_off = error.status == _NOT_FOUND and "day" in self._endpoint.fields
            if is_day_off or error.status == _NO_CONTENT:
                path.unlink(missing_ok=True)
                return contract(self.table).empty()
            raise
        token.remove_from(path)
        return rows.filter(self.day <= self._evening)

    def _get(self, ask: Ask, path: Path, token: Token) -> pl.DataFrame:
        days = {"start": ask.first, "end": ask.last, "day": ask.first}
        url = self._endpoint.url.format(token=quote(token.value, safe=""), **days)
        headers = {
            name: text.format(token=token.value, **days)
            for name, text in self._endpoint.headers.items()
        }
        if token.value and "token" not in self._endpoint.fields:
            headers["Authorization"] = f"Bearer {token.value}"
        fill = {column: text.format(**days) for column, text in self._fill.items()}
        options = ReadOptions(mapping=self._endpoint.columns, fill=fill)
        table = contract(self.table)
        return self._client.get(
            url, headers, path, lambda: read_table(path, "the reply", table, options).rows
        )

    def _token(self) -> Token:
        variable = self._endpoint.token_env
        value = os.environ.get(variable, "").strip() if variable else ""
        # The name is not repeated: someone may have put the token itself there.
        if variable and not (value and value.isprintable()):
            raise HopelessError("the variable that `token_env` names holds no token. Set it.")
        return Token(value)
