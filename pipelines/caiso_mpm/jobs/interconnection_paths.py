"""The monthly list of what each open interconnection project needs."""

from caiso_mpm.engine.context import Context
from caiso_mpm.engine.job import Job, Outcome, in_month_before
from caiso_mpm.rules.interconnection_paths import interconnection_paths


def compute(context: Context) -> Outcome:
    """Decide the path of each project that is open in the month."""
    projects = context.inputs.read("interconnection_projects", None, None)
    paths, errors = interconnection_paths(projects, context.period)
    return Outcome({"interconnection_paths": paths}, [errors])


JOB = Job(
    name="interconnection_paths",
    description="What each new or changed unit needs in order to interconnect",
    cadence="month",
    tables=("interconnection_paths",),
    compute=compute,
    due_on=in_month_before,
    requires=("interconnection_projects",),
)
