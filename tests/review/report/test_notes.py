from datetime import UTC, datetime
from types import SimpleNamespace

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.review.report import notes
from caiso_mpm.review.subjects import entry_for


def lines(table, *records, **shared):
    rows = contract(table).conform(pl.DataFrame([shared | each for each in records]))
    note = entry_for(table, notes.__name__, "NOTES")
    notice = note(SimpleNamespace(scan=lambda _: rows.lazy()), table)
    return [(item["subject"], item["text"]) for item in notice.items]


def at(hour, minute=0):
    return datetime(2021, 7, 15, hour, minute, tzinfo=UTC)


def test_only_a_bid_that_was_lowered_is_listed_and_its_hours_count_once():
    assert lines(
        "mitigated_bids",
        {"interval_start": at(10), "mitigated_usd_per_mwh": 1400},
        {"interval_start": at(10, 5), "mitigated_usd_per_mwh": 60},
        {"interval_start": at(11), "mitigated_usd_per_mwh": 1500},
        {"interval_start": at(11), "mitigated_usd_per_mwh": 1500, "resource_id": "UNTOUCHED"},
        resource_id="A",
        bid_usd_per_mwh=1500,
    ) == [("A", "Lowered in 1 hour, by up to $1,440.00/MWh.")]


def test_an_invalid_bid_comes_before_one_that_needs_justification():
    dear = {"resource_id": "A", "effect": "needs_justification"}
    assert lines(
        "bid_checks",
        dear,
        dear,
        {"resource_id": "B", "effect": "invalid"},
        product="energy",
        section="39.6.1",
        message="Too dear.",
    ) == [
        ("B", "Its energy bid is invalid in 1 hour (39.6.1). Too dear."),
        ("A", "Its energy bid needs justification in 2 hours (39.6.1). Too dear."),
    ]


def test_failed_prices_are_in_order_of_size_whatever_their_sign():
    assert lines(
        "price_checks",
        {"pnode": "A", "difference_usd_per_mwh": 0.004},
        {"pnode": "B", "difference_usd_per_mwh": -3.0},
        check="loss_component",
        failed_intervals=2,
    ) == [
        ("B", "Failed the loss component check in 2 intervals, by up to $3.00/MWh."),
        ("A", "Failed the loss component check in 2 intervals, by up to $0.004/MWh."),
    ]


def test_a_lead_about_a_whole_group_is_listed_under_its_portfolio():
    assert lines(
        "conduct_flags",
        {"resource_id": "A", "value_usd": 1, "screen": "economic_withholding"},
        {"constraint_id": "LINE", "value_usd": 2, "screen": "crr_concentration"},
        portfolio="GROUP",
        evidence="Seen.",
    ) == [
        ("GROUP", "Seen. (Screen: CRR concentration on LINE.)"),
        ("A", "Seen. (Screen: economic withholding.)"),
    ]


def test_a_revenue_that_is_not_known_is_not_summed_as_zero():
    found = lines(
        "exceptional_dispatch_revenues",
        *(
            {"resource_id": name}
            | dict.fromkeys(("uncapped_revenue_usd", "revenue_usd"), revenue)
            | {"running_total_usd": total}
            for name, revenue, total in [("A", 5, 5), ("A", 7, 12), ("B", 5, 5), ("B", None, None)]
        ),
        cap_usd=100,
    )
    assert dict(found) == {
        "A": "This day: $12.00. So far in its period: $12.00. Cap: $100.00.",
        "B": "This day: not known. So far in its period: not known. Cap: $100.00.",
    }
