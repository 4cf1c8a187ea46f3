"""A coverage case as arrays. A plan is the array of its open sites."""

import math
from dataclasses import dataclass

import numpy as np

from ...core.case import Case
from ...core.messages import Findings
from ...core.schema import SETTINGS
from ...core.text import cell_text, counted
from ..territory import Territory, build_territory


@dataclass(frozen=True, eq=False)
class Instance:
    territory: Territory
    radius: float
    count: int | None  # None: as few as cover everyone


def build(case: Case, findings: Findings) -> Instance:
    count = case.settings["Open"]
    territory = build_territory(case, findings, need_reach=count is None)
    instance = Instance(territory, case.settings["Radius"], count)
    if count is not None:
        territory.rules.check_count(count, findings)
    _check_radius(instance, findings)
    return instance


def _check_radius(instance: Instance, findings: Findings) -> None:
    territory = instance.territory
    site, distance = territory.distances.nearest(territory.rules.allowed)
    beyond = (distance > instance.radius) & (site >= 0)
    if not beyond.any():
        return

    def enough(row: int) -> str:
        """Rounded up, so that it does reach."""
        decimals = max(2, 3 - math.floor(math.log10(distance[row])))
        return cell_text(math.ceil(distance[row] * 10**decimals) / 10**decimals)

    def describe(row: int) -> str:
        return (
            f'No site can reach client "{territory.clients[row]}" within Radius '
            f'{cell_text(instance.radius)}. The nearest is "{territory.sites[site[row]]}", and a '
            f"Radius of {enough(row)} would reach it."
        )

    worst = int(np.where(beyond, distance, 0).argmax())
    summary = (
        f"{counted(int(beyond.sum()), 'client')} cannot be covered by any site. A Radius of "
        f'{enough(worst)} would reach even the remotest, "{territory.clients[worst]}".'
    )
    if instance.count is not None:
        findings.warning(summary, SETTINGS, column="Radius")
        return
    findings.each(beyond, describe, "Clients", "Client")
    cure = " Raise Radius, add a site, or set Open to cover as much as possible."
    findings.error(summary + cure, SETTINGS, column="Radius")
