"""The outlines of regions, and which points lie in them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..core.messages import Findings


def read_shapes(texts: pd.Series, findings: Findings) -> tuple[Any, ...]:
    """A shapely geometry for each cell of the Shape column, or None where it is blank."""
    given = (texts != "").to_numpy()
    if not given.any():
        return (None,) * len(texts)
    import shapely

    shapes = shapely.from_wkt(texts.to_numpy(object), on_invalid="ignore")
    areas = (shapely.get_dimensions(shapes) == 2) & ~shapely.is_empty(shapes)
    text = "Shape is not an outline. Draw it on the map, or write POLYGON ((0 0, 4 0, 4 3, 0 0))."
    findings.each(given & ~areas, lambda _: text, "Regions", "Shape")
    shapes[~areas] = None
    return tuple(shapely.make_valid(shapes, method="structure"))


def containing(shapes: Sequence[Any], xy: np.ndarray) -> np.ndarray:
    """For each point, the first shape that holds it, or -1."""
    found = np.full(len(xy), -1)
    for index, shape in enumerate(shapes):
        if shape is not None:
            import shapely

            found[(found < 0) & shapely.intersects_xy(shape, xy[:, 0], xy[:, 1])] = index
    return found
