"""A plan beside today's network, in the words of the panel that shows it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ....location.baseline import NOBODY, compare_with_today
from ....location.territory import Territory
from .overlays import Reach
from .scene import Scene
from .wording import demand_text, signed_text

MOST_EXPLAINED = 30  # new sites; the report has them all
_MOST_SOURCES = 3


@dataclass(frozen=True, eq=False)
class Baseline:
    today: Scene
    figures: Sequence[tuple[str, float, float]]  # a label, and its value today and in the plan
    new_sites: dict[int, list[str]]  # what each adds, and whom it takes from


def takes_lines(sources: Iterable[tuple[str, float]]) -> list[str]:
    """For the demand that a site takes from others, by their names; nothing if it takes none."""
    largest = sorted((pair for pair in sources if pair[1] > 0), key=lambda pair: -pair[1])
    if len(rest := largest[_MOST_SOURCES:]) > 1:
        largest[_MOST_SOURCES:] = [(f"{len(rest):,} others", sum(demand for _, demand in rest))]
    return [f"Takes {demand_text(demand)} from {name}" for name, demand in largest]


def nearest_site_baseline(
    territory: Territory, scene: Scene, radius: float | None = None
) -> Baseline | None:
    """Today each client goes to its nearest existing site, if that is within any `radius`."""
    compared = compare_with_today(territory, scene.opened, scene.service, radius)
    if compared is None:
        return None
    existing, word = np.flatnonzero(territory.rules.existing), territory.distances.word
    new, transfers = compared.sites[compared.sites["Status"] == "new"], compared.transfers
    new_sites = {}
    for row in new.nlargest(MOST_EXPLAINED, "Load").to_dict("records"):
        taken = transfers[(transfers["Site"] == row["Site"]) & (transfers["Taken from"] != NOBODY)]
        lines = [f"Newly serves {demand_text(row['Newly served'])}"] * bool(row["Newly served"])
        if radius is None:
            change = row[f"Change in demand × {word}"] / (territory.demand.sum() or 1)
            lines.append(f"Overall average {signed_text(change)} {territory.unit}".strip())
        lines += takes_lines(zip(taken["Taken from"], taken["Demand"], strict=True))
        new_sites[int(territory.sites.get_indexer([row["Site"]])[0])] = lines
    figures = [
        (label, today, planned)
        for label, today, planned, _ in compared.figures.itertuples(index=False)
        if label != f"Demand × {word}"
        and (label != "Demand served" or radius is not None or not np.isclose(today, planned))
    ]
    overlays = [] if radius is None else [Reach.within(territory, existing, radius)]
    today = Scene(existing, compared.today, overlays, unserved_name=scene.unserved_name)
    return Baseline(today, figures, new_sites)
