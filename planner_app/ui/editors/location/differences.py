"""Marking what differs from another plan."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ....core.case import Tables
from ....location.territory import Territory
from .overlays import Rings
from .scene import Scene


def with_differences(
    scene: Scene, name: str, opened: np.ndarray, client: np.ndarray, site: np.ndarray
) -> Scene:
    """The other plan has a name, open sites and pairs of client and site, with -1 for unknown."""
    service = scene.service
    width = np.int64(2) + max(service.site.max(initial=0), site.max(initial=0))
    kept = np.isin(service.client * width + service.site, client * width + site)
    rings = (
        Rings(f"Not open in {name}", "good", np.setdiff1d(scene.opened, opened)),
        Rings(f"Open in {name}", "warning", np.setdiff1d(opened[opened >= 0], scene.opened)),
    )
    moved = np.unique(service.client[~kept])
    return replace(scene, overlays=(*scene.overlays, *rings), moved=moved)


def compared_with(scene: Scene, territory: Territory, name: str, other: Tables) -> Scene:
    """Sites and clients are matched by name. Of a front, the first point is compared."""

    def positions(table: str, column: str, names: pd.Index) -> np.ndarray:
        rows = other[table]
        rows = rows[rows["Point"] == rows["Point"].min()] if "Point" in rows else rows
        return names.get_indexer(rows[column])

    if not {"Open", "Assignments"} <= other.keys():
        return scene
    return with_differences(
        scene,
        name,
        positions("Open", "Site", territory.sites),
        positions("Assignments", "Client", territory.clients),
        positions("Assignments", "Site", territory.sites),
    )
