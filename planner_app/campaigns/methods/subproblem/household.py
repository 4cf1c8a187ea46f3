"""A household's subproblem: its members' subproblems, joined by the pooled maximums

    sum over members m of use[m, r]  <=  bound[r] - past[r]     for each pooled rule r

Branch and bound on how the members share that room. A node lets each member take their best set
within a quota. If together they overrun a rule, one member either takes less than now, or has
what they use now reserved, which lowers the others' quotas.
"""

import numpy as np

from ....core.kernels import inline_kernel, inner_kernel
from ..model import EXEMPT, Items, Rules
from .depth_first import best_set
from .scratch import Tree, Workspace

_BEST, _ROOT = 0, 1


@inline_kernel
def best_sets(
    items: Items, rules: Rules, space: Workspace, head: int, members: int
) -> tuple[int, float]:
    """For the customers from `head` on, whose items are worth `space.scratch.worth`.

    Returns the node of the tree that holds their sets, and how far its worth may be short of the
    best. The search is given as many nodes as a few times the beam's width.
    """
    tree, nodes_left = space.tree, 2 * space.beam.values.shape[1]
    for member in range(members):
        tree.size[_ROOT, member] = -1
        for rule in range(rules.pooled):
            tree.quota[_ROOT, member, rule], tree.reserved[_ROOT, member, rule] = EXEMPT, 0
    node, best, bound = _ROOT, -np.inf, -np.inf
    while node >= _ROOT:
        worth, hope = _solve_members(items, rules, space, node, head, members)
        rule = _overrun_rule(rules, tree, node, head, members) if members > 1 else -1
        nodes_left -= 1
        if rule < 0 and best == -np.inf and node == _ROOT:
            return _ROOT, max(hope, bound) - worth
        if hope <= best:
            node -= 1
        elif rule < 0:
            if worth > best:
                _copy(tree, node, _BEST, members)
            node, best, bound = node - 1, max(best, worth), max(bound, hope)
        elif nodes_left > 0 and node + 1 < len(tree.size):
            _branch(rules, tree, node, head, members, rule)
            node += 1
        else:
            bound = max(bound, hope)
            if best > -np.inf:
                node -= 1
            else:  # dive, since the household needs some sets that fit
                member = _claimant(tree, node, members, rule)
                _lower_quota(tree, node, member, rule, tree.use[node, member, rule] - 1)
    return _BEST, max(best, bound) - best


@inline_kernel
def _solve_members(
    items: Items, rules: Rules, space: Workspace, node: int, head: int, members: int
) -> tuple[float, float]:
    """Find the sets that a node lacks. Returns the members' summed worth and bound."""
    scratch, tree, worth, hope = space.scratch, space.tree, 0.0, 0.0
    for member in range(members):
        if tree.size[node, member] < 0:
            start, end = items.first[head + member], items.first[head + member + 1]
            own = scratch.worth[start - items.first[head] : end - items.first[head]]
            quota = tree.quota[node, member]
            found = best_set(items, rules, scratch, space.beam, head + member, own, quota)
            tree.worth[node, member], tree.bound[node, member], tree.size[node, member] = found
            for pick in range(tree.size[node, member]):
                tree.picked[node, member, pick] = scratch.picked[pick]
            for rule in range(rules.pooled):
                use = 0
                if rules.past[head + member, rule] >= 0:
                    for pick in range(tree.size[node, member]):
                        use += rules.counted[items.slot[start + scratch.picked[pick]], rule]
                tree.use[node, member, rule] = use
        worth += tree.worth[node, member]
        hope += tree.bound[node, member]
    return worth, hope


@inner_kernel
def _room(rules: Rules, head: int, members: int, rule: int) -> int:
    past = 0
    for member in range(members):
        past = max(past, rules.past[head + member, rule])
    return int(min(max(0.0, rules.bound[rule] - past), EXEMPT))


@inner_kernel
def _overrun_rule(rules: Rules, tree: Tree, node: int, head: int, members: int) -> int:
    """Or -1."""
    for rule in range(rules.pooled):
        use = 0
        for member in range(members):
            use += tree.use[node, member, rule]
        if use and use > _room(rules, head, members, rule):
            return rule
    return -1


@inner_kernel
def _claimant(tree: Tree, node: int, members: int, rule: int) -> int:
    """The best-off member who uses more than is reserved. Under an overrun rule there is one."""
    found = -1
    for member in range(members):
        if tree.use[node, member, rule] > tree.reserved[node, member, rule] and (
            found < 0 or tree.worth[node, member] > tree.worth[node, found]
        ):
            found = member
    return found


@inner_kernel
def _branch(rules: Rules, tree: Tree, node: int, head: int, members: int, rule: int) -> None:
    """In `node` the claimant gives way; in the next node the others do."""
    claimant, other = _claimant(tree, node, members, rule), node + 1
    claim = tree.use[node, claimant, rule]
    _copy(tree, node, other, members)
    _lower_quota(tree, node, claimant, rule, claim - 1)
    tree.reserved[other, claimant, rule] = claim
    free = _room(rules, head, members, rule)
    for member in range(members):
        free -= tree.reserved[other, member, rule]
    for member in range(members):
        if rules.past[head + member, rule] >= 0:
            _lower_quota(tree, other, member, rule, tree.reserved[other, member, rule] + free)


@inner_kernel
def _lower_quota(tree: Tree, node: int, member: int, rule: int, quota: int) -> None:
    tree.quota[node, member, rule] = min(tree.quota[node, member, rule], quota)
    if tree.use[node, member, rule] > quota:
        tree.size[node, member] = -1


@inner_kernel
def _copy(tree: Tree, source: int, target: int, members: int) -> None:
    for member in range(members):
        tree.worth[target, member] = tree.worth[source, member]
        tree.bound[target, member] = tree.bound[source, member]
        tree.size[target, member] = tree.size[source, member]
        for pick in range(tree.size[source, member]):
            tree.picked[target, member, pick] = tree.picked[source, member, pick]
        for rule in range(tree.quota.shape[2]):
            tree.quota[target, member, rule] = tree.quota[source, member, rule]
            tree.reserved[target, member, rule] = tree.reserved[source, member, rule]
            tree.use[target, member, rule] = tree.use[source, member, rule]
