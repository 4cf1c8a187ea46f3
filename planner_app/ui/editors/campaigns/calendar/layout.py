"""Where each activity's card goes on the calendar."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from PySide6.QtCore import QPointF, QRectF, QSizeF

from .....campaigns.rules import day_value
from ..outline import Outline

AXIS_HEIGHT, LANE_LABEL_WIDTH = 28, 96
CARD_WIDTH, _CARD_HEIGHT = 128, 32
_GAP, _LANE_PADDING, _MARGIN = 3, 5, 12


@dataclass(frozen=True)
class Lane:
    channel: str
    top: float
    bottom: float


class CalendarLayout:
    """A card's left edge is its day. Cards that would overlap stack up within their channel."""

    def __init__(self, outline: Outline, size: QSizeF, zoom: float) -> None:
        self.dated = outline.dated
        self.first_day, last_day = outline.period
        room = size.width() - LANE_LABEL_WIDTH - CARD_WIDTH - 2 * _MARGIN
        self.day_width = zoom * max(room, 100) / max(last_day - self.first_day, 6)
        self.width = max(size.width(), self.x_of(last_day) + CARD_WIDTH + _MARGIN)
        days, channels = outline.calendar.day, outline.calendar.channels.cells
        stacks: dict[str, list[list[int]]] = {}
        for row in np.argsort(days, kind="stable")[: np.isfinite(days).sum()].tolist():
            levels = stacks.setdefault(channels[row].casefold(), [])
            clear = days[row] - (CARD_WIDTH + _GAP) / self.day_width
            level = next((level for level in levels if days[level[-1]] <= clear), None)
            if level is None:
                levels.append(level := [])
            level.append(row)

        step = _CARD_HEIGHT + _GAP
        needed = sum(len(levels) * step + 2 * _LANE_PADDING for levels in stacks.values())
        spare = np.clip((size.height() - AXIS_HEIGHT - needed) / max(1, len(stacks)), 0, 40)
        self.cards: dict[int, QRectF] = {}
        self.lanes: list[Lane] = []
        self.height: float = AXIS_HEIGHT
        for _, levels in sorted(stacks.items()):
            top = self.height + _LANE_PADDING + (spare + _GAP) / 2
            for depth, level in enumerate(levels):
                for row in level:
                    corner = self.x_of(days[row]), top + depth * step
                    self.cards[row] = QRectF(*corner, CARD_WIDTH, _CARD_HEIGHT)
            bottom = self.height + len(levels) * step + 2 * _LANE_PADDING + spare
            self.lanes.append(Lane(channels[levels[0][0]], self.height, bottom))
            self.height = bottom

    def x_of(self, day: float) -> float:
        return LANE_LABEL_WIDTH + _MARGIN + (day - self.first_day) * self.day_width

    def day_at(self, x: float) -> int:
        return round(self.first_day + (x - LANE_LABEL_WIDTH - _MARGIN) / self.day_width)

    def card_at(self, point: QPointF) -> int | None:
        return next((row for row, card in self.cards.items() if card.contains(point)), None)

    def channel_at(self, y: float) -> str:
        return next((lane.channel for lane in self.lanes if lane.top <= y < lane.bottom), "")

    def ticks(self, left: float, right: float) -> list[tuple[float, str]]:
        """The days to mark between two positions; whole weeks start on Mondays."""
        steps = (1, 2, 7, 14, 28) if self.dated else (1, 2, 5, 10, 20, 50)
        step = next((s for s in steps if s * self.day_width >= 52), 0)
        step = step or steps[-1] * int(np.ceil(64 / self.day_width / steps[-1]))
        anchor = 4 if self.dated else 0  # 5 January 1970 was a Monday
        first = (self.day_at(left) - anchor) // step * step + anchor
        ticks = []
        for day in range(first, self.day_at(right) + 1, step):
            date = day_value(day, self.dated)
            text = f"{date.day} {date:%b}" if isinstance(date, pd.Timestamp) else f"Day {day}"
            ticks.append((self.x_of(day), text))
        return ticks
