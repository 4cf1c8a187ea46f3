"""A plan, and what follows from it directly: finishes, shares and each unit's sequence."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, pairwise

import numpy as np

from .periods import Period
from .project import Instance, Unit
from .working_time import TOLERANCE


@dataclass(frozen=True, eq=False)
class Plan:
    start: np.ndarray  # of the work that is left; NaN for one that a user's plan leaves out
    site: np.ndarray
    # Rows of activity, resource, unit; all counted from 0. Of those that meet one need, the last
    # gives any share.
    uses: np.ndarray
    stated_start: np.ndarray | None = None  # the column Start, if the plan was read from tables

    @cached_property
    def users(self) -> dict[Unit, list[int]]:
        """The activities of each unit, in row order."""
        users: dict[Unit, list[int]] = {}
        for activity, resource, unit in self.uses[np.lexsort(self.uses.T[[0, 2, 1]])].tolist():
            users.setdefault((resource, unit), []).append(activity)
        return users

    @cached_property
    def units(self) -> list[list[Unit]]:
        """The units of each activity."""
        units: list[list[Unit]] = [[] for _ in self.start]
        for activity, resource, unit in self.uses.tolist():
            units[activity].append((resource, unit))
        return units


def shares(instance: Instance, plan: Plan) -> np.ndarray:
    """For each of the plan's uses, the part of the unit that it takes."""
    parts = np.ones(len(plan.uses))
    if instance.has_shares:
        last = {(activity, k): row for row, (activity, k, _) in enumerate(plan.uses.tolist())}
        for need, row in last.items():
            parts[row] = instance.needs[need] % 1 or 1
    return parts


def shares_by_unit(instance: Instance, plan: Plan) -> dict[Unit, dict[int, float]]:
    """For each unit of which some activities take only a part, those parts."""
    parts = shares(instance, plan)
    taken: dict[Unit, dict[int, float]] = {}
    for (activity, k, unit), part in zip(plan.uses[parts < 1], parts[parts < 1], strict=True):
        taken.setdefault((int(k), int(unit)), {})[int(activity)] = float(part)
    return taken


def absences_of(instance: Instance, plan: Plan) -> list[list[Period]]:
    """For each activity, when one of its units is away."""
    if not instance.absences:
        return [[]] * instance.count
    return [instance.away_of(activity, units) for activity, units in enumerate(plan.units)]


def finishes(instance: Instance, plan: Plan) -> np.ndarray:
    finish = plan.start + instance.duration
    for i in np.flatnonzero(instance.elapsed | instance.may_pause).tolist():
        finish[i] = instance.finish(i, float(plan.start[i]), instance.away_of(i, plan.units[i]))
    return finish


def too_late(instance: Instance, plan: Plan) -> list[tuple[int, Unit]]:
    """Activities that still need a unit when it is away for good, each with that unit."""
    gone = [unit for unit, away in instance.away.items() if away[-1][1] == instance.for_good]
    late = finishes(instance, plan) > instance.for_good if gone else np.zeros(0, bool)
    return [(user, unit) for unit in gone for user in plan.users.get(unit, ()) if late[user]]


def rosters(instance: Instance, plan: Plan) -> dict[Unit, list[int]]:
    """The activities of each unit, in the order in which it serves them."""
    middle = ((plan.start + finishes(instance, plan)) / 2).round(6).tolist()
    rank = np.argsort(instance.order).tolist()
    return {
        unit: sorted(
            (user for user in users if not np.isnan(middle[user])),
            key=lambda user: (middle[user], rank[user]),
        )
        for unit, users in plan.users.items()
    }


def handovers(instance: Instance, plan: Plan) -> Iterator[tuple[int, int, Unit]]:
    """Two activities and a unit for which the second has to wait for the first. As long as all of
    these are kept, no unit is overloaded."""
    site, parts = plan.site.tolist(), shares_by_unit(instance, plan)
    times = plan.start.tolist(), finishes(instance, plan).tolist()
    for unit, roster in rosters(instance, plan).items():
        if unit in parts:
            pairs = _shared_handovers(roster, parts[unit], instance.size(unit), *times)
            pairs += [(a, b) for a, b in combinations(roster, 2) if site[a] != site[b]]
            yield from ((a, b, unit) for a, b in dict.fromkeys(pairs))
            continue
        # A direct trip may take longer than a detour, so the last use at each site counts.
        last_at: dict[int, int] = {}
        for before, after in pairwise(roster):
            last_at[site[before]] = before
            yield from ((earlier, after, unit) for earlier in last_at.values())


def _shared_handovers(
    roster: list[int], parts: dict[int, float], size: float, start: list[float], finish: list[float]
) -> list[tuple[int, int]]:
    """A resource flow: each takes its share from those that have been done the longest."""
    left: dict[int, float] = {}
    unused, pairs = size, []
    for later in sorted(roster, key=lambda user: (round(start[user], 6), finish[user])):
        share = parts.get(later, 1.0)
        wanted, unused = share - unused, max(0.0, unused - share)
        for earlier in sorted(left, key=finish.__getitem__):
            if wanted <= 1e-9 or finish[earlier] > start[later] + TOLERANCE:
                break
            pairs.append((earlier, later))
            wanted, left[earlier] = wanted - left[earlier], left[earlier] - wanted
            if left[earlier] <= 1e-9:
                del left[earlier]
        left[later] = share - max(0.0, wanted)
    return pairs
