"""Fractional openings y, from 0 to 1 by site, that add up to the count within the regions' limits.

They only steer the tangents, so a bound stays true whatever rounding does to them. In `rules` no
site is forced or closed; `used` is room for the sum of y in each region.
"""

import numpy as np

from .....core.kernels import inner_kernel, kernel
from ....rules import RuleArrays

_MOVES_PER_SITE = 4
_TRACE = 1e-9


@kernel
def refill(
    rules: RuleArrays, order: np.ndarray, count: float, openings: np.ndarray, used: np.ndarray
) -> None:
    """Make `openings` valid: keep those that fit, the earliest of `order` first; then top up."""
    spare = count
    for region in range(len(used)):
        used[region] = 0
        spare -= rules.least[region]
    for topping_up in range(2):
        for site in order:
            region = rules.region[site]
            owed = max(0.0, rules.least[region] - used[region])
            wanted = 1 - openings[site] if topping_up else openings[site]
            added = min(wanted, owed + spare, rules.most[region] - used[region])
            added *= added > _TRACE
            openings[site] = openings[site] * topping_up + added
            used[region] += added
            spare -= max(0.0, added - owed)


@kernel
def maximise_quadratic(
    rules: RuleArrays,
    curvature: np.ndarray,
    gradient: np.ndarray,
    openings: np.ndarray,
    used: np.ndarray,
) -> None:
    """Add to `openings` the valid d that maximises  gradient . d - d . curvature . d / 2,  by
    sequential minimal optimisation: moves between two sites. `gradient` follows the moves."""
    for region in range(len(used)):
        used[region] = 0
    for site in range(len(openings)):
        used[rules.region[site]] += openings[site]
    # Each region has a turn of its own, and in one more any two sites may trade.
    turns, idle = len(used) + 1, 0
    for turn in range(_MOVES_PER_SITE * len(openings) * turns):
        moved = _move(rules, curvature, gradient, openings, used, turn % turns - 1)
        idle = 0 if moved else idle + 1
        if idle == turns:
            return


@inner_kernel
def _move(
    rules: RuleArrays,
    curvature: np.ndarray,
    gradient: np.ndarray,
    openings: np.ndarray,
    used: np.ndarray,
    within: int,
) -> bool:
    """Raise the site with the steepest gradient, in the region `within` unless that is -1, and
    lower the one that then gains most."""
    up, steepest = -1, 0.0
    for site in range(len(openings)):
        region = rules.region[site]
        may_rise = used[region] < rules.most[region] - _TRACE if within < 0 else region == within
        if may_rise and openings[site] < 1 - _TRACE and gradient[site] > steepest:
            up, steepest = site, gradient[site]
    if up < 0:
        return False
    home, down, amount, most_gain = rules.region[up], -1, 0.0, 1e-6 * steepest
    for site in range(len(openings)):
        if openings[site] > 0 and gradient[site] < steepest:
            region, room = rules.region[site], min(openings[site], 1 - openings[up])
            if region != home:
                room = min(room, rules.most[home] - used[home], used[region] - rules.least[region])
            slope = steepest - gradient[site]
            bend = max(curvature[up, up] + curvature[site, site] - 2 * curvature[up, site], 1e-300)
            step = min(room, slope / bend)
            gain = step * (slope - step * bend / 2)
            if gain > most_gain:
                down, amount, most_gain = site, step, gain
    if down < 0:
        return False
    openings[up] += amount
    openings[down] -= amount
    used[home] += amount
    used[rules.region[down]] -= amount
    for site in range(len(openings)):
        gradient[site] -= amount * (curvature[up, site] - curvature[down, site])
    return True
