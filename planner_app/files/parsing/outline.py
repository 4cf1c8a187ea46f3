"""The outline that a list shows by indenting its names, or by grouping its rows."""

from collections.abc import Iterator, Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..formats.grid import Marks

OUTLINE_LEVEL = "Outline level"  # a table that declares this column gets it filled

_LEAST_SPACES = 2  # one space before a name is a slip


def leading_spaces(texts: pa.Array) -> np.ndarray:
    texts = pc.replace_substring(texts.fill_null(""), "\t", "    ")
    indented = pc.utf8_length(texts).to_numpy()
    return indented - pc.utf8_length(pc.utf8_ltrim_whitespace(texts)).to_numpy()


def outline_levels(
    spaces: Mapping[int, np.ndarray], numbers: np.ndarray, marks: Marks
) -> np.ndarray | None:
    """From 1, for the rows with these `numbers`. `spaces` is by the columns that hold names."""

    def ways() -> Iterator[np.ndarray]:
        for widths in spaces.values():
            yield np.where(widths - widths.min() < _LEAST_SPACES, 0, widths)
        for depths in (*map(marks.indents, spaces), marks.groups):
            yield np.array([depths.get(number, 0) for number in numbers.tolist()])

    for depths in ways() if len(numbers) else ():
        if depths[0] == depths.min() < depths.max():
            return _nested(depths)
    return None


def _nested(depths: np.ndarray) -> np.ndarray:
    levels, above = [], [-1]
    for depth in depths.tolist():
        while above[-1] >= depth:
            above.pop()
        levels.append(len(above))
        above.append(depth)
    return np.array(levels, float)
