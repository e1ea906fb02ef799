"""The answer to a question, and the phrases that the three have in common."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import polars as pl

from caiso_mpm.definitions.resources import IS_GAS_FIRED
from caiso_mpm.display import html_table, html_text
from caiso_mpm.exact import EXACT
from caiso_mpm.review.caveats import caveats
from caiso_mpm.review.explain.tree import counted
from caiso_mpm.review.moves import BIDS
from caiso_mpm.review.questions.stretch import Stretch, gathered
from caiso_mpm.rules.default_energy_bids.choice import is_hybrid_without
from caiso_mpm.rules.questions.impact import UNIT_DAY

_NAMED = 4


@dataclass(frozen=True)
class Answer:
    """One sentence, a small table, every row behind it, and what was assumed or lacking."""

    sentence: str
    summary: pl.DataFrame
    rows: pl.DataFrame
    notes: list[str]

    def _repr_html_(self) -> str:
        table = html_table(self.sentence, self.summary.columns, self.summary.rows())
        return table + "".join(map(html_text, self.notes))


class Notes:
    """Gathers, stretch by stretch, what holds for which units on which days."""

    def __init__(self) -> None:
        self._general: dict[str, None] = {}
        self._about: list[pl.DataFrame] = []
        self.gaps: set[str] = set()
        """What has been `left_out` of the answer."""

    def say(self, *texts: str) -> None:
        """Add sentences about the whole answer."""
        self._general.update(dict.fromkeys(texts))

    def about(
        self, stretch: Stretch, rows: pl.DataFrame, what: str | pl.Expr, why: str | pl.Expr
    ) -> None:
        """Note `what` holds for each row's `resource_id` on its `trading_day`, and `why`."""
        what, why = (pl.lit(each) if isinstance(each, str) else each for each in (what, why))
        named = rows.with_columns(what=what, why=why, market=pl.lit(stretch.context.market))
        self._about.append(
            named.select("trading_day", "resource_id", "market", "what", "why").unique()
        )

    def left_out(self, stretch: Stretch, rows: pl.DataFrame, what: str, why: str | pl.Expr) -> None:
        """Note something `about` units and days, for which the answer therefore falls short."""
        if rows.height:
            self.gaps.add(what)
        self.about(stretch, rows, what, why)

    def on_own_cost(self, stretch: Stretch, days: pl.DataFrame | None = None) -> None:
        """Note the units whose own cost is unknown, or rests on the index or on an assumption.

        `days` has the units and trading days that matter, if not all do.
        """

        def used(rows: pl.DataFrame) -> pl.DataFrame:
            return gathered(rows) if days is None else gathered(rows).join(days, UNIT_DAY, "semi")

        costs = stretch.own_costs
        unknown = stretch.own_offer.unavailable.join(costs, "resource_id", "anti")
        if stretch.storage:
            batteries = stretch.storage.unavailable.join(costs, "resource_id", "anti")
            unknown = pl.concat([batteries, unknown]).unique("resource_id", keep="first")
        self.left_out(stretch, used(unknown), "Own cost is unknown", pl.col("reason"))
        burning = stretch.resources.filter(IS_GAS_FIRED).join(costs, "resource_id", "semi")
        at_index = stretch.own_gas.filter(~pl.col("is_own")).join(burning, "resource_id", "semi")
        mend = "load own_gas_prices, or give --gas, to use what was paid"
        self.about(stretch, used(at_index), "Own cost is at the gas index", mend)
        if stretch.gas is not None:
            others = used(costs.join(burning, "resource_id", "anti"))
            self.about(stretch, others, "--gas changes nothing", "it burns no gas")
        hybrids = used(costs.filter(option="variable_cost")).join(
            stretch.units.filter(is_hybrid_without(stretch.points)), "resource_id", "semi"
        )
        mend = "give its size in storage_resources, and load the day-ahead lmps at its PNode"
        self.about(stretch, hybrids, "A hybrid's battery is left out", mend)
        self.say(*caveats(BIDS, costs.with_columns(cap_usd_per_mwh=0)))

    def sentences(self) -> list[str]:
        """Write one sentence for the units that share a cause. Each gives that of its last day."""
        if not self._about:
            return list(self._general)
        each_unit = (
            pl.concat(self._about)
            .sort("trading_day", "market", "why")
            .group_by("what", "resource_id")
            .agg(pl.col("why").last(), pl.col("trading_day", "market").unique())
        )
        shared = each_unit.group_by("what", "why").agg(
            pl.col("resource_id").sort(),
            pl.col("trading_day").list.len().min().alias("fewest"),
            pl.col("trading_day").list.len().max(),
            pl.col("market").explode().unique().sort(),
        )
        return [
            *(
                f"{what} for {listed(ids)} on {'up to ' * (fewest < days)}{counted(days, 'day')} "
                f"in {listed(markets)}: {why}."
                for what, why, ids, fewest, days, markets in shared.sort("what", "why").rows()
            ),
            *self._general,
        ]


def listed(names: Sequence[str]) -> str:
    """Join the first few names, and count the rest."""
    shown = [*names[:_NAMED], f"{len(names) - _NAMED:,} more"] if names[_NAMED + 1 :] else names
    return " and ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))


def dollars(amount: Decimal | float) -> str:
    """Write money to the cent."""
    return f"{'-' * (amount < 0)}${abs(amount):,.2f}"


def in_cents(rows: pl.DataFrame) -> pl.DataFrame:
    """Give rounded amounts the type that published money has."""
    return rows.with_columns(pl.col(EXACT).cast(pl.Decimal(18, 2)))
