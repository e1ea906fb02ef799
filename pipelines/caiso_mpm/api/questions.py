"""The methods of `Home` for `options`, `headroom` and `impact`."""

from collections.abc import Callable

from caiso_mpm.api.base import Base, Day, as_period, as_range
from caiso_mpm.market_time import parse_market
from caiso_mpm.review.questions.answer import Answer
from caiso_mpm.review.questions.headroom import headroom
from caiso_mpm.review.questions.impact import impact
from caiso_mpm.review.questions.options import options
from caiso_mpm.review.questions.study import Question, Study, study_of


class Questions(Base):
    def options(
        self,
        day: Day,
        to: Day | None = None,
        *,
        resource: str | None = None,
        market: str | None = None,
        gas: float | None = None,
    ) -> Answer:
        """Price and compare every option that is open to each unit, whatever its ranking."""
        return self._answer(options, day, to, resource, market, gas)

    def headroom(
        self,
        day: Day,
        to: Day | None = None,
        *,
        resource: str | None = None,
        market: str | None = None,
        gas: float | None = None,
    ) -> Answer:
        """Set Default Energy Bids and bid caps against own cost, at `gas` $/MMBtu if given."""
        return self._answer(headroom, day, to, resource, market, gas)

    def impact(
        self,
        day: Day,
        to: Day | None = None,
        *,
        resource: str | None = None,
        market: str | None = None,
        gas: float | None = None,
    ) -> Answer:
        """Return the energy that mitigation forced each unit to sell, and what it lost on it."""
        return self._answer(impact, day, to, resource, market, gas)

    def _answer(
        self,
        ask: Callable[[Study], Answer],
        day: Day,
        to: Day | None,
        resource: str | None,
        market: str | None,
        gas: float | None,
    ) -> Answer:
        chosen = parse_market(market) or as_period(day).market
        question = Question(*as_range(day, to), resource, chosen, gas)
        with self._open() as store, study_of(store, question, self._progress) as study:
            return ask(study)
