"""The crowded part of a map: areas, assignment lines, clients and candidate sites."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from ..painting import faded, pen
from ..theme import Colours
from .content import Content, LinkStyle, Outlines, inks
from .primitives import (
    Shape,
    draw_crosses,
    draw_lines,
    draw_shapes,
    fill_and_stroke,
    hairline,
    path_of,
)
from .viewport import Viewport

MANY = 3_000  # more points than this are gathered into cells
_CELL_PIXELS = 8
_BOLD_LINES = 400


@dataclass(frozen=True, eq=False)
class Dots:
    """Clients as they are drawn at one scale. A dot takes the colour of its `client`."""

    client: np.ndarray
    world: np.ndarray
    radius: np.ndarray


def _cells(world: np.ndarray, scale: float) -> np.ndarray:
    """Fixed to the world, so that panning does not regroup them."""
    column, row = ((world - world.min(axis=0)) * (scale / _CELL_PIXELS)).astype(np.int64).T
    return column * (row.max() + 1) + row


def _spacing(world: np.ndarray, scale: float) -> float:
    """The pixels between neighbours if the points were spread evenly."""
    return max(map(np.ptp, world.T)) * scale / np.sqrt(len(world)) or 100


def _client_dots(content: Content, scale: float) -> Dots:
    world, demand = content.clients, content.demand
    if len(world) <= MANY:
        # Clients at one position, such as a postcode's orders, are one dot with all their demand.
        _, firsts, place = np.unique(world @ (1, 1j), return_index=True, return_inverse=True)
        total = np.bincount(place, demand)
        order = np.lexsort((firsts, -total))
        client = firsts[order]
        smallest = np.clip(_spacing(world[client], scale) / 14, 1.6, 3.2)
        if np.ptp(total) == 0:
            return Dots(client, world[client], np.full(len(client), 1.3 * smallest))
        size = np.sqrt(total[order] / total.max())
        radius = smallest * (0.8 + size * min(3.2, 0.7 / size.mean()))
        return Dots(client, world[client], radius)
    cell = _cells(world, scale)
    client = np.argsort(cell)
    starts = np.flatnonzero(np.diff(cell[client], prepend=-1))
    weight = demand[client] + 1e-9 * (demand.max() or 1)
    total = np.add.reduceat(weight, starts)
    centre = np.add.reduceat(world[client] * weight[:, None], starts) / total[:, None]
    radius = 1.2 + 2.8 * np.sqrt(np.minimum(total / np.quantile(total, 0.98), 1))
    return Dots(client[starts], centre, radius)


class Crowd:
    """Remembers its dots for as long as the clients and the scale stay the same."""

    def __init__(self) -> None:
        self._dots: tuple[np.ndarray, np.ndarray, float, Dots] | None = None

    def dots(self, content: Content, scale: float) -> Dots:
        if self._dots:
            clients, demand, at_scale, dots = self._dots
            if clients is content.clients and demand is content.demand and at_scale == scale:
                return dots
        self._dots = content.clients, content.demand, scale, _client_dots(content, scale)
        return self._dots[-1]

    def paint(
        self,
        painter: QPainter,
        viewport: Viewport,
        area: QRectF,
        content: Content,
        links: LinkStyle,
        reach: Sequence[Outlines],
        colours: Colours,
    ) -> None:
        palette, dots = inks(colours), self.dots(content, viewport.scale)
        for outlines in (*content.outlines, *reach):
            _paint_outlines(painter, viewport, area, outlines, getattr(colours, outlines.colour))
        if links == "areas":
            for ink, hulls in content.catchments:
                _paint_outlines(painter, viewport, area, hulls, palette[ink], 0.13)
        elif links == "lines":
            _paint_lines(painter, viewport, area, content, palette)
        seen = viewport.touching(area, dots.world)
        pixels, ink = viewport.to_pixels(dots.world[seen]), content.client_ink[dots.client[seen]]
        radius = np.maximum(dots.radius[seen], content.least_radius)
        hollow = np.zeros(len(seen), bool)
        if content.hollow is not None:
            hollow = content.hollow[dots.client[seen]]
        shapes: dict[Shape, np.ndarray] = {"dot": ~hollow, "hollow": hollow}
        for shape, at in shapes.items():
            draw_shapes(painter, shape, pixels[at], radius[at], ink[at], palette, colours.surface)
        _paint_candidates(painter, viewport, area, content, colours)


def _paint_outlines(
    painter: QPainter,
    viewport: Viewport,
    area: QRectF,
    outlines: Outlines,
    colour: str,
    strength: float = 0.07,
) -> None:
    seen = viewport.touching(area, *outlines.boxes)
    path = path_of((viewport.to_pixels(outlines.rings[ring]) for ring in seen), outlines.merged)
    line = faded(colour, 0.6 if outlines.merged else 1)
    fill_and_stroke(painter, path, faded(colour, strength), line)


def _paint_lines(
    painter: QPainter, viewport: Viewport, area: QRectF, content: Content, palette: tuple[str, ...]
) -> None:
    every = 1 + len(content.pair_client) // (MANY + 1)
    client, site = content.pair_client[::every], content.pair_site[::every]
    starts, ends = content.clients[client], content.sites[site]
    seen = viewport.touching(area, np.minimum(starts, ends), np.maximum(starts, ends))
    ink = content.site_ink[site[seen]]
    for colour in np.unique(ink):
        some, tint = seen[ink == colour], faded(palette[colour], 0.45)
        with_pen = pen(tint) if len(client) <= _BOLD_LINES else hairline(tint)
        draw_lines(
            painter, viewport.to_pixels(starts[some]), viewport.to_pixels(ends[some]), with_pen
        )


def _paint_candidates(
    painter: QPainter, viewport: Viewport, area: QRectF, content: Content, colours: Colours
) -> None:
    sites = content.sites
    spacing = _spacing(sites, viewport.scale)
    radius = 3.5 if spacing > 60 else 2.5 if spacing > 20 else 1.5
    seen = viewport.touching(area, sites)
    if len(sites) > MANY:
        seen = seen[np.unique(_cells(sites, viewport.scale)[seen], return_index=True)[1]]
    free = seen[~content.closed[seen] & (content.candidate[seen] | content.forced[seen])]
    pixels, ink = viewport.to_pixels(sites[free]), content.forced[free].astype(int)
    sizes = np.where(ink, radius + 2, radius)
    draw_shapes(
        painter, "square", pixels, sizes, ink, (colours.muted, colours.text), colours.surface
    )
    forbidden = viewport.to_pixels(sites[seen[content.closed[seen] & ~content.competitor[seen]]])
    draw_crosses(painter, forbidden, radius + 1, colours.text)
