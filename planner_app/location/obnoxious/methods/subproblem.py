"""What is left to decide once forced and closed sites are set aside, and the best answer so far.

Within the methods, a site is a position in `Subproblem.sites`.
"""

import numpy as np

from ....core.control import Control
from ....core.linear import LinearModel
from ....core.memory import require_memory
from ....core.result import Outcome
from ...geometry.metrics import MAKE_SMALLER
from ...rules import add_rule_rows
from ...search.incumbent import Incumbent
from ...search.outcomes import out_of_reach
from ...search.site_kernels import valid_choice
from ..instance import Instance

SAME = 1e-10  # relative; values closer than this differ by rounding alone


class Subproblem:
    """Reports each better plan and bound to the control. Safe to share between threads.

    No client is ever farther than its `cap` from an open site. Each row of `links` marks the sites
    of which some client, lacking a link to the others, needs one.
    """

    def __init__(self, instance: Instance, gap: float, control: Control) -> None:
        self.territory, self.gap, self.control = instance.territory, gap, control
        rules, distances = self.territory.rules, self.territory.distances
        self._forced = np.flatnonzero(rules.forced)
        self.sites = np.flatnonzero(~(rules.forced | rules.closed))
        self.count = instance.count - len(self._forced)
        self.rules = rules.arrays.after(self._forced, self.sites)
        self.cap = distances.nearest(self._forced)[1]
        self.links = self._needed_links()
        self.infeasible, self.improved_at = False, 0.0
        # It minimises, so it holds values negated.
        self._incumbent = Incumbent(self.sites[:0], bound=-np.inf, on_plan=self._report)
        self._incumbent.on_bound = lambda bound: control.bounded(-bound)

    @property
    def best(self) -> np.ndarray:
        return self._incumbent.plan

    @property
    def value(self) -> float:
        return -self._incumbent.cost

    @property
    def bound(self) -> float:
        return -self._incumbent.bound

    def _needed_links(self) -> np.ndarray:
        links, site_count = self.territory.links, len(self.sites)
        if links is None:
            return np.zeros((0, site_count), bool)
        require_memory(3.0 * links.shape[0] * links.shape[1], "The table of links", MAKE_SMALLER)
        linked = np.zeros(links.shape, bool)
        linked[links.client, links.site] = True
        needed = linked[np.isinf(self.cap)][:, self.sites]
        farthest = np.zeros(len(self.cap))
        usable = ~self.territory.rules.closed[links.site]
        client, site = links.client[usable], links.site[usable]
        np.maximum.at(farthest, client, self.territory.distances.pairs(client, site))
        self.cap = np.minimum(self.cap, farthest)
        if self.count:  # any choice then serves a client who has a link to every site
            needed = needed[~needed.all(axis=1)]
        first = {row.tobytes(): at for at, row in enumerate(np.packbits(needed, axis=1))}
        return needed[list(first.values())]

    def begin(self) -> None:
        """Find a first plan, or prove that there is none."""
        wanted = self.sites[:0]
        if (earlier := self.control.start_from) is not None:
            wanted = np.flatnonzero(np.isin(self.sites, earlier))
        if (chosen := self.valid(wanted)) is not None:
            self.offer(chosen)
        if self.count in (0, len(self.sites)):
            self.prove(self.value)
        # Shortest paths are slow and cannot be interrupted, so ask for them a few at a time.
        for start in range(0, len(self.sites), 64):
            if not self.control.stopped:
                self.territory.distances.matrix(self.sites[start : start + 64], [0])

    def valid(self, wanted: np.ndarray) -> np.ndarray | None:
        """A choice that meets every rule, with sites from the front of `wanted` if it can."""
        chosen = valid_choice(self.rules, wanted, self.count)
        if self.reaches_all(chosen):
            return chosen
        model = LinearModel(maximise=True)
        taken = model.add_binaries(np.isin(np.arange(len(self.sites)), chosen))
        model.add_row(taken, lower=self.count, upper=self.count)
        add_rule_rows(self.rules, model, taken)
        row, site = np.nonzero(self.links)
        model.add_terms(model.add_rows(len(self.links), lower=1)[row], taken[site])
        solution = model.solve(self.control, parameters="limits/solutions = 1")
        self.infeasible |= solution.status == "infeasible"
        return None if solution.values is None else np.flatnonzero(solution.values > 0.5)

    def reaches_all(self, chosen: np.ndarray) -> bool:
        return bool(self.links[:, chosen].any(axis=1).all())

    def distances(self, sites: np.ndarray, clients: np.ndarray | None = None) -> np.ndarray:
        """Clients by sites, each no more than the client's cap."""
        matrix = self.territory.distances.matrix(self.sites[sites], clients)
        cap = self.cap if clients is None else self.cap[clients]
        return np.minimum(matrix, cap[:, None], out=matrix)

    def nearest(self, sites: np.ndarray) -> np.ndarray:
        return np.minimum(self.territory.distances.nearest(self.sites[sites])[1], self.cap)

    def offer(self, chosen: np.ndarray) -> float:
        """Keep a choice within the regions' limits if it is the best. Returns its value."""
        if not self.reaches_all(chosen):
            return -np.inf
        value = float(self.territory.demand @ self.nearest(chosen))
        self._incumbent.offer(chosen, -value)
        return value

    def _report(self, chosen: np.ndarray, cost: float) -> None:
        self.improved_at = self.control.elapsed
        self.control.improved(self._plan(), -cost)

    def prove(self, bound: float) -> None:
        if np.isfinite(bound):
            self._incumbent.prove(-(self.value if bound <= self.value * (1 + 2 * SAME) else bound))

    @property
    def goal(self) -> float:
        """The bound that would end the search."""
        return self.value * (1 + max(self.gap, SAME))

    @property
    def done(self) -> bool:
        lost = np.isinf(self.value)
        return bool(lost or self.control.stopped or self.bound <= self.goal)

    def _plan(self) -> np.ndarray:
        return np.union1d(self._forced, self.sites[self.best])

    def outcome(self) -> Outcome[np.ndarray]:
        if np.isfinite(self.value):
            return Outcome(self._plan(), self.bound)
        return out_of_reach(self.count + len(self._forced)) if self.infeasible else Outcome(None)
