"""The DC network (27.5.1): flows from injections, their losses, and shift factors on request.

The network is factored once. Every limit that the market watches is a weighted sum of the intact
network's branch flows, even after a contingency, so the whole matrix of shift factors is never
needed.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl

from caiso_mpm.definitions.exceptions import exception, exceptions_for
from caiso_mpm.errors import NothingInEffectError, RunError
from caiso_mpm.names import unspaced
from caiso_mpm.rules.clearing.solver.algebra import Flags, Floats, Ints
from caiso_mpm.rules.mitigation.sums import positions

_NEARLY_SINGULAR, _SINGULAR = 1e-4, 1e-11
_OUT_OF_SCALE = 1e-8
_LISTED = 5
_BASE_MVA = 100
_LOOP_GAIN, _LEAK_MW = 100, 1e-6
"""A network is refused if trial injections of about 1 MW leave this much unbalanced at a PNode,
or drive this many times the flow that they would send down a single line."""


@dataclass(frozen=True)
class Contingency:
    """Branches that are lost together.

    `shares` are the outage distribution factors: the part of each lost branch's flow that moves
    to each branch of the network.
    """

    name: str
    lost: Ints
    shares: Floats


@dataclass(frozen=True)
class Group:
    """A path or nomogram: a weighted sum of branch flows, limited from above."""

    name: str
    branches: Ints
    coefficients: Floats
    limit_mw: float


class Network:
    """The branches in service, with PNodes and branches numbered in the order of their names."""

    def __init__(
        self, branches: pl.DataFrame, groups: pl.DataFrame, contingencies: pl.DataFrame
    ) -> None:
        from scipy.sparse import csr_array, diags_array
        from scipy.sparse.linalg import splu

        branches = branches.sort("branch_id")
        self.branch_ids = branches["branch_id"]
        self.branch_numbers = {name: number for number, name in enumerate(self.branch_ids)}
        self.pnodes = _pnodes(branches)
        self._ends = _ends(branches, self.pnodes)
        limit = pl.col("limit_mw").fill_null(np.inf)
        self.limits_mw, self.emergency_limits_mw = (
            branches.select(limit, pl.col("emergency_limit_mw").fill_null(limit)).to_numpy().T
        )
        self.loss_per_square_mw = branches["resistance_pu"].fill_null(0).to_numpy() / _BASE_MVA
        count = branches.height
        places = np.tile(np.arange(count), 2), self._ends.ravel()
        incidence = csr_array((np.repeat([1.0, -1.0], count), places), (count, len(self.pnodes)))
        # The first PNode's angle is held at 0, so it takes up whatever the others inject.
        self._incidence = incidence[:, 1:]
        with np.errstate(all="ignore"):
            per_unit = diags_array(1 / branches["reactance_pu"].to_numpy())
        self._flow_per_angle = per_unit @ self._incidence
        self._transposed = self._flow_per_angle.T
        try:
            self._factored = splu((self._incidence.T @ self._flow_per_angle).tocsc())
        except RuntimeError:
            raise _unsolvable(branches, np.zeros(count)) from None
        # Rounding hides most singular networks from the factoring, but not from a trial.
        trial = np.random.default_rng(0).normal(size=(len(self.pnodes), 3))
        flows = self.flows(trial)
        peaks = np.abs(flows).max(axis=1)
        is_bounded = peaks.max() <= _LOOP_GAIN * np.sqrt(len(self.pnodes))
        if not (is_bounded and self.imbalance(trial, flows) <= _LEAK_MW):
            raise _unsolvable(branches, peaks)
        self.exceptions: list[pl.DataFrame] = []
        self.groups = {each.name: each for each in self._groups(groups)}
        self.contingencies = {each.name: each for each in self._contingencies(contingencies)}

    def flows(self, injections: Floats) -> Floats:
        """Return the flow on each branch, for each column of balanced injections by PNode."""
        return np.asarray(self._flow_per_angle @ self._factored.solve(injections[1:]))

    def losses(self, flows: Floats) -> Floats:
        """Return the MW that each column of flows loses in all the branches (27.1.1.2)."""
        return np.asarray(self.loss_per_square_mw @ flows**2)

    def imbalance(self, injections: Floats, flows: Floats) -> float:
        """Return the most by which the flows from a PNode differ from what is injected there."""
        return float(np.abs(self._incidence.T @ flows - injections[1:]).max())

    def shift_factors(self, weights: Floats) -> Floats:
        """Return the MW that each sum of flows gains for a MW sent from each PNode to the first.

        `weights` has a row for each branch and a column for each sum.
        """
        per_angle = self._transposed @ weights
        return np.pad(self._factored.solve(per_angle).T, ((0, 0), (1, 0)))

    def _groups(self, rows: pl.DataFrame) -> list[Group]:
        shared = rows.filter(unspaced("constraint_id").is_in(self._keys().implode()))
        if shared.height:
            raise RunError(
                f"{shared['constraint_id'].sort()[0]} names both a group in branch_groups and a "
                "branch in branches, so their constraints cannot be told apart. Rename one."
            )
        rows = self._in_service(
            rows, "constraint_id", "branch_groups", "it counts as carrying nothing"
        )
        parts = rows.group_by("constraint_id", maintain_order=True).agg(
            "branch", "coefficient", pl.col("limit_mw").first()
        )
        return [
            Group(name, np.array(branches), np.array(coefficients), limit)
            for name, branches, coefficients, limit in parts.iter_rows()
        ]

    def _contingencies(self, rows: pl.DataFrame) -> list[Contingency]:
        rows = self._in_service(rows, "contingency_id", "contingencies", "its loss is not studied")
        found = []
        for name, branches in (
            rows.group_by("contingency_id", maintain_order=True).agg("branch").rows()
        ):
            lost = np.array(branches)
            sent = self._incidence[lost].toarray().T
            moved = self._flow_per_angle @ self._factored.solve(sent)
            elsewhere = np.eye(len(lost)) - moved[lost]
            strength = np.linalg.svd(elsewhere, compute_uv=False).min()
            if strength < _NEARLY_SINGULAR:
                cut_off = ~_largest_part(np.delete(self._ends, lost, axis=1), len(self.pnodes))
                if cut_off.any() or strength < _SINGULAR:
                    self.exceptions.append(_islanding(name, self.pnodes.filter(cut_off)))
                    continue
            shares = moved @ np.linalg.inv(elsewhere)
            shares[lost] = -np.eye(len(lost))
            found.append(Contingency(name, lost, shares))
        return found

    def _keys(self) -> pl.Series:
        return self.branch_ids.to_frame().select(unspaced("branch_id")).to_series()

    def _in_service(self, rows: pl.DataFrame, key: str, table: str, effect: str) -> pl.DataFrame:
        """Number each row's branch, and warn of those that the network does not have."""
        named = rows.select(unspaced("branch_id")).to_series()
        rows = rows.with_columns(branch=positions(named, self._keys())).sort(key, "branch")
        is_known = pl.col("branch") < len(self.branch_ids)
        message = pl.format(
            f"{table} names the branch {{}}, which is not in service on this day, so {effect}. "
            "Correct the id, or load the branch into branches.",
            "branch_id",
        )
        unknown = exceptions_for(rows.filter(~is_known), key, "unknown_branch", "warning", message)
        self.exceptions.append(unknown)
        return rows.filter(is_known)


def connected(branches: pl.DataFrame, used: pl.Series) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Return the branches of the one island that has the `used` PNodes, and warn of any other.

    One energy price holds for the whole network (27.1.1.1), so two islands in use are refused.
    """
    if branches.is_empty():
        raise NothingInEffectError(
            "No row of branches is in effect on this day. Load the day's network, or correct its "
            "effective_from and effective_to."
        )
    pnodes = _pnodes(branches)
    ends = _ends(branches, pnodes)
    is_used = pnodes.is_in(used.implode()).to_numpy()
    is_kept = _largest_part(ends, len(pnodes), is_used)
    if (stranded := pnodes.filter(is_used & ~is_kept)).len():
        raise RunError(
            f"The network has an island: no path in branches joins {_listed(stranded)} to the "
            "rest, though there are bids or demand there. Load the missing branch, or check its "
            "dates."
        )
    idle = pnodes.filter(~is_kept)
    message = (
        f"The network has an island without bids or demand, which gets no prices: {_listed(idle)}. "
        "Load the branch that joins it to the rest, if there is one."
    )
    warnings = [exception(idle[0], "island", "warning", message)] if idle.len() else []
    return branches.filter(is_kept[ends[0]]), warnings


def without_resistance(branches: pl.DataFrame) -> list[pl.DataFrame]:
    """Warn of the branches whose losses cannot be worked out."""
    names = branches.filter(pl.col("resistance_pu").is_null())["branch_id"].sort()
    message = (
        f"clearing.losses is on, but there is no resistance_pu for {_listed(names)}, so the losses "
        "there are left out. Load it into branches, as 0 where nothing is lost."
    )
    return [exception("branches", "no_resistance", "warning", message)] if names.len() else []


def _unsolvable(branches: pl.DataFrame, peaks: Floats) -> RunError:
    """Blame a reactance that is out of scale, or else the negative ones that carry the most."""
    names, reactances = branches["branch_id"], branches["reactance_pu"].to_numpy()
    sizes = np.abs(reactances)
    small, large = int(sizes.argmin()), int(sizes.argmax())
    if (reactances > 0).all() or sizes[small] < sizes[large] * _OUT_OF_SCALE:
        return RunError(
            f"The reactances in branches are too far apart to solve the flows: {names[small]} has "
            f"a reactance_pu of {reactances[small]:g}, too small beside the {reactances[large]:g} "
            f"of {names[large]}. Correct one of them, or join the two PNodes of {names[small]}."
        )
    negative = np.flatnonzero(reactances < 0)
    suspects = names[negative[np.argsort(-peaks[negative], kind="stable")]]
    return RunError(
        "The reactances in branches cancel each other around a loop, or nearly so, which leaves "
        "the flows undefined. Check the branches whose reactance_pu is negative: "
        f"{_listed(suspects)}."
    )


def _pnodes(branches: pl.DataFrame) -> pl.Series:
    return pl.concat([branches["from_pnode"], branches["to_pnode"]]).unique().sort().rename("pnode")


def _ends(branches: pl.DataFrame, pnodes: pl.Series) -> Ints:
    return np.stack([positions(branches[end], pnodes) for end in ("from_pnode", "to_pnode")])


def _largest_part(ends: Ints, count: int, counted: Flags | None = None) -> Flags:
    """Mark the island that has the most of the `counted` PNodes, and after that the most PNodes."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    links = coo_array((np.ones(ends.shape[1]), tuple(ends)), (count, count))
    _, islands = connected_components(links, directed=False)
    weights = None if counted is None else 1.0 + counted * count
    return np.asarray(islands == np.bincount(islands, weights).argmax())


def _islanding(name: str, cut_off: pl.Series) -> pl.DataFrame:
    effect = (
        f"make an island of {_listed(cut_off)}" if cut_off.len() else "leave the flows undefined"
    )
    message = (
        f"This contingency would {effect}, so it is skipped and the dispatch is not secure against "
        "it. Remove it from contingencies, or load the branch that is missing."
    )
    return exception(name, "islanding_contingency", "warning", message)


def _listed(names: pl.Series) -> str:
    more = f" and {len(names) - _LISTED:,} more" if len(names) > _LISTED else ""
    return ", ".join(names[:_LISTED]) + more
