"""OASIS's public bids, which give curves as points, and resources as masked numbers."""

from dataclasses import replace

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.contracts.inputs import LINE, Origin, refuse
from caiso_mpm.exact import exact, to_float
from caiso_mpm.market_time import INSTANT
from caiso_mpm.sources.columns import plain_column
from caiso_mpm.sources.layouts import Layout, field_of

_LONGEST_HOURS = 25
_BID = ["market", "interval_start", "resource_id"]
_MW, _PRICE, _SCHEDULED = pl.col("point_mw"), pl.col("point_price"), pl.col("scheduled_mw")
_FIRST_LINE = pl.col(LINE).min()


def _convert(rows: pl.DataFrame, origin: Origin) -> dict[str, pl.DataFrame]:
    products = {"EN": "energy", **contract("capacity_bids").columns["product"].value_synonyms}
    rows = rows.with_columns(
        pl.col("resource_id").cast(pl.String),
        product=pl.col("product_code").str.to_uppercase().replace_strict(products, default=None),
        kind=pl.col("kind").str.to_uppercase(),
    ).filter(pl.col("product").is_not_null(), pl.col("kind").ne_missing("LOAD"))
    # Downloads that overlap repeat rows.
    rows = rows.unique(set(rows.columns) - {LINE}, keep="first", maintain_order=True)
    is_energy = pl.col("product") == "energy"
    advice = "the point has only one of SCH_BID_XAXISDATA and SCH_BID_Y1AXISDATA. Fill in both."
    is_half = _MW.is_null() != _PRICE.is_null()
    is_mileage = pl.col("product").str.starts_with("mileage") & _MW.is_null()
    refuse(rows, origin, [(is_half & ~is_mileage, lambda _: advice)])

    points = _hourly(rows.filter(_PRICE.is_not_null()), "curve", "SCH_BID_TIMEINTERVAL", origin)
    schedules = (
        _hourly(rows.filter(_SCHEDULED.is_not_null()), "schedule", "TIMEINTERVAL", origin)
        .group_by(*_BID, "product")
        .agg(_FIRST_LINE, self_scheduled_mw=to_float(exact(_SCHEDULED).sum()))
    )
    offers = (
        points.filter(~is_energy)
        .group_by(*_BID, "product", price_usd_per_mw=_PRICE)
        .agg(_FIRST_LINE, capacity_mw=_MW.max())
    )
    self_provided = schedules.filter(~is_energy).rename({"self_scheduled_mw": "capacity_mw"})
    tables = {
        "energy_bids": _segments(points.filter(is_energy)),
        "self_schedules": schedules.filter(is_energy),
        "capacity_bids": pl.concat([offers, self_provided], how="diagonal"),
    }
    filled = {name: table.sort(LINE, *_BID) for name, table in tables.items() if table.height}
    return filled or {"energy_bids": tables["energy_bids"]}


def _hourly(rows: pl.DataFrame, kind: str, header: str, origin: Origin) -> pl.DataFrame:
    """Repeat each row for the hours of its period."""
    start, end = pl.col(f"{kind}_start"), pl.col(f"{kind}_end")
    minutes = (end - start).dt.total_minutes()
    is_whole = minutes.is_in(range(60, 60 * _LONGEST_HOURS + 1, 60)).fill_null(False)
    advice = (
        f"{header}START_GMT and its end do not span 1 to {_LONGEST_HOURS} whole hours. "
        "Correct them, or download the file again."
    )
    refuse(rows, origin, [(~is_whole, lambda _: advice)])
    return (
        rows.with_columns(hour=pl.int_ranges(minutes // 60))
        .explode("hour")
        .with_columns(interval_start=start + pl.duration(hours="hour"))
    )


def _segments(points: pl.DataFrame) -> pl.DataFrame:
    """A point's price holds up to the next point. The last only ends the curve."""
    rise = (_PRICE.last() - _PRICE.first()).over(_BID)
    # An export is demand, whose curve falls by right. Nothing else tells it from an import.
    is_export = pl.col("kind").eq_missing("INTERTIE") & (rise < 0)
    return (
        points.unique([*_BID, "point_mw", "point_price"], keep="first", maintain_order=True)
        .sort(*_BID, _MW, _PRICE)
        .with_columns(to_mw=_MW.shift(-1).over(_BID), is_alone=pl.len().over(_BID) == 1)
        .filter(~is_export, pl.col("to_mw").is_not_null() | pl.col("is_alone"))
        .select(*_BID, LINE, pl.col("to_mw").fill_null(_MW), from_mw=_MW, price_usd_per_mwh=_PRICE)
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
