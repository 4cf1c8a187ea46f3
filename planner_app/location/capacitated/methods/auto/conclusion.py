"""What a method tells the user when it ends without a plan."""

from dataclasses import replace
from typing import Any

import numpy as np

from .....core.case import SETTINGS
from .....core.control import Control
from .....core.cures import SetSetting
from .....core.messages import Message
from .....core.result import Outcome
from .....core.text import listed
from ....search.outcomes import limit_text, named_clients, rounded_up
from ....tables import MAX_DISTANCE
from ...instance import Instance
from ...plan import Plan
from ..incumbent import NetworkIncumbent
from ..network import network_of, pair_table
from .solver import Solver

_SECONDS = 20.0  # for the least limit, when no time limit is given
_FIRST_WORK, _GROWTH = 3e7, 6


def conclude(instance: Instance, plan: Plan | None, bound: float, control: Control) -> Outcome[Any]:
    """A method's outcome. An infinite bound is a proof that there is no plan.

    If Max distance may be why there is none, the time left goes into finding the least that works.
    """
    proven = bound == np.inf
    if plan is None and instance.max_distance < np.inf:
        with control.phase(_SECONDS if control.time_limit is None else None) as phase:
            control.say("Looking for the least Max distance that works")
            plan, too_low = _shortest_longest_trip(instance, proven, phase)
        if plan is not None and np.isinf(instance.costs(plan.client, plan.site)).any():
            return _too_far(instance, plan, too_low)
        if plan is None and too_low < np.inf:
            return _too_far(instance, None, too_low)
        proven = plan is None
    return _impossible(instance) if plan is None and proven else Outcome(plan, bound)


def _shortest_longest_trip(
    instance: Instance, proven: bool, control: Control
) -> tuple[Plan | None, float]:
    """Bisection on the limit. Returns the plan that needs the least, and the highest limit that is
    proven to allow none: negative if there is no such proof, and infinite if no limit would do."""
    too_low = instance.max_distance if proven else -1.0
    network = network_of(replace(instance, max_distance=np.inf), control)
    distance = pair_table(instance, instance.territory.distances.pairs, control)
    if network is None or distance is None:
        return None, too_low
    distance[np.isinf(network.cost)] = np.inf
    floor = distance.min(axis=0).max()
    levels = np.unique(distance[np.isfinite(distance)].clip(max(floor, instance.max_distance)))
    if floor > instance.max_distance:
        too_low = np.nextafter(floor, 0)
    low, high, plan, work = int((levels <= too_low).sum()), len(levels), None, _FIRST_WORK
    while low < high and not control.stopped:
        untried = low  # levels from `low` up to here were too hard for this much work
        while untried < high and not control.stopped:
            level = (untried + high) // 2 if plan else high - 1
            cost = np.where(distance <= levels[level], network.cost, np.inf)
            found, finished = _any_plan(
                NetworkIncumbent(replace(network, cost=cost)), work, control
            )
            if found:
                plan, high = (
                    found,
                    int(levels.searchsorted(distance[found.site, found.client].max())),
                )
            else:
                untried = level + 1
                low = untried if finished else low
        work *= _GROWTH
    if low >= len(levels):
        return None, np.inf
    return plan, max(too_low, np.nextafter(levels[low], 0)) if low else too_low


def _any_plan(
    incumbent: NetworkIncumbent, work: float, control: Control
) -> tuple[Plan | None, bool]:
    solver = Solver(incumbent, control.flag, np.random.default_rng(control.seed))
    solver.run(going=lambda: incumbent.plan is None and solver.work < work)
    return incumbent.plan, solver.nodes.finished


def _too_far(instance: Instance, plan: Plan | None, too_low: float) -> Outcome[Any]:
    territory, limit = instance.territory, instance.max_distance
    proven, cure = too_low >= limit, None
    start = "No plan serves" if proven else "No plan was found that serves"
    text = f"{start} every client within Max distance ({limit_text(territory, limit)})."
    nearest = territory.distances.nearest(territory.rules.allowed)[1]
    if (nearest > limit).any():
        text += f" No site is that near to {named_clients(territory, nearest > limit, nearest)}."
    if plan is None:
        text += " Raise it, or allow more time."
    else:
        trip = np.zeros(len(territory.clients))
        np.maximum.at(trip, plan.client, territory.distances.pairs(plan.client, plan.site))
        enough = rounded_up(trip.max())
        is_least = np.nextafter(trip.max(), 0) <= too_low
        lead = "The least limit that works is" if is_least else "The least limit found to work is"
        text += f" {lead} {limit_text(territory, enough)}"
        if trip.max() > nearest.max() or not (nearest > limit).any():
            names = named_clients(territory, trip > limit, trip)
            text += f". With it, {names} would be served from beyond the present one"
        text += "."
        cure = SetSetting(f"Set it to {limit_text(territory, enough)}", MAX_DISTANCE.name, enough)
    message = Message(text, table=SETTINGS, column=MAX_DISTANCE.name, cure=cure)
    return Outcome(None, infeasible=bool(proven), messages=(message,))


def _impossible(instance: Instance) -> Outcome[Any]:
    territory = instance.territory
    limits, cures = ["the sites' capacities"], ["raise a Capacity"]
    if not instance.split:
        cures.append("set Sourcing to split")
    if territory.links is not None:
        limits.append("the pairs in Links")
        cures.append("add links")
    if instance.count is not None:
        limits.append(f"a total of {instance.count:,} open")
        cures.append("change the number of sites")
    if territory.rules.regional:
        limits.append("the regions' limits")
        cures.append("raise a Max open")
    how = "" if instance.split else " from one site each"
    text = (
        f"There is enough capacity in total, but no way to serve all clients{how} within "
        f"{listed(limits)}. To get a plan, {listed(cures, 'or')}."
    )
    return Outcome(None, infeasible=True, messages=(Message(text),))
