"""What a problem puts into its report, free of any file format."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal, NamedTuple

import pandas as pd


@dataclass(frozen=True)
class Chart:
    """Drawn from columns of its sheet."""

    title: str
    kind: Literal["column", "bar", "line", "scatter"]
    categories: str
    series: tuple[str, ...]
    on_summary: bool = False


@dataclass(frozen=True)
class Sheet:
    """A table with its heading in the first row. Number formats are Excel's, by column; a column
    with none gets one that suits its values. `alert` names a column whose non-zero cells stand out.
    """

    name: str
    frame: pd.DataFrame
    description: str = ""
    formats: Mapping[str, str] = field(default_factory=dict)
    charts: tuple[Chart, ...] = ()
    alert: str | None = None


@dataclass(frozen=True)
class Picture:
    """A sheet that holds one image."""

    name: str
    png: bytes
    description: str = ""


class Column(NamedTuple):
    """A period in the grid of a Gantt chart. Neighbours of one `group` share it as a heading."""

    group: str
    label: str
    detail: str = ""  # a second line, such as the day of the week
    off: bool = False
    ruled: bool = False  # a line stands before it, as at the start of a week


Shape = Literal["bar", "done", "pause", "phase", "milestone", "away", "trip"]


class Mark(NamedTuple):
    """Covers the columns from `first` to `last`. `colour` numbers the colours of charts."""

    shape: Shape
    first: int
    last: int
    colour: int = 0


class Lane(NamedTuple):
    """A row of a Gantt chart. A later mark hides an earlier one."""

    cells: tuple[str | float | datetime, ...]
    marks: tuple[Mark, ...] = ()
    level: int = 0  # it folds into the nearest lane above of a lower level
    tone: Literal["plain", "heading", "urgent"] = "plain"
    new_page: bool = False


@dataclass(frozen=True)
class Gantt:
    """A table, and beside each of its rows marks in a grid of time."""

    name: str
    description: str
    title: str
    subtitle: str
    headings: tuple[str, ...]
    indented: str  # the heading of the column that shows the levels
    columns: tuple[Column, ...]
    lanes: tuple[Lane, ...]
    legend: tuple[tuple[str, Shape, int], ...] = ()  # words, shape and colour
    now: int | None = None  # the column before which a strong line stands


Page = Sheet | Picture | Gantt


@dataclass(frozen=True)
class Report:
    """The sheets that follow the summary, the plan's own tables among them, and sentences for the
    summary."""

    sheets: tuple[Page, ...]
    remarks: tuple[str, ...] = ()
