"""Look things up in explanations."""

import re


def walk(steps):
    for step in steps:
        yield step
        yield from walk(step.steps)


def step(explanation, name):
    """The first step whose name starts so."""
    return next(each for each in walk(explanation.steps) if each.name.startswith(name))


def parameters(explanation):
    return {each.name: each for each in walk(explanation.steps) if each.kind == "parameter"}


def worked_out(detail):
    """The value of arithmetic as it is printed, with its units and labels struck out."""
    text = re.sub(r", (raised|carried) .*|;.*", "", detail).removeprefix("=")
    text = re.sub(r"(?<=\d),(?=\d{3})", "", text).replace(" x ", " * ")
    text = re.sub(r"\b(?!min\(|max\()[A-Za-z]+(/[A-Za-z]+)?|\$/[A-Za-z]+", "", text)
    return eval(text, {"__builtins__": {"min": min, "max": max}})


def assert_arithmetic_holds(explanation):
    """Terms add up to their figure, and what is written after `=` gives the value before it."""
    checked = 0
    for each in walk(explanation.steps):
        if terms := [float(term.value) for term in each.steps if term.kind == "term"]:
            assert abs(sum(terms) - float(each.value)) < 1e-7, each
            checked += 1
        if each.detail.startswith("=") and "est of" not in each.detail:
            slack = 2e-4 + 1e-5 * abs(float(each.value))
            if not isinstance(each.value, float):
                slack += 0.5 * 10 ** each.value.as_tuple().exponent
            assert abs(worked_out(each.detail) - float(each.value)) <= slack, each
            checked += 1
    return checked
