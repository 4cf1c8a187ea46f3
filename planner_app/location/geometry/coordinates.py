"""Reading positions, and noticing when they cannot be right."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core.messages import Findings
from ...core.text import cell_text

PLANAR, GEOGRAPHIC = ("X", "Y"), ("Longitude", "Latitude")


@dataclass(frozen=True, eq=False)
class Coordinates:
    """(X, Y) or (longitude, latitude) for each client and site; NaN where none is given."""

    clients: np.ndarray
    sites: np.ndarray
    geographic: bool

    @property
    def columns(self) -> tuple[str, str]:
        return GEOGRAPHIC if self.geographic else PLANAR

    @property
    def complete(self) -> bool:
        return not (np.isnan(self.clients).any() or np.isnan(self.sites).any())


def read_coordinates(
    clients: pd.DataFrame, sites: pd.DataFrame, site_as_client: np.ndarray, on_globe: bool = False
) -> Coordinates:
    """The better filled pair of columns; if they are level, X and Y unless the case must be
    `on_globe`. A site without a position has its namesake client's."""

    def read(columns: tuple[str, str]) -> Coordinates:
        client_xy, site_xy = (
            np.column_stack([t[axis].to_numpy(float) for axis in columns]) for t in (clients, sites)
        )
        borrowing = np.isnan(site_xy).all(axis=1) & (site_as_client >= 0)
        site_xy[borrowing] = client_xy[site_as_client[borrowing]]
        return Coordinates(client_xy, site_xy, columns == GEOGRAPHIC)

    def blanks(found: Coordinates) -> int:
        return int(np.isnan(found.clients).sum() + np.isnan(found.sites).sum())

    pairs = (GEOGRAPHIC, PLANAR) if on_globe else (PLANAR, GEOGRAPHIC)
    return min(map(read, pairs), key=blanks)


def check_complete(xy: np.ndarray, columns: tuple[str, str], table: str, found: Findings) -> None:
    if np.isnan(xy).all():
        text = f"{table} has no {' and '.join(columns)}. Add these columns, or a Links table."
        found.error(text, table)
        return
    blank = np.isnan(xy)

    def describe(row: int) -> str:
        what = " and ".join(
            column for column, missing in zip(columns, blank[row], strict=True) if missing
        )
        return f"{what} must be filled in: distances are worked out from the coordinates."

    found.each(blank[:, 0], describe, table, columns[0])
    found.each(blank[:, 1] & ~blank[:, 0], describe, table, columns[1])


def check_degrees(lon_lat: np.ndarray, others: np.ndarray, table: str, found: Findings) -> None:
    """`others` are trusted points of the same territory, if there are any."""
    longitude, latitude = np.abs(lon_lat.T)
    impossible = (latitude > 90) & (latitude <= 180) & (longitude <= 90)
    astray = _fits_only_swapped(lon_lat, others if len(others) else lon_lat)
    swapped = impossible | astray
    if swapped.sum() > max(1, len(lon_lat) / 2) or astray.all():
        row = int(swapped.argmax())
        why = "no latitude is beyond 90" if impossible[row] else "that is far from every client"
        text = (
            f"Latitude and Longitude seem to be swapped: this row has latitude "
            f"{cell_text(lon_lat[row, 1])}, and {why}. Exchange the two headings."
        )
        found.error(text, table, row, "Latitude")
        return

    def swapped_row(row: int) -> str:
        lon, lat = map(cell_text, lon_lat[row])
        why = "is out of range (-90 to 90)" if impossible[row] else "lies far from the others"
        return f"Latitude {lat} {why}. It seems to be swapped with Longitude {lon}: exchange them."

    found.each(impossible, swapped_row, table, "Latitude")
    found.each(astray & ~impossible, swapped_row, table, "Latitude", "warning")
    for axis, limit in enumerate((180, 90)):

        def out_of_range(row: int, axis: int = axis, limit: int = limit) -> str:
            return (
                f"{GEOGRAPHIC[axis]} {cell_text(lon_lat[row, axis])} is out of range. Enter "
                f"degrees from -{limit} to {limit}, or head the columns X and Y if they are not "
                "degrees."
            )

        beyond = (np.abs(lon_lat[:, axis]) > limit) & ~impossible
        found.each(beyond, out_of_range, table, GEOGRAPHIC[axis])


def _fits_only_swapped(points: np.ndarray, others: np.ndarray) -> np.ndarray:
    others = others[~np.isnan(others).any(axis=1)]
    if not len(others):
        return np.zeros(len(points), bool)
    centre = np.median(others, axis=0)
    reach = 1 + 2 * np.quantile(np.hypot(*(others - centre).T), 0.75, method="lower")
    as_given, exchanged = (np.hypot(*(xy - centre).T) for xy in (points, points[:, ::-1]))
    return (as_given > 3 * reach) & (exchanged < reach)
