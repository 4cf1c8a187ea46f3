"""The edits that the map makes to a document. Each is one undo step."""

import itertools
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ....core.messages import Findings
from ....core.text import counted
from ....location.candidates import site_rows
from ....location.geometry.regions import containing
from ....location.locating import locate
from ....location.tables import (
    ANYWHERE,
    CANDIDATES,
    CLOSED,
    MAY_OPEN,
    MUST_OPEN,
    SITES,
    SITES_AND_CLIENTS,
)
from ....location.territory import Territory
from ...state.document import Document

_NEW_SITE = "New site"


def unused_names(stem: str, count: int, *taken: pd.Index) -> list[str]:
    names = (f"{stem} {number}" for number in itertools.count(1))
    free = (name for name in names if not any(name in index for index in taken))
    return list(itertools.islice(free, count))


def _rows_for(document: Document, territory: Territory, sites: np.ndarray) -> np.ndarray:
    """The sites' rows in Sites, which are added for those that have none. Clients that stand in
    for sites stay candidates."""
    listed = territory.site_rows if territory.site_table == "Sites" else np.arange(0)
    if territory.site_table == "Sites" and territory.candidates == SITES_AND_CLIENTS:
        document.set_setting(CANDIDATES.name, SITES_AND_CLIENTS)  # a blank depends on the rows
    # An empty Sites takes them all, with whatever site columns Clients has.
    takes_all = not len(listed) and territory.candidates != ANYWHERE
    wanted = (
        np.arange(len(territory.sites)) if takes_all else np.unique(sites[sites >= len(listed)])
    )
    rows = np.pad(listed, (0, len(territory.sites) - len(listed)))
    if len(wanted):
        frame = _site_frame(document, territory).take(wanted).reset_index(drop=True)
        if len(listed):
            rows[wanted] = document.insert_rows("Sites", frame)
        else:
            document.replace_table("Sites", frame)
            rows[wanted] = np.arange(len(wanted))
    return rows[sites]


def _site_frame(document: Document, territory: Territory) -> pd.DataFrame:
    """A row for each site of the territory, with those that only the plan has."""
    case = locate(document.inputs.settled_case(), Findings()).case
    rows = site_rows(case, Findings())[0][[column.name for column in SITES.columns]]
    at = territory.coordinates
    if len(rows) == len(territory.sites):
        return rows
    free = pd.DataFrame(at.sites, columns=list(at.columns)).assign(Site=territory.sites)
    return pd.concat([rows.astype(object), free[len(rows) :]], ignore_index=True)


def set_status(
    document: Document, territory: Territory, sites: np.ndarray, status: str
) -> np.ndarray:
    """Returns their rows."""
    what = territory.sites[sites[0]] if len(sites) == 1 else counted(len(sites), "site")
    verb = {MUST_OPEN: "Force", CLOSED: "Forbid", MAY_OPEN: "Free"}.get(status)
    with document.step(f"{verb} {what}" if verb else f"Mark {what} as {status}"):
        rows = _rows_for(document, territory, sites)
        document.set_cells("Sites", rows, {"Status": status})
    return rows


def new_site_names(territory: Territory, count: int = 1, stem: str = _NEW_SITE) -> list[str]:
    return unused_names(stem, count, territory.sites, territory.clients)


def add_sites(
    document: Document,
    territory: Territory,
    xy: np.ndarray,
    stem: str = _NEW_SITE,
    like: int | None = None,
) -> range:
    """They take the capacity, fixed cost and attractiveness of the site `like`, or else of the one
    nearest to their middle. A site in a region's shape needs no Region of its own. Returns their
    rows."""
    if like is None:
        like = int(np.square(territory.coordinates.sites - xy.mean(axis=0)).sum(axis=1).argmin())
    names = new_site_names(territory, len(xy), stem)
    inside = containing(territory.shapes, xy) >= 0
    capacity, cost = territory.capacity[like], territory.fixed_cost[like]
    pull = territory.attractiveness[like]
    rows = pd.DataFrame(xy, columns=list(territory.coordinates.columns)).assign(
        Site=names,
        Capacity=capacity if np.isfinite(capacity) else np.nan,
        Attractiveness=np.nan if pull == 1 else pull,
        Region=[
            "" if held else territory.region_at(at) for held, at in zip(inside, xy, strict=True)
        ],
        **{"Fixed cost": cost or np.nan},
    )
    with document.step(f"Add {names[0] if len(names) == 1 else counted(len(names), 'site')}"):
        _rows_for(document, territory, np.arange(0))
        return document.insert_rows("Sites", rows)


def set_shapes(document: Document, shapes: Mapping[str, str]) -> list[int]:
    """Give regions their outlines, adding those that are not listed yet. Returns their rows."""
    listed = document.case.tables["Regions"]["Region"].tolist()
    known = [name for name in shapes if name in listed]
    new: list[dict[str, Any]] = [
        {"Region": n, "Shape": shapes[n]} for n in shapes if n not in listed
    ]
    rows = [listed.index(name) for name in known]
    with document.step(f"Outline {counted(len(shapes), 'region')}"):
        document.set_cells("Regions", rows, {"Shape": [shapes[name] for name in known]})
        return [*rows, *document.insert_rows("Regions", new)]
