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
from ....location.tables import CLOSED, MUST_OPEN, SITES
from ....location.territory import Territory
from ...state.document import Document

_NEW_SITE = "New site"


def unused_names(stem: str, count: int, *taken: pd.Index) -> list[str]:
    names = (f"{stem} {number}" for number in itertools.count(1))
    free = (name for name in names if not any(name in index for index in taken))
    return list(itertools.islice(free, count))


def _list_sites(document: Document) -> np.ndarray:
    """Where the clients have stood in for the sites, they get rows of their own. Returns the row of
    each site."""
    located = locate(document.inputs.settled_case(), Findings())
    listed = located.rows["Sites"]
    rows = site_rows(located.case, Findings())[0][[column.name for column in SITES.columns]]
    if not len(listed):
        document.replace_table("Sites", rows)
        return np.arange(len(rows))
    further = rows.iloc[len(listed) :].reset_index(drop=True)
    return np.append(listed, document.insert_rows("Sites", further)) if len(further) else listed


def set_status(document: Document, territory: Territory, sites: np.ndarray, status: str) -> None:
    verb = {MUST_OPEN: "Force", CLOSED: "Forbid"}.get(status, "Free")
    what = territory.sites[sites[0]] if len(sites) == 1 else counted(len(sites), "site")
    with document.step(f"{verb} {what}"):
        rows = _list_sites(document)[sites]
        document.set_cells("Sites", rows, {"Status": status})


def new_site_names(territory: Territory, count: int = 1, stem: str = _NEW_SITE) -> list[str]:
    return unused_names(stem, count, territory.sites, territory.clients)


def add_sites(
    document: Document,
    territory: Territory,
    xy: np.ndarray,
    stem: str = _NEW_SITE,
    like: int | None = None,
) -> None:
    """They take the capacity and the fixed cost of the site `like`, or else of the one nearest to
    their middle. A site in a region's shape needs no Region of its own."""
    if like is None:
        like = int(np.square(territory.coordinates.sites - xy.mean(axis=0)).sum(axis=1).argmin())
    names = new_site_names(territory, len(xy), stem)
    inside = containing(territory.shapes, xy) >= 0
    capacity, cost = territory.capacity[like], territory.fixed_cost[like]
    rows = pd.DataFrame(xy, columns=list(territory.coordinates.columns)).assign(
        Site=names,
        Capacity=capacity if np.isfinite(capacity) else np.nan,
        Region=[
            "" if held else territory.region_at(at) for held, at in zip(inside, xy, strict=True)
        ],
        **{"Fixed cost": cost or np.nan},
    )
    with document.step(f"Add {names[0] if len(names) == 1 else counted(len(names), 'site')}"):
        _list_sites(document)
        document.insert_rows("Sites", rows)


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
