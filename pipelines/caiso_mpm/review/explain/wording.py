"""Put the steps of an explanation into words, for the terminal and for a notebook."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import datetime
from decimal import Decimal
from pathlib import PurePath

from caiso_mpm.display import cell, html_table, html_text
from caiso_mpm.review.explain.tree import Explanation, SourceFile, Step, clock, number

_NAMED_FILES = 2
_UNWRITTEN_UNITS = ("ratio", "share", "vendors", "$")


def title(explanation: Explanation) -> str:
    """Say which figure is explained."""
    subject = f" of {explanation.subject}" if explanation.subject else ""
    period = explanation.period.replace("_", " ")
    return f"{explanation.table}{subject}, {period} ({explanation.section})"


def file_names(sources: Iterable[SourceFile]) -> dict[str, str]:
    """Name each load by its file, and by its id too where several files share a name."""
    names = {each.load_id: PurePath(each.name).name for each in sources}
    repeats = Counter(names.values())
    return {key: f"{name} {key}" if repeats[name] > 1 else name for key, name in names.items()}


def as_html(explanation: Explanation) -> str:
    """Return an explanation as a tree whose branches fold."""
    files = file_names(explanation.sources)
    run = f"Run {explanation.run_id}, published {clock(explanation.published_at)}"
    sources = [(e.name, e.load_id, clock(e.loaded_at), e.sha256) for e in explanation.sources]
    table = html_table("Source files", ("file", "load", "loaded", "SHA-256"), sources)
    return "".join(
        [
            html_text(title(explanation), "h3"),
            *map(html_text, (run, *explanation.notes)),
            _branches(explanation.steps, files),
            table if sources else "",
        ]
    )


def _branches(steps: Sequence[Step], files: dict[str, str]) -> str:
    def branch(step: Step) -> str:
        if not step.steps:
            return html_text(step_line(step, files), "li")
        summary = html_text(step_line(step, files), "summary")
        state = "" if step.is_brief else " open"
        return f"<li><details{state}>{summary}{_branches(step.steps, files)}</details></li>"

    return f'<ul style="list-style:none;padding-left:1.5em">{"".join(map(branch, steps))}</ul>'


def in_brief(steps: list[Step]) -> str:
    """Write on one line the steps below a figure."""
    terms = [f"{step.name} {number(step.value, 4)}" for step in steps if step.kind == "term"]
    if terms:
        return f"= {' + '.join(term for term in terms if not term.startswith('rounding'))}"
    return ", ".join(
        f"{step.name} {_value(step.value, 4)}"
        for step in steps
        if step.value != 0 or step.value is False
    )


def step_line(step: Step, files: dict[str, str]) -> str:
    """Write a step with its value, reason and sources. `files` names each load."""
    unit = f" {step.unit}" if step.unit and step.unit not in _UNWRITTEN_UNITS else ""
    unit = "" if isinstance(step.value, bool | str | list) else unit
    cited = ", ".join(filter(None, (step.section, step.status)))
    cited = f" ({cited})" if cited else ""
    if step.kind == "parameter":
        value = str(step.value).lower() if isinstance(step.value, bool) else _value(step.value, 9)
        return f"{step.name} = {value}{unit}{cited}{', ' * bool(step.detail)}{step.detail}"
    value = _value(step.value, 3 if step.unit == "MW" else 6)
    text = step.name if step.value is None else f"{step.name}: {value}{unit}"
    if step.detail:
        text += f"{_joint(step)}{step.detail}"
    return text + cited + cited_files(step, files)


def _joint(step: Step) -> str:
    if step.detail.startswith("="):
        return " "
    if step.value is None:
        return ": "
    if str(step.value).endswith("."):
        return " "
    return ". " if step.detail.endswith(".") else ", "


def cited_files(step: Step, files: dict[str, str]) -> str:
    """Name the files from which a step's rows came."""
    names = list(dict.fromkeys(files[each] for each in step.load_ids))
    if len(names) > _NAMED_FILES + 1:
        names[_NAMED_FILES:] = [f"and {len(names) - _NAMED_FILES} more"]
    return f"  [{', '.join(names)}]" if names else ""


def _value(value: object, places: int = 6) -> str:
    if isinstance(value, datetime):
        return clock(value)
    if isinstance(value, Decimal) or type(value) is int:
        return f"{value:,}"
    if isinstance(value, float):
        return number(value, places if abs(value) < 1000 else 3)
    return cell(value)
