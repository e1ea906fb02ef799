"""How much a file may hold. Each limit is far above real use, and is checked before the work."""

from dataclasses import dataclass

from caiso_mpm.errors import InputError

_MB = 1_000_000


@dataclass(frozen=True)
class Limit:
    """The most of something that we read."""

    most: int
    what: str
    mend: str = "Split it into smaller files."

    def check(self, amount: float, label: str) -> None:
        """Refuse the file called `label` if it has more."""
        if amount > self.most:
            raise InputError(
                f"{label}: it is over the limit of {self.most:,} {self.what}. {self.mend}"
            )


_UNZIP = "Unzip it and load the files."
_NOT_OASIS = "Check that this is an OASIS report."
_NOT_A_TABLE = "Check that this is the right file, and that no quote is left open."

FILE_BYTES = Limit(8_000 * _MB, "bytes in a file")
UNZIPPED_BYTES = Limit(8_000 * _MB, "unpacked bytes in a file")
ZIP_RATIO = Limit(200, "unzipped bytes to one zipped", _UNZIP)
ZIP_DEPTH = Limit(3, "levels of zips in zips", _UNZIP)
ZIP_MEMBERS = Limit(10_000, "members in a zip", _UNZIP)
NESTED_BYTES = Limit(500 * _MB, "bytes in a zip, workbook or parquet file inside a zip", _UNZIP)
WORKBOOK_BYTES = Limit(500 * _MB, "unzipped bytes in a workbook", "Save its sheets as CSV.")
SHEET_CELLS = Limit(20_000_000, "cells in a sheet", "Clear stray cells, or save it as CSV.")
JSON_BYTES = Limit(100 * _MB, "bytes of JSON")
MATPOWER_BYTES = Limit(200 * _MB, "bytes in a MATPOWER case", "Save its branches as CSV.")
XML_BYTES = Limit(2_000 * _MB, "bytes of XML")
XML_DEPTH = Limit(50, "levels of XML elements", _NOT_OASIS)
XML_ITEMS = Limit(100, "different XML items", _NOT_OASIS)
ROWS = Limit(100_000_000, "rows in a file")
COLUMNS = Limit(1_000, "columns", "Remove those that are not needed.")
LINE_CHARACTERS = Limit(1_000_000, "characters in a line", _NOT_A_TABLE)

RATIO_FREE_BYTES = 20 * _MB
"""A zip that unpacks to less is harmless, however well it is packed."""
HEADER_LINES = 50
"""How far down a header is looked for."""
