"""How the share of people who use a site falls with the distance to it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from .tables import AREA_TYPES, FAR_FROM, PARAMETERS, REACHES, curve_setting


@dataclass(frozen=True, eq=False)
class Decay:
    parameters: np.ndarray  # a, b and c, each for rural near, rural far, urban near and urban far
    far_from: float
    scale: float = 1.0  # the curves' units in one of the case's distances

    @classmethod
    def from_settings(cls, settings: Mapping[str, Any], scale: float = 1.0) -> Self:
        curves = [(area_type, reach) for area_type in AREA_TYPES for reach in REACHES]
        parameters = [[settings[curve_setting(*at, name)] for at in curves] for name in PARAMETERS]
        return cls(np.array(parameters, float), settings[FAR_FROM.name], scale)

    def preference(self, urban: np.ndarray, distance: np.ndarray) -> np.ndarray:
        """The two broadcast together. A curve that rises above 1 is cut off there."""
        return self._curve(urban, distance * self.scale)

    def _curve(self, urban: np.ndarray, distance: np.ndarray) -> np.ndarray:
        a, b, c = self.parameters[:, 2 * urban + (distance >= self.far_from)]
        with np.errstate(over="ignore", invalid="ignore"):
            return np.minimum(a * np.exp(-b * np.minimum(distance**c, 1e300)), 1)

    def most_beyond(self, urban: np.ndarray, distance: np.ndarray) -> np.ndarray:
        """The highest preference at `distance` or more: a far curve may start above a near one."""
        at_break = self._curve(urban, np.maximum(distance * self.scale, self.far_from))
        return np.maximum(self.preference(urban, distance), at_break)
