"""Names on a map, placed so that none covers another."""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np
from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter

from ..painting import faded, small_font
from ..theme import Colours
from .content import Content
from .crowd import Dots
from .label_space import Box, LabelSpace
from .markers import site_radius
from .viewport import Viewport

_MOST_SITES_NAMED = 60
_PIXELS_PER_PLACE = 5_000  # with less for each client and candidate in view, none is named
_LONGEST_NAME = 140
_TOWN_MARGIN, _CLEAR_OF_PLACES = 14, 30

Named = tuple[str, int, int]  # at a pixel


class Names:
    """Those of one frame. Of two that want the same room, the one painted first gets it."""

    def __init__(
        self, painter: QPainter, viewport: Viewport, content: Content, dots: Dots, colours: Colours
    ) -> None:
        self._painter, self._viewport, self._colours = painter, viewport, colours
        self._content, self._dots = content, dots
        self._seen = viewport.touching(viewport.area, dots.world, margin=-1)
        pixels = viewport.to_pixels(dots.world[self._seen])
        self.space = LabelSpace(viewport.width, viewport.height, pixels)
        self._font = ""

    def paint(self, towns: Iterable[Named]) -> None:
        """Open sites, regions, the other places if they are few, and the base map's towns."""
        content, colours = self._content, self._colours
        sites, places = self._sites(content.opened), self._few_places()
        edge = round(site_radius(len(sites))) + (2 if content.levels is None else 6)
        for _, x, y in sites:
            self.space.take((x, y, 0, 0), edge - 3)
        self._use(colours.text, bold=True)
        paper = faded(colours.surface, 0.82)
        thin = faded(colours.surface, 0.6)
        for name, x, y in sites if len(sites) <= _MOST_SITES_NAMED else ():
            boxes = self._beside(name, x, y, edge + 2)
            self._put(name, sorted(boxes, key=self.space.dots_under) if places else boxes, paper)
        for region in content.outlines:
            if region.name_at is not None:
                self._use(getattr(colours, region.colour), 10)
                box = self._centred(*self._named([region.name], region.name_at[None])[0])
                self._put(region.name, [box], thin, margin=6)
        named = {name for name, _, _ in sites}
        for (_, x, y), radius in places:
            self.space.take((x, y, 0, 0), radius - 2)
        self._use(colours.text, 10)
        for (name, x, y), radius in places:
            if name not in named:
                named.add(name)
                self._put(name, self._beside(name, x, y, radius + 2), thin)
        self._paint_towns([town for town in towns if town[0] not in named], bool(places))

    def _paint_towns(self, towns: Iterable[Named], places_are_named: bool) -> None:
        """Near places that have names of their own, a town's would pass for one of theirs."""
        self._use(self._colours.muted, 10, italic=True)
        clear = _CLEAR_OF_PLACES if places_are_named else 2
        for name, x, y in towns:
            boxes = [self._centred(name, x, y)]
            boxes += [] if places_are_named else self._beside(name, x, y, 8)
            if free := [box for box in boxes if not self.space.dots_under(box, clear)]:
                self._put(name, free, margin=_TOWN_MARGIN)

    def _few_places(self) -> list[tuple[Named, int]]:
        """The clients and the candidates in view with their radii, or none if they are many."""
        content, view, dots, seen = self._content, self._viewport, self._dots, self._seen
        most = view.width * view.height // _PIXELS_PER_PLACE
        if len(seen) > most:
            return []
        clients = self._named(content.client_names[dots.client[seen]].tolist(), dots.world[seen])
        sites = self._sites(np.flatnonzero(content.candidate | content.competitor))
        if len({name for name, _, _ in clients + sites}) > most:
            return []
        radii = np.ceil(dots.radius[seen]).astype(int).tolist() + [6] * len(sites)
        return list(zip(clients + sites, radii, strict=True))

    def _sites(self, sites: np.ndarray) -> list[Named]:
        content, view = self._content, self._viewport
        seen = sites[view.touching(view.area, content.sites[sites])]
        return self._named(content.site_names[seen].tolist(), content.sites[seen])

    def _named(self, names: list[str], world: np.ndarray) -> list[Named]:
        return list(zip(names, *self._viewport.to_whole_pixels(world).T.tolist(), strict=True))

    def _use(self, colour: str, pixels: int = 11, bold: bool = False, italic: bool = False) -> None:
        font = small_font(self._painter.font(), bold, pixels)
        font.setItalic(italic)
        self._painter.setFont(font)
        self._painter.setPen(QColor(colour))
        self._font = font.toString()

    def _centred(self, name: str, x: int, y: int) -> Box:
        _, width, height = _measured(name, self._font)
        return x - width // 2, y - height // 2, width, height

    def _beside(self, name: str, x: int, y: int, gap: int) -> list[Box]:
        left, top, width, height = self._centred(name, x, y)
        corners = (x + gap, top), (x - gap - width, top), (left, y + gap), (left, y - gap - height)
        return [(*corner, width, height) for corner in corners]

    def _put(
        self, name: str, boxes: Iterable[Box], paper: QColor | None = None, margin: int = 0
    ) -> None:
        if box := self.space.claim(boxes, margin):
            area = QRect(*box)
            if paper is not None:
                self._painter.fillRect(area, paper)
            self._painter.drawText(
                area, Qt.AlignmentFlag.AlignCenter, _measured(name, self._font)[0]
            )


@lru_cache(maxsize=2000)
def _measured(name: str, font: str) -> tuple[str, int, int]:
    """The name as it is written, and the width and height of its box."""
    described = QFont()
    described.fromString(font)
    metrics = QFontMetrics(described)
    text = metrics.elidedText(" ".join(name.split()), Qt.TextElideMode.ElideRight, _LONGEST_NAME)
    return text, metrics.horizontalAdvance(text) + 6, metrics.height()
