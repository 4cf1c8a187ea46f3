"""The shared Lagrangian branch and bound, for clients that each take their cheapest open site."""

from collections.abc import Iterator

import numpy as np

from ...core.control import Control
from ..rules import RuleArrays
from ..search.branch_and_bound import BranchAndBound, Tuning
from ..search.incumbent import Incumbent
from .arcs import Arcs, client_costs, collect, owners
from .lagrangian import CompiledAscent, first_multipliers, multiplier_scale
from .local_search import LocalSearch
from .mip import solve_mip

_MIP_PAIRS = 150_000


class SelectionTree(BranchAndBound):
    tuning = Tuning(
        root_steps=150,
        root_patience=30,
        node_step=1.5,
        search_every=32,
        trial_nodes=150,
    )

    def __init__(
        self,
        arcs: Arcs,
        rules: RuleArrays,
        incumbent: Incumbent[np.ndarray],
        control: Control,
        multipliers: np.ndarray | None = None,
    ) -> None:
        self.arcs = self._live_arcs = arcs
        self._scale = multiplier_scale(arcs, len(incumbent.plan))
        self._search = LocalSearch(arcs, rules, incumbent, control, control.seed)
        if multipliers is None:
            multipliers = first_multipliers(arcs, incumbent.plan, self._scale)
        start = np.minimum(multipliers, arcs.fallback)
        super().__init__(rules, len(incumbent.plan), start, incumbent, control)

    def ascent(
        self, rules: RuleArrays, start: np.ndarray, patience: int, step: float
    ) -> CompiledAscent:
        arcs = self._live_arcs
        return CompiledAscent(arcs, rules, self.count, start, self._scale, patience, step)

    def offer(self, opened: np.ndarray) -> None:
        self.incumbent.offer(np.sort(opened), client_costs(self.arcs, opened).sum())

    def improve(self, opened: np.ndarray) -> None:
        self._search.improve(opened)

    def slices(self) -> Iterator[None]:
        yield from self.solve_root()
        closed = self.fixed(self.root.best, self.rules, self.incumbent.cutoff).closed
        if live := self._only(~closed[self.arcs.site], self.arcs.fallback):
            self._live_arcs = live
            yield from self.branch()

    def _only(self, kept: np.ndarray, fallback: np.ndarray) -> Arcs | None:
        pairs = owners(self.arcs)[kept], self.arcs.site[kept], self.arcs.cost[kept]
        return collect([pairs], fallback, len(self.rules.forced), self.control)

    def solve_core(self) -> None:
        incumbent, arcs, root = self.incumbent, self.arcs, self.root.best
        start, cutoff = incumbent.plan, incumbent.cutoff
        rules, client = self.fixed(root, self.rules, cutoff), owners(arcs)
        is_start = np.isin(np.arange(len(rules.forced)), start)
        rules = rules._replace(forced=rules.forced & is_start, closed=rules.closed & ~is_start)
        # No better plan has a client pay more than `reach`, nor more than at a site that must open.
        reach = np.maximum(root.multipliers + cutoff - root.bound, client_costs(arcs, start))
        assured = client_costs(arcs, np.flatnonzero(rules.forced))
        opening = self.penalties(root, self.rules)[0][arcs.site]
        kept = arcs.cost + opening <= reach[client]
        kept |= (arcs.cost <= reach[client]) & is_start[arcs.site]
        kept |= (arcs.cost <= root.multipliers[client]) & (root.bound + opening < cutoff)
        kept &= ~rules.closed[arcs.site] & (arcs.cost < assured[client])
        if kept.sum() > _MIP_PAIRS:
            return
        if (core := self._only(kept, np.where(assured <= reach, assured, np.inf))) is None:
            return
        with self.control.phase(incumbent.mip_seconds(self.control)) as phase:
            found = solve_mip(
                core, rules, self.count, phase, incumbent.gap, start, incumbent.offset
            )
        if found.opened is not None:
            self.offer(found.opened)
        if found.bound is not None:
            incumbent.prove(min(found.bound, cutoff))
