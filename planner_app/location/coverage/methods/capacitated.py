"""Maximal covering with capacities and single sourcing, as both methods see it.

max sum_ij d_i x_ij      sum_j x_ij <= 1,    sum_i d_i x_ij <= capacity_j y_j,    sum_j y_j = count
"""

from dataclasses import dataclass

import numpy as np

from ....core.control import Control
from ....core.linear import LinearModel
from ....core.memory import require_memory
from ....core.result import Outcome
from ...rules import add_rule_rows
from ...search.incumbent import Incumbent
from ...selection.arcs import Arcs, collect, owners
from ...selection.mip import MIP_BYTES_PER_ARC
from ..allocation import FULL, Allocation, Plan, allocation_of, filled
from ..evaluate import evaluate
from ..instance import Instance


@dataclass(frozen=True, eq=False)
class Packing:
    """The clients that have a demand, largest first, with an arc to each site that could take them.

    The arcs' fallbacks are those demands, and the incumbent's cost is the demand left out.
    """

    instance: Instance
    clients: np.ndarray  # their numbers in the territory
    arcs: Arcs
    capacity: np.ndarray  # by site; finite
    incumbent: Incumbent[Allocation]

    def offer(self, opened: np.ndarray, site_of: np.ndarray) -> None:
        """Offer a plan with a site or -1 for each of `clients`, unless it overfills a site."""
        territory, demand = self.instance.territory, self.arcs.fallback
        load = np.bincount(site_of + 1, demand, len(self.capacity) + 1)
        if self.incumbent.beaten_by(load[0]) and (load[1:] <= territory.capacity * FULL).all():
            everyone = np.full(len(territory.clients), -1)
            everyone[self.clients] = site_of
            self.incumbent.offer(Allocation(np.sort(opened), everyone), load[0])


def first_incumbent(
    instance: Instance, opened: np.ndarray, gap: float, control: Control
) -> Incumbent[Allocation]:
    """It starts from the better of these sites and the earlier plan, and reports to `control`."""
    demand, earlier = instance.territory.demand, control.start_from
    total, whole = float(demand.sum()), bool((demand == np.floor(demand)).all())
    nobody = Allocation(opened, np.full(len(demand), -1))
    incumbent = Incumbent(nobody, gap=gap, offset=total, whole=whole)
    incumbent.on_plan = lambda plan, left_out: control.improved(plan, total - left_out)
    incumbent.on_bound = lambda left_out: control.bounded(total - left_out)
    offer_sites(instance, incumbent, opened)
    if isinstance(earlier, Allocation) and evaluate(instance, earlier).feasible:
        offer_sites(instance, incumbent, earlier)
    return incumbent


def offer_sites(instance: Instance, incumbent: Incumbent[Allocation], plan: Plan) -> None:
    allocation = allocation_of(instance, plan)
    incumbent.offer(allocation, instance.territory.demand[allocation.site_of < 0].sum())


def packing(
    instance: Instance, incumbent: Incumbent[Allocation], control: Control
) -> Packing | None:
    """None if stopped first."""
    territory, sites = instance.territory, instance.territory.rules.allowed
    clients = np.argsort(-territory.demand, kind="stable")[: np.count_nonzero(territory.demand)]
    demand, capacity = territory.demand[clients], territory.capacity * (1 + FULL) / 2
    if incumbent.whole:
        capacity = np.floor(capacity)

    def fitting(who: np.ndarray, site: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        fits = demand[who] <= capacity[site]
        return who[fits], site[fits].astype(np.int32), np.zeros(fits.sum())

    batches = territory.distances.within(instance.radius, sites, clients) if len(clients) else ()
    pairs = (fitting(who, sites[at]) for who, at, _ in batches)
    if (arcs := collect(pairs, demand, len(capacity), control)) is None:
        return None
    return Packing(instance, clients, arcs, np.minimum(capacity, 2 * demand.sum()), incumbent)


def solve_mip(case: Packing, control: Control) -> None:
    """Give the incumbent the model's plan and bound. Raises InputError if it does not fit."""
    arcs, incumbent, count = case.arcs, case.incumbent, case.instance.count or 0
    what = f"An exact model of {len(arcs.site):,} pairs of client and site"
    require_memory(len(arcs.site) * MIP_BYTES_PER_ARC, what)
    client, site, model = owners(arcs), arcs.site, LinearModel(maximise=True)
    opened = model.add_binaries(np.zeros(len(case.capacity)))
    assigned = model.add_binaries(arcs.fallback[client])
    add_rule_rows(case.instance.territory.rules.arrays, model, opened)
    model.add_row(opened, 1, count, count)
    model.add_terms(model.add_rows(len(arcs.fallback), upper=1)[client], assigned)
    only_if_open, within_capacity = (model.add_rows(len(n), upper=0) for n in (site, opened))
    model.add_terms(only_if_open, assigned)
    model.add_terms(only_if_open, opened[site], -1)
    model.add_terms(within_capacity[site], assigned, arcs.fallback[client] / case.capacity[site])
    model.add_terms(within_capacity, opened, -1)
    plan = incumbent.plan
    values = np.isin(opened, opened[plan.opened]), plan.site_of[case.clients[client]] == site
    hint = np.append(opened, assigned), np.append(*values)
    solution = model.solve(control, gap=incumbent.gap, hint=hint)
    if solution.values is not None:
        taken, site_of = solution.values > 0.5, np.full(len(case.clients), -1)
        site_of[client[taken[assigned]]] = site[taken[assigned]]
        case.offer(np.flatnonzero(taken[opened]), site_of)
    if solution.bound is not None:
        incumbent.prove(incumbent.offset - solution.bound)


def concluded(instance: Instance, incumbent: Incumbent[Allocation]) -> Outcome[Allocation]:
    """The best plan, with each client as near as the capacities allow."""
    plan = filled(instance, incumbent.plan.opened, incumbent.plan.site_of)
    covered = instance.territory.demand[incumbent.plan.site_of >= 0].sum()
    return Outcome(plan, covered + (incumbent.cost - incumbent.bound))
