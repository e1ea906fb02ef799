import io
import logging
import zipfile
from urllib.parse import quote

import pytest

from caiso_mpm.market_time import DAY
from tests.intake.fetching.market import EVENING, ago, archived, daily, home_with, night, same
from tests.stand_ins import Reply, Server, Vendor, dropped_connection, zipped

TOKEN = "s3cr/et+T0KEN=" + "0123456789abcdef" * 4
WITH_TOKEN = 'token_env = "QUOTES_TOKEN"'
KEY_IN_QUERY = "from={start}&to={end}&key={token}"


def quotes(last=EVENING, first=None, price=4.25):
    return daily(
        "gas_quotes", first or ago(27), last, vendor="NGI", hub="Malin", price_usd_per_mmbtu=price
    )


@pytest.fixture
def vendor(monkeypatch):
    monkeypatch.setenv("QUOTES_TOKEN", TOKEN)
    with Vendor(quotes(ago(-5))) as server:
        yield server


@pytest.mark.parametrize("kind", ["csv", "json", "xlsx"])
def test_quotes_arrive_in_any_format_under_the_vendors_own_headers(vendor, tmp_path, kind):
    vendor.kind, vendor.token = kind, TOKEN
    home = home_with(tmp_path, vendor.settings("ngi", extra=WITH_TOKEN))

    [result] = night(home, "vendors")

    assert (result.status, result.warnings) == ("fetched", ())
    assert same(home, "gas_quotes", quotes())
    assert len(archived(home)) == 2


def test_an_endpoint_without_dates_gives_its_history_but_nothing_after_the_evening(
    vendor, tmp_path
):
    vendor.quotes = quotes(ago(-5), ago(99))
    home = home_with(tmp_path, vendor.settings("feed", extra='fill = {vendor = "NGI"}', query=""))

    night(home, "vendors")

    assert same(home, "gas_quotes", quotes(first=ago(99)))


def test_an_endpoint_with_a_file_a_day_may_lack_weekends_and_dates(tmp_path):
    def answer(request):
        is_served = request.path in ("/20210713.csv", "/20210714.csv")
        return Reply(b"vintage,price_usd_per_tonne\n2021,21.5\n") if is_served else Reply(b"", 404)

    with Server(answer) as server:
        settings = (
            f'[vendors.argus]\nurl = "{server.url}/{{day:%Y%m%d}}.csv"\ntable = "ghg_quotes"\n'
            'fill = { published_on = "{day}" }\npause_seconds = 0'
        )
        home = home_with(tmp_path, settings)
        [result] = night(home, "vendors")

    values = {"vendor": "ARGUS", "vintage": 2021, "price_usd_per_tonne": 21.5}
    assert (result.status, result.warnings) == ("fetched", ())
    assert same(home, "ghg_quotes", daily("ghg_quotes", ago(1), EVENING, **values))


@pytest.mark.parametrize("kind", ["csv", "json"])
def test_a_late_quote_is_a_warning_and_arrives_with_the_next_fetch(vendor, tmp_path, kind):
    vendor.quotes, vendor.kind = quotes(ago(1)), kind
    home = home_with(tmp_path, vendor.settings("ngi"))
    for _ in range(2):
        [late] = night(home, "vendors")
        assert late.warnings == ("ngi has no quote of 2021-07-14 yet. Fetch again once it has.",)
    vendor.quotes = quotes()

    night(home, "vendors")

    assert vendor.requests[-1].query == {"from": "2021-07-14", "to": "2021-07-14"}
    assert same(home, "gas_quotes", quotes())


def test_a_vendor_that_is_down_is_a_warning_and_the_other_is_fetched(vendor, tmp_path, mpm):
    with Server(lambda _: Reply(status=503)) as down:
        broken = vendor.settings("platts").replace(vendor.url, down.url)
        home = home_with(tmp_path, broken + vendor.settings("ngi"))
        done = mpm("fetch", EVENING + DAY, "--source", "vendors", "--home", home.path)

    assert (done.code, len(down.requests)) == (0, 3)
    assert "warning: platts, " in done.err and "HTTP status 503" in done.err
    assert "unavailable platts\nfetched ngi: 1 reply, 28 new or corrected rows" in done.out


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (dropped_connection, "cut off"),
        (Reply(b"<html><body>Log in</body></html>"), "web page"),
        (Reply(b'{"error": "quota"}'), "'error'"),
        (Reply(b"Issued,hub,Settle\n2021-07-13,Malin,4\n2021-07-14,Malin,soon\n"), "line 3"),
        (Reply(b"", 403), "Check the token"),
    ],
)
def test_a_reply_that_is_not_whole_data_stores_nothing(vendor, tmp_path, fault, cause):
    vendor.faults = [fault] * 3
    home = home_with(tmp_path, vendor.settings("ngi"))

    [result] = night(home, "vendors")

    assert (result.status, result.error) == ("unavailable", None)
    assert cause in result.warnings[0]
    assert home.show("gas_quotes").is_empty() and archived(home) == []


def test_an_unset_token_is_a_warning_and_no_request(vendor, tmp_path, monkeypatch):
    monkeypatch.delenv("QUOTES_TOKEN")

    [result] = night(home_with(tmp_path, vendor.settings("ngi", extra=WITH_TOKEN)), "vendors")

    assert "holds no token" in result.warnings[0]
    assert vendor.requests == []


def test_a_header_with_the_token_follows_no_redirect_to_another_server(vendor, tmp_path):
    def redirect(request):
        target = "/moved" if request.path != "/moved" else f"{vendor.url}/quotes"
        return Reply(status=302, headers={"Location": target})

    with Server(redirect) as first:
        extra = WITH_TOKEN + '\nheaders = { X-Key = "{token}" }'
        home = home_with(
            tmp_path, vendor.settings("ngi", extra=extra).replace(vendor.url, first.url)
        )
        night(home, "vendors")

    assert [each.headers.get("X-Key") for each in first.requests] == [TOKEN, TOKEN]
    assert TOKEN not in str(vendor.requests)
    assert same(home, "gas_quotes", quotes())


def everything_in(content):
    yield content
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            yield from map(archive.read, archive.namelist())


_QUOTE = "Issued,hub,Settle,Account\n2021-07-14,Malin,"
_ECHOES = {
    "in the JSON": None,
    "in a zip": Reply(zipped(f"{_QUOTE}4,{TOKEN}\n")),
    "in UTF-16": Reply(f"{_QUOTE}4,{TOKEN}\n".encode("utf-16")),
    "as a refused value": Reply(f"{_QUOTE}{TOKEN},x\n".encode()),
    "as a refused header": Reply(f"bad key,{TOKEN}\n1,2\n".encode()),
    "in an error page": Reply(f"no such key {TOKEN}".encode(), 500),
    "in endless redirects": Reply(status=302, headers={"Location": f"/?key={quote(TOKEN)}"}),
    "in a broken redirect": Reply(status=302, headers={"Location": f"htp:/{TOKEN}"}),
    "in a broken header": Reply(b"x", headers={f"bad {TOKEN}": "x"}),
    "by a timeout": Reply(delay=0.3),
    "by a dropped connection": dropped_connection,
}


@pytest.mark.parametrize("echo", _ECHOES.values(), ids=list(_ECHOES))
def test_the_token_is_nowhere_in_the_home_the_output_or_the_log(
    vendor, tmp_path, mpm, caplog, echo
):
    caplog.set_level(logging.DEBUG)
    vendor.kind, vendor.token, vendor.faults = "json", TOKEN, [echo] * 6
    timeout = 0.1 if echo is _ECHOES["by a timeout"] else 30
    extra = f"{WITH_TOKEN}\nattempts = 1\ntimeout_seconds = {timeout}"
    home = home_with(tmp_path, vendor.settings("ngi", extra=extra, query=KEY_IN_QUERY))

    done = mpm("fetch", EVENING + DAY, "--source", "vendors", "--home", home.path)

    files = [path for path in home.path.rglob("*") if path.is_file()]
    texts = [(done.out + done.err + caplog.text + str(files)).encode()]
    texts += [each for path in files for each in everything_in(path.read_bytes())]
    assert (done.code, vendor.requests[0].query["key"]) == (0, TOKEN)
    assert "Starting new HTTP connection" in caplog.text
    assert not [text for text in texts if b"T0KEN" in text.replace(b"\0", b"")]


def test_a_holiday_without_a_price_is_counted_and_the_other_days_are_kept(tmp_path):
    body = b"published_on,hub,price_usd_per_mmbtu\n2021-07-05,Malin,\n2021-07-14,Malin,3.5\n"
    with Server(lambda _: Reply(body)) as server:
        settings = f'[vendors.ngi]\nurl = "{server.url}"\ntable = "gas_quotes"\npause_seconds = 0'
        [result] = night(home_with(tmp_path, settings), "vendors")

    assert (result.status, result.rows) == ("fetched", 1)
    assert "ngi: skipped 1 row without a price." in result.warnings
