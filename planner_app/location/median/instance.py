"""A median case as arrays. A plan is the array of its open sites, or `free_sites.FreeSites`."""

import math
from dataclasses import dataclass

from ...core.case import SETTINGS, Case
from ...core.cures import SetSetting
from ...core.messages import Findings
from ..candidates import required_count
from ..roads.tables import read_limit
from ..tables import ANYWHERE, CANDIDATES, MAX_DISTANCE, SITES_AND_CLIENTS
from ..territory import Territory, build_territory


@dataclass(frozen=True, eq=False)
class Instance:
    territory: Territory
    count: int
    max_distance: float = math.inf

    @property
    def anywhere(self) -> bool:
        return self.territory.candidates == ANYWHERE


def build(case: Case, findings: Findings) -> Instance:
    territory = build_territory(case, findings, anywhere=True)
    count = required_count(case, territory.rules, findings)
    limit = read_limit(case, MAX_DISTANCE.name, territory.unit, findings)
    instance = Instance(territory, count, math.inf if limit is None else limit)
    if instance.anywhere:
        _check_anywhere(instance, findings)
    return instance


def _check_anywhere(instance: Instance, findings: Findings) -> None:
    rules = instance.territory.rules
    if not instance.territory.distances.from_coordinates:
        why = "trips follow Links or roads, which say nothing of other places"
    elif (rules.least > 0).any() or (rules.most < instance.count).any():
        why = "the limits in Regions count listed places"
    else:
        text = "New sites may stand anywhere, even in water or where nothing can be built."
        findings.assumed(text, SETTINGS, column=CANDIDATES.name, quiet=True)
        return
    findings.error(
        f'Sites cannot go anywhere while {why}. Set Candidates to "{SITES_AND_CLIENTS}", or do '
        "without those.",
        SETTINGS,
        column=CANDIDATES.name,
        cure=SetSetting("Let clients be candidates", CANDIDATES.name, SITES_AND_CLIENTS),
    )
