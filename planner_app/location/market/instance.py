"""A market case as arrays. A plan is the array of our open sites."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...core.case import SETTINGS, Case
from ...core.cures import SetSetting
from ...core.messages import Findings
from ...core.text import amount_text, cell_text, counted, listed
from ..candidates import required_count
from ..locating import is_measured_by_name
from ..roads.tables import read_limit
from ..tables import COMPETITOR, ONLY_SITES
from ..territory import Territory, build_territory
from .tables import DECAY, LEAST_DISTANCE

_NO_DISTANCE = 1e-300  # stands for 0: a site there takes all from those that are not


@dataclass(frozen=True, eq=False)
class Instance:
    """A site pulls a client with attractiveness / max(distance, least_distance) ^ decay."""

    territory: Territory
    count: int
    decay: float
    least_distance: float

    @property
    def competitors(self) -> np.ndarray:
        return np.flatnonzero(self.territory.rules.competitor)

    def log_pulls(self, sites: np.ndarray) -> Iterator[tuple[slice, np.ndarray, np.ndarray]]:
        """Runs of the clients, each with its distances to `sites` and the logarithms of their
        pulls, which cannot overflow. They are minus infinity for a pair that cannot be used."""
        for rows, distance in self.territory.distances.blocks(sites):
            yield rows, distance, self.log_pull(distance, sites)

    def log_pull(self, distance: np.ndarray, sites: np.ndarray) -> np.ndarray:
        reach = np.log(distance.clip(max(self.least_distance, _NO_DISTANCE), np.finfo(float).max))
        with np.errstate(divide="ignore"):
            pull = np.log(self.territory.attractiveness[sites]) - self.decay * reach
        pull[np.isinf(distance)] = -np.inf
        return pull


def build(case: Case, findings: Findings) -> Instance:
    territory = build_territory(case, findings, need_reach=False)
    count = required_count(case, territory.rules, findings)
    decay = case.settings[DECAY.name]
    least = read_limit(case, LEAST_DISTANCE.name, territory.unit, findings) or 0.0
    instance = Instance(territory, count, decay, least)
    word = territory.distances.word
    findings.used(
        f"A site's pull is its Attractiveness over the {word} to the power {cell_text(decay)}, "
        f"and no {word} counts as less than {amount_text(least, territory.unit)}.",
        SETTINGS,
        column=DECAY.name,
    )
    _check_competitors(instance, findings)
    if case.settings[LEAST_DISTANCE.name] == LEAST_DISTANCE.default and not is_measured_by_name(
        case
    ):
        _check_shared_middles(territory, findings)
    return instance


def _check_shared_middles(territory: Territory, findings: Findings) -> None:
    """Clients and sites that are placed by one address are no distance apart."""
    if territory.review is None:
        return
    clients, sites = (territory.review.address_of[table] >= 0 for table in ("Clients", "Sites"))
    if clients.any() and (sites.any() or not len(sites) or territory.candidates != ONLY_SITES):
        usual = "3 min" if territory.unit == "min" else "2 km"
        findings.assumed(
            "Clients stand at the very middle of their postcode or town, so a site there wins "
            "nearly all of them. Set Least distance to a usual trip within one.",
            SETTINGS,
            column=LEAST_DISTANCE.name,
            cure=SetSetting(f"Make it {usual}", LEAST_DISTANCE.name, usual),
        )


def _check_competitors(instance: Instance, findings: Findings) -> None:
    territory, rivals = instance.territory, instance.competitors
    if not len(rivals):
        findings.warning(
            "No site is a competitor, so any one site of ours wins all the demand that it can "
            f'reach. List the competitors in Sites, with the Status "{COMPETITOR}".',
            territory.site_table,
            column="Status",
        )
    elif (links := territory.links) is not None and len(absent := np.setdiff1d(rivals, links.site)):
        findings.outside(
            f"Links has no row for {counted(len(absent), 'competitor')}, who therefore cannot "
            f"win any demand: {listed(territory.sites[absent])}. Add their distances.",
            territory.site_table,
            int(absent[0]),
            "Status",
        )
