"""What would mend a finding, as data. `curing.cured` carries one out; the window offers it as a
button with its `label`. Rows count a table's data rows from 0."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Cure:
    label: str


@dataclass(frozen=True)
class SetSetting(Cure):
    name: str
    value: object


@dataclass(frozen=True)
class SetCells(Cure):
    table: str
    column: str
    rows: tuple[int, ...]
    value: object


@dataclass(frozen=True)
class AddRow(Cure):
    table: str
    cells: tuple[tuple[str, object], ...]  # column and value


@dataclass(frozen=True)
class LeaveOutRows(Cure):
    """By their numbers in the user's sheet, so it lapses once rows are added or deleted."""

    table: str
    numbers: tuple[int, ...]


@dataclass(frozen=True)
class UseColumn(Cure):
    """The cells of `source` move into `column`."""

    table: str
    source: str
    column: str


@dataclass(frozen=True)
class Respell(Cure):
    """Each of the `old` names becomes `new`, in lists too."""

    columns: tuple[tuple[str, str], ...]  # table and column
    old: tuple[str, ...]
    new: str


@dataclass(frozen=True)
class Several(Cure):
    cures: tuple[Cure, ...]


@dataclass(frozen=True)
class SwitchProblem(Cure):
    problem: str


@dataclass(frozen=True)
class ChooseSource(Cure):
    """A table, or its `column`, is missing. Only an import can say where it is."""

    table: str
    column: str | None = None
