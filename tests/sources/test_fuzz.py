"""Whatever is done to a file, it loads or is refused. FUZZ_ROUNDS and FUZZ_SEED run more."""

import json
import os
import random
import re
from datetime import UTC, date, datetime

import polars as pl
import pytest

from caiso_mpm.errors import InputError
from tests.sources import samples

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "60"))
SEED = os.environ.get("FUZZ_SEED", "")

WORDS = [
    *("", " ", '"', '""', ",", ";", "\t", "\n", "\r", "\0", "\ufeff", "\x1b[2J", "é", "²", "٣"),
    *("0", "-1", "25", "1e999", "9" * 30, "nan", "1,234", "1.234", "(5)", "$", ".", "#N/A", "N/A"),
    *("0001-01-01", "9999-12-31", "9999-12-31T23:59:59-23:59", "0000-01-01T00:00:00+01:00"),
    *("2024-03-10", "2024-11-03 01:30", "2/30/2024", "45474.5", "2016-12-31T23:59:60Z"),
    *("+200000-01-01T00:00:00Z", "9223372036854775807", "true", "RTD", "MCC", "_line", "^.*$"),
    *("<", "&#0;", "[]", "{}", "null", "\\ud800", "XFD1048576", "A0", "4294967295", "pnode"),
]
BY_HOUR = "market_run,trading_day,he,interval,resource_id,dispatch_mw\nRTD,11/3/2024,25,12,A,1\n"
CURVE = "resource_id;mw;heat_rate\nA;10,5;9.100,5\nA;20;8000\n"
CONTRACTS = "month,resource_id,ra_mw\nJul 2024,A,5\n"
OASIS = samples.OASIS_HEADER + samples.oasis_row("LMP", 30.5) + samples.oasis_row("MCC", -1)
OUTAGES = (
    "OUTAGE MRID,RESOURCE ID,Curtailment Start Time,Curtailment End Time,CURTAILMENT MW,"
    "RESOURCE PMAX MW\n1,A,2024-07-01,,5,50\n2,A,2024-07-02,2024-07-03,7,50\n"
)
ICE = (
    "Price hub,Trade date,Delivery start date,Wtd avg price $/MWh\n"
    "NP15,7/1/2024,7/2/2024,30\nNP15,7/1/2024,7/1/2024,31\n"
)
QUOTE = {"published_on": "2024-07-01", "vendor": "ICE", "vintage": 2024, "price_usd_per_tonne": 31}
TYPED = {
    "market_run": ["DAM"],
    "interval_start": [datetime(2024, 7, 1, 7, tzinfo=UTC)],
    "resource_id": ["A"],
    "dispatch_mw": [1.5],
}
ODD_COLUMNS = [
    *(pl.Series([each]) for each in (None, True, b"\xff", [1], {"a": 1}, float("inf"), "x")),
    pl.Series([date(2024, 7, 1)]),
    *(
        pl.Series([number]).cast(dtype, strict=False)
        for number in (2**31 - 1, -(2**62), 2**63 - 1)
        for dtype in (
            pl.Date,
            pl.Datetime("ms"),
            pl.Datetime("ms", "UTC"),
            pl.Datetime("us", "UTC"),
        )
    ),
    *(pl.Series([5]).cast(dtype) for dtype in (pl.Duration, pl.Time, pl.Decimal(38, 20), pl.UInt8)),
]


def mangled(content, rng):
    content = content.encode() if isinstance(content, str) else content
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(content) + 1)
        words = list(re.finditer(rb"[\w.:-]+", content))
        way = rng.random()
        if way < 0.55 and words:
            word = rng.choice(words)
            content = content[: word.start()] + rng.choice(WORDS).encode() + content[word.end() :]
        elif way < 0.85:
            content = content[:at] + rng.randbytes(1) + content[at + 1 :]
        elif way < 0.95:
            content = content[:at] + content[rng.randrange(at + 1) :]
        else:
            content = content[:at]
    return content


def flipped(content, rng):
    """Damage a binary file without moving the offsets in it."""
    content = bytearray(content)
    for _ in range(rng.randint(1, 3)):
        content[rng.randrange(len(content))] = rng.choice([0, 1, 127, 255, rng.randrange(256)])
    return bytes(content)


BOOK = samples.unzipped(
    samples.workbook(merged=["A2:A3"], resources=samples.RESOURCES, curve=[["mw"], [1.5]])
)
PARTS = [name for name in BOOK if re.search("sheet1|workbook|Strings|styles", name)]
XML = samples.oasis_xml(samples.xml_report("PRC_LMP", samples.xml_price("LMP_PRC", 5)))
TEXTS = [samples.RESOURCES, samples.DISPATCH, BY_HOUR, CURVE, CONTRACTS]


def mangled_book(rng):
    part = rng.choice(PARTS)
    return samples.zipped(BOOK | {part: mangled(BOOK[part], rng)})


def odd_parquet(rng):
    table = rng.choice([TYPED, {name: [value] for name, value in QUOTE.items()}])
    return samples.parquet(table | {rng.choice(list(table)): rng.choice(ODD_COLUMNS)})


MAKERS = {
    "csv": lambda rng: mangled(rng.choice(TEXTS), rng),
    "utf-16": lambda rng: flipped(rng.choice(TEXTS).encode("utf-16"), rng),
    "oasis csv": lambda rng: mangled(OASIS, rng),
    "xml": lambda rng: mangled(XML, rng),
    "json": lambda rng: mangled(json.dumps({"data": [QUOTE, QUOTE]}), rng),
    "zip": lambda rng: flipped(samples.zipped({"a.csv": OASIS, "é.xml": XML}), rng),
    "xlsx": mangled_book,
    "xls": lambda rng: flipped(samples.old_workbook(merged=["H2:H3"], a=samples.RESOURCES), rng),
    "wide": lambda rng: mangled("Date,FRELM1,FROAK\n2024-07-01,3.5,\n2024-07-02,3,4\n", rng),
    "outages": lambda rng: mangled(OUTAGES, rng),
    "ice": lambda rng: mangled(ICE, rng),
    "parquet bytes": lambda rng: flipped(samples.parquet(TYPED), rng),
    "parquet types": odd_parquet,
}


@pytest.mark.parametrize("kind", MAKERS)
def test_a_mangled_file_loads_or_is_refused_by_name(kind, extracts):
    rng = random.Random(kind + SEED)
    refused = 0
    for _ in range(ROUNDS):
        try:
            extracts(MAKERS[kind](rng), "mangled")
        except InputError as error:
            assert str(error).startswith("mangled")
            assert str(error).replace("\n", "").isprintable()
            refused += 1
    assert refused > 0
