"""One thread's Lagrangian relaxation of a network: its arrays, and where its multipliers start."""

import numpy as np

from ....search.subgradient import new_multipliers
from ..knapsack import new_knapsack
from ..network import Network, grain_of
from .fixing import fix_by_reduced_cost, propagate
from .lagrangian import Domain, Model, Schedule, ascend, new_pair_lists, new_subproblems

_MOMENTUM = 0.6
_SITE_STATES = 24


class Relaxation:
    """Set the status and the usable pairs in `domain`, `propagate`, and then `ascend`.

    Attributes:
        solved: the sites' solutions after the last ascent.
        penalty: by site, after `fix`, what reversing its choice adds to the bound.
        work: done so far.
    """

    def __init__(self, network: Network, model: Model, flag: np.ndarray) -> None:
        self.network, self.model, self._flag = network, model, flag
        sites, clients = network.cost.shape
        status, usable = np.zeros(sites, np.int8), np.zeros((sites, clients), bool)
        self.domain = Domain(status, usable, np.zeros(clients, np.int64), *np.zeros((2, sites)))
        self.solved, self._lists = new_subproblems(sites, clients), new_pair_lists(sites, clients)
        self._trial = new_multipliers(model.scale, model.scale, momentum=_MOMENTUM)
        self._knapsack = new_knapsack(max(sites, clients))
        self.penalty, self._spare = np.zeros(sites), np.zeros(sites, bool)
        self.work = 0

    def propagate(self) -> bool:
        """False if no plan remains."""
        return propagate(self.network, self.model, self.domain, self._knapsack)

    def ascend(self, multipliers: np.ndarray, schedule: Schedule) -> tuple[float, float]:
        """Improve `multipliers` in place. Returns the bound, and the step to go on with."""
        arrays = self._trial, self.solved, self._lists, self._knapsack
        bound, step, work = ascend(
            self.model, self.domain, multipliers, *arrays, schedule, self._flag
        )
        self.work += work
        return bound, step

    def bound_at(self, multipliers: np.ndarray) -> float:
        return self.ascend(multipliers, Schedule(0))[0]

    def fix(self, multipliers: np.ndarray, slack: float) -> bool:
        """Rule out what would raise the last bound by more than `slack`. False if that is all."""
        node = self.model, self.domain, multipliers, self.solved
        fix_by_reduced_cost(*node, self._knapsack, slack, self.penalty, self._spare, self._flag)
        return self.propagate()

    @property
    def usage(self) -> np.ndarray:
        """By site, from 0 to 1: an estimate of how far it is open in the relaxation's optimum."""
        return self.solved.site_usage / (self.solved.site_usage.max() or 1)

    def assignment(self) -> np.ndarray:
        """By client, a chosen site that takes it, or -1."""
        site_of, lists = self.domain.assigned.copy(), self._lists
        for site in np.flatnonzero(self.solved.chosen):
            site_of[lists.pick_client[lists.start[site] : lists.picked[site]]] = site
        return site_of

    def guess(self, multipliers: np.ndarray) -> None:
        """Set the clients' multipliers to the best of a few guesses."""
        best, trial = -np.inf, multipliers.copy()
        for fraction in (1.0, 0.5, 0.25, 0.1, 0.03):
            trial[: len(self.network.demand)] = first_multipliers(self.network, fraction)
            if (bound := self.bound_at(trial)) <= best:
                break
            best, multipliers[:] = bound, trial

    def shift(self, multipliers: np.ndarray) -> None:
        """Move all multipliers in proportion to demand. Where the open sites are full, the bound
        is so flat in that direction that subgradient steps hardly find it."""
        demand, solved, best = self.network.demand, self.solved, self.bound_at(multipliers)
        if best == np.inf or not solved.chosen.any():
            return
        shift = np.zeros(len(multipliers))
        shift[: len(demand)] = -0.3 * solved.capacity_dual[solved.chosen].mean() * demand
        for direction in (shift, -shift):
            for _ in range(3):
                trial = np.maximum(multipliers + direction, 0)
                if (bound := self.bound_at(trial)) <= best:
                    break
                best, multipliers[:] = bound, trial


def model_of(network: Network) -> Model:
    rules, total = network.rules, float(network.demand.sum())
    rows, limits = [], []
    if network.regional:
        for region, (least, most) in enumerate(zip(rules.least, rules.most, strict=True)):
            member = ((rules.region == region) & ~rules.closed).astype(float)
            for row, limit, binds in (
                (-member, -least, least > 0),
                (member, most, most < member.sum()),
            ):
                if binds:
                    rows.append(row)
                    limits.append(limit)
    if network.count is not None and network.budget < np.inf:
        unit = network.spend.mean() or 1.0
        rows.append(network.spend / unit)
        limits.append(network.budget / unit)
    multipliers = first_multipliers(network, 1.0)
    typical = multipliers.mean() or 1.0
    size = np.sqrt(typical * (multipliers + 0.1 * typical))
    site_size = size.mean() * np.sqrt(len(multipliers))
    return Model(
        network.cost,
        network.demand,
        network.capacity,
        network.fixed,
        network.spend,
        np.array(rows, float).reshape(len(rows), len(network.fixed)),
        np.array(limits, float),
        np.append(size, np.full(len(rows), site_size)),
        -1 if network.count is None else int(network.count),
        float(network.budget),
        total,
        not network.split,
        0 if network.split else _SITE_STATES,
        grain_of(network.demand),
    )


def first_multipliers(network: Network, fraction: float) -> np.ndarray:
    """Each client's cheapest cost, if it pays a fraction of what capacity costs at the last site
    that the total demand needs, or goes that fraction of the way to an open site."""
    usable = np.flatnonzero(~network.rules.closed & (network.capacity > 0))
    rate = network.fixed[usable] / network.capacity[usable]
    order = np.argsort(rate)
    needed = np.searchsorted(network.capacity[usable][order].cumsum(), network.demand.sum())
    multipliers = np.full(len(network.demand), np.inf)
    for site, own in zip(usable, rate, strict=True):
        unit = fraction * max(own, rate[order[min(needed, len(order) - 1)]])
        np.minimum(multipliers, network.cost[site] + unit * network.demand, out=multipliers)
    if rank := int(fraction * _sites_per_open_one(network, usable, int(needed) + 1)):
        nearby = np.partition(network.cost[usable], rank, axis=0)[rank]
        multipliers = np.maximum(multipliers, np.where(np.isfinite(nearby), nearby, 0))
    return np.where(np.isfinite(multipliers), multipliers, 0.0)


def _sites_per_open_one(network: Network, usable: np.ndarray, needed: int) -> float:
    """How many sites a client passes over, where it is not capacity that spaces the open ones."""
    if network.count is not None:
        count = network.count
    elif network.large and len(usable) and network.fixed[usable].any():
        sample = np.sort(network.cost[usable, :: 1 + len(network.demand) // 200], axis=0)
        counts = np.arange(1, len(usable) + 1)
        service = len(network.demand) * sample.mean(axis=1)[len(usable) // (2 * counts)]
        count = counts[(counts * network.fixed[usable].mean() + service).argmin()]
    else:
        return 0
    return max(len(usable) / count - 1, 0) if count > needed else 0
