"""Print explanations as trees that can be pasted into a letter."""

import textwrap
from collections.abc import Sequence
from pathlib import PurePath

from caiso_mpm.cli.console import console, say
from caiso_mpm.review.explain.tree import Explanation, Step, clock
from caiso_mpm.review.explain.wording import cited_files, file_names, in_brief, step_line, title

_WIDTH = 100
_LISTED_FILES = 20
_HASH_DIGITS = 12


def print_explanations(explanations: Sequence[Explanation]) -> None:
    """Print each explanation, then their files. A branch that repeats is only referred to."""
    sources = {each.load_id: each for one in explanations for each in one.sources}
    names = {load_id: PurePath(each.name).name for load_id, each in sources.items()}
    files = file_names(sources.values())
    for position, each in enumerate(explanations):
        say(title(each), "bold")
        say(f"Run {each.run_id}, published {clock(each.published_at)}", "dim")
        for note in each.notes:
            _say_wrapped(note, "", "", "yellow")
        earlier = explanations[0].steps if position else []
        for step in each.steps:
            if step not in earlier:
                say()
                _say_wrapped(step_line(step, files), "", "  ", "bold")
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
            _say_wrapped(in_brief(parent.steps), f"{indent}  ", f"{indent}    ")
        return
    terms = [step for step in parent.steps if step.kind == "term"]
    name_width = max((len(step.name) for step in terms), default=0)
    value_width = max((len(f"{step.value:,.4f}") for step in terms), default=0)
    for position, step in enumerate(parent.steps, 1):
        branch, stem = ("└─ ", "   ") if position == len(parent.steps) else ("├─ ", "│  ")
        text = step_line(step, files)
        if step.kind == "term":
            figure = f"{round(step.value, 4) + 0:{value_width},.4f}"
            text = f"{step.name:{name_width}}  {figure}  {step.detail}{cited_files(step, files)}"
        style = "yellow" if step.status in ("assumed", "override") else ""
        _say_wrapped(text, indent + branch, f"{indent}{stem}  ", style)
        _print_below(step, indent + stem, files)


def _say_wrapped(text: str, first: str, later: str, style: str = "") -> None:
    out = console()
    width = min(out.width, _WIDTH) if out.is_terminal else _WIDTH
    lines = textwrap.wrap(
        text, width, initial_indent=first, subsequent_indent=later, break_on_hyphens=False
    )
    for line in lines:
        say(line, style)
