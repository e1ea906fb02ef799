"""Print explanations as trees that can be pasted into a letter."""

import textwrap
from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from pathlib import PurePath

from caiso_mpm.cli.console import cell, console, say
from caiso_mpm.review.explain.tree import Explanation, Step, clock, number

_WIDTH = 100
_NAMED_FILES = 2
_LISTED_FILES = 20
_HASH_DIGITS = 12
_UNWRITTEN_UNITS = ("ratio", "share", "vendors", "$")


def print_explanations(explanations: Sequence[Explanation]) -> None:
    """Print each explanation, then their files. A branch that repeats is only referred to."""
    sources = {each.load_id: each for one in explanations for each in one.sources}
    names = {load_id: PurePath(each.name).name for load_id, each in sources.items()}
    repeats = Counter(names.values())
    files = {key: f"{name} {key}" if repeats[name] > 1 else name for key, name in names.items()}
    for position, each in enumerate(explanations):
        subject = f" of {each.subject}" if each.subject else ""
        say(f"{each.table}{subject}, {each.period.replace('_', ' ')} ({each.section})", "bold")
        say(f"Run {each.run_id}, published {clock(each.published_at)}", "dim")
        for note in each.notes:
            _say_wrapped(note, "", "", "yellow")
        earlier = explanations[0].steps if position else []
        for step in each.steps:
            if step not in earlier:
                say()
                _say_wrapped(_line(step, files), "", "  ", "bold")
                _print_below(step, "", files)
        if same := [step.name for step in each.steps if step in earlier]:
            say()
            _say_wrapped(f"As above: {'; '.join(same)}.", "", "  ")
        say()
    if sources:
        say("Source files, kept in the home's raw/ under their SHA-256", "bold")
    listed = list(sources.values())[:_LISTED_FILES]
    width = max((len(names[each.load_id]) for each in listed), default=0)
    for source in listed:
        say(
            f"{names[source.load_id]:{width}}  {source.load_id}  {clock(source.loaded_at)}  "
            f"{source.sha256[:_HASH_DIGITS]}"
        )
    if len(sources) > len(listed):
        say(f"and {len(sources) - len(listed):,} more; --json lists them all.")


def _print_below(parent: Step, indent: str, files: dict[str, str]) -> None:
    if parent.is_brief:
        if [step.kind for step in parent.steps] != ["term"]:
            _say_wrapped(_in_brief(parent.steps), f"{indent}  ", f"{indent}    ")
        return
    terms = [step for step in parent.steps if step.kind == "term"]
    name_width = max((len(step.name) for step in terms), default=0)
    value_width = max((len(f"{step.value:,.4f}") for step in terms), default=0)
    for position, step in enumerate(parent.steps, 1):
        branch, stem = ("└─ ", "   ") if position == len(parent.steps) else ("├─ ", "│  ")
        text = _line(step, files)
        if step.kind == "term":
            figure = f"{round(step.value, 4) + 0:{value_width},.4f}"
            text = f"{step.name:{name_width}}  {figure}  {step.detail}{_cited(step, files)}"
        style = "yellow" if step.status in ("assumed", "override") else ""
        _say_wrapped(text, indent + branch, f"{indent}{stem}  ", style)
        _print_below(step, indent + stem, files)


def _in_brief(steps: list[Step]) -> str:
    terms = [f"{step.name} {number(step.value, 4)}" for step in steps if step.kind == "term"]
    if terms:
        return f"= {' + '.join(term for term in terms if not term.startswith('rounding'))}"
    return ", ".join(
        f"{step.name} {_value(step.value, 4)}"
        for step in steps
        if step.value != 0 or step.value is False
    )


def _line(step: Step, files: dict[str, str]) -> str:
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
    return text + cited + _cited(step, files)


def _joint(step: Step) -> str:
    if step.detail.startswith("="):
        return " "
    if step.value is None:
        return ": "
    if str(step.value).endswith("."):
        return " "
    return ". " if step.detail.endswith(".") else ", "


def _cited(step: Step, files: dict[str, str]) -> str:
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


def _say_wrapped(text: str, first: str, later: str, style: str = "") -> None:
    out = console()
    width = min(out.width, _WIDTH) if out.is_terminal else _WIDTH
    lines = textwrap.wrap(
        text, width, initial_indent=first, subsequent_indent=later, break_on_hyphens=False
    )
    for line in lines:
        say(line, style)
