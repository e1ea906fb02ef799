"""The one list of Default Energy Bid options (39.7.1), each with its terms and its kind.

To add an option, declare it here, write its rule in `rules/default_energy_bids/`, offer it in
`jobs/default_energy_bids/offering.py`, and name it in the contracts. Tests fail until it is
offered and the contracts know it.
"""

from dataclasses import dataclass
from typing import Literal

import polars as pl

Kind = Literal["cost", "agreed", "market"]
"""What an option's price stands for: a calculated cost, an agreed cost, or market prices."""

COST_TERMS = ("fuel", "ghg", "gmc", "vom")
"""The terms that make up a variable cost, and to which the multiplier applies."""


@dataclass(frozen=True)
class Option:
    """One way of setting a Default Energy Bid."""

    name: str
    section: str
    kind: Kind
    terms: tuple[str, ...]
    """The terms that add up to its price. Each is published as `<term>_usd_per_mwh`."""
    components: tuple[str, ...] = ()
    """The figures from which it chooses those terms, published as `<name>_<component>_...`."""
    table: str | None = None
    """The input table in which it looks a resource up by its id."""
    is_rankable: bool = True
    """Whether a resource may name it in `deb_ranking`."""
    is_always_open: bool = False
    """Whether it stays open to an RMR resource, and after a change of status."""
    is_assumed: bool = False
    """Whether its whole method is assumed, for lack of the tariff's text."""

    @property
    def component_columns(self) -> list[str]:
        """The published columns of its components."""
        return [f"{self.name}_{component}_usd_per_mwh" for component in self.components]


def _agreed(name: str, section: str, is_rankable: bool) -> Option:
    return Option(
        name,
        section,
        "agreed",
        ("agreed",),
        table="agreed_bids",
        is_rankable=is_rankable,
        is_always_open=True,
    )


OPTIONS = {
    option.name: option
    for option in (
        Option(
            "variable_cost",
            "39.7.1.1",
            "cost",
            (*COST_TERMS, "margin", "opportunity_cost"),
            table="operating_points",
            is_always_open=True,
        ),
        _agreed("negotiated", "39.7.1.3", is_rankable=True),
        Option("lmp", "39.7.1.2", "market", ("lmp",)),
        Option(
            "frequently_mitigated",
            "39.7.1.4",
            "cost",
            (*COST_TERMS, "margin", "bid_adder", "opportunity_cost"),
            table="operating_points",
        ),
        Option(
            "hydro",
            "39.7.1.7",
            "market",
            ("hydro",),
            components=("gas_floor", "short_term", "long_term"),
            table="hydro_resources",
        ),
        Option(
            "storage",
            "39.7.1",
            "market",
            ("fuel", "vom", "margin", "opportunity_cost"),
            components=("energy_cost", "variable_cost", "opportunity_cost"),
            table="storage_resources",
            is_assumed=True,
        ),
        _agreed("temporary", "39.7.1.5", is_rankable=False),
        _agreed("rmr_proxy", "39.7.1.6", is_rankable=False),
    )
}


def options_of(*kinds: Kind) -> tuple[str, ...]:
    """Return the names of the options of some kinds."""
    return tuple(name for name, option in OPTIONS.items() if option.kind in kinds)


def ranks(option: str) -> pl.Expr:
    """Tell whether a resource's own ranking names an option."""
    return pl.col("deb_ranking").str.split(">").list.contains(option).fill_null(False)


IS_UNRANKED_HYBRID = (pl.col("technology") == "hybrid") & pl.col("deb_ranking").is_null()
TRIES_STORAGE = ranks("storage") | IS_UNRANKED_HYBRID
"""Whether a resource may reach the storage option, and so needs its PNode's day-ahead prices."""
