"""Marking what differs from the plan of another scenario."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ....core.case import Tables
from ....location.territory import Territory
from .scene import Rings, Scene


def with_differences(scene: Scene, territory: Territory, other: Tables) -> Scene:
    """Sites and clients are matched by name. Of a front, the first point is compared."""

    def rows(table: str) -> pd.DataFrame:
        frame = other[table]
        return frame[frame["Point"] == frame["Point"].min()] if "Point" in frame else frame

    if not {"Open", "Assignments"} <= other.keys():
        return scene
    before = np.setdiff1d(territory.sites.get_indexer(rows("Open")["Site"]), [-1])
    client = territory.clients.get_indexer(rows("Assignments")["Client"]).astype(np.int64)
    site = territory.sites.get_indexer(rows("Assignments")["Site"])
    service, width = scene.service, len(territory.sites) + 1
    kept = np.isin(service.client.astype(np.int64) * width + service.site, client * width + site)
    marks = (
        Rings(
            clients=np.unique(service.client[~kept]), label="Served by another site", colour="muted"
        ),
        Rings(np.setdiff1d(scene.opened, before), label="Open only here", colour="good"),
        Rings(np.setdiff1d(before, scene.opened), label="Open only in the other", colour="warning"),
    )
    return replace(scene, overlays=(*scene.overlays, *marks))
