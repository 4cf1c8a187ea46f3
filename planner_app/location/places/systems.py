"""From X and Y in a stated coordinate system to longitude and latitude."""

import re
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.case import SETTINGS
from ...core.messages import Findings
from ...core.text import slug

if TYPE_CHECKING:
    from pyproj import CRS

SETTING = "Coordinate system"

_MARGIN = 0.75  # of the size of a system's own area; a UTM zone is often used well beyond its edge


class System:
    """Raises ValueError for a text that names no system on the earth."""

    def __init__(self, text: str) -> None:
        import pyproj

        try:
            self._crs: CRS = pyproj.CRS(f"EPSG:{text}" if text.isdecimal() else text)
            self._transformer = pyproj.Transformer.from_crs(self._crs, 4326, always_xy=True)
        except pyproj.exceptions.ProjError as fault:
            raise ValueError(text) from fault
        # PROJ takes any word for the nearest name that it knows.
        guessed = not re.search(r"[:=\[]|^\d+$", text) and slug(text) != slug(self._crs.name)
        if guessed or not (self._crs.is_projected or self._crs.is_geographic):
            raise ValueError(text)
        self.name = text if self._crs.name == "unknown" else self._crs.name

    def to_degrees(self, xy: np.ndarray) -> np.ndarray:
        return np.column_stack(self._transformer.transform(xy[:, 0], xy[:, 1]))

    def outline_in_degrees(self, shape: Any) -> Any:
        """One that the map drew or a GIS file gave is in degrees already, and stays."""
        import shapely

        if shape is None or (np.abs(shape.bounds) <= (360, 90, 360, 90)).all():
            return shape
        return shapely.transform(shape, self.to_degrees)

    def is_astray(self, lon_lat: np.ndarray) -> np.ndarray:
        """Which points lie far outside the area that the system was made for."""
        west, south, east, north = getattr(self._crs.area_of_use, "bounds", (-180, -90, 180, 90))
        size = np.array([(east - west) % 360 or 360, north - south])
        with np.errstate(invalid="ignore"):
            offset = (lon_lat - (west, south) - size / 2 + 180) % 360 - 180
        return ~(np.abs(offset) <= size * (0.5 + _MARGIN)).all(axis=1)


_system = lru_cache(maxsize=4)(System)


def read_system(text: str | None, findings: Findings) -> System | None:
    """Raises InputError if it is not known."""
    try:
        return _system(text) if text else None
    except ValueError:
        text = f'{SETTING} "{text}" is not known. Enter its EPSG code, such as EPSG:2056.'
        findings.error(text, SETTINGS, column=SETTING)
    findings.raise_errors()
    return None


def on_globe(xy: np.ndarray, system: System, table: str, findings: Findings) -> np.ndarray:
    """Longitude and latitude for the X and Y of a table; NaN where they are blank."""
    given = ~np.isnan(xy).any(axis=1)
    lon_lat = np.where(given[:, None], system.to_degrees(np.nan_to_num(xy)), np.nan)
    nowhere = given & ~(np.abs(lon_lat) <= (360, 90)).all(axis=1)
    if (astray := given & system.is_astray(lon_lat) | nowhere).any():
        cure = f"Check them, and the {SETTING}."
        if not system.is_astray(system.to_degrees(xy[astray, ::-1])).any():
            cure = "They seem to be swapped: X runs east, and Y north."
        rows = "here" if astray.sum() == 1 else f"in {astray.sum():,} rows, starting here,"
        tell = findings.error if nowhere.any() else findings.warning
        text = f"X and Y {rows} lie far outside the area of {system.name}. {cure}"
        tell(text, table, int(astray.argmax()), "X")
    if given.any():
        findings.used(
            f"X and Y are in {system.name}, and are placed on the globe.", table, None, "X"
        )
    return lon_lat
