"""`mpm options`: which Default Energy Bid option would suit me?"""

import polars as pl

from caiso_mpm.definitions.deb_options import OPTIONS
from caiso_mpm.definitions.hourly import SETTLED_RUNS
from caiso_mpm.definitions.plants import with_plant
from caiso_mpm.exact import EXACT
from caiso_mpm.review.caveats import caveats
from caiso_mpm.review.moves import BIDS
from caiso_mpm.review.questions.answer import Answer, Notes, dollars, in_cents
from caiso_mpm.review.questions.mitigated import known_hours, mitigated
from caiso_mpm.review.questions.stretch import Stretch, gathered
from caiso_mpm.review.questions.study import Study
from caiso_mpm.rules.default_energy_bids.choice import every_offer
from caiso_mpm.rules.default_energy_bids.offer import CURVE
from caiso_mpm.rules.questions.impact import INTERVAL, UNIT_DAY, below_cost_under
from caiso_mpm.rules.questions.options import CHOICE, compared, daily_means, gains, total_losses

_KEY = ["trading_day", "market", *CURVE, "option", "segment"]
_RANKABLE = [name for name, option in OPTIONS.items() if option.is_rankable]
_LOST = "below_cost_usd"
_SUPPOSED = (
    "below_cost_usd supposes that a running unit would have sold, in its mitigated hours, each MW "
    "that it bid above the LMP and that the option prices at or below it, so it may differ from "
    "what `mpm impact` finds in the real dispatch. Prices are taken as given."
)


def options(study: Study) -> Answer:
    """Price every option that is open to each unit, whatever its ranking, and compare them."""
    notes, priced, losses = Notes(), [], []
    for stretch in study.stretches("Pricing options"):
        study.need("bid_adders", stretch)
        study.need("opportunity_costs", stretch)
        priced.append(_priced(stretch, notes))
        losses.append(_losses(study, stretch, priced[-1], notes))
    rows = pl.concat(priced).sort(_KEY)
    means, lost = daily_means(rows), total_losses(pl.concat(losses))
    summary = compared(means).join(lost, CHOICE, "left")
    summary = summary.sort(
        *CHOICE[:-1], "mean_usd_per_mwh", "option", descending=[False, False, True, True, False]
    )
    notes.say(*study.notes(), *[_SUPPOSED] * bool(lost[_LOST].count()))
    return Answer(_sentence(means), in_cents(summary), in_cents(rows), notes.sentences())


def _priced(stretch: Stretch, notes: Notes) -> pl.DataFrame:
    market, parameters = stretch.context.market, stretch.context.parameters
    offers = stretch.offers(stretch.prices)
    any_ranking = stretch.units.with_columns(deb_ranking=pl.lit(">".join(_RANKABLE)))
    closed = stretch.ranking_of(any_ranking).filter("is_closed")
    quartiles = stretch.quartiles(stretch.resources["resource_id"].to_list())
    tried = stretch.choice(offers).tried.filter(pl.col("reason").is_null())
    elected = tried.filter(pl.col("rank") == pl.col("rank").min().over(CURVE))
    rows = []
    for name, found in every_offer(stretch.ranked, offers, quartiles, market, parameters).items():
        shut = closed.filter(ranked=name)
        bids = stretch.as_bids(found.segments.join(shut, CURVE, "anti"))
        rows.append(bids.with_columns(option=pl.lit(name)))
        if name in _RANKABLE:
            asked = pl.concat([found.segments.select(CURVE), found.unavailable.select(CURVE)])
            why = pl.concat([shut.join(asked, CURVE, "semi"), found.unavailable], how="diagonal")
            why = gathered(why.unique(CURVE, keep="first"))
            notes.about(stretch, why, f"The {name} option cannot be priced", pl.col("reason"))
    bids = pl.concat(rows)
    notes.say(*caveats(BIDS, bids))
    chosen = elected.select(*CURVE, option="ranked", is_elected=True)
    return (
        gathered(bids.join(chosen, [*CURVE, "option"], "left"))
        .with_columns(pl.col("is_elected").fill_null(False), market=pl.lit(market))
        .select(*_KEY, "from_mw", "to_mw", "price_usd_per_mwh", "is_elected")
    )


def _losses(study: Study, stretch: Stretch, priced: pl.DataFrame, notes: Notes) -> pl.DataFrame:
    """Return what each option would have lost, with a null where a mitigated hour is unknown."""
    context, hours = stretch.context, known_hours(stretch, notes)
    parts = [priced.join(hours, UNIT_DAY, "semi").with_columns(pl.lit(0, EXACT).alias(_LOST))]
    cut = with_plant(hours.filter("is_mitigated"), stretch.units).with_columns(
        hour="interval_start",
        time_of_use=context.parameters.peak_hours().time_of_use(pl.col("interval_start")),
    )
    unknown = [cut]
    if found := mitigated(study, stretch, hours, notes):
        # Real-time runs dispatch the same energy again, so only a day's finest one counts.
        runs = SETTLED_RUNS[context.market]
        place = pl.col("market_run").replace_strict(runs, range(len(runs)), default=None)
        intervals = found.intervals.filter(place == place.min().over(UNIT_DAY))
        known = intervals.filter(pl.col("lacks").is_null()).join(found.costs, UNIT_DAY, "semi")
        parts.append(below_cost_under(priced, known, found.bids, found.costs))
        unknown = [
            cut.join(with_plant(intervals, stretch.units), ["plant", "hour"], "anti"),
            intervals.join(known, INTERVAL, "anti"),
        ]
    curve, every = [*UNIT_DAY, "time_of_use"], pl.DataFrame({"option": list(OPTIONS)})
    gaps = [each.select(curve).unique().join(every, how="cross") for each in (cut, *unknown)]
    parts += [gaps[0].join(priced, [*curve, "option"], "anti"), *gaps[1:]]
    rows = pl.concat(parts, how="diagonal").with_columns(market=pl.lit(context.market))
    return rows.select(*CHOICE, _LOST)


def _sentence(means: pl.DataFrame) -> str:
    if means.is_empty():
        return "No option can be priced on these days."
    means = means.filter(pl.col("option").is_in(_RANKABLE) | pl.col("is_elected"))
    best = gains(means)
    if best.is_empty():
        return "No option is in force on these days, though a deb_ranking could name those below."
    top, better = best.row(0, named=True), best.filter(pl.col("gain") > 0).height
    name, option, mean = top["resource_id"], top["option"], dollars(top["mean"])
    has_one = means.filter(pl.col("option").n_unique().over("resource_id") == 1)
    alone = best.join(has_one, "resource_id", "semi").height
    if alone == best.height == 1:
        unit = f"{name}, at a mean of {mean}/MWh under {option},"
        return f"{unit} has no other option that can be priced yet."
    if alone == best.height:
        return "No unit with a bid has another option that can be priced yet."
    if not better and best.height == 1:
        return f"{name} is already on its highest option, {option}, at a mean of {mean}/MWh."
    if not better:
        though = f", though no other can be priced for {alone:,} of them" * bool(alone)
        return (
            f"Each of the {best.height:,} units with a bid is already on its highest option"
            f"{though}."
        )
    in_force = dollars(top["in_force"])
    gain = f"{name} would have a mean of {mean}/MWh under {option}, against {in_force} in force"
    if best.height == 1:
        return f"{gain}."
    return f"Another option is higher for {better:,} of {best.height:,} units, most of all: {gain}."
