"""The monthly access, wheeling and interconnection facility charges."""

from caiso_mpm.engine.context import Context
from caiso_mpm.engine.job import Job, Outcome, once_finished
from caiso_mpm.rules.transmission_charges.access import access_charges
from caiso_mpm.rules.transmission_charges.facilities import facility_charges
from caiso_mpm.rules.transmission_charges.ledger import Ledger
from caiso_mpm.rules.transmission_charges.wheeling import wheeling_charges


def compute(context: Context) -> Outcome:
    """Charge a finished month at the rates of each of its days."""
    inputs, month, ledger = context.inputs, context.period, Ledger()
    owners, points, loads, schedules, generators, facilities = (
        inputs.read(table, month.first, month.last)
        for table in (
            "transmission_owners",
            "point_owners",
            "gross_loads",
            "wheeling_schedules",
            "facility_generators",
            "interconnection_facilities",
        )
    )
    access_charges(ledger, loads, owners, month)
    wheeling_charges(ledger, schedules, points, owners, month)
    facility_charges(ledger, generators, facilities, month)
    is_provisional = loads.is_empty() and inputs.has_any("gross_loads")
    if is_provisional:
        message = (
            f"gross_loads has no row for {month.label}, so the month has no Access Charges yet. "
            "Load its Gross Load, and run `mpm restate`."
        )
        ledger.warn("gross_loads", "provisional", message)
    return Outcome({"transmission_charges": ledger.table()}, ledger.exceptions, is_provisional)


JOB = Job(
    name="transmission_charges",
    description="Access, wheeling and interconnection facility charges, and who receives them",
    cadence="month",
    tables=("transmission_charges",),
    compute=compute,
    due_on=once_finished,
    requires=(("gross_loads", "wheeling_schedules", "facility_generators"),),
)
