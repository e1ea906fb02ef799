"""What the log records. These classes are the home's format: add to them, never change them."""

from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Annotated, Literal

from pydantic import Field

from caiso_mpm.market_time import Period
from caiso_mpm.parameters import Used


@dataclass(frozen=True, slots=True)
class Span:
    """Some days of a table. An empty end is open; `scope` is one market run or market."""

    table: str
    first: date | None = None
    last: date | None = None
    scope: str | None = None

    @staticmethod
    def of(table: str, period: Period) -> "Span":
        """Return the days of a table that one run holds."""
        return Span(table, period.first, period.last, period.market)

    def overlaps(self, other: "Span") -> bool:
        """Tell whether two spans can share a row."""
        return (
            self.table == other.table
            and (self.scope == other.scope or None in (self.scope, other.scope))
            and (self.first or date.min) <= (other.last or date.max)
            and (other.first or date.min) <= (self.last or date.max)
        )


@dataclass(frozen=True, slots=True)
class Read(Span):
    """A span that a run read, when the log had `position` entries."""

    position: int = 0


@dataclass(frozen=True)
class LoadedTable:
    """What one file gave one table. `replaced` counts earlier rows whose values it changed."""

    rows: int
    first: date | None = None
    last: date | None = None
    replaced: int = 0


@dataclass(frozen=True)
class SheetOptions:
    """The options with which one sheet of a workbook was read."""

    table: str | None = None
    mapping: dict[str, str] = field(default_factory=dict)
    fill: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Load:
    """One file, kept as `raw/<sha256>`, and the options with which it was read.

    Release 0.1.0 recorded none of the fields after `fill`, and each of its rows is a whole row.
    """

    load_id: str
    name: str
    sha256: str
    tables: dict[str, LoadedTable]
    table: str | None = None
    mapping: dict[str, str] = field(default_factory=dict)
    fill: dict[str, str] = field(default_factory=dict)
    origin: str | None = None
    """A hash of the file's full path, by which an edited file is known again."""
    whole: list[str] = field(default_factory=list)
    """The tables of which it replaced every row."""
    partial: list[str] = field(default_factory=list)
    """The tables in which it left the values of some columns as they were."""
    changes: list[Span] | None = None
    """The days on which it changed a value, where its commit does not tell that."""
    sheets: dict[str, SheetOptions] = field(default_factory=dict)
    """The only sheets that were read, if any were named."""


@dataclass(frozen=True, slots=True)
class DataFile:
    """A parquet file, by its path within its input table or within `replaced/`."""

    path: str
    size: int
    rows: int
    sha256: str


@dataclass(frozen=True)
class TableCommit:
    """The next Delta version of an input table, and the days on which its values differ."""

    table: str
    version: int
    added: list[DataFile]
    removed: list[str]
    changes: list[Span]


@dataclass(frozen=True)
class InputsChanged:
    """Some files were loaded, one load was taken back, or lost files were rebuilt."""

    at: datetime
    commits: list[TableCommit]
    loads: list[Load] = field(default_factory=list)
    unloaded: str | None = None
    replaced: list[DataFile] = field(default_factory=list)
    """The files that it added to `replaced/`. Release 0.1.0 did not record them."""
    rebuilt: dict[str, str] = field(default_factory=dict)
    """The new hash of each file that was rebuilt with other bytes, by its path in the home."""
    kind: Literal["inputs"] = "inputs"


@dataclass(frozen=True)
class Basis:
    """What a result depends on. `inputs_at` is the log's length after the last load it saw.

    `rules` is the fingerprint of the job's code. Release 0.1.0 recorded none.
    """

    inputs_at: int
    started_at: int
    reads: list[Read]
    parameters_digest: str
    version: str
    rules: str | None = None

    def is_newer_than(self, other: "Basis") -> bool:
        """Tell whether this read later inputs or, on the same inputs, later upstream runs."""
        return (self.inputs_at, self.started_at) > (other.inputs_at, other.started_at)


@dataclass(frozen=True)
class Published:
    """A run became the current one of its job and period.

    `publisher` names the DAG run that made the publication, if one did.
    """

    at: datetime
    run_id: str
    job: str
    period: str
    reason: str
    tables: list[str]
    changed: list[str]
    is_provisional: bool
    basis: Basis
    publisher: str | None = None
    kind: Literal["published"] = "published"


@dataclass(frozen=True)
class Confirmed:
    """The current run was computed again on a newer basis, with the same rows."""

    at: datetime
    run_id: str
    job: str
    period: str
    basis: Basis
    parameters: list[Used]
    kind: Literal["confirmed"] = "confirmed"


@dataclass(frozen=True)
class Withdrawn:
    """A period's inputs are gone, so its run is no longer current, and no other takes its place.

    `tables` has those of every run that the period has had.
    """

    at: datetime
    run_id: str
    job: str
    period: str
    reason: str
    tables: list[str]
    kind: Literal["withdrawn"] = "withdrawn"


@dataclass(frozen=True)
class Pruned:
    """Earlier runs, by id, and earlier input files, by path within `inputs/`, were deleted."""

    at: datetime
    runs: list[str]
    inputs: list[str]
    kind: Literal["pruned"] = "pruned"


Entry = Annotated[
    InputsChanged | Published | Confirmed | Withdrawn | Pruned, Field(discriminator="kind")
]
