"""The shared Lagrangian branch and bound, for facilities that move and may share a site."""

from functools import partial

import numpy as np

from .....core.control import Control
from ....rules import RuleArrays
from ....search.branch_and_bound import BranchAndBound, Tuning
from ....search.incumbent import Incumbent
from ....search.subgradient import Ascent, new_multipliers
from ....selection.arcs import Arcs
from ....selection.lagrangian import first_multipliers, multiplier_scale
from ..costs import Costs
from ..local_search import LocalSearch
from ..mip import Mip, Pairs
from ..run import offer_sites
from .lagrangian import relax

_MIP_PAIRS = 100_000


class MobileTree(BranchAndBound):
    tuning = Tuning(
        root_steps=200,
        root_patience=50,
        node_step=1.0,
        search_every=8,
        trial_nodes=20,
    )
    at_most = True

    def __init__(
        self, costs: Costs, arcs: Arcs, incumbent: Incumbent[np.ndarray], control: Control
    ) -> None:
        self.costs, self.arcs, count = costs, arcs, len(costs.home)
        client_scale = multiplier_scale(arcs, count)
        usable = np.where(costs.move < costs.cost_limit, costs.move, np.nan)
        facility_scale = np.nanquantile(usable, min(1, 1 / count + 1 / len(usable)), axis=0)
        facility_scale = np.minimum(facility_scale, client_scale.sum() / count)
        self._scale = np.concatenate([client_scale, facility_scale])
        self._lower = np.repeat([0, -np.inf], [len(client_scale), count])
        self._search = LocalSearch(costs, incumbent, control, control.seed)
        start = np.append(first_multipliers(arcs, incumbent.plan, client_scale), np.zeros(count))
        super().__init__(costs.rules, count, start, incumbent, control)

    def ascent(self, rules: RuleArrays, start: np.ndarray, patience: int, step: float) -> Ascent:
        relaxation = partial(relax, self.arcs, self.costs.move, rules)
        return Ascent(relaxation, new_multipliers(start, self._scale, self._lower), patience, step)

    def slowed(self, before: float, after: float) -> float:
        return 0.7 * after

    def offer(self, opened: np.ndarray) -> None:
        offer_sites(self.costs, self.incumbent, opened)

    def improve(self, opened: np.ndarray) -> None:
        self._search.improve(opened)

    def solve_core(self) -> None:
        costs, incumbent, root = self.costs, self.incumbent, self.root.best
        start, cutoff = incumbent.plan, incumbent.cutoff
        of_clients, of_facilities = np.split(root.multipliers, [len(self.arcs.fallback)])
        slack = (cutoff - root.bound - self.penalties(root, costs.rules)[0])[:, None]
        net = np.maximum(costs.move - of_facilities, 0)
        pairs = Pairs(
            (costs.serve < np.minimum(of_clients, self.arcs.fallback) + slack) & (slack > 0),
            net - net.min(axis=1, keepdims=True) < slack,
        )
        pairs.serve[start[costs.serve[start].argmin(axis=0)], np.arange(len(of_clients))] = True
        pairs.move[costs.filled(start), np.arange(self.count)] = True
        if pairs.serve.sum() > _MIP_PAIRS:
            return
        forced = self.fixed(root, costs.rules, cutoff).forced & np.isin(
            np.arange(len(slack)), start
        )
        mip = Mip(costs, costs.rules._replace(forced=forced), pairs)
        with self.control.phase(incumbent.mip_seconds(self.control)) as phase:
            if (bound := mip.solve(incumbent, phase)) is not None:
                incumbent.prove(min(bound, cutoff))
