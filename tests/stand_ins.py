"""Loopback stand-ins for OASIS and for vendors. They serve frames, and fail as they are told."""

import io
import threading
import time
import zipfile
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.market_time import DAY, PACIFIC, PACIFIC_NAME, day_start, trading_day_of

THROTTLE_PAGE = b"<html><body><h1>CAISO Acceptable Use Policy Violation</h1></body></html>"
_GMT = "%Y-%m-%dT%H:%M:%S-00:00"
_LMP_REPORTS = {
    ("PRC_LMP", "DAM"): ("DAM", "MW", 12),
    ("PRC_RTPD_LMP", "RTPD"): ("FMM", "PRC", 3),
    ("PRC_INTVL_LMP", "RTM"): ("RTD", "VALUE", 3),
}
"""Each one's market run, price column, and the version that has the GHG component."""
_PATH_REPORTS = {
    ("PRC_MPM_NOMOGRAM_CMP", "DAM"): "DAM",
    ("PRC_MPM_RTM_NOMOGRAM_CMP", "RTPD"): "FMM",
    ("PRC_MPM_CNSTR_CMP", "DAM"): "DAM",
    ("PRC_MPM_CNSTR_CMP", "RTPD"): "FMM",
}
_COMPONENTS = {
    "lmp_usd_per_mwh": "LMP",
    "energy_usd_per_mwh": "MCE",
    "congestion_usd_per_mwh": "MCC",
    "loss_usd_per_mwh": "MCL",
    "ghg_usd_per_mwh": "MGHG",
}


@dataclass
class Reply:
    body: bytes = b""
    status: int = 200
    headers: dict = field(default_factory=dict)
    delay: float = 0
    drip: float = 0
    """The pause after each byte."""


@dataclass
class Request:
    path: str
    query: dict
    headers: dict
    at: float

    @property
    def span(self):
        ends = (self.query[name] for name in ("startdatetime", "enddatetime"))
        return tuple(datetime.strptime(end, "%Y%m%dT%H:%M%z") for end in ends)

    @property
    def nodes(self):
        return self.query["node"].split(",") if "node" in self.query else []

    @property
    def is_for_all_nodes(self):
        return self.query.get("grp_type") in ("ALL", "ALL_APNODES")


class Server:
    """Answers with `answer(request)`. Each of `faults` spoils one reply; None spares one."""

    def __init__(self, answer=None, tls=None):
        self.answer = answer or self.answer
        self.requests, self.faults = [], []
        stand_in = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                query = dict(parse_qsl(urlsplit(self.path).query))
                reply = stand_in._reply(Request(self.path, query, dict(self.headers), time.time()))
                time.sleep(reply.delay)
                with suppress(OSError):
                    self.send_response(reply.status)
                    headers = {"Content-Length": len(reply.body), **reply.headers}
                    for name in filter(headers.get, headers):
                        self.send_header(name, str(headers[name]))
                    self.end_headers()
                    for byte in reply.body if reply.drip else ():
                        self.wfile.write(bytes([byte]))
                        time.sleep(reply.drip)
                    self.wfile.write(b"" if reply.drip else reply.body)

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self._server.server_port}"
        if tls:
            self._server.socket = tls.wrap_socket(self._server.socket, server_side=True)

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._server.server_close()

    def _reply(self, request):
        self.requests.append(request)
        reply = self.answer(request)
        fault = self.faults.pop(0) if self.faults else None
        return fault(reply) if callable(fault) else fault or reply


def zipped(*members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for number, text in enumerate(members):
            name = f"20200101_20200101_{number}.{'xml' if text.startswith('<') else 'csv'}"
            archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED, 1)
    return content.getvalue()


def error_reply(code):
    return Reply(
        zipped(
            '<m:OASISReport xmlns:m="urn:stand-in"><m:MessagePayload><m:RTO><m:ERROR>'
            f"<m:ERR_CODE>{code}</m:ERR_CODE><m:ERR_DESC>Made-up fault</m:ERR_DESC>"
            "</m:ERROR></m:RTO></m:MessagePayload></m:OASISReport>"
        )
    )


def xml_report(report, market, records):
    def items(values):
        return "".join(f"<{name}>{value}</{name}>" for name, value in values.items())

    header = items({"REPORT": report, "MKT_TYPE": market})
    data = "\n".join(f"<REPORT_DATA>{items(each)}</REPORT_DATA>" for each in records)
    return (
        '<?xml version="1.0"?>\n<OASISReport><MessagePayload><RTO><REPORT_ITEM>\n'
        f"<REPORT_HEADER>{header}</REPORT_HEADER>\n{data}\n"
        "</REPORT_ITEM></RTO></MessagePayload></OASISReport>"
    )


def cut_zip(reply):
    return Reply(reply.body[: len(reply.body) // 2])


def dropped_connection(reply):
    return Reply(reply.body[: len(reply.body) // 2], headers={"Content-Length": len(reply.body)})


PASSING_FAULTS = {
    "throttle page under 429": Reply(THROTTLE_PAGE, 429),
    "throttle page under 200": Reply(THROTTLE_PAGE),
    "bad gateway": Reply(b"Bad Gateway", 502),
    "maintenance page": Reply(b"<html><body>Back soon</body></html>"),
    "empty reply": Reply(),
    "cut-off zip": cut_zip,
    "dropped connection": dropped_connection,
    **{f"error {code}": error_reply(code) for code in (1006, 1007, 1009, 1010, 1012, 1013, 1015)},
}


class Oasis(Server):
    """Serves input tables as OASIS's reports. `violations` lists the limits that were broken."""

    def __init__(self, pause=0.0, **tables):
        super().__init__()
        self.tables, self.pause, self.violations = tables, pause, []
        self.url += "/oasisapi"

    def answer(self, request):
        name, (start, end) = request.query["queryname"], request.span
        report = name, request.query.get("market_run_id")
        if len(self.requests) > 1 and request.at - self.requests[-2].at < self.pause:
            return self._refuse("too soon", Reply(THROTTLE_PAGE, 429))
        if end - start > timedelta(days=30):
            return self._refuse("too many days", error_reply(1004))
        if len(request.nodes) > 10:
            return self._refuse("too many nodes", error_reply(1017))
        if not request.path.startswith("/oasisapi/SingleZip?") or "version" not in request.query:
            return self._refuse("malformed", error_reply(1001))
        is_csv = request.query.get("resultformat") == "6"
        if report in _LMP_REPORTS and is_csv and bool(request.nodes) != request.is_for_all_nodes:
            members = _csv(self._lmps(request, *_LMP_REPORTS[report]))
        elif name == "PRC_FUEL" and is_csv and request.query.get("fuel_region_id") == "ALL":
            members = _csv(self._fuel(request))
        elif name == "PRC_GHG_ALLOWANCE" and is_csv:
            rows = self._within("posted_ghg_prices", request)
            members = _csv(rows.select(_START, GHG_PRC_IDX="price_usd_per_tonne"))
        elif report in _PATH_REPORTS and not is_csv:
            members = self._path_tests(request, *report)
        else:
            return self._refuse("unknown report", error_reply(1001))
        return Reply(zipped(*members)) if members else error_reply(1000)

    def _refuse(self, violation, reply):
        self.violations.append(violation)
        return reply

    def _within(self, table, request, hours=(0,)):
        rows = self.tables.get(table, contract(table).empty())
        if "interval_start" not in rows:
            midnight = pl.col("trading_day").cast(pl.Datetime).dt.replace_time_zone(PACIFIC_NAME)
            start = midnight.dt.convert_time_zone("UTC") + pl.duration(hours="hour")
            rows = rows.join(pl.DataFrame({"hour": hours}), how="cross")
            rows = rows.with_columns(interval_start=start)
        return rows.filter(pl.col("interval_start").is_between(*request.span, closed="left"))

    def prices(self, run, start, end, nodes):
        """The rows of `lmps` at some nodes, or at all if none is named."""
        rows = self.tables.get("lmps", contract("lmps").empty())
        rows = rows.filter(pl.col("interval_start").is_between(start, end, "left"), market_run=run)
        return rows.filter(pl.col("pnode").is_in(nodes)) if nodes else rows

    def _lmps(self, request, run, price, ghg_version):
        start, end = request.span
        if request.is_for_all_nodes and run == "DAM":
            end = day_start(start.astimezone(PACIFIC).date() + DAY)
        elif request.is_for_all_nodes:
            end = start + timedelta(hours=1)
        rows = self.prices(run, start, end, request.nodes)
        if request.query.get("grp_type") == "ALL_APNODES":  # The aggregated nodes, and no others.
            rows = rows.filter(pl.col("pnode").str.ends_with("-APND"))
        if int(request.query["version"]) < ghg_version:
            rows = rows.with_columns(ghg_usd_per_mwh=pl.lit(None, pl.Float64))
        rows = rows.unpivot(list(_COMPONENTS), index=["interval_start", "pnode"]).drop_nulls()
        return rows.select(
            _START,
            OPR_DT=trading_day_of(pl.col("interval_start")),
            NODE="pnode",
            MARKET_RUN_ID=pl.lit(request.query["market_run_id"]),
            LMP_TYPE=pl.col("variable").replace(_COMPONENTS),
            **{price: "value"},
        )

    def _fuel(self, request):
        return self._within("posted_gas_prices", request, range(23)).select(
            _START,
            OPR_DT="trading_day",
            OPR_HR=pl.col("hour") + 1,
            FUEL_REGION_ID="fuel_region",
            PRC="price_usd_per_mmbtu",
        )

    def _path_tests(self, request, name, market):
        is_branch_group = pl.col("constraint_id").str.ends_with("_BG")
        rows = self._within("path_tests", request).filter(
            "is_binding",
            is_branch_group == ("CNSTR" in name),
            market_run=_PATH_REPORTS[name, market],
        )
        records = rows.select(
            DATA_ITEM=pl.lit("MPM_CMP_STATUS_FLG"),
            RESOURCE_NAME="constraint_id",
            INTERVAL_START_GMT=_START,
            VALUE=pl.when("is_competitive").then(pl.lit("Y")).otherwise(pl.lit("N")),
        )
        return [xml_report(name, market, records.to_dicts())] if rows.height else []


_START = pl.col("interval_start").dt.strftime(_GMT).alias("INTERVALSTARTTIME_GMT")


def _csv(rows):
    """Unsorted, and in two members."""
    rows = rows.sample(fraction=1, shuffle=True, seed=0)
    half = rows.height // 2
    return [part.write_csv() for part in (rows[:half], rows[half:]) if part.height]


class Vendor(Server):
    """Serves quotes for `?from=&to=`, under headers of its own, to who has the token."""

    def __init__(self, quotes, kind="csv", token=None):
        super().__init__()
        self.quotes, self.kind, self.token = quotes, kind, token

    def settings(self, name, table="gas_quotes", extra="", query="from={start}&to={end}"):
        price = "price_usd_per_mmbtu" if table == "gas_quotes" else "price_usd_per_tonne"
        return (
            f'[vendors.{name}]\nurl = "{self.url}/quotes?{query}"\ntable = "{table}"\n'
            f'columns = {{ Issued = "published_on", Settle = "{price}" }}\n'
            f"pause_seconds = 0\n{extra}\n"
        )

    def answer(self, request):
        given = request.query.get("key"), request.headers.get("Authorization", "")[7:]
        if self.token and self.token not in given:
            return Reply(b"Who are you?", 401)
        first = date.fromisoformat(request.query.get("from", "2000-01-01"))
        last = date.fromisoformat(request.query.get("to", "2099-01-01"))
        rows = self.quotes.filter(pl.col("published_on").is_between(first, last)).select(
            pl.col("^(hub|vintage)$"), Issued="published_on", Settle=self.quotes.columns[-1]
        )
        if self.kind == "xlsx":
            content = io.BytesIO()
            rows.write_excel(content)
            return Reply(content.getvalue())
        if self.kind == "json":
            return Reply(f'{{"self": "{request.path}", "data": {rows.write_json()}}}'.encode())
        return Reply(rows.write_csv().encode())
