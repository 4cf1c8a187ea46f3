"""What measuring needs to know of the clients and the sites."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..geometry.coordinates import Coordinates


@dataclass(frozen=True, eq=False)
class Places:
    clients: pd.Index
    sites: pd.Index
    site_table: str  # the table that messages about a site point to
    allowed: np.ndarray  # the sites that may open
    coordinates: Coordinates
    site_as_client: np.ndarray  # the client of the same name, or -1
