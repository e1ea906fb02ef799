"""Read OASIS's public bids (PUB_BID), which give curves as points and resources as numbers."""

from dataclasses import replace

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.contracts.inputs import LINE, refuse
from caiso_mpm.exact import exact, to_float
from caiso_mpm.market_time import INSTANT
from caiso_mpm.sources.columns import plain_column
from caiso_mpm.sources.layouts import Layout, Places, field_of
from caiso_mpm.sources.sheet import LINES_PER_SHEET

_LONGEST_HOURS = 25
_MOST_POINTS = 11
"""OASIS lists only bids that the ISO accepted, and none of those has a longer curve."""
_BID = ["market", "interval_start", "resource_id"]
_MW, _PRICE, _SCHEDULED = pl.col("point_mw"), pl.col("point_price"), pl.col("scheduled_mw")
_IS_ENERGY = pl.col("product") == "energy"
_FIRST_LINE = pl.col(LINE).min()


def _convert(rows: pl.DataFrame, places: Places) -> dict[str, pl.DataFrame]:
    rows = _supply_rows(rows, places)
    curves = _hourly(rows.filter(_PRICE.is_not_null()), "curve", "SCH_BID_TIMEINTERVAL", places)
    schedules = _hourly(rows.filter(_SCHEDULED.is_not_null()), "schedule", "TIMEINTERVAL", places)
    curves, schedules = _without_exports(rows, curves, schedules, places)
    schedules = schedules.group_by(*_BID, "product").agg(
        _FIRST_LINE, self_scheduled_mw=to_float(exact(_SCHEDULED).sum())
    )
    # A bid for capacity is one point, so each further point is another configuration's.
    offers = (
        curves.filter(~_IS_ENERGY)
        .group_by(*_BID, "product", price_usd_per_mw=_PRICE)
        .agg(_FIRST_LINE, capacity_mw=_MW.max(), sizes=_MW.filter(_MW != 0).n_unique())
    )
    several_offers = offers.filter(pl.col("sizes") > 1)
    points = _marked(curves.filter(_IS_ENERGY), several_offers)
    merged = points.filter("is_merged")
    if merged.height:
        places.source.note(
            "it lists the curves of several configurations in one hour for "
            f"{merged['resource_id'].n_unique():,} of its resources, such as "
            f"{merged['resource_id'].min()!s}. OASIS does not tell them apart, so each such hour "
            "is stored as one curve marked is_merged, and only its prices can be checked."
        )
    has_several = pl.len().over(*_BID, "product") > 1
    staged = pl.concat([merged["resource_id"], several_offers["resource_id"]])
    is_staged = pl.col("resource_id").is_in(staged.implode())
    offers = offers.with_columns(is_merged=has_several & is_staged)
    self_provided = schedules.filter(~_IS_ENERGY).rename({"self_scheduled_mw": "capacity_mw"})
    tables = {
        "energy_bids": _segments(points),
        "self_schedules": schedules.filter(_IS_ENERGY),
        "capacity_bids": pl.concat([offers, self_provided], how="diagonal"),
    }
    filled = {name: table.sort(LINE, *_BID) for name, table in tables.items() if table.height}
    return filled or {"energy_bids": tables["energy_bids"]}


def _supply_rows(rows: pl.DataFrame, places: Places) -> pl.DataFrame:
    """Keep the products that we know of everyone but loads, and drop what downloads repeat."""
    products = {"EN": "energy", **contract("capacity_bids").columns["product"].value_synonyms}
    rows = rows.with_columns(
        pl.col("resource_id").cast(pl.String),
        product=pl.col("product_code").str.to_uppercase().replace_strict(products, default=None),
        kind=pl.col("kind").str.to_uppercase(),
    ).filter(pl.col("product").is_not_null(), pl.col("kind").ne_missing("LOAD"))
    if rows["kind"].has_nulls():
        places.source.note(
            "some rows have no RESOURCE_TYPE, so any bids of loads and exports among them are "
            "stored as supply. Load the file as OASIS gives it."
        )
    advice = "the point has only one of SCH_BID_XAXISDATA and SCH_BID_Y1AXISDATA. Fill in both."
    is_half = _MW.is_null() != _PRICE.is_null()
    is_mileage = pl.col("product").str.starts_with("mileage") & _MW.is_null()
    refuse(rows, places, [(is_half & ~is_mileage, lambda _: advice)])
    # Equal rows of one download are separate Self-Schedules. Those of another download overlap.
    values = [name for name in rows.columns if name != LINE]
    nth = pl.int_range(pl.len()).over(*values, pl.col(LINE) // LINES_PER_SHEET)
    return rows.with_columns(nth=nth).unique([*values, "nth"], keep="first", maintain_order=True)


def _without_exports(
    rows: pl.DataFrame, curves: pl.DataFrame, schedules: pl.DataFrame, places: Places
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Leave out every bid of an intertie whose curve falls in any hour, as only demand may."""
    resource, is_intertie = pl.col("resource_id"), pl.col("kind") == "INTERTIE"
    prices = _PRICE.sort_by(_MW, _PRICE)
    slopes = (
        curves.filter(is_intertie, _IS_ENERGY)
        .group_by(_BID)
        .agg(rise=prices.last() - prices.first())
    )
    is_export = resource.is_in(slopes.filter(pl.col("rise") < 0)["resource_id"].implode())
    places.skip(rows, is_export, "of exports, which are the interties with a falling curve")
    unknown = rows.filter(is_intertie).join(slopes.filter(pl.col("rise") != 0), resource, "anti")
    if unknown.height:
        places.source.note(
            "it has only Self-Schedules or curves of one price for "
            f"{unknown['resource_id'].n_unique():,} of its interties, such as "
            f"{unknown['resource_id'].min()!s}. OASIS does not say whether these are imports or "
            "exports, and they are stored as supply."
        )
    return curves.filter(~is_export), schedules.filter(~is_export)


def _hourly(rows: pl.DataFrame, kind: str, header: str, places: Places) -> pl.DataFrame:
    """Repeat each row for the hours of its period."""
    start, end = pl.col(f"{kind}_start"), pl.col(f"{kind}_end")
    minutes = (end - start).dt.total_minutes()
    is_whole = minutes.is_in(range(60, 60 * _LONGEST_HOURS + 1, 60)).fill_null(False)
    advice = (
        f"{header}START_GMT and its end do not span 1 to {_LONGEST_HOURS} whole hours. "
        "Correct them, or download the file again."
    )
    refuse(rows, places, [(~is_whole, lambda _: advice)])
    return (
        rows.with_columns(hour=pl.int_ranges(minutes // 60))
        .explode("hour")
        .with_columns(interval_start=start + pl.duration(hours="hour"))
    )


def _marked(points: pl.DataFrame, several_offers: pl.DataFrame) -> pl.DataFrame:
    """Sort the points of each hour, and add whether they are those of several configurations.

    OASIS lists points in no fixed order, and ends each curve with a point that repeats the price.
    So several rising curves show as several pairs of equal prices, with a pair above and to the
    right of every other point. A curve that merely falls does not.
    """
    points = points.unique([*_BID, "point_mw", "point_price"], keep="first", maintain_order=True)
    count = pl.col("count")
    closing = pl.when(count > 1).then("last_mw").cum_max().forward_fill().over(_BID)
    splittable = (
        points.group_by(*_BID, _PRICE)
        .agg(count=pl.len(), last_mw=_MW.max())
        .sort(_PRICE, descending=True)
        .with_columns(is_closed=(closing >= pl.col("last_mw")).fill_null(False))
        .group_by(_BID)
        .agg(can_split=pl.col("is_closed").all() & ((count // 2).sum() > 1))
    )
    is_no_curve = (_MW.diff() == 0).any() | (_PRICE.diff() < 0).any() | (pl.len() > _MOST_POINTS)
    has_periods = pl.struct("curve_start", "curve_end").n_unique() > 1
    hours = (
        points.sort(_MW, _PRICE)
        .group_by(_BID)
        .agg(is_mixed=is_no_curve | has_periods)
        .join(splittable, _BID)
    )
    # Curves that happen to merge into one that rises are told by the resource's other bids.
    staged = pl.concat(
        [hours.filter("is_mixed", "can_split")["resource_id"], several_offers["resource_id"]]
    )
    is_merged = pl.col("can_split") & pl.col("resource_id").is_in(staged.implode())
    return points.join(hours.select(*_BID, is_merged=is_merged), _BID).sort(*_BID, _MW, _PRICE)


def _segments(points: pl.DataFrame) -> pl.DataFrame:
    """A point's price holds up to the next point. The last only ends the curve."""
    return (
        points.with_columns(to_mw=_MW.shift(-1).over(_BID), is_alone=pl.len().over(_BID) == 1)
        .filter(pl.col("to_mw").is_not_null() | pl.col("is_alone"))
        .with_columns(pl.col("to_mw").fill_null(_MW), from_mw=_MW, price_usd_per_mwh=_PRICE)
        .select(*_BID, LINE, "from_mw", "to_mw", "price_usd_per_mwh", "is_merged")
    )


LAYOUT = Layout(
    title="OASIS's public bids",
    tables=("energy_bids", "self_schedules", "capacity_bids"),
    marks=("RESOURCEBID_SEQ",),
    fields=(
        field_of("energy_bids", "market", "MARKET_RUN_ID", is_key=False),
        # Read as a number, since a spreadsheet may have saved 514544 as 514,544 or 514544.0.
        plain_column("resource_id", pl.Int64(), "RESOURCEBID_SEQ"),
        plain_column("kind", pl.String(), "RESOURCE_TYPE", required=False),
        plain_column("product_code", pl.String(), "MARKETPRODUCTTYPE"),
        plain_column("curve_start", INSTANT, "SCH_BID_TIMEINTERVALSTART_GMT", required=False),
        plain_column("curve_end", INSTANT, "SCH_BID_TIMEINTERVALSTOP_GMT", required=False),
        plain_column("schedule_start", INSTANT, "TIMEINTERVALSTART_GMT", required=False),
        plain_column("schedule_end", INSTANT, "TIMEINTERVALEND_GMT", required=False),
        *(
            replace(
                contract("energy_bids").columns[like],
                name=name,
                synonyms=(header,),
                is_required=False,
            )
            for name, header, like in (
                ("point_mw", "SCH_BID_XAXISDATA", "from_mw"),
                ("point_price", "SCH_BID_Y1AXISDATA", "price_usd_per_mwh"),
                ("scheduled_mw", "SELFSCHEDMW", "from_mw"),
            )
        ),
    ),
    convert=_convert,
)
