"""The published tables of one set of bids, and an exception for everything that was relaxed."""

from collections.abc import Callable
from datetime import timedelta

import numpy as np
import polars as pl

from caiso_mpm.definitions.exceptions import exception, exceptions_for, instant_text, number_text
from caiso_mpm.rules.clearing.audit import broken_minimum_times, check_flows, left_over_limits
from caiso_mpm.rules.clearing.case.demand_holes import spans
from caiso_mpm.rules.clearing.case.market import Market
from caiso_mpm.rules.clearing.case.tables import PRODUCTS
from caiso_mpm.rules.clearing.constraints.transmission import Binding
from caiso_mpm.rules.clearing.optimisation import Cleared
from caiso_mpm.rules.clearing.solver.algebra import Floats
from caiso_mpm.rules.clearing.solver.programme import NEGLIGIBLE

_PLACES = 6
_PRODUCTS = pl.Series("product", PRODUCTS)
_CONSTRAINTS = {
    "constraint_id": pl.String,
    "facility_id": pl.String,
    "contingency_id": pl.String,
    "direction": pl.String,
    "flow_mw": pl.Float64,
    "limit_mw": pl.Float64,
    "relaxed_mw": pl.Float64,
    "shadow_price_usd_per_mwh": pl.Float64,
}


def tables(market: Market, cleared: Cleared) -> dict[str, pl.DataFrame]:
    """Return the tables of the subject, without the name of the set of bids."""
    check_flows(market, cleared)
    day, starts, figures = market.day, market.starts, cleared.figures
    rent = sum(each.shadow_price * each.flow_mw for each in cleared.binding)
    totals = {
        "bid_cost_usd": round(figures.bid_cost_usd.sum(), 2),
        "demand_payment_usd": round(
            (lmps(cleared) * figures.served_mw).sum() * day.grid.length_hours, 2
        ),
        "congestion_rent_usd": round(rent * day.grid.length_hours, 2),
        "served_mwh": round(figures.served_mw.sum() * day.grid.length_hours, _PLACES),
        "unserved_mwh": round(figures.unserved_mw.clip(0).sum() * day.grid.length_hours, _PLACES),
        "losses_mwh": round(figures.losses_mw.sum() * day.grid.length_hours, _PLACES),
        "gap": round(cleared.gap, 9),
    }
    has_requirement = np.asarray(~np.isnan(day.regions.minimum_mw).all(axis=(0, 2)))
    found = {
        "cleared_schedules": schedule_rows(market, cleared),
        "cleared_demand": listed([starts, day.network.pnodes], served_mw=figures.served_mw).filter(
            pl.col("served_mw") != 0
        ),
        "cleared_lmps": _prices(market, cleared),
        "cleared_constraints": _constraints(market, cleared.binding),
        "cleared_virtual_bids": _virtual_awards(market, cleared),
        "ancillary_awards": award_rows(market, cleared),
        "ancillary_prices": listed(
            [starts.filter(has_requirement), day.regions.names, _PRODUCTS],
            price_usd_per_mw=figures.reserve_prices[has_requirement],
        ),
        "clearing_totals": pl.DataFrame(
            {name: [value + 0.0] for name, value in totals.items()}
        ).with_columns(_if_modelled(market, "losses_mwh")),
    }
    return {name: rows.with_columns(market_run=pl.lit(market.run)) for name, rows in found.items()}


def schedule_rows(market: Market, cleared: Cleared) -> pl.DataFrame:
    """Return the state and output of each resource in each interval."""
    fleet, figures = market.day.fleet, cleared.figures
    return listed(
        [market.starts, fleet.ids],
        is_on=figures.on,
        is_committed=np.broadcast_to(fleet.is_committed, figures.on.shape).astype(np.float64),
        dispatch_mw=figures.dispatch_mw,
    ).with_columns(pl.col("is_on", "is_committed") > 0)


def award_rows(market: Market, cleared: Cleared) -> pl.DataFrame:
    """Return the Ancillary Services that a market run bought."""
    axes = [market.starts, market.day.fleet.ids, _PRODUCTS]
    return listed(axes, award_mw=cleared.figures.awards_mw).filter(pl.col("award_mw") > 0)


def _virtual_awards(market: Market, cleared: Cleared) -> pl.DataFrame:
    bids = market.day.demand.virtual
    rows = listed(
        [market.starts, bids.bidders.to_struct("bidder")], cleared_mw=cleared.figures.virtual_mw
    )
    return rows.filter(bids.mw.any(axis=2).T.ravel()).unnest("bidder")


def lmps(cleared: Cleared) -> Floats:
    """Return the LMPs, by interval and PNode."""
    figures = cleared.figures
    return figures.energy_price[:, None] * (1 + figures.loss_factors) + _congestion(cleared)


def _prices(market: Market, cleared: Cleared) -> pl.DataFrame:
    """Return each LMP with its three parts (27.1.1)."""
    factors = cleared.figures.loss_factors
    energy = np.broadcast_to(cleared.figures.energy_price[:, None], factors.shape)
    parts = {
        "energy_usd_per_mwh": energy,
        "congestion_usd_per_mwh": _congestion(cleared),
        "loss_usd_per_mwh": energy * factors,
    }
    return listed([market.starts, market.day.network.pnodes], _PLACES, **parts).with_columns(
        _if_modelled(market, "loss_usd_per_mwh"),
        lmp_usd_per_mwh=pl.sum_horizontal(*parts).round(_PLACES),
    )


def _if_modelled(market: Market, column: str) -> pl.Expr:
    """Leave a figure of the losses empty, and not 0, if they are left out."""
    return pl.when(market.day.settings.has_losses).then(pl.col(column))


def _congestion(cleared: Cleared) -> Floats:
    congestion = np.zeros_like(cleared.figures.served_mw)
    for each in cleared.binding:
        congestion[each.step] -= each.shadow_price * each.factors
    return congestion


def listed(axes: list[pl.Series], places: int = _PLACES, **columns: Floats) -> pl.DataFrame:
    """Return arrays as rows. The solver's rounding is cut off, and with it any negative zero."""
    cells = np.indices([len(axis) for axis in axes]).reshape(len(axes), -1)
    keys = [axis.gather(positions) for axis, positions in zip(axes, cells, strict=True)]
    values = [pl.Series(name, each.ravel().round(places) + 0.0) for name, each in columns.items()]
    return pl.DataFrame([*keys, *values])


def _constraints(market: Market, binding: list[Binding]) -> pl.DataFrame:
    rows = [
        (
            *(limit.constraint_id, limit.facility, limit.contingency),
            "forward" if limit.is_forward else "reverse",
            *(each.flow_mw, limit.limit_mw, each.relaxed_mw, each.shadow_price),
        )
        for each in binding
        for limit in [each.limit]
    ]
    steps = pl.Series([each.step for each in binding], dtype=pl.Int64)
    return pl.DataFrame(rows, _CONSTRAINTS, orient="row").with_columns(
        market.starts.gather(steps), pl.col(pl.Float64).round(_PLACES)
    )


def relaxations(market: Market, cleared: Cleared, bid_set: str) -> list[pl.DataFrame]:
    """Warn of each constraint that gave way, with its largest MW and when that was."""
    day, starts, figures = market.day, market.starts, cleared.figures
    lead = f"With the {bid_set} bids in {market.run}, "
    when = pl.format(
        "at {}{}",
        instant_text("interval_start"),
        pl.when(pl.col("len") > 1)
        .then(pl.format(", the worst of {} intervals", "len"))
        .otherwise(pl.lit("")),
    )

    def warn(rows: pl.DataFrame, subject: str, code: str, text: str, *per: str) -> pl.DataFrame:
        worst = (
            rows.filter(pl.col("mw") > 0)
            .sort(-pl.col("mw"), "interval_start")
            .group_by(subject, *per)
            .agg(pl.all().first(), pl.len())
        )
        message = pl.format(lead + text, *per, number_text("mw"), when)
        return exceptions_for(worst, subject, code, "warning", message)

    def of_system(mw: Floats) -> pl.DataFrame:
        return listed([starts], mw=mw).with_columns(table=pl.lit("lap_demand"))

    short = starts.filter(figures.unserved_mw.round(_PLACES) > 0)
    length = timedelta(minutes=day.grid.length_minutes)
    return [
        warn(
            _constraints(market, cleared.relaxed).rename({"relaxed_mw": "mw"}),
            *("constraint_id", "constraint_relaxed"),
            "this limit was relaxed by {} MW {}, and priced at the energy bid cap (27.4.3.2).",
        ),
        warn(
            _left_over_limits(market, cleared),
            *("constraint_id", "flow_over_limit"),
            "the flow was over this limit by {} MW {}, beyond any relaxation, since shift factors "
            "below the threshold count as 0 (27.4.3.6). Turn off clearing.applies_threshold to "
            "have every MW managed.",
        ),
        warn(
            of_system(figures.unserved_mw),
            *("table", "unserved_demand"),
            "supply fell short of demand by {} MW {}, and energy was priced at the bid cap "
            f"(27.4.3.3, 27.4.3.4). It was short {spans(short, length)}.",
        ),
        warn(
            listed([starts, day.regions.names, _PRODUCTS], mw=figures.shortfall_mw),
            *("region", "reserve_shortage"),
            "{} fell short by {} MW {}, and was priced from the Ancillary Service bid cap "
            "(27.1.2.3).",
            "product",
        ),
        warn(
            listed([starts, day.fleet.ids], mw=figures.cut_mw),
            *("resource_id", "self_schedule_cut"),
            "this Self-Schedule was cut by {} MW {}, to balance power, to keep within a "
            "transmission limit or its ramp rate, or to avoid a dearer commitment or a shortage "
            "of reserves (27.4.3).",
        ),
        warn(
            listed([starts, day.fleet.ids], mw=_kept_mw(market, cleared)),
            *("resource_id", "self_schedule_kept"),
            "{} MW of this Self-Schedule ran {}, though a cut would have eased a limit that was "
            "relaxed. The relief cost more than clearing.transmission_penalty (27.4.3.1), at a "
            "cost for the cut that the tariff does not give. Lower clearing.self_schedule_penalty "
            "or clearing.charging_schedule_penalty to have it cut.",
        ),
        warn(
            of_system(figures.surplus_mw),
            *("table", "oversupply"),
            "the lowest output that the resources could reach exceeded demand by {} MW {}, and "
            "energy was priced at the bid floor.",
        ),
        *_lost_awards(market, cleared, warn),
        *broken_limits(market, cleared),
        *unproven(market, cleared, lead),
    ]


def _lost_awards(
    market: Market, cleared: Cleared, warn: Callable[..., pl.DataFrame]
) -> list[pl.DataFrame]:
    lost = market.day.offers.standing_mw.swapaxes(0, 1) - cleared.figures.standing_mw
    if not lost.any():
        return []
    rows = listed([market.starts, market.day.fleet.ids, _PRODUCTS], places=4, mw=lost)
    text = (
        "it could not hold an earlier {} award, by {} MW {}, because of an outage, its ramp rate "
        "or the range of its real-time bid. Those MW count towards no requirement."
    )
    return [warn(rows, "resource_id", "award_not_held", text, "product")]


def _left_over_limits(market: Market, cleared: Cleared) -> pl.DataFrame:
    found = left_over_limits(market, cleared) if market.day.settings.threshold else []
    rows = pl.DataFrame(
        [(limit.constraint_id, step, round(mw, _PLACES)) for limit, step, mw in found],
        {"constraint_id": pl.String, "step": pl.Int64, "mw": pl.Float64},
        orient="row",
    )
    return rows.with_columns(market.starts.gather(rows["step"]))


def _kept_mw(market: Market, cleared: Cleared) -> Floats:
    """Return the uncut, unprotected MW of each Self-Schedule that would ease a relaxed limit."""
    day, figures = market.day, cleared.figures
    offers = day.offers
    cuttable = (
        offers.cuttable_mw - offers.protected_mw * np.sign(offers.cuttable_mw)
    ).T * figures.on
    is_effective = np.zeros(cuttable.shape, bool)
    for each in cleared.binding:
        if each.relaxed_mw:
            relief = each.factors[day.fleet.nodes] * np.sign(cuttable[each.step])
            is_effective[each.step] |= relief >= day.settings.effective_share
    return np.asarray((np.abs(cuttable) - figures.cut_mw) * is_effective)


def broken_limits(market: Market, cleared: Cleared) -> list[pl.DataFrame]:
    """Warn of each resource whose own limits could not all be kept."""
    first: dict[tuple[str, int], int] = {}
    for rule, unit, step in sorted([*cleared.broken, *broken_minimum_times(market, cleared)]):
        first.setdefault((rule, unit), step)
    return [
        exception(
            market.day.fleet.ids[unit],
            "own_limit_relaxed",
            "warning",
            f"Its bids, Self-Schedules, outages and earlier state leave no way to keep to its "
            f"{rule} in {market.run}, first at {market.starts[step]:%Y-%m-%dT%H:%MZ}, so that "
            "limit was relaxed. Check those inputs against each other.",
        )
        for (rule, unit), step in first.items()
    ]


def unproven(market: Market, cleared: Cleared, lead: str) -> list[pl.DataFrame]:
    asked = market.day.settings.effort.gap
    message = (
        f"{lead}the search stopped with a proven gap of {cleared.gap:.3%}, above the {asked:.3%} "
        "asked for, so a cheaper commitment may exist. Raise clearing.max_nodes to search further."
    )
    is_short = cleared.gap > asked + NEGLIGIBLE
    return [exception("clearing.gap", "gap_not_reached", "warning", message)] if is_short else []
