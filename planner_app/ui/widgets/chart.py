"""A small chart in the window's theme."""

import html
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent
from PySide6.QtWidgets import QToolTip

from ...core.text import number_text
from . import theme
from .basics import tooltip

_REACH_PIXELS = 14


@dataclass(frozen=True, eq=False)
class Series:
    """A `line` has a dot on each point. `marks` are rings that single points out."""

    name: str
    x: ArrayLike
    y: ArrayLike
    kind: Literal["line", "steps", "points", "marks", "bars"] = "line"
    colour: int | None = None  # among the theme's series; by default its place in the chart
    dashed: bool = False


class NumberAxis(pg.AxisItem):
    """Ticks such as 1,250,000, never 1.25e+06."""

    def __init__(self, orientation: str, whole: bool = False, unit: str = "") -> None:
        super().__init__(orientation)
        self._whole, self._unit = whole, unit
        self.enableAutoSIPrefix(False)
        self.setStyle(maxTickLevel=0, tickLength=0, tickTextOffset=6)

    def tickSpacing(self, low: float, high: float, pixels: float) -> list[tuple[float, float]]:
        room = 90 if self.orientation == "bottom" else 26
        least = abs(high - low) / max(2.0, pixels / room) or 1.0
        unit = 10.0 ** np.floor(np.log10(least))
        spacing = next(unit * times for times in (1, 2, 5, 10, 20) if unit * times >= least)
        return [(max(spacing, 1.0) if self._whole else spacing, 0.0)]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        decimals = max(0, int(np.ceil(-np.log10(spacing) - 1e-9)))
        return [
            f"{round(value, decimals) + 0.0:,.{decimals}f} {self._unit}".strip() for value in values
        ]


class Chart(pg.PlotWidget):
    """Fits itself to its series, and names the point under the pointer."""

    point_clicked = Signal(int, int)  # the series and the point

    def __init__(
        self, x_title: str = "", y_title: str = "", whole_x: bool = False, x_unit: str = ""
    ) -> None:
        axes = {"bottom": NumberAxis("bottom", whole_x, x_unit), "left": NumberAxis("left")}
        super().__init__(axisItems=axes, enableMenu=False)
        self.series: Sequence[Series] = ()
        self._titles = x_title, y_title
        self.has_legend = True
        plot = self.getPlotItem()
        plot.setMouseEnabled(False, False)
        plot.hideButtons()
        plot.showGrid(x=False, y=True, alpha=0.5)
        plot.layout.setContentsMargins(8, 6, 16, 2)
        self._legend = pg.LegendItem(colCount=4, horSpacing=8, verSpacing=-6)
        plot.layout.removeItem(plot.titleLabel)
        plot.layout.addItem(self._legend, 0, 1, Qt.AlignmentFlag.AlignRight)
        self.setAntialiasing(True)
        theme.notifier().changed.connect(self._draw)
        self._draw()

    def set_titles(self, x_title: str, y_title: str) -> None:
        self._titles = x_title, y_title
        self._draw()

    def show_series(self, *series: Series) -> None:
        self.series = series
        self._draw()

    def _draw(self) -> None:
        colours, plot = theme.colours(), self.getPlotItem()
        self.setBackground(colours.surface)
        for side, title in zip(("bottom", "left"), self._titles, strict=True):
            axis = plot.getAxis(side)
            axis.setPen(colours.border)
            axis.setTextPen(colours.muted)
            gap = "<br>" if title and side == "left" else ""  # or the title touches the numbers
            axis.setLabel(html.escape(title) + gap, color=colours.muted)
        plot.clear()
        self._legend.clear()
        self._legend.setLabelTextColor(colours.muted)
        named = sum(bool(series.name) for series in self.series) * self.has_legend
        for index, series in enumerate(self.series):
            item = _item(
                series, theme.series_colour(index if series.colour is None else series.colour)
            )
            plot.addItem(item)
            if series.name and named > 1:
                self._legend.addItem(item, html.escape(series.name))
        self._legend.setMaximumWidth(sum(70 + 7 * len(s.name) for s in self.series if s.name))
        plot.layout.setRowFixedHeight(0, 22 if named > 1 else 0)

    def _point_near(self, event: QMouseEvent) -> tuple[int, int] | None:
        box = self.getPlotItem().getViewBox()
        at: QPointF = box.mapSceneToView(self.mapToScene(event.position().toPoint()))
        width, height = box.viewPixelSize()
        nearest, least = None, float(_REACH_PIXELS)
        for index, series in enumerate(self.series):
            x, y = np.asarray(series.x, float), np.asarray(series.y, float)
            away = np.nan_to_num(np.hypot((x - at.x()) / width, (y - at.y()) / height), nan=np.inf)
            if len(away) and away.min() < least:
                nearest, least = (index, int(away.argmin())), away.min()
        return nearest

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        text = ""
        if near := self._point_near(event):
            series = self.series[near[0]]
            x, y = (number_text(np.asarray(v, float)[near[1]]) for v in (series.x, series.y))
            text = f"{self._titles[1] or series.name}: {y}\n{self._titles[0] or 'At'}: {x}"
        QToolTip.showText(event.globalPosition().toPoint(), tooltip(text), self)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if near := self._point_near(event):
            self.point_clicked.emit(*near)


def _item(series: Series, colour: QColor) -> Any:
    x, y = np.asarray(series.x, float), np.asarray(series.y, float)
    style = Qt.PenStyle.DashLine if series.dashed else Qt.PenStyle.SolidLine
    pen = pg.mkPen(colour, width=2, style=style)
    if series.kind == "bars":
        width = 0.7 * (np.diff(np.unique(x)).min() if len(np.unique(x)) > 1 else 1)
        return pg.BarGraphItem(x=x, height=y, width=width, brush=colour, pen=pg.mkPen(None))
    if series.kind == "steps":
        x, y = np.repeat(x, 2)[1:], np.repeat(y, 2)[:-1]
        return pg.PlotDataItem(x, y, pen=pen, connect="finite", antialias=True)
    if series.kind == "marks":
        return pg.ScatterPlotItem(x, y, size=15, pen=pen, brush=None, antialias=True)
    dots = {"symbol": "o", "symbolSize": 7, "symbolBrush": colour, "symbolPen": None}
    line = pen if series.kind == "line" else None
    return pg.PlotDataItem(x, y, pen=line, connect="finite", antialias=True, **dots)
