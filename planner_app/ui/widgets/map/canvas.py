"""The map widget: it paints, pans and zooms. What a click or a drag means is up to its user."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSize, Qt, QTimer, Signal
from PySide6.QtGui import (
    QColor,
    QFocusEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QFrame, QWidget

from ....location.pictures import basemap
from .. import theme
from ..drawing import Drawing
from ..painting import faded, pen
from ..tools import ZOOM_STEP
from . import base_map, markers
from .cached_layer import CachedLayer
from .content import Content, LinkStyle, Marks, Outlines, Strokes
from .crowd import Crowd
from .legend import KeyRows
from .names import Names
from .primitives import path_of
from .roads import RoadSegments, paint_roads
from .scale_bar import paint_scale
from .tiles import StreetTiles, TileSource
from .viewport import Viewport

_ZOOM_RANGE = 0.05, 20_000  # times the scale that fits
_PAGE = 1000, 680
_KEY_STEPS = {
    Qt.Key.Key_Left: (60, 0),
    Qt.Key.Key_Right: (-60, 0),
    Qt.Key.Key_Up: (0, 60),
    Qt.Key.Key_Down: (0, -60),
}


class MapCanvas(QWidget):
    viewport_changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.content: Content | None = None
        self.links: LinkStyle = "lines"
        self.viewport = Viewport(self.width(), self.height())
        self.selected: Sequence[Marks | Strokes] = ()
        self.sketch: np.ndarray | None = None  # the outline being drawn, or the selection box
        self.tiles: StreetTiles | None = None
        self.roads: Sequence[RoadSegments] = ()  # an overview, then any closer look
        self.reach: Sequence[Outlines] = ()  # of the open sites, by road
        self.trips: Sequence[Strokes] = ()  # by road, of what is selected
        self._follows_fit, self._in_use = True, False
        self.crowd = Crowd()
        self._base_layer = CachedLayer(self._paint_base_map)
        self._crowd_layer = CachedLayer(self._paint_crowd)
        self._tiles_arrived = QTimer(self, interval=60, singleShot=True)
        self._tiles_arrived.timeout.connect(self._repaint_all)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setAccessibleName("Map")
        self.show_tiles(TileSource.remembered())
        theme.notifier().changed.connect(self._repaint_all)

    def show_content(self, content: Content) -> None:
        """The view stays as it is, unless it would now be empty or is of another kind."""
        old, self.content = self.content, content
        if old is None or old.projection != content.projection:
            self._base_layer.discard()
            self.fit()
        elif old.clients is not content.clients and not np.array_equal(
            old.clients, content.clients
        ):
            seen = self.viewport.touching(self.viewport.area, content.clients)
            if self._follows_fit or not len(seen):
                self.fit()
        self._crowd_layer.discard()
        self.update()

    def show_links(self, links: LinkStyle) -> None:
        self.links = links
        self._repaint_all()

    def show_roads(self, roads: Sequence[RoadSegments]) -> None:
        self.roads = roads
        self._base_layer.discard()
        self.update()

    def show_reach(self, reach: Sequence[Outlines]) -> None:
        self.reach = reach
        self._crowd_layer.discard()
        self.update()

    def show_tiles(self, source: TileSource) -> None:
        if self.tiles:
            self.tiles.deleteLater()
        self.tiles = StreetTiles(source, self) if source.shown and not source.fault else None
        if self.tiles:
            self.tiles.changed.connect(self._tiles_arrived.start)
        self._repaint_all()

    def _repaint_all(self) -> None:
        self._base_layer.discard()
        self._crowd_layer.discard()
        self.update()

    def _fitted(self, width: int, height: int) -> Viewport:
        if self.content is None:
            return Viewport(width, height)
        points = np.concatenate([self.content.clients, self.content.sites])
        return Viewport.fitting(points, width, height)

    def look(self, viewport: Viewport, follows_fit: bool = False) -> None:
        ratio = self.devicePixelRatioF()  # whole device pixels, so that the layers can shift
        left, top = (round(at * ratio) / ratio for at in (viewport.left, viewport.top))
        self.viewport, self._follows_fit = replace(viewport, left=left, top=top), follows_fit
        self.update()
        self.viewport_changed.emit()

    def fit(self) -> None:
        self.look(self._fitted(self.width(), self.height()), follows_fit=True)

    def zoom(self, factor: float, about: QPointF | None = None) -> None:
        fitted = self._fitted(self.width(), self.height()).scale
        scale = float(np.clip(self.viewport.scale * factor, *np.multiply(_ZOOM_RANGE, fitted)))
        if self.content and self.content.projection.geographic:
            scale = max(scale, min(fitted, 1.5))
        centre = self.viewport.area.center() if about is None else about
        self.look(self.viewport.zoomed(scale / self.viewport.scale, centre))

    def bring_into_view(self, world: np.ndarray) -> None:
        view = self.viewport
        if len(world) and not len(view.touching(view.area, world, margin=-10)):
            x, y = view.to_pixels(world[0])
            self.look(view.moved(view.width / 2 - x, view.height / 2 - y))

    def nearest(
        self, world: np.ndarray, at: QPointF, among: np.ndarray | None = None
    ) -> tuple[int, float]:
        """Which of the points is nearest to a pixel, and how many pixels away; -1 for none."""
        points = world if among is None else world[among]
        if not len(points):
            return -1, np.inf
        x, y = self.viewport.to_world(at)
        squares = (points[:, 0] - x) ** 2 + (points[:, 1] - y) ** 2
        best = int(squares.argmin())
        away = float(np.sqrt(squares[best]) * self.viewport.scale)
        return best if among is None else int(among[best]), away

    def drawing(self, whole: bool = False) -> Drawing:
        """For export: in the light theme, at a size that suits a page, and with its legend."""
        view, colours, content = self.viewport, theme.LIGHT, self.content
        if whole or (self._follows_fit and not self.tiles):
            view = self._fitted(*_PAGE)
        keys, title = (content.keys, content.title) if content else ((), "")
        legend = KeyRows(keys, view.width, self.font(), title)

        def paint(painter: QPainter) -> None:
            painter.setClipRect(view.area)
            painter.setFont(self.font())
            self._paint_base_map(painter, view, view.area, colours)
            if content:
                self.crowd.paint(painter, view, view.area, content, self.links, self.reach, colours)
                self._paint_top(painter, view, content, colours, on_screen=False)
            painter.setClipping(False)
            painter.translate(0, view.height)
            legend.paint(painter, colours)

        return Drawing(QSize(view.width, view.height + legend.height), paint)

    def _tiles_for(self, view: Viewport) -> StreetTiles | None:
        """Only those of the view on the screen are at hand."""
        return self.tiles if view == self.viewport else None

    def _paint_base_map(
        self, painter: QPainter, view: Viewport, area: QRectF, colours: theme.Colours | None = None
    ) -> None:
        colours = colours or theme.colours()
        if self.content is None or not self.content.projection.geographic:
            painter.fillRect(area, QColor(colours.surface))
            return
        base_map.paint_base_map(painter, view, area, colours)
        if tiles := self._tiles_for(view):
            tiles.paint(painter, view, area)
            painter.fillRect(area, faded(colours.surface, 0.3 if colours is theme.LIGHT else 0.65))
        elif self.roads:
            closest = (roads for roads in reversed(self.roads) if roads.covers(view))
            paint_roads(painter, view, area, next(closest, self.roads[0]), colours)

    def _paint_crowd(self, painter: QPainter, view: Viewport, area: QRectF) -> None:
        if self.content:
            colours = theme.colours()
            self.crowd.paint(painter, view, area, self.content, self.links, self.reach, colours)

    def _paint_top(
        self,
        painter: QPainter,
        view: Viewport,
        content: Content,
        colours: theme.Colours,
        on_screen: bool,
    ) -> None:
        """Only the screen shows the selection, and has cards of tools lying over the map."""
        selected = (*self.trips, *self.selected) if on_screen else ()
        markers.paint_highlights(painter, view, (*content.highlights, *selected), colours)
        markers.paint_sites(painter, view, content, colours)
        credit, towns = "", []
        if content.projection.geographic:
            tiles = self._tiles_for(view)
            sources = (*self.roads[:1], tiles)
            credit = " · ".join([*(source.credit for source in sources if source), basemap.CREDIT])
            towns = [] if tiles else base_map.towns_in(view)
        covered = [paint_scale(painter, view, content, credit, colours).toRect()]
        cards = self.findChildren(QFrame, options=Qt.FindChildOption.FindDirectChildrenOnly)
        covered += [card.geometry() for card in cards if on_screen and card.isVisible()]
        names = Names(painter, view, content, self.crowd.dots(content, view.scale), colours)
        for box in covered:
            names.space.take((box.x(), box.y(), box.width(), box.height()))
        names.paint(towns)

    def paintEvent(self, event: QPaintEvent) -> None:
        view, ratio, colours = self.viewport, self.devicePixelRatioF(), theme.colours()
        with QPainter(self) as painter:
            for layer in (self._base_layer, self._crowd_layer):
                painter.drawImage(0, 0, layer.image(view, ratio))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self.content:
                self._paint_top(painter, view, self.content, colours, on_screen=True)
            if self.sketch is not None:
                painter.setPen(pen(colours.accent, 1.5, Qt.PenStyle.DashLine))
                painter.setBrush(faded(colours.accent, 0.1))
                painter.drawPath(
                    path_of([view.to_pixels(np.vstack([self.sketch, self.sketch[:1]]))])
                )

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self._in_use and self.width() == self.viewport.width:
            # A panel of messages has come or gone, and nothing should move under the pointer.
            self.look(replace(self.viewport, height=self.height()), self._follows_fit)
        elif self._follows_fit:
            self.fit()
        else:
            self.look(self.viewport.resized(self.width(), self.height()))

    def focusInEvent(self, event: QFocusEvent) -> None:
        """Qt would repaint, which would hold up the first step of a drag."""

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._in_use = True

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom(ZOOM_STEP ** (event.angleDelta().y() / 150), event.position())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if step := _KEY_STEPS.get(Qt.Key(event.key())):
            self.look(self.viewport.moved(*step))
        else:
            super().keyPressEvent(event)
