"""Screens of how each resource bid and ran (39.3.1)."""

import polars as pl

from caiso_mpm.definitions.deb_options import options_of
from caiso_mpm.definitions.hourly import HOUR_START, INTERVAL_MINUTES, RESOURCE_HOUR, hourly_means
from caiso_mpm.definitions.mw_ranges import extended, overlap
from caiso_mpm.definitions.plants import PLANT, for_configurations
from caiso_mpm.exact import exact
from caiso_mpm.market_time import PACIFIC_NAME
from caiso_mpm.parameters import Parameters
from caiso_mpm.rules.conduct.flags import amount, dollars, flags

_LMP, _DISPATCH, _AVAILABLE = map(pl.col, ("lmp", "dispatch_mw", "available_mw"))
_DEB, _MW, _VALUE = map(pl.col, ("deb", "mw", "value_usd"))
_PRICE = exact("price_usd_per_mwh")
_OWNER = ["portfolio", "plant"]
_PLANT = ["plant", "interval_start"]


def resource_hours(
    resources: pl.DataFrame,
    lmps: pl.DataFrame,
    dispatch: pl.DataFrame,
    bids: pl.DataFrame,
    availability: pl.DataFrame,
    parameters: Parameters,
) -> pl.DataFrame:
    """Describe each resource in each hour of one market for which its PNode has an LMP.

    `priced_out_mw` is where its bid passes the LMP. A plant is a resource, or all the
    configurations of one.
    """
    prices = hourly_means(lmps.join(resources, on="pnode", how="semi"), "pnode", "lmp_usd_per_mwh")
    hours = resources.join(prices.rename({"lmp_usd_per_mwh": "lmp"}), on="pnode")
    is_out = exact("price_usd_per_mwh") > _LMP
    offers = (
        bids.join(hours.select(*RESOURCE_HOUR, "lmp"), on=RESOURCE_HOUR)
        .with_columns(is_out=is_out)
        .group_by(RESOURCE_HOUR)
        .agg(
            top_mw=pl.col("to_mw").max(),
            priced_out_mw=pl.col("from_mw").filter("is_out").min(),
        )
    )
    levels = hourly_means(dispatch, "resource_id", "dispatch_mw")
    return (
        hours.join(offers, on=RESOURCE_HOUR, how="left")
        .join(levels, on=RESOURCE_HOUR, how="left")
        .with_columns(PLANT)
        .join(availability, on=RESOURCE_HOUR, how="left")
        .with_columns(
            exact(pl.col("pmin_mw", "pmax_mw", "top_mw", "priced_out_mw")),
            available_mw=exact(pl.min_horizontal("pmax_mw", _AVAILABLE)),
            time_of_use=parameters.peak_hours().time_of_use(pl.col("interval_start")),
            are_bids_held=pl.col("interval_start").is_in(bids["interval_start"].unique().implode()),
        )
        .with_columns(
            plant_dispatch_mw=pl.when(_DISPATCH.count() > 0).then(_DISPATCH.sum()).over(_PLANT),
            plant_top_mw=pl.col("top_mw").max().over(_PLANT),
        )
    )


def could_run(hours: pl.DataFrame, market: str, parameters: Parameters) -> pl.DataFrame:
    """Leave out the hours of units that real time could not have started."""
    if market == "DAM":
        return hours
    is_slow = pl.col("start_up_minutes") > parameters.integer("conduct.max_start_up_minutes")
    return hours.filter((pl.col("plant_dispatch_mw") > 0) | ~is_slow.fill_null(False))


def economic_withholding(
    hours: pl.DataFrame, debs: pl.DataFrame, parameters: Parameters
) -> pl.DataFrame:
    """Flag the output gap: in the money at the DEB, bid above the LMP and not dispatched."""
    low = pl.max_horizontal("priced_out_mw", "plant_dispatch_mw")
    high = pl.min_horizontal("top_mw", _AVAILABLE)
    known = hours.drop_nulls(["priced_out_mw", "plant_dispatch_mw"])
    gaps = _against_debs(known, debs, low, high, _LMP - _DEB, parameters)
    words = (
        "{} MWh were in the money at the DEB, bid above the LMP and not dispatched, forgoing {}."
    )
    return _flagged(_best_configuration(gaps), "economic_withholding", words, parameters)


def price_setting(
    hours: pl.DataFrame,
    lmps: pl.DataFrame,
    dispatch: pl.DataFrame,
    bids: pl.DataFrame,
    debs: pl.DataFrame,
    parameters: Parameters,
) -> pl.DataFrame:
    """Flag a bid far above its DEB that equals the LMP at the level to which it was dispatched.

    An hour's mean price hides which bid set it, so this goes by the intervals of the finest run.
    """
    curve, minutes = ["resource_id", "time_of_use"], pl.col("minutes")
    is_at_dispatch = pl.col("dispatch_mw").is_between("from_mw", "to_mw", closed="right")
    bid, tolerance = pl.col("bid"), exact(parameters.number("conduct.price_setting_tolerance"))
    intervals = (
        dispatch.with_columns(minutes=INTERVAL_MINUTES, start="interval_start")
        .with_columns(HOUR_START)
        .filter(minutes == minutes.min().over(RESOURCE_HOUR), _DISPATCH > 0)
        .join(hours.select(*RESOURCE_HOUR, "pnode", *_OWNER, "time_of_use"), on=RESOURCE_HOUR)
        .join(lmps.rename({"interval_start": "start"}), on=["market_run", "start", "pnode"])
        .join(bids.select(*RESOURCE_HOUR, "from_mw", "to_mw", bid=_PRICE), on=RESOURCE_HOUR)
        .filter(is_at_dispatch, (bid - exact("lmp_usd_per_mwh")).abs() <= tolerance)
        .drop("from_mw", "to_mw")
        .join(extended(debs, curve).select(*curve, "from_mw", "to_mw", deb=_PRICE), on=curve)
        .filter(is_at_dispatch, bid - _DEB > exact(parameters.number("conduct.min_margin")))
        .unique(["resource_id", "start"])
        .with_columns(mw=exact(_DISPATCH) * exact(minutes) / 60, lmp=exact("lmp_usd_per_mwh"))
        .with_columns(value_usd=_MW * (bid - _DEB))
        .sort("start")
    )
    words = "{} MWh were dispatched while its bid set the LMP, earning {} more than at the DEB."
    return _flagged(intervals, "price_setting", words, parameters)


def physical_withholding(
    hours: pl.DataFrame, self_schedules: pl.DataFrame, debs: pl.DataFrame, parameters: Parameters
) -> pl.DataFrame:
    """Flag capacity in the money at the DEB that was neither bid, scheduled nor on outage.

    Without anyone's dispatch or Self-Schedule in an hour, what was not bid may have been scheduled.
    `self_schedules` names each row's `plant`.
    """
    own = self_schedules.group_by(_PLANT).agg(exact("self_scheduled_mw").max())
    dispatched = hours.drop_nulls("plant_dispatch_mw")
    held = pl.concat(each["interval_start"] for each in (own, dispatched))
    firm = hours.join(own, on=_PLANT, how="left").filter(
        "are_bids_held",
        pl.col("interval_start").is_in(held.unique().implode()),
        ~_is_of("variable", parameters),
        ~_is_of("energy_limited", parameters),
        pl.col("pmin_mw") <= _AVAILABLE,
    )
    offered = pl.max_horizontal("plant_top_mw", "plant_dispatch_mw", "self_scheduled_mw", 0)
    gaps = _against_debs(firm, debs, offered, _AVAILABLE, _LMP - _DEB, parameters)
    words = "{} MWh were in the money at the DEB, not on outage and not offered, forgoing {}."
    return _flagged(_best_configuration(gaps), "physical_withholding", words, parameters)


def output_shortfall(
    hours: pl.DataFrame, metered: pl.DataFrame, parameters: Parameters
) -> pl.DataFrame:
    """Flag metered output short of the real-time instruction, beyond any notified outage.

    Configurations that share their plant's meter are judged together.
    """
    meters = metered.select(*RESOURCE_HOUR, exact("metered_mwh"), meter="resource_id")
    meters = for_configurations(meters, hours, ["interval_start"])
    shared = ["meter", "interval_start"]
    tolerance = pl.max_horizontal(
        exact(parameters.number("conduct.shortfall_tolerance_mw")),
        exact(parameters.number("conduct.shortfall_tolerance_share")) * pl.col("pmax_mw"),
    )
    short = (
        hours.filter(_DISPATCH > 0, ~_is_of("variable", parameters))
        .join(meters, on=RESOURCE_HOUR)
        .sort(_DISPATCH, "resource_id")
        .with_columns(_DISPATCH.sum().over(shared), _AVAILABLE.max().over(shared))
        .unique(shared, keep="last")
        .with_columns(mw=pl.min_horizontal(_DISPATCH, _AVAILABLE) - pl.col("metered_mwh").clip(0))
        .filter(tolerance < _MW)
        .with_columns(value_usd=_MW * _LMP.abs())
    )
    words = "{} MWh that were dispatched and not on outage were not metered, worth {} at the LMP."
    return _flagged(short, "output_shortfall", words, parameters)


def uneconomic_production(
    hours: pl.DataFrame, debs: pl.DataFrame, congestion: pl.DataFrame, parameters: Parameters
) -> pl.DataFrame:
    """Flag output above PMin, bid to clear at a loss, that loads a binding constraint.

    Cost is the DEB without its margin and adders. One that follows market prices is no cost.
    """
    is_cost = pl.col("option").is_in(options_of("cost", "agreed")).all().over("resource_id")
    extras = (exact(f"{term}_usd_per_mwh") for term in ("margin", "bid_adder", "opportunity_cost"))
    costs = debs.filter(is_cost).with_columns(exact("price_usd_per_mwh") - sum(extras))
    loading = congestion.filter(
        pl.col("shift_factor") >= exact(parameters.number("conduct.min_shift_factor"))
    )
    high = pl.min_horizontal(_DISPATCH, "priced_out_mw", "pmax_mw")
    running = hours.filter("are_bids_held", _DISPATCH > 0, ~_is_of("variable", parameters))
    losses = _against_debs(running, costs, pl.col("pmin_mw"), high, _DEB - _LMP, parameters)
    words = (
        "{} MWh above PMin were bid or scheduled to run below cost while they loaded the "
        "binding constraint, losing {}."
    )
    losses = losses.join(loading, on=["pnode", "interval_start"])
    return _flagged(losses, "uneconomic_production", words, parameters)


def commitment_cost_bids(
    bids: pl.DataFrame, costs: pl.DataFrame, resources: pl.DataFrame, parameters: Parameters
) -> pl.DataFrame:
    """Flag commitment costs bid far above the proxy cost with its opportunity cost."""
    key = ["resource_id", "component", "step", "from_resource_id"]
    multiple = parameters.number("conduct.max_commitment_multiple")
    bid, proxy = pl.col("bid_usd"), pl.col("proxy")
    proxies = costs.select(*key, proxy=exact("proxy_usd") + exact("opportunity_cost_usd"))
    item = pl.format(
        "{} is bid at {} against {}",
        pl.col("component").str.replace("_", " "),
        dollars("bid_usd"),
        dollars("proxy"),
    )
    high = (
        bids.with_columns(exact(bid))
        .join(proxies, on=key, nulls_equal=True)
        .filter(bid > exact(multiple) * proxy)
        .join(resources.select("resource_id", "portfolio"), on="resource_id")
        .with_columns(item=item)
        .sort(key)
        .group_by("portfolio", "resource_id")
        .agg(pl.col("item").str.join("; "), value_usd=(bid - proxy).sum())
    )
    evidence = pl.format("Over {} times the proxy cost: {}.", pl.lit(str(multiple)), "item")
    return flags(high, "commitment_cost_bid", evidence)


def _is_of(kind: str, parameters: Parameters) -> pl.Expr:
    return pl.col("technology").is_in(parameters.words(f"conduct.{kind}_technologies"))


def _against_debs(
    hours: pl.DataFrame,
    debs: pl.DataFrame,
    low: pl.Expr,
    high: pl.Expr,
    margin: pl.Expr,
    parameters: Parameters,
) -> pl.DataFrame:
    """Return the DEB segments between two levels that have a margin, with their `mw` and value."""
    curve = ["resource_id", "time_of_use"]
    segments = extended(debs, curve).select(
        *curve, "from_mw", "to_mw", deb=exact("price_usd_per_mwh")
    )
    return (
        hours.filter(high > low)
        .join(segments, on=curve)
        .with_columns(mw=overlap(low, high))
        .filter(_MW > 0, margin > exact(parameters.number("conduct.min_margin")))
        .with_columns(value_usd=_MW * margin)
    )


def _best_configuration(parts: pl.DataFrame) -> pl.DataFrame:
    """Keep each plant's most valuable configuration of each hour: it runs in one at a time."""
    ranked = parts.with_columns(worth=_VALUE.sum().over(RESOURCE_HOUR)).sort("worth", "resource_id")
    return ranked.filter(pl.col("resource_id") == pl.col("resource_id").last().over(_PLANT))


def _flagged(parts: pl.DataFrame, screen: str, words: str, parameters: Parameters) -> pl.DataFrame:
    """Add up each plant's day, under the configuration of its worst hour.

    `words` take the day's energy and value, and a sentence on the worst hour is added.
    """
    whose = [name for name in (*_OWNER, "constraint_id") if name in parts]
    days = (
        parts.group_by(*whose, "interval_start")
        .agg(_MW.sum(), _VALUE.sum(), _LMP.first(), pl.col("resource_id").max())
        .sort(-_VALUE, "interval_start")
        .group_by(whose)
        .agg(
            pl.col("resource_id", "interval_start", "mw", "lmp").first(),
            _VALUE.sum(),
            energy_mwh=_MW.sum(),
            flagged_hours=pl.len(),
        )
        .filter(pl.col("energy_mwh") >= exact(parameters.number("conduct.min_energy")))
    )
    evidence = pl.format(
        words + " The most was from {}: {} MW at an LMP of {}.",
        amount("energy_mwh"),
        dollars("value_usd"),
        pl.col("interval_start").dt.convert_time_zone(PACIFIC_NAME).dt.strftime("%H:%M %Z"),
        amount("mw"),
        dollars("lmp"),
    )
    return flags(days, screen, evidence)
