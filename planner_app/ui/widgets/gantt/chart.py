"""What a Gantt chart shows, and where it lies on the page."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QRectF

from ....scheduling.working_time import Calendar

AXIS_HEIGHT, LOAD_HEIGHT, LEGEND_HEIGHT, MARGIN = 38, 58, 24, 14
NO_SITE = -1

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


class Arrow(NamedTuple):
    """A link. Its output is under way from `leaves` to `arrives`."""

    before: int
    after: int
    kind: str
    leaves: float
    arrives: float
    needed: float


class Load(NamedTuple):
    title: str
    capacity: int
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
    describe: Callable[[int], str]

    @cached_property
    def end(self) -> float:
        return float(self.bars.end.max(initial=0))

    @cached_property
    def length(self) -> float:
        return max(self.end, self.shadows.end.max(initial=0)) or 1.0

    @cached_property
    def row_of(self) -> np.ndarray:
        """Each activity's first row, or -1."""
        rows = np.full(len(self.captions), -1)
        rows[self.bars.activity[::-1]] = self.bars.row[::-1]
        return rows

    def bar_of(self, activity: int) -> Span | None:
        """Its first, if it has one for each of several units."""
        own = np.flatnonzero(self.bars.activity == activity)
        return self.bars.span(own[0]) if len(own) else None

    @cached_property
    def one_row_each(self) -> bool:
        return len(self.rows) == len(self.captions) and (self.bars.row == self.bars.activity).all()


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

    @property
    def body(self) -> QRectF:
        height = self.height - frame_height(self.chart)
        return QRectF(self.label_width, AXIS_HEIGHT, self.width - self.label_width, height)

    def x(self, time: float) -> float:
        return self.label_width + MARGIN + time * self.scale - self.left

    def time(self, x: float) -> float:
        return (x + self.left - self.label_width - MARGIN) / self.scale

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

    def bar(self, row: int, start: float, end: float) -> QRectF:
        """A milestone gets the square around its diamond."""
        height, top = round(0.62 * self.row_height), self.y(row) + round(0.16 * self.row_height)
        if start == end:
            return QRectF(self.x(start) - height / 2, top, height, height)
        return QRectF(self.x(start), top, max(1.5, (end - start) * self.scale), height)


def frame_height(chart: GanttChart) -> int:
    return AXIS_HEIGHT + LEGEND_HEIGHT + (LOAD_HEIGHT if chart.load else 0)
