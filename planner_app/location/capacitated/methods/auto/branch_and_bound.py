"""Branch and bound on the Lagrangian bound: first on the sites, then on who goes where.

It is not the shared `search.branch_and_bound`, which knows neither pairs nor several threads.
"""

from dataclasses import replace

import numpy as np

from ...plan import Plan
from .lagrangian import CLOSED, FREE, OPEN, Schedule
from .nodes import NODE_WORK, Node, NodePool
from .relaxation import Relaxation
from .site_sets import SiteSets

_STEPS, _PATIENCE = 30, 5
_ROOT_STEPS, _ROOT_PATIENCE, _ROOT_LAST_STEP = 60, 15, 0.01
_LARGE_PATIENCE, _LARGE_LAST_STEP, _LARGE_NODE_STEP = 10, 0.004, 0.3


class Worker:
    """One thread's work on the nodes of a pool."""

    def __init__(self, nodes: NodePool, site_sets: SiteSets) -> None:
        self._nodes, self._site_sets = nodes, site_sets
        self._network, self._incumbent = nodes.network, nodes.incumbent
        self.relaxation = Relaxation(nodes.network, nodes.model, nodes.flag)
        self._following: Node | None = None
        self._total = self._credit = 0

    def step(self) -> int:
        """Work on one node. Returns the work done, which is 0 if none was waiting."""
        if (node := self._following or self._nodes.take()) is None:
            return 0
        self.relaxation.work = NODE_WORK
        children = self._expand(node) if node.bound <= self._incumbent.cutoff else []
        if self._nodes.flag[0]:
            # A step that was cut short proves nothing beyond the bounds that it reached.
            children = children or [node]
        self._following = self._nodes.replace(node, children, self.relaxation.work)
        self._total += self.relaxation.work
        return self.relaxation.work

    def warm_up(self) -> None:
        """Compile the kernels of the bound alone."""
        if (root := self._nodes.take()) is not None and self._enter(root):
            self.relaxation.bound_at(root.multipliers)

    def _enter(self, node: Node) -> bool:
        relaxation, model = self.relaxation, self._nodes.model
        status, usable = relaxation.domain.status, relaxation.domain.usable
        status[:] = node.status
        usable[node.live] = np.unpackbits(node.bits, axis=1, count=usable.shape[1])
        if node.pair:
            site, client, used = node.pair
            if used:
                usable[:, client] = False
            usable[site, client] = used
        # With many clients, whole ones add little to the bound and slow its ascent fourfold.
        splits = self._network.large and FREE in status
        relaxation.network = self._network
        relaxation.model = model._replace(states=0) if splits else model
        return relaxation.propagate()

    def _expand(self, node: Node) -> list[Node]:
        nodes, relaxation, domain = self._nodes, self.relaxation, self.relaxation.domain
        if not self._enter(node):
            return []
        node = replace(node, multipliers=node.multipliers.copy())
        if FREE not in domain.status and not self._enter_assignment(node):
            return []
        if not nodes.visits and not node.multipliers.any():
            relaxation.guess(node.multipliers)
        elif node.root_step and self._site_sets.multipliers is not None:
            self._try_flow_duals(node, self._site_sets.multipliers)
        elif node.root_step or (FREE not in domain.status and not node.pair):
            relaxation.shift(node.multipliers)
        bound, step = relaxation.ascend(node.multipliers, self._schedule(node))
        node.bound = max(node.bound, bound)
        if node.bound > self._incumbent.cutoff:
            return []
        if node.root_step:
            nodes.multipliers = node.multipliers
        self._look_for_plans(node, settled=step == 0)
        had_free = FREE in domain.status
        cutoff = self._incumbent.cutoff
        if node.bound > cutoff or not relaxation.fix(node.multipliers, cutoff - bound):
            return []
        live = np.flatnonzero(domain.status != CLOSED)
        bits = np.packbits(domain.usable[live], axis=1)
        child = Node(node.bound, domain.status.copy(), node.multipliers, live, bits)
        if node.root_step and self._network.large:
            if step > _LARGE_LAST_STEP:
                return [replace(child, root_step=min(step, 0.9 * node.root_step))]
        elif node.root_step and step > _ROOT_LAST_STEP:
            return [replace(child, root_step=min(step, 0.8 * node.root_step))]
        nodes.rooted = True
        if FREE in domain.status:
            return self._branch_on_site(child, bound)
        return [child] if had_free or (domain.assigned >= 0).all() else self._branch_on_pair(child)

    def _enter_assignment(self, node: Node) -> bool:
        """With the sites decided, use what split demand shows. False if that settles the node."""
        network, domain = self._network, self.relaxation.domain
        opened = np.flatnonzero(domain.status == OPEN)
        if (domain.assigned >= 0).all():
            self._incumbent.consider(Plan.single(opened, domain.assigned.copy()))
            return False
        if node.pair:
            return True
        found, work = self._site_sets.add(opened)
        self.relaxation.work += work
        if found is None:
            return False
        if found.bound > node.bound:
            with_duals = network.cost[opened] + found.capacity_dual[:, None] * network.demand
            node.bound, node.multipliers[:] = found.bound, 0
            node.multipliers[: len(network.demand)] = with_duals.min(axis=0)
        return node.bound <= self._incumbent.cutoff

    def _try_flow_duals(self, root: Node, duals: np.ndarray) -> None:
        """Where demand travels far to find room, subgradient steps take long to learn what a
        flow's duals know."""
        self._site_sets.multipliers, trial = None, root.multipliers.copy()
        trial[: len(duals)] = duals
        bound, step = self.relaxation.ascend(trial, self._schedule(replace(root, root_step=0.3)))
        if bound > root.bound:
            root.multipliers[:], root.root_step = trial, max(step, 0.1)

    def _schedule(self, node: Node) -> Schedule:
        steps, patience, step = _STEPS, _PATIENCE, 1.0
        if node.root_step:
            steps, patience, step = _ROOT_STEPS, _ROOT_PATIENCE, node.root_step
        if self._network.large:
            patience, step = min(patience, _LARGE_PATIENCE), node.root_step or _LARGE_NODE_STEP
        if not self._nodes.visits:
            steps = int(np.clip(2e7 / self._network.cost.size, 5, steps))
        cutoff = float(self._incumbent.cutoff)
        # Aiming past the cutoff lets the bound cross it, rather than only creep up to it.
        target = cutoff + 0.2 * (cutoff - node.bound) + 1e-6 * abs(cutoff)
        return Schedule(steps, patience, float(step), cutoff, float(target))

    def _look_for_plans(self, node: Node, settled: bool) -> None:
        network, incumbent, relaxation = self._network, self._incumbent, self.relaxation
        sets, solved, status = self._site_sets, relaxation.solved, relaxation.domain.status
        chosen = np.flatnonzero(solved.chosen)
        if settled and not network.split:
            incumbent.consider(Plan.single(chosen, relaxation.assignment()))
        if FREE not in status:
            relaxation.work += sets.add(np.flatnonzero(status == OPEN))[1]
            return
        score = relaxation.usage + (status == OPEN) - (status == CLOSED)
        largest = np.abs(solved.reduced_cost[status == FREE]).max() or 1
        score -= 1e-3 * np.tanh(solved.reduced_cost / largest)
        turn, lacking = self._nodes.visits, incumbent.cost == np.inf
        if lacking and not turn:
            sets.fill(sets.rounded(score, margin=0.2))
        # Trying a poor set of many sites is slow, so it may not outgrow the rest of the work.
        self._credit += relaxation.work // (10 if network.large else 1)
        if incumbent.cost < np.inf and self._credit < network.cost.size * 40 * node.root_step:
            return
        candidates = [chosen]
        if node.root_step or lacking or turn % 4 == 0:
            candidates.insert(0, sets.rounded(score))
        if incumbent.cost == np.inf:
            candidates.insert(0, sets.rounded(score, margin=0.02 * 2 ** ((turn + 3) % 8)))
        for opened in candidates:
            if self._credit > 0 or incumbent.cost == np.inf:
                work = sets.add(opened, max(NODE_WORK * 500, self._total / 2))[1]
                relaxation.work += work
                self._credit -= work

    def _branch_on_site(self, child: Node, bound: float) -> list[Node]:
        relaxation, free = self.relaxation, np.flatnonzero(child.status == FREE)
        usage, penalty = relaxation.usage[free], relaxation.penalty[free]
        reach = relaxation.domain.reach[free]
        score = np.minimum(usage, 1 - usage) * (reach / (reach.max() or 1) + 0.1)
        best = int(score.argmax() if score.max() > 0.01 else penalty.argmin())
        site, children = free[best], []
        for opens in (True, False) if usage[best] > 0.5 else (False, True):
            status = child.status.copy()
            status[site] = OPEN if opens else CLOSED
            reversal = penalty[best] if opens != relaxation.solved.chosen[site] else 0.0
            children.append(replace(child, status=status, bound=max(child.bound, bound + reversal)))
        return children

    def _branch_on_pair(self, child: Node) -> list[Node]:
        domain, solved, demand = (
            self.relaxation.domain,
            self.relaxation.solved,
            self._network.demand,
        )
        usage = np.where(domain.usable[child.live], solved.pair_usage[child.live], -1)
        most = usage.max(axis=0) / (solved.site_usage.max() or 1)
        doubt = (1.001 - np.maximum(most, 0.5)) * (demand + 1e-3 * demand.max() + 1e-300)
        client = int(np.where(domain.assigned < 0, doubt, -1).argmax())
        site = int(child.live[usage[:, client].argmax()])
        return [replace(child, pair=(site, client, used)) for used in (True, False)]
