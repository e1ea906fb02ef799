"""Each balancing area's Real-Time Congestion Offset (11.5.4.1.1, 2016 draft)."""

from collections import defaultdict
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from functools import partial

import numpy as np
import polars as pl

from caiso_mpm.definitions.exceptions import exceptions_for
from caiso_mpm.definitions.hourly import HOUR_START
from caiso_mpm.exact import cents, fraction, in_whole_cents
from caiso_mpm.names import loose
from caiso_mpm.rules.mitigation.network import CONSTRAINT_KEY, SHADOW_PRICE, Network
from caiso_mpm.rules.mitigation.sums import VALUE_PLACES, decimals, exact_sums, positions, scaled

_INTERVAL = ["market_run", "interval_start"]
_OWN, _SHARED = "own_revenue_usd", "shared_revenue_usd"

Recipient = tuple[str, str]
"""An area, and the column in which its revenue goes."""


def congestion_offsets(
    network: Network,
    imbalance: pl.DataFrame,
    constraints: pl.DataFrame,
    shares: pl.DataFrame,
    adjustments: pl.DataFrame,
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return the offset of every known area in each hour, and errors for the hours left out."""
    gaps = _gaps(network, imbalance)
    hours = pl.concat(each.select(HOUR_START) for each in (imbalance, adjustments)).unique()
    hours = hours.join(gaps.select(HOUR_START), on="interval_start", how="anti")
    constraints, shares, adjustments = _spelled_alike(constraints, shares, adjustments)
    recipients = _recipients(constraints, shares)
    owed: dict[datetime, dict[Recipient, Fraction]] = defaultdict(lambda: defaultdict(Fraction))
    for (hour, constraint), revenue in _revenues(network, imbalance).items():
        for recipient, share in recipients.get(constraint, {("CISO", _OWN): Fraction(1)}).items():
            owed[hour][recipient] += revenue * share

    areas = sorted({"CISO", *constraints["baa"], *shares["baa"], *adjustments["baa"]})
    taken = {
        (hour, area): cents(fraction(amount))
        for hour, area, amount in adjustments["interval_start", "baa", "adjustment_usd"].rows()
    }
    offsets = []
    for hour in hours["interval_start"]:
        paid = in_whole_cents(owed[hour])
        for area in areas:
            own, shared = (paid.get((area, kind), Decimal(0)) for kind in (_OWN, _SHARED))
            adjustment = taken.get((hour, area), Decimal(0))
            offsets.append((hour, area, own, shared, adjustment, own + shared - adjustment))
    money = dict.fromkeys((_OWN, _SHARED, "adjustment_usd", "offset_usd"), pl.Decimal(38, 2))
    schema = pl.Schema({**hours.schema, "baa": pl.String(), **money})
    errors = exceptions_for(gaps, "constraint_id", "no_offset", "error", pl.col("message"))
    return pl.DataFrame(offsets, schema, orient="row"), errors


def unshared(network: Network, listed: pl.DataFrame, shares: pl.DataFrame) -> pl.DataFrame:
    """Warn of each binding intertie that is `listed` in `intertie_shares` only for later days."""
    later = (
        listed.with_columns(CONSTRAINT_KEY)
        .join(shares.select(CONSTRAINT_KEY), on="constraint_key", how="anti")
        .join(network.binding, on="constraint_key", how="semi")
        .group_by("constraint_id")
        .agg(pl.col("effective_from").min())
    )
    message = pl.format(
        "Its intertie_shares begin on {}, so all of this day's revenue went to its area in "
        "constraints, or to CISO without one. If it was shared already, load the earlier shares.",
        "effective_from",
    )
    return exceptions_for(later, "constraint_id", "shares_not_begun", "warning", message)


def _gaps(network: Network, imbalance: pl.DataFrame) -> pl.DataFrame:
    """Return the binding intervals whose revenue cannot be known, each with a message."""
    held = imbalance.select(*_INTERVAL, is_held=True).unique()
    lacks = pl.coalesce(
        pl.when(pl.col("factor_set").is_null()).then(pl.lit("shift_factors")),
        pl.when(pl.col("is_held").is_null()).then(pl.lit("imbalance_energy")),
    )
    message = pl.format(
        "It bound in {} in the hour from {}, but {} has no rows for that, so the hour has "
        "no offsets. Load them.",
        "market_run",
        HOUR_START.dt.strftime("%Y-%m-%dT%H:%MZ"),
        lacks,
    )
    rows = network.binding.join(held, on=_INTERVAL, how="left")
    return rows.with_columns(message=message).drop_nulls("message")


def _revenues(network: Network, imbalance: pl.DataFrame) -> dict[tuple[datetime, str], Fraction]:
    """Sum each constraint's part of the congestion component times imbalance energy, by hour (b).

    Withdrawals pay the component and injections are paid it, which leaves shadow price x flow.
    """
    energy = imbalance.with_columns(node=positions(imbalance["pnode"], network.pnodes))
    by_interval = energy.select(*_INTERVAL, "node", "imbalance_mwh").partition_by(
        _INTERVAL, as_dict=True
    )
    revenues: dict[tuple[datetime, str], Fraction] = defaultdict(Fraction)
    binding = network.binding.drop_nulls("factor_set").with_columns(hour=HOUR_START)
    for interval, bound in binding.group_by(_INTERVAL):
        if (nodes := by_interval.get(interval)) is not None:
            factors = network.matrix[
                np.ix_(bound["factor_set"].to_numpy(), nodes["node"].to_numpy())
            ]
            mwh = scaled(nodes["imbalance_mwh"], VALUE_PLACES)
            flows = decimals(exact_sums(partial(np.einsum, "n,cn->c"), mwh, factors))
            rows = bound.select("hour", "constraint_key", SHADOW_PRICE, flows).rows()
            for hour, constraint, price, flow in rows:
                revenues[hour, constraint] += fraction(price) * fraction(flow)
    return revenues


def _recipients(
    constraints: pl.DataFrame, shares: pl.DataFrame
) -> dict[str, dict[Recipient, Fraction]]:
    """Share out each constraint: to the area that manages it (a), unless it is an intertie (c).

    An intertie's revenue goes equally to its sides, and on each side by transfer limit.
    """
    recipients = {
        constraint: {(area, _OWN): Fraction(1)}
        for constraint, area in constraints.select(CONSTRAINT_KEY, "baa").rows()
    }
    for (constraint,), intertie in shares.group_by(CONSTRAINT_KEY):
        recipients[constraint] = defaultdict(Fraction)
        sides = intertie.partition_by("side")
        for side in sides:
            limits = [fraction(mw) for mw in side["transfer_limit_mw"]]
            for area, limit in zip(side["baa"], limits, strict=True):
                recipients[constraint][area, _SHARED] += limit / sum(limits) / len(sides)
    return recipients


def _spelled_alike(*tables: pl.DataFrame) -> list[pl.DataFrame]:
    return [each.with_columns(loose("baa").str.to_uppercase()) for each in tables]
