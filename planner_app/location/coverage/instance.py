"""A coverage case as arrays. A plan is the array of its open sites, or an `Allocation`."""

from dataclasses import dataclass

import numpy as np

from ...core.case import SETTINGS, Case
from ...core.cures import SetSetting
from ...core.messages import Findings
from ...core.text import counted
from ..candidates import open_count
from ..roads.tables import read_limit
from ..search.outcomes import limit_text, named_clients, rounded_up
from ..tables import NEW_SITES
from ..territory import Territory, build_territory
from .tables import RADIUS, TARGET_SHARE, USE_CAPACITY

_ROUNDING = 1e-9  # 1 - 0.9 is a little less than 0.1


@dataclass(frozen=True, eq=False)
class Instance:
    territory: Territory
    radius: float
    count: int | None  # None: as few as will do
    share: float | None = None  # of the demand that will do; None: every client, whatever its own
    capacitated: bool = False  # only with a count

    @property
    def may_miss(self) -> float:
        """The most demand that a plan for the `share` may leave out."""
        return float(self.territory.demand.sum()) * (1 - (self.share or 0)) * (1 + _ROUNDING)

    def is_enough(self, covered: np.ndarray) -> bool:
        """Whether covering this mask of clients will do, where there is no `count`."""
        if self.share is None:
            return bool(covered.all())
        return bool(self.territory.demand[~covered].sum() <= self.may_miss)


def share_text(share: float) -> str:
    """Rounded down, so that it is reached."""
    return f"{np.floor(10_000 * share * (1 + _ROUNDING)) / 100:g} %"


def build(case: Case, findings: Findings) -> Instance:
    share, settings = case.settings[TARGET_SHARE.name], case.settings
    for_all = share is None and settings["Open"] is None and settings[NEW_SITES.name] is None
    territory = build_territory(case, findings, need_reach=for_all)
    radius = read_limit(case, RADIUS.name, territory.unit, findings) or 0.0
    count = open_count(case, territory.rules, findings)
    capacitated = bool(settings[USE_CAPACITY.name]) and count is not None
    instance = Instance(territory, radius, count, share if count is None else None, capacitated)
    _give_account(case, instance, findings)
    _check_radius(instance, findings)
    return instance


def _give_account(case: Case, instance: Instance, findings: Findings) -> None:
    territory, table = instance.territory, instance.territory.site_table
    if instance.count is not None and case.settings[TARGET_SHARE.name] is not None:
        text = "Target share is not used while the number of sites is set. Clear one of the two."
        cure = SetSetting("Clear Target share", TARGET_SHARE.name, None)
        findings.unused(text, SETTINGS, column=TARGET_SHARE.name, cure=cure)
    if instance.count is None and case.settings[USE_CAPACITY.name]:
        text = (
            "Use capacity needs a number of sites, so capacities are not used. Set Sites to open."
        )
        findings.unused(text, SETTINGS, column=USE_CAPACITY.name)
    if instance.count is None and instance.share is None:
        text = "Demand plays no part: every client is covered, however small."
        findings.unused(text, "Clients", column="Demand", quiet=True)
    limited = np.isfinite(territory.capacity).any()
    if instance.capacitated and limited:
        findings.used("No site covers more demand than its Capacity.", table, column="Capacity")
    elif instance.capacitated:
        text = "Use capacity is on, but no site has a Capacity, so all count as unlimited."
        findings.assumed(text, table, column="Capacity")
    elif limited and instance.count is not None:
        text = "Capacity is filled in, but Coverage ignores it unless Use capacity is on."
        cure = SetSetting("Use capacity", USE_CAPACITY.name, True)
        findings.unused(text, table, column="Capacity", cure=cure)


def _check_radius(instance: Instance, findings: Findings) -> None:
    territory = instance.territory
    site, distance = territory.distances.nearest(territory.rules.allowed)
    if instance.share is not None and not instance.is_enough(distance <= instance.radius):
        _refuse_share(instance, distance, findings)
        return
    beyond = (distance > instance.radius) & (site >= 0)
    if not beyond.any():
        return

    def enough(row: int) -> str:
        return limit_text(territory, rounded_up(distance[row]))

    def describe(row: int) -> str:
        return (
            f'No site can reach client "{territory.clients[row]}" within Radius '
            f"{limit_text(territory, instance.radius)}. The nearest is "
            f'"{territory.sites[site[row]]}", and a Radius of {enough(row)} would reach it.'
        )

    worst = int(np.where(beyond, distance, 0).argmax())
    summary = (
        f"{counted(int(beyond.sum()), 'client')} cannot be covered by any site. A Radius of "
        f'{enough(worst)} would reach even the remotest, "{territory.clients[worst]}".'
    )
    cure = SetSetting(f"Raise it to {enough(worst)}", RADIUS.name, rounded_up(distance[worst]))
    if instance.count is not None or instance.share is not None:
        findings.warning(summary, SETTINGS, column=RADIUS.name, cure=cure)
        return
    findings.each(beyond, describe, "Clients", "Client")
    advice = " Raise Radius, add a site, or set Target share or Sites to open to cover fewer."
    findings.error(summary + advice, SETTINGS, column=RADIUS.name, cure=cure)


def _refuse_share(instance: Instance, distance: np.ndarray, findings: Findings) -> None:
    """`distance` is each client's to the nearest site that may open."""
    territory, demand = instance.territory, instance.territory.demand
    beyond, farthest_first = (distance > instance.radius) & (demand > 0), np.argsort(-distance)
    needed = distance[
        farthest_first[(demand[farthest_first].cumsum() > instance.may_miss).argmax()]
    ]
    text = (
        f"Even with every site open, only {share_text(1 - demand[beyond].sum() / demand.sum())} of "
        f"the demand is within Radius {limit_text(territory, instance.radius)}: no site reaches "
        f"{named_clients(territory, beyond, demand)}. Lower Target share"
    )
    if np.isinf(needed):
        findings.error(f"{text}, or add links.", SETTINGS, column=TARGET_SHARE.name)
        return
    least = limit_text(territory, rounded_up(needed))
    text += f", add sites, or raise Radius; the least that works is {least}."
    cure = SetSetting(f"Raise Radius to {least}", RADIUS.name, rounded_up(needed))
    findings.error(text, SETTINGS, column=TARGET_SHARE.name, cure=cure)
