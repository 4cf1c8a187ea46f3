"""Roads under a plan."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from ..painting import faded, pen
from ..theme import Colours
from .primitives import draw_lines, hairline
from .viewport import Viewport

_MOST_WIDE_SEGMENTS = 3_000  # a wide pen is many times slower than a hairline


@dataclass(frozen=True, eq=False)
class RoadSegments:
    """The roads in the box from `low` to `high`, as straight segments in the map's world."""

    starts: np.ndarray
    ends: np.ndarray
    main: np.ndarray  # by segment: whether it is part of a main road
    low: np.ndarray
    high: np.ndarray
    credit: str

    def covers(self, viewport: Viewport) -> bool:
        low, high = viewport.corners(viewport.area)
        return bool((self.low <= low).all() and (high <= self.high).all())


def paint_roads(
    painter: QPainter, viewport: Viewport, area: QRectF, roads: RoadSegments, colours: Colours
) -> None:
    starts, ends = roads.starts, roads.ends
    seen = viewport.touching(area, np.minimum(starts, ends), np.maximum(starts, ends), 2)
    tint = faded(colours.muted, 0.55)
    wide = pen(tint, 1.6) if roads.main.sum() <= _MOST_WIDE_SEGMENTS else hairline(tint)
    for main, with_pen in ((False, hairline(faded(colours.faint, 0.5))), (True, wide)):
        some = seen[roads.main[seen] == main]
        draw_lines(
            painter, viewport.to_pixels(starts[some]), viewport.to_pixels(ends[some]), with_pen
        )
