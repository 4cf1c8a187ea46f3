"""Where each activity's card, and each channel's daily load, goes on the calendar."""

import math
from collections.abc import Container
from dataclasses import dataclass

import numpy as np
import pandas as pd
from PySide6.QtCore import QPointF, QRectF, QSizeF
from PySide6.QtGui import QFont, QFontMetrics

from .....campaigns.rules import day_value
from ....widgets.painting import small_font
from ..outline import Outline

AXIS_HEIGHT, LANE_LABEL_WIDTH = 36, 96
_CARD_HEIGHT, _LOAD_HEIGHT = 32, 28
_LEAST_LABEL, _MOST_LABEL = 128, 280  # the least has room for a card's figures
_GAP, _LANE_PADDING, _MARGIN = 3, 5, 12
_LEAST_CARD_WIDTH, _LEAST_DAYS = 4, 7
_LETTER_WIDTH, _GRIP = 11, 4


@dataclass(frozen=True)
class Lane:
    channel: str
    top: float
    bottom: float
    load: QRectF | None  # the strip for its daily load


class CalendarLayout:
    """A card covers its days. Cards that would overlap, words included, stack up within their
    channel. The channels in `loaded`, case-folded, get a strip for their load."""

    def __init__(
        self, outline: Outline, size: QSizeF, zoom: float, loaded: Container[str], font: QFont
    ) -> None:
        self.dated, self.has_weekdays = outline.dated, outline.has_weekdays
        self.first_day, last_day = outline.period
        days, ends = outline.calendar.day, outline.last_day + 1
        rows = np.argsort(days, kind="stable")[: np.isfinite(days).sum()].tolist()
        measure = QFontMetrics(small_font(font, bold=True)).horizontalAdvance
        self._labels = np.clip(
            [measure(name) + 14 for name in outline.names], _LEAST_LABEL, _MOST_LABEL
        )
        room, length = size.width() - LANE_LABEL_WIDTH - 2 * _MARGIN, last_day + 1 - self.first_day
        for reserved in range(0, _MOST_LABEL + 4, 4):  # for the words beside the last cards
            self.day_width = zoom * max(room - reserved, 100) / max(length, _LEAST_DAYS)
            is_narrow = (ends - days) * self.day_width < self._labels
            reach = (ends - self.first_day) * self.day_width + self._labels * is_narrow
            if (needed := reach[rows].max(initial=0)) <= zoom * room:
                break
        self.width = max(size.width(), LANE_LABEL_WIDTH + 2 * _MARGIN + needed)

        channels = outline.calendar.channels.cells
        stacks: dict[str, list[list[int]]] = {}
        for row in rows:
            levels = stacks.setdefault(channels[row].casefold(), [])
            start = (days[row] - self.first_day) * self.day_width + 0.01
            level = next((level for level in levels if reach[level[-1]] <= start), None)
            if level is None:
                levels.append(level := [])
            level.append(row)

        step = _CARD_HEIGHT + _GAP
        heights = {
            key: len(levels) * step + 2 * _LANE_PADDING + _LOAD_HEIGHT * (key in loaded)
            for key, levels in stacks.items()
        }
        spare = (size.height() - AXIS_HEIGHT - sum(heights.values())) / max(1, len(stacks))
        spare = min(max(spare, 0), 40)
        self.cards: dict[int, QRectF] = {}
        self.lanes: list[Lane] = []
        self.height: float = AXIS_HEIGHT
        for key, levels in sorted(stacks.items()):
            top = self.height + _LANE_PADDING + (spare + _GAP) / 2
            for depth, level in enumerate(levels):
                for row in level:
                    place = QRectF(0, top + depth * step, 0, _CARD_HEIGHT)
                    self.cards[row] = self.spanning(place, days[row], ends[row] - 1)
            bottom = self.height + heights[key] + spare
            strip = QRectF(0, bottom - _LOAD_HEIGHT, self.width, _LOAD_HEIGHT)
            channel = channels[levels[0][0]]
            self.lanes.append(Lane(channel, self.height, bottom, strip if key in loaded else None))
            self.height = bottom

    def x_of(self, day: float) -> float:
        """Where the day begins."""
        return LANE_LABEL_WIDTH + _MARGIN + (day - self.first_day) * self.day_width

    def day_at(self, x: float) -> int:
        return math.floor(self.first_day + (x - LANE_LABEL_WIDTH - _MARGIN) / self.day_width)

    def spanning(self, area: QRectF, first: float, last: float) -> QRectF:
        """At the area's height, over these days."""
        width = max(_LEAST_CARD_WIDTH, (last + 1 - first) * self.day_width)
        return QRectF(self.x_of(first), area.top(), width, area.height())

    def label_area(self, row: int, card: QRectF) -> QRectF:
        """On the card, or beside one that is too narrow for its words."""
        if card.width() >= self._labels[row]:
            return QRectF(card)
        return QRectF(card.right() - 3, card.top(), float(self._labels[row]), card.height())

    def card_at(self, point: QPointF) -> int | None:
        areas = {row: card | self.label_area(row, card) for row, card in self.cards.items()}
        return next((row for row, area in areas.items() if area.contains(point)), None)

    def is_on_end(self, row: int, point: QPointF) -> bool:
        """Whether a drag from here would stretch the card rather than move it."""
        card = self.cards[row]
        return card.width() >= 4 * _GRIP and abs(point.x() - card.right()) <= _GRIP

    def lane_at(self, y: float) -> Lane | None:
        return next((lane for lane in self.lanes if lane.top <= y < lane.bottom), None)

    @property
    def names_each_day(self) -> bool:
        return self.has_weekdays and self.day_width >= _LETTER_WIDTH

    def ticks(self, left: float, right: float) -> list[tuple[float, str]]:
        """The days to mark between two positions; whole weeks start on Mondays."""
        steps = (1, 7, 14, 28) if self.has_weekdays else (1, 2, 5, 10, 20, 50)
        step = next((s for s in steps if s * self.day_width >= 48), 0)
        step = step or steps[-1] * int(np.ceil(64 / self.day_width / steps[-1]))
        anchor = 4 if self.dated else int(self.has_weekdays)  # 5 January 1970 was a Monday
        first = (self.day_at(left) - anchor) // step * step + anchor
        ticks = []
        for day in range(first, self.day_at(right) + 1, step):
            date = day_value(day, self.dated)
            text = f"{date.day} {date:%b}" if isinstance(date, pd.Timestamp) else f"Day {day}"
            ticks.append((self.x_of(day), text))
        return ticks
