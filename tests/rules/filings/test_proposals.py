from datetime import date

import pytest

from caiso_mpm.market_time import Period
from caiso_mpm.rules.filings.proposals import late_responses, proposal_deadlines
from tests.tables import none, parameters, rows


def deadlines(month, submitted_on="2021-07-01", **events):
    proposals = rows("deb_proposals", resource_id="UNIT", submitted_on=submitted_on, **events)
    return proposal_deadlines(proposals, Period.parse(month), parameters(f"{month}-01"))


def test_the_response_is_due_in_ten_business_days_and_talks_end_in_sixty_days():
    # 5 July is a holiday.
    assert deadlines("2021-07")["response_due_on", "negotiation_ends_on"].rows() == [
        (date(2021, 7, 16), date(2021, 8, 30))
    ]


@pytest.mark.parametrize(
    ("agreed_on", "effective_by"),
    [("2019-03-29", date(2019, 4, 3)), ("2019-04-01", date(2019, 4, 16))],
)
def test_an_agreed_bid_takes_effect_in_three_business_days_and_later_in_eleven(
    agreed_on, effective_by
):
    found = deadlines("2019-04", "2019-03-25", agreed_on=agreed_on)
    assert found["status", "effective_by"].rows() == [("agreed", effective_by)]


@pytest.mark.parametrize(
    ("month", "events", "statuses"),
    [
        ("2021-06", {}, []),
        ("2021-07", {"responded_on": "2021-08-02"}, ["awaiting_response"]),
        ("2021-07", {"responded_on": "2021-07-09", "agreed_on": "2021-08-02"}, ["in_negotiation"]),
        ("2021-08", {"responded_on": "2021-07-09"}, ["may_file_with_ferc"]),
        ("2021-09", {"filed_on": "2021-09-01"}, ["at_ferc"]),
        ("2021-09", {"filed_on": "2021-09-01", "closed_on": "2021-09-30"}, ["closed"]),
        ("2021-10", {"closed_on": "2021-09-30"}, []),
        ("2021-08", {"agreed_on": "2021-07-16"}, ["agreed"]),
        ("2021-08", {"agreed_on": "2021-07-15"}, []),
    ],
)
def test_a_proposal_is_shown_as_it_stood_at_the_months_end(month, events, statuses):
    assert deadlines(month, **events)["status"].to_list() == statuses


@pytest.mark.parametrize(
    ("events", "is_late", "warnings"),
    [
        ({"responded_on": "2021-07-16"}, False, 0),
        ({"responded_on": "2021-07-17"}, True, 0),
        ({"agreed_on": "2021-07-16"}, False, 0),
        ({"closed_on": "2021-07-02"}, False, 0),
        ({"submitted_on": "2021-07-19"}, False, 0),
        ({}, True, 1),
    ],
)
def test_a_response_is_late_after_its_day_and_warned_of_while_it_is_owed(events, is_late, warnings):
    found = deadlines("2021-07", **events)
    assert (found["is_response_late"].item(), late_responses(found).height) == (is_late, warnings)


def test_no_proposals_give_no_deadlines():
    found = proposal_deadlines(none("deb_proposals"), Period.parse("2021-07"), parameters())
    assert found.is_empty()
    assert late_responses(found).is_empty()
