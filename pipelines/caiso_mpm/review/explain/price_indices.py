"""Explain gas and allowance prices (39.7.1.1.1.3, 39.7.1.1.1.4)."""

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.market_time import DAY
from caiso_mpm.review.explain.evidence import Evidence, given, matching
from caiso_mpm.review.explain.tree import Row, Step, counted, number
from caiso_mpm.rules.price_indices.daily import GAS, GHG, fresh_from, ghg_price, hub_indices
from caiso_mpm.rules.price_indices.daily import gas_prices as gas_rule

_PUBLISHED = pl.col("published_on")


def gas_prices(evidence: Evidence, rows: pl.DataFrame) -> list[Step]:
    """Explain each fuel region's price."""
    return [_gas_price(evidence, row) for row in rows.rows(named=True)]


def allowance_prices(evidence: Evidence, rows: pl.DataFrame) -> list[Step]:
    """Explain the allowance price, of which a run has one at most."""
    return [_allowance_price(evidence, row) for row in rows.rows(named=True)]


def _gas_price(evidence: Evidence, row: Row) -> Step:
    day, region = evidence.context.calculation_day, row["fuel_region"]
    regions = evidence.in_effect("fuel_regions", fuel_region=region)
    quotes = evidence.inputs.read("gas_quotes", None, day)
    posted = evidence.inputs.read("posted_gas_prices", None, None).filter(fuel_region=region)
    if row["source"] == "posted":
        detail, steps = "as the ISO posted it", _posted(evidence, "gas", GAS, posted, row)
        other = gas_rule(regions, quotes, posted.clear(), day, evidence.parameters)
    else:
        at_hub = matching("gas_quotes", quotes, hub=row["hub"])
        index = _hub_index(evidence, at_hub, row)
        transport = given(
            "fuel_regions", regions.row(0, named=True), "transport_usd_per_mmbtu", "transport"
        )
        detail = f"= {number(index.value)} + {number(transport.value)}"
        steps = [index, transport]
        later = at_hub.filter(row["published_on"] < _PUBLISHED)
        if later.height:
            days = ", ".join(map(str, later["published_on"].unique().sort()[-3:]))
            why = "too few of the vendors published"
            steps.append(Step("option", f"passed over: quotes of {days}", detail=why))
        other = gas_rule(regions, quotes.clear(), posted, day, evidence.parameters)
    steps += [*_passed_over(other, GAS, "$/MMBtu", row), _age(evidence, row)]
    section = contract("gas_price_indices").section
    return Step(
        "figure", f"Gas price of {region}", row[GAS], "$/MMBtu", detail, section, steps=steps
    )


def _hub_index(evidence: Evidence, quotes: pl.DataFrame, row: Row) -> Step:
    of_day = quotes.filter(published_on=row["published_on"])
    counted_quotes = of_day.filter(pl.col("vendor").is_in(row["vendors"].split(", ")))
    index = hub_indices(of_day, evidence.parameters)[GAS].item()
    return Step(
        "figure",
        f"{row['hub']} index of {row['published_on']}",
        float(index),
        "$/MMBtu",
        _mean(counted_quotes, GAS),
        load_ids=sorted(set(counted_quotes["load_id"])),
        steps=[evidence.parameter("gas_index.min_vendors")],
    )


def _allowance_price(evidence: Evidence, row: Row) -> Step:
    day = evidence.context.calculation_day
    quotes = evidence.inputs.read("ghg_quotes", None, day)
    posted = evidence.inputs.read("posted_ghg_prices", None, None)
    if row["source"] == "posted":
        detail, steps = "as the ISO posted it", _posted(evidence, "ghg", GHG, posted, row)
        other = ghg_price(quotes, posted.clear(), day, evidence.parameters)
    else:
        used = quotes.filter(
            pl.col("vendor").is_in(row["vendors"].split(", ")),
            _PUBLISHED.dt.year() <= row["vintage"],
            row["published_on"] >= _PUBLISHED,
            vintage=row["vintage"],
        )
        used = used.filter(_PUBLISHED.max().over("vendor") == _PUBLISHED).sort("vendor")
        detail = _mean(used, GHG)
        steps = [
            given(
                "ghg_quotes",
                e,
                GHG,
                f"{e['vendor']} on {e['published_on']}, vintage {e['vintage']}",
            )
            for e in used.rows(named=True)
        ]
        steps.append(evidence.parameter("ghg_index.method"))
        other = ghg_price(quotes.clear(), posted, day, evidence.parameters)
    steps += [*_passed_over(other, GHG, "$/tonne", row), _age(evidence, row)]
    section = contract("ghg_price_indices").section
    return Step("figure", "Allowance price", row[GHG], "$/tonne", detail, section, steps=steps)


def _mean(quotes: pl.DataFrame, price: str) -> str:
    each = (
        f"{vendor} {number(value)}"
        for vendor, value in quotes["vendor", price].sort("vendor").rows()
    )
    return f"= ({' + '.join(each)}) / {quotes.height}"


def _posted(
    evidence: Evidence, kind: str, price: str, posted: pl.DataFrame, row: Row
) -> list[Step]:
    lead = evidence.parameter(f"{kind}_index.posted_lead_days")
    day = row["published_on"] + DAY * lead.value
    source = posted.filter(trading_day=day).row(0, named=True)
    return [given(f"posted_{kind}_prices", source, price, f"posted for {day}"), lead]


def _passed_over(others: pl.DataFrame, price: str, unit: str, chosen: Row) -> list[Step]:
    return [
        Step(
            "option",
            f"passed over: the {'posted' if other['source'] == 'posted' else 'quoted'} price",
            float(other[price]),
            unit,
            "of the same day, and a tie goes to the vendors"
            if other["published_on"] == chosen["published_on"]
            else f"published earlier, on {other['published_on']}",
        )
        for other in others.rows(named=True)
    ]


def _age(evidence: Evidence, row: Row) -> Step:
    day = evidence.context.calculation_day
    if (age := (day - row["published_on"]).days) == 0:
        return Step("note", f"published on the calculation day, {day}")
    due = fresh_from(row["source"], day, evidence.context.parameters)
    verdict = "stale, being" if row["published_on"] < due else "stale only when"
    detail = f"on the calculation day, {day}; {verdict} older than {due}"
    return Step("threshold", "age", counted(age, "day"), detail=detail)


EXPLAINERS = {"gas_price_indices": gas_prices, "ghg_price_indices": allowance_prices}
