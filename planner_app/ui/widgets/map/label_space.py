"""Which parts of a map are still free for a name."""

from collections.abc import Iterable

import numpy as np

_CELL, _DOT_CELL = 4, 5

Box = tuple[int, int, int, int]  # left, top, width, height


class LabelSpace:
    """Each row of cells is the bits of one number. Dots, given in pixels, take no room, but a name
    may ask how many it would cover."""

    def __init__(self, width: int, height: int, dots: np.ndarray) -> None:
        self._width, self._height = width, height
        self._taken = [0] * (height // _CELL + 1)
        self._dots = np.zeros((width // _DOT_CELL + 1, height // _DOT_CELL + 1), bool)
        self._dots[tuple((dots / _DOT_CELL).astype(int).T)] = True

    def dots_under(self, box: Box, margin: int = 0) -> int:
        return int(np.count_nonzero(self._dots[_cells(box, margin, _DOT_CELL)]))

    def take(self, box: Box, margin: int = 0) -> None:
        columns, rows = _cells(box, margin, _CELL)
        bits = (1 << columns.stop) - (1 << columns.start)
        self._taken[rows] = [row | bits for row in self._taken[rows]]

    def claim(self, boxes: Iterable[Box], margin: int) -> Box | None:
        """The first of the boxes that is free."""
        for box in boxes:
            if 0 <= box[0] <= self._width - box[2] and 0 <= box[1] <= self._height - box[3]:
                columns, rows = _cells(box, 0, _CELL)
                bits = (1 << columns.stop) - (1 << columns.start)
                if not any(map(bits.__and__, self._taken[rows])):
                    self.take(box, margin)
                    return box
        return None


def _cells(box: Box, margin: int, side: int) -> tuple[slice, slice]:
    left, top, width, height = box
    return (
        slice(max(0, (left - margin) // side), max(0, (left + width + margin) // side + 1)),
        slice(max(0, (top - margin) // side), max(0, (top + height + margin) // side + 1)),
    )
