"""Warn where a battery's Default Energy Bid turns on a small part of an hour being rounded up."""

from collections.abc import Callable
from typing import Any

import polars as pl

from caiso_mpm.definitions.exceptions import exceptions_for, number_text
from caiso_mpm.exact import fraction, to_cents
from caiso_mpm.parameters import Parameters
from caiso_mpm.rules.default_energy_bids.offer import PRICE, Offer
from caiso_mpm.rules.default_energy_bids.storage import charging_mw


def decided_by_part_hours(
    batteries: pl.DataFrame, option: Callable[[pl.DataFrame], Offer], parameters: Parameters
) -> pl.DataFrame:
    """Price each battery by the storage `option` without that part, and warn if its bid moves."""
    whole = [_whole_hours_mwh(each, parameters) for each in batteries.iter_rows(named=True)]
    near = batteries.with_columns(whole_mwh=pl.Series(whole, dtype=pl.Float64))
    near = near.drop_nulls("whole_mwh")

    def bids(energy: str) -> pl.DataFrame:
        found = option(near.with_columns(energy_mwh=energy))
        return found.segments.select("resource_id", "from_mw", price=to_cents(PRICE))

    price, other = pl.col("price"), pl.col("price_right")
    moved = (
        bids("energy_mwh")
        .join(bids("whole_mwh"), on=["resource_id", "from_mw"])
        .filter(price != other)
        .sort((price - other).abs(), "from_mw")
        .unique("resource_id", keep="last")
        .join(near, on="resource_id")
    )
    message = pl.format(
        "The storage option prices it at ${} from {} MW, because a small part of an hour of "
        "charging or discharging counts as a whole hour. With {} MWh in place of {}, that would be "
        "${}. Check its energy_mwh and round_trip_efficiency in storage_resources.",
        price.cast(pl.Decimal(20, 2)),
        number_text("from_mw"),
        *(
            pl.col(name).cast(pl.String).str.strip_suffix(".0")
            for name in ("whole_mwh", "energy_mwh")
        ),
        other.cast(pl.Decimal(20, 2)),
    )
    return exceptions_for(moved, "resource_id", "part_hour_decides", "warning", message)


def _whole_hours_mwh(battery: dict[str, Any], parameters: Parameters) -> float | None:
    """Return the energy at which no charge or discharge has a small part of an hour left over."""
    small, energy = (
        fraction(parameters.number("storage.small_part_hours")),
        fraction(battery["energy_mwh"]),
    )
    stored = fraction(charging_mw(battery)) * fraction(battery["round_trip_efficiency"])
    whole = (
        float(energy - energy % mw)
        for mw in (stored, fraction(battery["pmax_mw"]))
        if energy > mw and 0 < energy % mw <= small * mw
    )
    return min(whole, default=None)
