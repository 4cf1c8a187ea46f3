"""Which activities conflict, as a grid in day order."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QToolTip, QWidget

from .....campaigns.rules import NO_RULE
from .....campaigns.tables import CONFLICT_RULES
from .....campaigns.wording import conflict_sentence
from ....widgets import theme
from ....widgets.basics import tooltip
from ....widgets.painting import RIGHT, small_font
from ..campaign_state import CampaignState
from ..outline import Outline

_CAPTION_HEIGHT, _MARGIN, _NAME_WIDTH = 26, 10, 132
_NAMED_CELL = 10  # pixels


class ConflictMatrix(QWidget):
    def __init__(self, state: CampaignState) -> None:
        super().__init__()
        self.state = state
        self._outline: Outline | None = None
        self.setMouseTracking(True)
        self.setFixedWidth(400)
        self.setAccessibleName("Conflict matrix")
        state.watch(self.refresh)

    def refresh(self) -> None:
        self.update()

    def _catch_up(self) -> Outline:
        outline = self.state.outline
        if outline is not self._outline:
            self._outline, self._rules = outline, outline.conflict_rules
            self._order = np.argsort(outline.calendar.day, kind="stable")
            self.cells = outline.conflicts[np.ix_(self._order, self._order)]
        return outline

    def _grid(self) -> tuple[QRectF, bool]:
        """Where the cells go, and whether they are large enough to be named."""
        height, count = self.height() - _CAPTION_HEIGHT - _MARGIN, len(self._order)
        side = min(height, self.width() - 2 * _MARGIN - _NAME_WIDTH, 28 * count)
        if side >= _NAMED_CELL * count:
            return QRectF(_MARGIN + _NAME_WIDTH, _CAPTION_HEIGHT, side, side), True
        side = min(height, self.width() - 2 * _MARGIN)
        return QRectF((self.width() - side) / 2, _CAPTION_HEIGHT, side, side), False

    def paintEvent(self, event: QPaintEvent) -> None:
        outline, colours = self._catch_up(), theme.colours()
        if not (count := len(self._order)):
            return
        grid, named = self._grid()
        pixels = np.full((count, count), QColor(colours.window).rgb(), np.uint32)
        row = self.state.selected(CONFLICT_RULES.name)
        selected = None if row is None else outline.conflict_rules.get(row)
        pixels[self.cells != NO_RULE] = QColor(colours.faint if selected else colours.accent).rgb()
        if selected:
            own = outline.forbidden_by(selected)
            pixels[own[np.ix_(self._order, self._order)]] = QColor(colours.accent).rgb()
        image = QImage(pixels.data, count, count, QImage.Format.Format_RGB32)
        cell = grid.width() / count
        with QPainter(self) as painter:
            painter.drawImage(grid, image)
            painter.setPen(colours.surface)
            for at in np.arange(1, count if cell >= 6 else 0) * cell:
                painter.drawLine(
                    QLineF(grid.left() + at, grid.top(), grid.left() + at, grid.bottom())
                )
                painter.drawLine(
                    QLineF(grid.left(), grid.top() + at, grid.right(), grid.top() + at)
                )
            painter.setPen(colours.muted)
            font = small_font(self.font())
            painter.setFont(font)
            caption = "Activities in day order. " + (
                "Blue pairs conflict by this rule." if selected else "Filled pairs can conflict."
            )
            painter.drawText(
                QRectF(0, 0, self.width(), _CAPTION_HEIGHT), Qt.AlignmentFlag.AlignCenter, caption
            )
            font.setPixelSize(min(11, int(cell)) or 1)
            painter.setFont(font)
            for place, row in enumerate(self._order if named else ()):
                name = painter.fontMetrics().elidedText(
                    outline.names[row], Qt.TextElideMode.ElideMiddle, _NAME_WIDTH
                )
                area = QRectF(0, grid.top() + (place - 0.5) * cell, grid.left() - 5, 2 * cell)
                painter.drawText(area, RIGHT, name)

    def _pair_at(self, point: QPointF) -> tuple[int, int] | None:
        self._catch_up()
        grid, count = self._grid()[0], len(self._order)
        if not count or not grid.contains(point):
            return None
        inside = (point - grid.topLeft()) * count / grid.width()
        return min(int(inside.y()), count - 1), min(int(inside.x()), count - 1)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        text = ""
        if pair := self._pair_at(event.position()):
            text = " and ".join(self.state.outline.names[self._order[at]] for at in pair)
            rule = self.cells[pair]
            text += (
                "\nNo conflict" if rule == NO_RULE else f"\n{conflict_sentence(self._rules[rule])}"
            )
        QToolTip.showText(event.globalPosition().toPoint(), tooltip(text), self)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if (pair := self._pair_at(event.position())) and self.cells[pair] != NO_RULE:
            self.state.select(CONFLICT_RULES.name, int(self.cells[pair]))
