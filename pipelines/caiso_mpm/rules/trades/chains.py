"""Cut Physical Trades pro rata until every sale is supported by a resource (28.1.6.2).

A party may sell at a location what its own resources supply plus what it buys there. A cut to its
sales passes down the daisy chain, so sellers are settled in the order in which energy reaches them.
Parties that sell to each other in a ring are settled together.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from decimal import Decimal, localcontext
from graphlib import TopologicalSorter

import numpy as np
import polars as pl

from caiso_mpm.exact import EXACT, settled

PLACE = ["interval_start", "location"]

Sales = Mapping[int, Mapping[int, Decimal]]
"""The MW that each seller sells to each buyer. A number stands for a party at one place."""

_ZERO, _ONE = Decimal(0), Decimal(1)
_DIGITS = 40
_NOISE = Decimal("1e-20")


def supported(trades: pl.DataFrame, quantity: str, supply: pl.DataFrame) -> pl.Series:
    """Return how much of each trade's `quantity` the parties' own `supply_mw` supports."""
    if trades.is_empty():
        return pl.Series(dtype=EXACT)
    sides = [trades.select(*PLACE, party=side) for side in ("seller", "buyer")]
    parties = pl.concat(sides).unique().sort(*PLACE, "party").with_row_index()
    sellers, buyers = (
        side.join(parties, on=[*PLACE, "party"], maintain_order="left")["index"].to_list()
        for side in sides
    )
    own = parties.join(supply, on=[*PLACE, "party"]).select("index", "supply_mw")
    quantities = trades[quantity].to_list()
    sales: dict[int, dict[int, Decimal]] = defaultdict(dict)
    for seller, buyer, mw in zip(sellers, buyers, quantities, strict=True):
        if mw:
            sales[seller][buyer] = mw
    with localcontext(prec=_DIGITS):
        shares = _kept_shares(dict(sales), dict(own.iter_rows()), parties.height)
        kept = [
            f"{mw * shares.get(seller, _ZERO):.24f}"
            for seller, mw in zip(sellers, quantities, strict=True)
        ]
    return pl.Series(kept).cast(EXACT)


def is_cut(before: str, after: str) -> pl.Expr:
    """Tell whether a quantity was reduced by more than what division leaves in its last places."""
    return settled(pl.col(before) - pl.col(after)) > 0


def _kept_shares(sales: Sales, own: Mapping[int, Decimal], count: int) -> dict[int, Decimal]:
    """Return the share of its sales that each seller keeps."""
    reaching = defaultdict(Decimal, own)
    shares: dict[int, Decimal] = {}
    for group in _upstream_first(sales, count):
        if len(group) > 1:
            shares |= _ring_shares({party: sales[party] for party in group}, reaching)
        else:
            shares[group[0]] = min(_ONE, reaching[group[0]] / sum(sales[group[0]].values()))
        for seller in group:
            for buyer, mw in sales[seller].items():
                reaching[buyer] += mw * shares[seller]
    return shares


def _upstream_first(sales: Sales, count: int) -> Iterator[list[int]]:
    """Yield each ring, and each seller that is in none, after all those that sell to it."""
    # SciPy takes a while to import, and every command imports every job.
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    pairs = [(seller, buyer) for seller in sales for buyer in sales[seller] if buyer in sales]
    ends = np.array(pairs, dtype=np.int32).reshape(-1, 2).T
    graph = coo_array((np.ones(len(pairs)), tuple(ends)), shape=(count, count))
    group_of = connected_components(graph, connection="strong")[1].tolist()
    members = defaultdict(list)
    for seller in sales:
        members[group_of[seller]].append(seller)
    order: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(members, ()))
    for seller, buyer in pairs:
        if group_of[seller] != group_of[buyer]:
            order.add(group_of[buyer], group_of[seller])
    yield from (members[group] for group in order.static_order())


def _ring_shares(ring: Sales, entering: Mapping[int, Decimal]) -> dict[int, Decimal]:
    """Return the shares of parties that all buy from each other, directly or through others.

    Energy may come back to a party and be sold again, but going round makes no more of it: no
    trade within the ring is larger than all the energy that enters the ring.
    """
    total = sum(entering[party] for party in ring)
    if not total:
        return dict.fromkeys(ring, _ZERO)
    purchases: dict[int, dict[int, Decimal]] = {party: {} for party in ring}
    shares, sold = {}, {}
    for seller, sales in ring.items():
        within = {buyer: mw for buyer, mw in sales.items() if buyer in ring}
        for buyer, mw in within.items():
            purchases[buyer][seller] = mw
        shares[seller] = min(_ONE, total / max(within.values()))
        sold[seller] = sum(sales.values(), _ZERO)

    def surplus(party: int) -> Decimal:
        bought = sum(mw * shares[seller] for seller, mw in purchases[party].items())
        return entering[party] + bought - sold[party] * shares[party]

    # A party that is short sells exactly what reaches it, which is one linear equation for each.
    # Solving them may leave others short, so this repeats until it does not.
    short: dict[int, int] = {}
    while unchecked := [party for party in ring if party not in short and surplus(party) < -_NOISE]:
        for party in unchecked:
            if party not in short and (lacking := surplus(party)) < -_NOISE:
                short[party] = len(short)
                shares[party] += lacking / sold[party]
                unchecked += [buyer for buyer in ring[party] if buyer in ring]
        matrix = np.diag([float(sold[party]) for party in short])
        for party, row in short.items():
            for seller in purchases[party].keys() & short.keys():
                matrix[row, short[seller]] = -float(purchases[party][seller])
        for _ in range(3):  # Each pass corrects the last one, well beyond the digits of a float.
            steps = np.linalg.solve(matrix, [float(surplus(party)) for party in short])
            for party, step in zip(short, steps.tolist(), strict=True):
                shares[party] += Decimal(step)
    return shares
