"""A trade-off case: a capacitated one, and what its cost is weighed against."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...core.case import Case
from ...core.messages import Findings
from ...core.text import counted
from ..capacitated import instance as capacitated
from .tables import BOTTLENECK


@dataclass(frozen=True, eq=False)
class Instance(capacitated.Instance):
    bottleneck: bool

    @property
    def names(self) -> tuple[str, str]:
        """Of the two objectives."""
        return (
            ("Total cost", "Longest time") if self.bottleneck else ("Service cost", "Opening cost")
        )

    @property
    def second_unit(self) -> str:
        links = self.territory.links
        given = {} if links is None else links.values
        if not self.bottleneck:
            return ""
        if self.territory.distances.column == "Time" or not {"Time", "Cost"} & set(given):
            return self.territory.unit
        return "min" if "Time" in given and not np.isnan(given["Time"]).any() else ""

    def times(self, clients: ArrayLike, sites: ArrayLike) -> np.ndarray:
        """Each pair's Time, else its Cost in Links, else its distance."""
        links, distances = self.territory.links, self.territory.distances
        if links is None:
            return distances.pairs(clients, sites)
        who, where = np.broadcast_arrays(clients, sites)
        time = links.pairs("Time", who, where)
        if (blank := np.isnan(time)).any():
            time[blank] = links.pairs("Cost", who[blank], where[blank])
        if (blank := np.isnan(time)).any():
            time[blank] = distances.pairs(who[blank], where[blank])
        return time


def build(case: Case, findings: Findings) -> Instance:
    base, bottleneck = capacitated.build(case, findings), case.settings["Against"] == BOTTLENECK
    blank = case.tables["Links"]["Time"].isna()
    if bottleneck and blank.any() and not blank.all():
        findings.warning(
            f"Time is blank in {counted(blank.sum(), 'row')}, starting here, so Cost or else "
            "distance stands in for it. Fill it in unless they have the same unit.",
            "Links",
            int(blank.to_numpy().argmax()),
            "Time",
        )
    links = case.tables["Links"]
    if not bottleneck and not blank.all() and base.territory.distances.column != "Time":
        text = f"Time is filled in, but counts only when cost is weighed against the {BOTTLENECK}."
        findings.unused(text, "Links", column="Time")
    if bottleneck and blank.all() and links["Cost"].notna().any():
        text = "Links gives no Time, so a pair's Cost stands in for the length of its trip."
        findings.assumed(text, "Links", column="Time", quiet=True)
    if not bottleneck and not base.territory.fixed_cost.any():
        text = "No site has a Fixed cost, so there is nothing to trade and the front is one plan."
        findings.warning(text, base.territory.site_table, column="Fixed cost")
    return Instance(
        base.territory, base.split, base.count, bottleneck, max_distance=base.max_distance
    )
