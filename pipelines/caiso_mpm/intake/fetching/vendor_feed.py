"""Ask the endpoint that a `[vendors.NAME]` section describes."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date
from pathlib import Path
from urllib.parse import quote

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.errors import FetchError, InputError
from caiso_mpm.intake.fetching.feed import Ask, Feed, Reply
from caiso_mpm.intake.fetching.settings import VendorSettings
from caiso_mpm.sources.files import Extract, ReadOptions, read_table
from caiso_mpm.sources.values import reader_of
from caiso_mpm.sources.web.client import Client, Page
from caiso_mpm.sources.web.deadline import Deadline
from caiso_mpm.sources.web.faults import HopelessError
from caiso_mpm.sources.web.pages import Paging
from caiso_mpm.sources.web.tokens import Token

_NO_CONTENT, _NOT_FOUND = 204, 404


class VendorFeed(Feed):
    """An endpoint that takes a range of days, one day, or no date at all."""

    source = "vendors"

    def __init__(self, name: str, settings: VendorSettings, client: Client, evening: date) -> None:
        self.name, self.table, self.settings = name, settings.table, settings
        self._endpoint, self._evening = settings, evening
        self._client = replace(client, trusts_last_line=settings.trust_last_line)
        self._fill = {column: str(value) for column, value in settings.fill.items()}
        self.own_rows = pl.lit(False)
        with suppress(ValueError):
            vendors = reader_of(contract(self.table).columns["vendor"])
            self._fill["vendor"] = vendor = vendors(self._fill.get("vendor", name))
            self.own_rows = pl.col("vendor") == vendor
        self.folder = client.pace.folder
        self.reading = self.table, settings.url, settings.columns, self._fill

    def asks(self, due: pl.DataFrame, by_name: bool = False) -> list[Ask]:
        """Ask day by day, or once for all."""
        days = due["day"].sort(descending=True).to_list()
        if "day" in self._endpoint.fields:
            return [Ask(day, day) for day in days]
        return [Ask(days[-1], days[0])] if days else []

    def download(self, ask: Ask, folder: Path, deadline: Deadline) -> list[Reply]:
        """Return the quotes published by the evening. Older ones than asked for are welcome."""
        token = self._token()
        try:
            with token.kept_from_logs():
                return list(self._pages(ask, folder, token, deadline))
        except InputError as error:
            advice = (
                f"If the vendor's columns have other names, set `columns` or `fill` under "
                f"[vendors.{self.name}]; they work like --map and --fill."
            )
            raise FetchError(f"{token.masked(str(error))} {advice}") from None
        except HopelessError as error:
            raise HopelessError(token.masked(str(error)), error.status) from None

    def _pages(self, ask: Ask, folder: Path, token: Token, deadline: Deadline) -> Iterator[Reply]:
        endpoint = self._endpoint
        paging = Paging(endpoint.next_page, endpoint.page_parameter)
        urls = [endpoint.url.format(token=quote(token.value, safe=""), **_days(ask))]
        while True:
            path = folder / str(len(urls))
            try:
                page = self._get(urls[-1], ask, path, token, deadline)
            except HopelessError as error:
                is_daily_file = "day" in endpoint.fields and len(urls) == 1
                if error.status != _NO_CONTENT and (
                    error.status != _NOT_FOUND or not is_daily_file
                ):
                    raise
                path.unlink(missing_ok=True)
                yield Reply(contract(self.table).empty(), path)
                return
            following = paging.following(urls[0], page, path)
            token.remove_from(path)
            quotes = page.content.rows.filter(self.day <= self._evening)
            yield Reply(quotes, path, page.content.unpriced)
            if following is None:
                return
            if following in urls:
                raise HopelessError(
                    "the reply's pages lead back to an earlier page, so none of them was stored. "
                    "Check `next_page` and `page_parameter`."
                )
            if len(urls) >= endpoint.max_pages:
                raise HopelessError(
                    f"the reply has more than {endpoint.max_pages} pages, so none of them was "
                    "stored. Ask for larger pages in `url`, or raise `max_pages`."
                )
            urls.append(following)

    def _get(
        self, url: str, ask: Ask, path: Path, token: Token, deadline: Deadline
    ) -> Page[Extract]:
        days = _days(ask)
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
            url, headers, path, lambda: read_table(path, "the reply", table, options), deadline
        )

    def _token(self) -> Token:
        variable = self._endpoint.token_env
        value = os.environ.get(variable, "").strip() if variable else ""
        # The name is not repeated: someone may have put the token itself there.
        if variable and not (value and value.isprintable()):
            raise HopelessError("the variable that `token_env` names holds no token. Set it.")
        return Token(value)


def _days(ask: Ask) -> dict[str, date]:
    return {"start": ask.first, "end": ask.last, "day": ask.first}
