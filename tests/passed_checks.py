"""Spare Great Expectations the checks that it has already passed on the same values."""

from caiso_mpm import expectations

_MOST_ROWS = 2000
_passed = set()


def failures(suite, rows):
    """Answer as `expectations.failures` does. A check that fails is run again each time."""
    if rows.num_rows > _MOST_ROWS:
        return expectations.failures(suite, rows)
    cases = {name: _case(each, rows[each.column]) for name, each in suite.items()}
    new = {name: each for name, each in suite.items() if cases[name] not in _passed}
    found = expectations.failures(new, rows) if new else {}
    _passed.update(cases[name] for name in new if name not in found)
    return found


def _case(expectation, column):
    """All that decides a check, since each of the gate's checks judges one value at a time."""
    is_about_nulls = expectation.kind == "ExpectColumnValuesToNotBeNull"
    values = column.is_null(nan_is_null=True) if is_about_nulls else column
    return expectation.kind, repr(expectation.arguments), column.type, frozenset(values.to_pylist())
