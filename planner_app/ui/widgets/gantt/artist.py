"""The marks that the bars and the legend of a Gantt chart share."""

from dataclasses import dataclass

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPen, QPolygonF

from ..canvas import NOTHING
from ..painting import blended, faded, pen
from ..theme import Colours
from .chart import Page

DASHED = Qt.PenStyle.DashLine
TODAY = "Today"


@dataclass
class Artist:
    painter: QPainter
    page: Page
    colours: Colours
    shows_links: bool = True
    selected: int = NOTHING
    holders: frozenset[int] = frozenset()
    also_selected: frozenset[int] = frozenset()
    column: int = NOTHING  # of the selected row's current cell

    def site_colour(self, site: int) -> QColor:
        return QColor(self.colours.series[site % len(self.colours.series)])

    def line(self, x1: float, y1: float, x2: float, y2: float, colour: QColor | str) -> None:
        self.painter.setPen(pen(colour))
        self.painter.drawLine(QLineF(x1, y1, x2, y2))

    def date_pen(self, title: str) -> QPen:
        if title == TODAY:
            return pen(self.colours.good, 2)
        return pen(self.colours.warning, 2, DASHED)

    def absence(self, area: QRectF) -> None:
        self.painter.fillRect(area, faded(self.colours.faint, 0.16))
        hatching = QBrush(faded(self.colours.faint, 0.6), Qt.BrushStyle.BDiagPattern)
        self.painter.fillRect(area, hatching)

    def progress(self, area: QRectF) -> None:
        """A dark core in the part of a bar that is done."""
        core = QRectF(area.left(), area.center().y() - 2, area.width(), 4)
        self.painter.fillRect(core, QColor(self.colours.text))

    def pause(self, left: float, right: float, y: float) -> None:
        self.painter.setPen(pen(self.colours.text, 1.3, Qt.PenStyle.DotLine))
        self.painter.drawLine(QLineF(left, y, right, y))

    @property
    def travel_colour(self) -> QColor:
        return blended(QColor(self.colours.faint), self.colours.surface, 0.6)

    def under_way(self, area: QRectF) -> None:
        """A grey bar that ends in a point."""
        shoulder = area.right() - min(5, area.width())
        corners = [area.topLeft(), QPointF(shoulder, area.top())]
        corners += [QPointF(area.right(), area.center().y()), QPointF(shoulder, area.bottom())]
        self.painter.setPen(Qt.PenStyle.NoPen)
        self.painter.setBrush(self.travel_colour)
        self.painter.drawPolygon(QPolygonF([*corners, area.bottomLeft()]))
        self.painter.setBrush(Qt.BrushStyle.NoBrush)

    def transport(self, leaves: float, arrives: float, y: float) -> None:
        self.painter.setPen(pen(self.colours.muted, 3, Qt.PenStyle.DotLine))
        self.painter.drawLine(QLineF(leaves, y, arrives, y))

    def shape(self, area: QRectF, is_milestone: bool) -> None:
        if not is_milestone:
            self.painter.drawRoundedRect(area, 2.5, 2.5)
            return
        x, y = area.center().x(), area.center().y()
        corners = (x, area.top()), (area.right(), y), (x, area.bottom()), (area.left(), y)
        self.painter.drawPolygon(QPolygonF([QPointF(*corner) for corner in corners]))

    def pin(self, at: QPointF) -> None:
        self.painter.setPen(pen(self.colours.text, 1.5))
        self.painter.drawLine(at, at + QPointF(0, 12))
        self.painter.setPen(pen(self.colours.surface))
        self.painter.setBrush(QColor(self.colours.text))
        self.painter.drawEllipse(at + QPointF(0, 1), 4, 4)
