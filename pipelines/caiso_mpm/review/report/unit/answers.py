"""Put a generator's three questions to one unit, for the sections of its page."""

from decimal import Decimal
from typing import Any

from caiso_mpm.display import cell
from caiso_mpm.errors import NotFoundError, RunError
from caiso_mpm.progress import Progress
from caiso_mpm.review.labels import in_words, split_unit
from caiso_mpm.review.questions.answer import Answer
from caiso_mpm.review.questions.headroom import headroom
from caiso_mpm.review.questions.impact import impact
from caiso_mpm.review.questions.options import options
from caiso_mpm.review.questions.study import Question, study_of
from caiso_mpm.review.report.unit.history import History

_QUESTIONS = {
    "options": (options, "Which option would suit it?"),
    "headroom": (headroom, "Does its bid cover its cost?"),
    "impact": (impact, "What did mitigation cost it?"),
}


def answers(history: History, progress: Progress) -> list[dict[str, Any]]:
    """Return each section. There are none for a unit that today's inputs no longer describe."""
    extract = history.extract
    try:
        question = Question(
            extract.day, extract.last, history.ids[0], coordinator=extract.coordinator
        )
        with study_of(extract.store, question, progress) as study:
            return [
                {"command": command, "question": title, **_shown(ask(study))}
                for command, (ask, title) in _QUESTIONS.items()
            ]
    except (NotFoundError, RunError):
        return []


def _shown(answer: Answer) -> dict[str, Any]:
    summary = answer.summary
    if summary["resource_id"].n_unique() == 1:
        summary = summary.drop("resource_id")
    columns = [
        (in_words(name.removesuffix("_id")), unit, column.dtype.is_numeric())
        for column in summary
        for name, unit in [split_unit(column.name)]
    ]
    rows = [
        [f"{value:,}" if isinstance(value, Decimal) else cell(value) for value in row]
        for row in summary.rows()
    ]
    return {"sentence": answer.sentence, "columns": columns, "rows": rows, "notes": answer.notes}
