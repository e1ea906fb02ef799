"""Word the alert of a bad night. It holds counts and codes, and never a unit's name or cost."""

from collections.abc import Sequence
from datetime import date

from caiso_mpm.intake.describing import counted
from caiso_mpm.operations.counts import Counts
from caiso_mpm.operations.pricing_faults import PricingFault
from caiso_mpm.operations.webhook import post

_STATES = {"unpriced": "unpriced", "stale_price": "on a stale price"}


def post_night(
    on: date, has_failed: bool, faults: Sequence[PricingFault], counts: Counts
) -> str | None:
    """Post once, unless the night was good. Return a sentence on the failure to post, if any."""
    causes = {"failed": "failed in whole or in part"} if has_failed else {}
    for code, state in _STATES.items():
        if units := {unit for each in faults if each.code == code for unit in each.units}:
            causes[code] = f"left {counted(len(units), 'unit')} {state}"
    if not causes:
        return None
    text = f"caiso-mpm: the night of {on} {' and '.join(causes.values())}. {counts}"
    return post(
        {
            "text": text,
            "night": str(on),
            "causes": list(causes),
            "errors": counts.errors,
            "warnings": counts.warnings,
        }
    )
