"""What a Gantt chart shows, and where it lies on the page."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QRectF

from ....scheduling.periods import Period
from ....scheduling.working_time import Calendar
from ..canvas import NOTHING

AXIS_HEIGHT, LOAD_HEIGHT, LEGEND_HEIGHT, MARGIN = 38, 58, 24, 14
NO_SITE = -1
INDENT = 14  # pixels for each level of phases

Span = tuple[int, float, float, int]  # row, start, end, activity


class Spans(NamedTuple):
    row: np.ndarray
    start: np.ndarray
    end: np.ndarray
    activity: np.ndarray

    def span(self, at: int) -> Span:
        return int(self.row[at]), float(self.start[at]), float(self.end[at]), int(self.activity[at])


class Row(NamedTuple):
    label: str
    opens_group: bool = False
    site: int = NO_SITE  # where a bar that is dropped here goes
    activity: int = NOTHING  # if the row is one activity's own
    depth: int = 0  # how many phases lie over it
    is_folded: bool = False
    unit: tuple[int, int] | None = None  # resource and unit, if the row is a unit's


class Column(NamedTuple):
    """Of the table beside the bars. Its functions take an activity."""

    title: str
    shown: Callable[[int], str]
    typed: Callable[[int], str | None] = lambda activity: None  # None if it cannot be edited
    is_wordy: bool = False  # so it is set to the left, and gives way where room is short
    is_alarming: Callable[[int], bool] = lambda activity: False
    short_title: str = ""  # for the heading
    is_spare: bool = False  # shown only in an export, or once the table is dragged wider


class PlacedColumn(NamedTuple):
    column: Column
    left: float
    width: float


class Arrow(NamedTuple):
    """A link. Its output is under way from `leaves` to `arrives`."""

    before: int
    after: int
    kind: str
    leaves: float
    arrives: float
    needed: float
    is_critical: bool = False
    is_handover: bool = False  # no link: `after` waits for a unit that `before` holds


class Load(NamedTuple):
    title: str
    capacity: float
    times: np.ndarray
    units: np.ndarray  # time by site, and in the last column under way


@dataclass(frozen=True, eq=False)
class GanttChart:
    calendar: Calendar
    sites: tuple[str, ...]
    rows: list[Row]
    bars: Spans
    trips: Spans
    shadows: Spans
    shadow_title: str
    absences: Spans  # their `activity` means nothing
    columns: list[Column]  # none unless each activity has a row; the first holds the rows' labels
    dates: dict[str, float]  # times to mark with a line, by their titles
    arrows: list[Arrow]  # only where each activity has one bar
    load: Load | None
    # By activity:
    names: tuple[str, ...]
    captions: tuple[str, ...]
    site: np.ndarray
    critical: np.ndarray
    pinned: np.ndarray
    deadline: np.ndarray
    broken: np.ndarray
    is_phase: np.ndarray
    done_until: np.ndarray  # NaN if it has not begun
    pauses: dict[int, list[Period]]
    lean: np.ndarray  # of a milestone between two days: -1 to the evening, 1 to the morning
    milestone_days: dict[int, str]
    describe: Callable[[int], str]

    @cached_property
    def end(self) -> float:
        return float(self.bars.end.max(initial=0))

    @cached_property
    def begin(self) -> float:
        """Work may have begun before the project's start."""
        return float(min(self.bars.start.min(initial=0), self.shadows.start.min(initial=0)))

    @cached_property
    def length(self) -> float:
        return max(self.end, self.shadows.end.max(initial=0)) - self.begin or 1.0

    @cached_property
    def row_of(self) -> np.ndarray:
        """Each activity's first row, or -1."""
        rows = np.full(len(self.captions), -1)
        rows[self.bars.activity[::-1]] = self.bars.row[::-1]
        for index, row in enumerate(self.rows):
            if row.activity != NOTHING:
                rows[row.activity] = index
        return rows

    def bar_of(self, activity: int) -> Span | None:
        """Its first, if it has one for each of several units."""
        own = np.flatnonzero(self.bars.activity == activity)
        return self.bars.span(own[0]) if len(own) else None

    @property
    def one_row_each(self) -> bool:
        return bool(self.columns)

    @cached_property
    def has_phases(self) -> bool:
        return self.one_row_each and bool(self.is_phase.any())

    def indent(self, row: Row) -> int:
        """Of its label, which leaves room for the phases' arrows."""
        return 12 + INDENT * (min(row.depth, 6) + self.has_phases)


@dataclass(frozen=True)
class Page:
    """The chart in a rectangle, scrolled by `left` and `top` pixels."""

    chart: GanttChart
    width: float
    height: float
    label_width: float
    row_height: float
    scale: float  # pixels per unit of time
    left: float = 0
    top: float = 0
    columns: tuple[PlacedColumn, ...] = ()

    @property
    def body(self) -> QRectF:
        height = self.height - frame_height(self.chart)
        return QRectF(self.label_width, AXIS_HEIGHT, self.width - self.label_width, height)

    def x(self, time: float) -> float:
        return self.label_width + MARGIN + (time - self.chart.begin) * self.scale - self.left

    def time(self, x: float) -> float:
        return (x + self.left - self.label_width - MARGIN) / self.scale + self.chart.begin

    def y(self, row: float) -> float:
        return AXIS_HEIGHT + row * self.row_height - self.top

    def row(self, y: float) -> int:
        return math.floor((y + self.top - AXIS_HEIGHT) / self.row_height)

    @property
    def rows_in_view(self) -> range:
        last = min(len(self.chart.rows), self.row(self.body.bottom()) + 1)
        return range(max(0, self.row(AXIS_HEIGHT)), last)

    def in_view(self, spans: Spans) -> list[Span]:
        rows = self.rows_in_view
        seen = (spans.row >= rows.start) & (spans.row < rows.stop)
        seen &= (spans.end >= self.time(0)) & (spans.start <= self.time(self.width + MARGIN))
        return list(zip(*(column[seen].tolist() for column in spans), strict=True))

    def bar(self, row: int, start: float, end: float, activity: int = NOTHING) -> QRectF:
        """A milestone gets the square around its diamond, on the side of its own day."""
        height, top = round(0.62 * self.row_height), self.y(row) + round(0.16 * self.row_height)
        if start == end:
            day = self.scale / self.chart.calendar.days_in(self.chart.calendar.unit)
            lean = 0 if activity == NOTHING else self.chart.lean[activity] * min(height, day) / 2
            return QRectF(self.x(start) + lean - height / 2, top, height, height)
        return QRectF(self.x(start), top, max(1.5, (end - start) * self.scale), height)

    def cell(self, row: int, column: int) -> QRectF:
        _, left, width = self.columns[column]
        return QRectF(left, self.y(row), width, self.row_height)

    def column_at(self, x: float) -> int:
        inside = (n for n, (_, left, width) in enumerate(self.columns) if 0 <= x - left < width)
        return next(inside, NOTHING)


def frame_height(chart: GanttChart) -> int:
    return AXIS_HEIGHT + LEGEND_HEIGHT + (LOAD_HEIGHT if chart.load else 0)
