"""The site rules inside kernels. `used` counts the open sites of each region."""

import numpy as np

from ...core.kernels import inline_kernel, inner_kernel, kernel
from ..rules import RuleArrays, free_rules


@inline_kernel
def may_swap(rules: RuleArrays, used: np.ndarray, leaving: int, entering: int) -> bool:
    if rules.forced[leaving] or rules.closed[entering]:
        return False
    old, new = rules.region[leaving], rules.region[entering]
    return old == new or (used[old] > rules.least[old] and used[new] < rules.most[new])


@inner_kernel
def _spare_places(rules: RuleArrays, used: np.ndarray, count: int) -> int:
    """How many of `count` sites are neither open nor owed to a region's minimum."""
    for region in range(len(used)):
        count -= max(used[region], rules.least[region])
    return count


@inline_kernel
def _may_add(rules: RuleArrays, used: np.ndarray, spare: int, site: int) -> bool:
    """Whether a plan under construction can take the site and still be completed."""
    region = rules.region[site]
    if rules.closed[site] or used[region] >= rules.most[region]:
        return False
    return spare > 0 or used[region] < rules.least[region]


@kernel
def choose_in_order(
    rules: RuleArrays, order: np.ndarray, chosen: np.ndarray, used: np.ndarray
) -> int:
    """Fill `chosen` with the forced sites, then the earliest of `order` that the rules allow.

    Returns how many that made. With all sites ordered by a cost, it is the cheapest valid choice.
    """
    for region in range(len(used)):
        used[region] = 0
    count, size = len(chosen), 0
    for site in range(len(rules.forced)):
        if rules.forced[site] and size < count:
            chosen[size] = site
            used[rules.region[site]] += 1
            size += 1
    spare = _spare_places(rules, used, count)
    for site in order:
        if size == count:
            break
        if not rules.forced[site] and _may_add(rules, used, spare, site):
            region = rules.region[site]
            spare -= used[region] >= rules.least[region]
            used[region] += 1
            chosen[size] = site
            size += 1
    return size


def first_valid(rules: RuleArrays, order: np.ndarray, count: int) -> np.ndarray:
    """`choose_in_order` for Python. No site may be in `order` twice."""
    chosen = np.empty(count, np.int64)
    return chosen[: choose_in_order(rules, order.astype(np.int32), chosen, rules.least.copy())]


def valid_choice(rules: RuleArrays, preferred: np.ndarray, count: int) -> np.ndarray:
    """`count` sites that meet the rules, as many as possible from the front of `preferred`.

    Repairs an earlier plan, or makes a first one. There are fewer only if the rules allow no more.
    """
    order = np.concatenate([preferred, np.arange(len(rules.forced))]).astype(np.int32)
    return first_valid(rules, order[np.sort(np.unique(order, return_index=True)[1])], count)


def warm_up() -> None:
    valid_choice(free_rules(1), np.zeros(0, np.int64), 1)
