"""`Home`, with one method for each command. The methods read arguments and delegate."""

from caiso_mpm.api.fetching import Fetching
from caiso_mpm.api.operations import Operations
from caiso_mpm.api.pipeline import Pipeline
from caiso_mpm.api.reports import Reports
from caiso_mpm.api.review import Review


class Home(Pipeline, Operations, Fetching, Review, Reports):
    """A folder of inputs, runs and published tables.

    Days and times may be given as ISO text. A method whose work partly fails does the rest, then
    raises an `MpmError` whose `result` is what it would have returned.
    """
