"""`Home`, with one method for each command. The methods read arguments and delegate."""

from caiso_mpm.api.diff import Diff
from caiso_mpm.api.explain import Explain
from caiso_mpm.api.fetch import Fetch
from caiso_mpm.api.load import Load
from caiso_mpm.api.nightly import Nightly
from caiso_mpm.api.prune import Prune
from caiso_mpm.api.questions import Questions
from caiso_mpm.api.reconcile import Reconcile
from caiso_mpm.api.run import Run
from caiso_mpm.api.show import Show
from caiso_mpm.api.status import Inspect


class Home(Load, Run, Show, Inspect, Fetch, Nightly, Explain, Diff, Reconcile, Questions, Prune):
    """A folder of inputs, runs and published tables.

    Days and times may be given as ISO text. A method whose work partly fails does the rest, then
    raises an `MpmError` whose `result` is what it would have returned.
    """
