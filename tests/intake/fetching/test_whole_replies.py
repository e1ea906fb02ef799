"""A vendor's reply is stored whole, with all of its pages, or not at all."""

import gzip
import json

import pytest

from tests.intake.fetching.market import archived, home_with, night
from tests.stand_ins import Reply, Server, Vendor

CSV = b"Issued,hub,Settle\n2021-07-14,Malin,13.25\n"
NO_LENGTH = {"Content-Length": None}
GZIP = {"Content-Encoding": "gzip"}
STORED = gzip.compress(CSV, 0)


def fetched(tmp_path, answer, extra=""):
    with Vendor(None) as vendor:
        vendor.answer = answer
        home = home_with(tmp_path, vendor.settings("ngi", extra=extra))
        [result] = night(home, "vendors")
    return home.show("gas_quotes")["price_usd_per_mmbtu"].sort().to_list(), result, vendor, home


@pytest.mark.parametrize(
    "cut",
    [
        Reply(CSV[:-5], headers=NO_LENGTH),
        Reply(STORED[:-13], headers=GZIP | NO_LENGTH),
        Reply(STORED[:-13], headers=GZIP),
    ],
    ids=["plain", "gzip", "gzip with its length"],
)
def test_a_reply_that_is_cut_inside_its_last_number_is_asked_for_again(tmp_path, cut):
    replies = [cut, cut, Reply(CSV)]

    assert fetched(tmp_path, lambda _: replies.pop(0))[0] == [13.25]
    prices, result, *_ = fetched(tmp_path, lambda _: cut)
    assert (prices, result.status) == ([], "unavailable") and "cut off" in result.warnings[0]


@pytest.mark.parametrize(
    ("whole", "extra"),
    [
        (Reply(CSV, headers=NO_LENGTH), ""),
        (Reply(CSV[:-1]), ""),
        (Reply(gzip.compress(CSV[:9]) + gzip.compress(CSV[9:-1]), headers=GZIP | NO_LENGTH), ""),
        (Reply(b'[{"Issued":"2021-07-14","hub":"M","Settle":13.25}]', headers=NO_LENGTH), ""),
        (Reply(CSV[:-1], headers=NO_LENGTH), "trust_last_line = true"),
    ],
)
def test_a_reply_that_shows_its_end_is_taken_at_once(tmp_path, whole, extra):
    prices, _, vendor, _ = fetched(tmp_path, lambda _: whole, extra)

    assert (prices, len(vendor.requests)) == ([13.25], 1)


def pages(link=None, **fields):
    """Three pages of one quote each. `{}` stands for the number of the next."""

    def answer(request):
        page = int(request.query.get("page", 1))
        data = [{"Issued": f"2021-07-1{page + 1}", "hub": "Malin", "Settle": page}]
        more = {name: text.format(page + 1) if page < 3 else None for name, text in fields.items()}
        header = f'</>; rel="first", <{link.format(page + 1)}>; rel="next"' if link else None
        body = json.dumps({"data": data, "links": more}).encode()
        return Reply(body, headers={"Link": header if page < 3 else None})

    return answer


@pytest.mark.parametrize(
    ("answer", "extra"),
    [
        (pages("/quotes?page={}"), ""),
        (pages(next="?page={}"), 'next_page = "links.next"'),
        (pages(after="{}"), 'next_page = "links.after"\npage_parameter = "page"'),
    ],
)
def test_every_page_is_followed_and_archived(tmp_path, answer, extra):
    prices, result, _, home = fetched(tmp_path, answer, extra)

    assert (prices, result.replies) == ([1, 2, 3], 3)
    assert sum(each.startswith(b"{") for each in archived(home)) == 3


@pytest.mark.parametrize(
    ("answer", "extra", "cause"),
    [
        (pages(next="?page={}"), "", "'links.next' shows"),
        (pages(next="{}"), 'next_page = "links.next"', "set `page_parameter`"),
        (pages("/quotes?page=1"), "", "lead back"),
        (pages("/quotes?page={}"), "max_pages = 2", "more than 2 pages"),
        (lambda r: Reply(status=404) if "page" in r.query else pages("?page=2")(r), "", "404"),
    ],
)
def test_nothing_is_stored_if_a_page_cannot_be_followed(tmp_path, answer, extra, cause):
    prices, result, _, home = fetched(tmp_path, answer, extra)

    assert (prices, result.status, archived(home)) == ([], "unavailable", [])
    assert cause in result.warnings[0]


def test_a_page_on_another_server_is_not_asked_for(tmp_path):
    with Server(pages()) as other:
        prices, result, *_ = fetched(tmp_path, pages(other.url + "/quotes?page={}"))

    assert (prices, other.requests) == ([], [])
    assert "not on the server of `url`" in result.warnings[0]


def counted(total=5, offset="offset"):
    """As EIA's API v2 answers, but cut at two rows in place of 5,000."""

    def answer(request):
        quotes = [{"Issued": f"2021-07-0{n}", "hub": "Malin", "Settle": n} for n in range(1, 6)]
        data = quotes[int(request.query.get(offset, 0)) :][:2]
        warnings = [{"warning": "incomplete return", "description": "Ask for the rest."}]
        body = {"warnings": warnings, "response": {"total": str(total), "data": data}}
        return Reply(json.dumps(body).encode())

    return answer


@pytest.mark.parametrize(("name", "extra"), [("offset", ""), ("skip", 'page_parameter = "skip"')])
def test_a_reply_with_fewer_records_than_its_total_is_continued(tmp_path, name, extra):
    prices, _, vendor, _ = fetched(tmp_path, counted(offset=name), extra)

    assert prices == [1, 2, 3, 4, 5]
    assert [each.query.get(name) for each in vendor.requests] == [None, "2", "4"]


@pytest.mark.parametrize("answer", [counted(total=4, offset="skip"), counted(total=6)])
def test_a_reply_that_never_reaches_its_total_is_not_stored(tmp_path, answer):
    prices, result, *_ = fetched(tmp_path, answer)

    assert (prices, result.status) == ([], "unavailable")


def test_an_address_that_asks_for_only_the_latest_few_gets_no_more(tmp_path):
    with Vendor(None) as vendor:
        vendor.answer = counted()
        home = home_with(tmp_path, vendor.settings("ngi", query="length=2"))
        night(home, "vendors")

    assert (home.show("gas_quotes").height, len(vendor.requests)) == (2, 1)
