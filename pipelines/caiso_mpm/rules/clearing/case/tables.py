"""Everything that the clearing of one market run reads."""

from dataclasses import dataclass, fields

import numpy as np
import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.definitions.bids import Bids, is_constrained_output, lowest_output
from caiso_mpm.market_time import RUN_MINUTES
from caiso_mpm.parameters import Parameters
from caiso_mpm.rules.clearing.solver.algebra import Floats
from caiso_mpm.rules.clearing.solver.programme import Penalty
from caiso_mpm.rules.clearing.solver.search import Effort
from caiso_mpm.rules.mitigation.sums import positions

CASES = {"DAM": ("DAM",), "RTM": ("FMM", "RTD")}
"""The market runs that have a case of their own, in their order. HASP is a run of FMM's."""
PRODUCTS = ("regulation_up", "spinning_reserve", "non_spinning_reserve", "regulation_down")
"""The Ancillary Services: the three upward ones, best first, and then the downward one."""


@dataclass(frozen=True)
class Settings:
    """The scheduling and pricing parameters (27.4.3), and the other numbers of the model."""

    transmission: Penalty
    shortage: Penalty
    oversupply: Penalty
    self_schedule: Penalty
    charging_schedule: Penalty
    protected_schedule: float
    """What transmission rights add to the cost of cutting a MW of a Self-Schedule."""
    reserve: Penalty
    floor: float
    has_losses: bool
    effective_share: float
    threshold: float
    """A shift factor below this counts as 0."""
    reserve_minutes: float
    storage_share: float
    day_ahead_delivery_minutes: float
    real_time_delivery_minutes: float
    results_hour: float
    look_ahead: int
    real_time_exact_choices: int
    stuc_hours: int
    stuc_start_minutes: float
    effort: Effort

    @classmethod
    def of(cls, parameters: Parameters) -> "Settings":
        """Read the values of the trading day."""

        def number(name: str) -> float:
            return float(parameters.number(name))

        cap, balance = number("bid_limit.energy_cap"), number("clearing.balance_penalty")
        floor, effective = number("bid_limit.energy_floor"), number("path_test.min_shift_factor")
        relaxation = number("clearing.transmission_penalty")
        return cls(
            transmission=Penalty(relaxation, cap, sets_price=True),
            shortage=Penalty(balance, cap, sets_price=True),
            oversupply=Penalty(2 * balance, -floor),
            self_schedule=Penalty(number("clearing.self_schedule_penalty"), -floor),
            charging_schedule=Penalty(number("clearing.charging_schedule_penalty"), cap),
            protected_schedule=relaxation * number("clearing.protected_schedule_multiple"),
            reserve=Penalty(number("clearing.reserve_penalty"), number("bid_limit.ancillary_cap")),
            floor=floor,
            has_losses=parameters.flag("clearing.losses"),
            effective_share=effective,
            threshold=effective * parameters.flag("clearing.applies_threshold"),
            reserve_minutes=number("clearing.reserve_ramp_minutes"),
            storage_share=number("clearing.storage_start_share"),
            day_ahead_delivery_minutes=number("clearing.day_ahead_delivery_minutes"),
            real_time_delivery_minutes=number("clearing.real_time_delivery_minutes"),
            results_hour=number("clearing.day_ahead_results_hour"),
            look_ahead=parameters.integer("clearing.look_ahead_intervals"),
            real_time_exact_choices=parameters.integer("clearing.real_time_exact_choices"),
            stuc_hours=parameters.integer("clearing.stuc_hours"),
            stuc_start_minutes=60 * number("clearing.stuc_start_hours"),
            effort=Effort(
                number("clearing.gap"),
                parameters.integer("clearing.max_nodes"),
                parameters.integer("clearing.exact_choices"),
            ),
        )


@dataclass(frozen=True, eq=False)
class Case:
    """The rows in effect for one market run of one day, in the columns of their contracts.

    `resources` also has `is_constrained_output` and `lowest_mw`. Bids are the Clean Bids of each
    configuration, by the hour, and `availability` is by the interval. `plant_schedules` are those
    of the `self_schedules` that were bid under a plant's id. `earlier` holds the
    `cleared_schedules` of the days before, and `day_ahead` those that real time keeps to, with
    `standing_awards`. RTD also keeps to FMM's schedules, which are `fifteen_minute`.
    """

    run: str
    settings: Settings
    branches: pl.DataFrame
    branch_groups: pl.DataFrame
    contingencies: pl.DataFrame
    lap_demand: pl.DataFrame
    demand_bids: pl.DataFrame
    ancillary_regions: pl.DataFrame
    ancillary_requirements: pl.DataFrame
    resources: pl.DataFrame
    energy_bids: pl.DataFrame
    self_schedules: pl.DataFrame
    plant_schedules: pl.DataFrame
    protected_schedules: pl.DataFrame
    """The rows of `self_schedules` that have `protected_mw`, as they were submitted."""
    virtual_bids: pl.DataFrame
    ramp_steps: pl.DataFrame
    """The one staircase that holds all day for each resource that has any."""
    initial_states: pl.DataFrame
    capacity_bids: pl.DataFrame
    availability: pl.DataFrame
    commitment_bids: pl.DataFrame
    commitment_costs: pl.DataFrame
    commitment_terms: pl.DataFrame
    start_up_steps: pl.DataFrame
    transitions: pl.DataFrame
    storage_resources: pl.DataFrame
    earlier: pl.DataFrame
    day_ahead: pl.DataFrame
    fifteen_minute: pl.DataFrame
    standing_awards: pl.DataFrame

    @classmethod
    def of(cls, run: str, parameters: Parameters, **tables: pl.DataFrame) -> "Case":
        """Return a case in which each table that is not given is empty."""
        shaped_like = {
            "plant_schedules": "self_schedules",
            "protected_schedules": "self_schedules",
            "ramp_steps": "ramp_rate_bids",
            "availability": "mpm_schedules",
            "earlier": "cleared_schedules",
            "day_ahead": "cleared_schedules",
            "fifteen_minute": "cleared_schedules",
            "standing_awards": "ancillary_awards",
        }
        names = [each.name for each in fields(cls) if each.type is pl.DataFrame]
        tables = {name: contract(shaped_like.get(name, name)).empty() for name in names} | tables
        tables["resources"] = tables["resources"].with_columns(
            lowest_output(parameters), is_constrained_output=is_constrained_output(parameters)
        )
        return cls(run, Settings.of(parameters), **tables)

    @property
    def bids(self) -> Bids:
        """The supply bids."""
        return Bids(self.energy_bids, self.self_schedules, self.capacity_bids)

    @property
    def has_rtuc(self) -> bool:
        """Whether it is the case of RTUC, or of an RTD that follows RTUC."""
        return self.run == "FMM" or not self.fifteen_minute.is_empty()

    def equals(self, other: "Case") -> bool:
        """Tell whether another case has the same rows and settings."""
        pairs = ((getattr(self, each.name), getattr(other, each.name)) for each in fields(self))
        return all(
            ours.equals(theirs) if isinstance(ours, pl.DataFrame) else ours == theirs
            for ours, theirs in pairs
        )


def grid(rows: pl.DataFrame, value: str, absent: float, *axes: pl.Series) -> Floats:
    """Lay a column out as an array. Each axis is named for a column, and lists its values.

    Rows that are off an axis are left out, and cells without a row get `absent`.
    """
    cells = np.full([len(axis) + 1 for axis in axes], absent, np.float64)
    if rows.height:
        places = tuple(positions(rows[axis.name].cast(axis.dtype), axis) for axis in axes)
        cells[places] = rows[value].cast(pl.Float64).fill_null(absent).to_numpy()
    return cells[(slice(-1),) * len(axes)]


def ranked(rows: pl.DataFrame, key: list[str], *order: str) -> tuple[pl.DataFrame, pl.Series]:
    """Number the rows of each key as `rank`, and return them with the axis of those numbers."""
    rows = rows.sort(*key, *order).with_columns(rank=pl.int_range(pl.len()).over(key))
    return rows, rows["rank"].unique().sort()


def by_interval(rows: pl.DataFrame, starts: pl.Series, run: str = "DAM") -> pl.DataFrame:
    """Repeat the rows of each hour, or of each interval of another run, for the intervals in it."""
    within = pl.col("interval_start").dt.truncate(f"{RUN_MINUTES[run]}m")
    intervals = starts.to_frame().with_columns(within=within)
    return rows.rename({"interval_start": "within"}).join(intervals, on="within").drop("within")
