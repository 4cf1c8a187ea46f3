"""Web Mercator, and the outlines and towns that ship with Planner; see resources/basemap."""

from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np
import pandas as pd

from ...core.shipped import shipped

CREDIT = "Natural Earth · GeoNames (CC BY 4.0)"

_POLE = 85.0511  # where Web Mercator's square ends


def mercator(lon_lat: np.ndarray) -> np.ndarray:
    """In degrees of longitude, with y running down as on a screen."""
    north = np.degrees(np.arcsinh(np.tan(np.radians(lon_lat[..., 1].clip(-_POLE, _POLE)))))
    return np.stack([lon_lat[..., 0], -north], axis=-1)


@dataclass(frozen=True, eq=False)
class Layer:
    """Closed rings in Mercator, and the corners of each one's bounding box."""

    rings: list[np.ndarray]
    low: np.ndarray
    high: np.ndarray


def outlines(name: Literal["countries", "states", "lakes"], pixels_per_degree: float) -> Layer:
    detail = "coarse" if pixels_per_degree < 10 else "medium" if pixels_per_degree < 70 else "fine"
    return _layer(f"{name}_{detail}")


@cache
def _layer(name: str) -> Layer:
    with np.load(shipped("resources") / "basemap" / "outlines.npz") as file:
        degrees = file[f"{name}_steps"].T.cumsum(axis=0) / file["steps_per_degree"]
        starts = np.append(0, file[f"{name}_sizes"].cumsum()[:-1])
    world = mercator(degrees)
    low, high = np.minimum.reduceat(world, starts), np.maximum.reduceat(world, starts)
    return Layer(np.split(world, starts[1:]), low, high)


@cache
def towns() -> pd.DataFrame:
    """Name, Country, State, Latitude, Longitude and Population, largest first."""
    return pd.read_parquet(shipped("resources") / "basemap" / "towns.parquet")
