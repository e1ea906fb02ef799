"""What each kind of user runs, sends and loads, for `mpm init --for`."""

from dataclasses import dataclass

from caiso_mpm.contracts import contract, table_names
from caiso_mpm.engine.evaluation import EXCEPTIONS
from caiso_mpm.engine.job import job_named
from caiso_mpm.errors import UsageError, nearest

_COSTS = (
    "definitions",
    "price_indices",
    "default_energy_bids",
    "commitment_costs",
    "opportunity_costs",
    "bid_adders",
)


@dataclass(frozen=True)
class Role:
    """Its templates are the input tables of some `subjects`, and `also` some, `but` not others."""

    jobs: tuple[str, ...]
    subjects: tuple[str, ...]
    also: tuple[str, ...] = ()
    but: tuple[str, ...] = ()
    fetches: bool = True

    @property
    def delivered(self) -> list[str]:
        """The tables of its jobs."""
        return [*(table for job in self.jobs for table in job_named(job).tables), EXCEPTIONS]

    @property
    def templates(self) -> list[str]:
        """The input tables that such a user holds."""
        return [
            name
            for name in table_names("inputs")
            if name in self.also
            or (contract(name).subject in self.subjects and name not in self.but)
        ]


_REFERENCE = (
    "reference_levels",
    "commitment_costs",
    "registered_cost_caps",
    "opportunity_costs",
    "bid_adders",
)
_BIDS = ("bid_checks", "generated_bids", "clean_bids")
ROLES = {
    "generator": Role(
        (*_REFERENCE, *_BIDS),
        (*_COSTS, "bidding"),
        also=("lmps", "commitment_bids"),
        but=(
            "constraints",
            "portfolios",
            "virtual_bids",
            "intertie_ratings",
            "demand_self_schedules",
        ),
    ),
    "monitor": Role(
        (
            *_REFERENCE,
            *_BIDS,
            *("net_buyers", "mitigation", "conduct_flags", "price_checks"),
            *("exceptional_dispatch_revenues", "ferc_filing", "open_proposals"),
        ),
        (
            *_COSTS,
            *("bidding", "designations", "net_buyers", "mitigation", "conduct"),
            *("exceptional_dispatch", "filings"),
        ),
        also=("lmps", "loss_factors", "eim_shadow_prices", "pnode_areas", "demand_bids"),
    ),
    "study": Role(
        ("reference_levels", "commitment_costs", "clean_bids", "mitigation", "clearing"),
        (*_COSTS, "bidding", "clearing", "net_buyers"),
        also=("lap_demand", "commitment_bids", "control_agreements", "lmps", "loss_factors"),
        fetches=False,  # OASIS has no prices for the buses of a test case.
    ),
}


def role_named(name: str) -> Role:
    """Return a role, or say which there are."""
    if name not in ROLES:
        raise UsageError(f"There is no kind of user {name!r}. {nearest(name, ROLES)}")
    return ROLES[name]
