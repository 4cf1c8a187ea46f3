"""Coverage as arcs: a client costs nothing at a site within the radius."""

import numpy as np

from ....core.control import Control
from ....core.linear import LinearModel
from ....core.memory import require_memory
from ....core.messages import Message
from ....core.result import Outcome
from ...rules import RuleArrays, add_rule_rows
from ...search.site_kernels import valid_choice
from ...selection.arcs import Arcs, collect, owners
from ...selection.mip import MipResult
from ..instance import Instance

_BYTES_PER_PAIR = 500

CANNOT_COVER: Outcome[np.ndarray] = Outcome(
    None,
    infeasible=True,
    messages=(
        Message(
            "Covering every client takes more sites in some region than its Max open allows. "
            "Raise Max open or Radius, or set Open to cover as much as possible.",
            table="Regions",
        ),
    ),
)


def covering_arcs(instance: Instance, control: Control) -> Arcs | None:
    """Left out, a client costs its demand. None if stopped first."""
    territory, sites = instance.territory, instance.territory.rules.allowed
    batches = territory.distances.within(instance.radius, sites)
    pairs = ((who, sites[at].astype(np.int32), np.zeros(len(who))) for who, at, _ in batches)
    arcs = collect(pairs, territory.demand, len(territory.sites), control)
    return None if arcs is None else _without_twins(arcs, control)


def first_plan(instance: Instance, control: Control) -> np.ndarray:
    """The earlier plan, then the sites that are nearest to most demand, as far as rules allow."""
    territory, rules = instance.territory, instance.territory.rules
    earlier = np.arange(0) if control.start_from is None else np.asarray(control.start_from)
    earlier = earlier[~rules.closed[earlier]]
    site, distance = territory.distances.nearest(rules.allowed)
    needed = (distance <= instance.radius) & (
        territory.distances.nearest(earlier)[1] > instance.radius
    )
    pull = np.bincount(site[needed], territory.demand[needed] + 1e-9, len(territory.sites))
    wanted = np.concatenate([earlier, np.argsort(-pull)[: np.count_nonzero(pull)]])
    if instance.count is None:
        return completed(rules.arrays, wanted)
    return np.sort(valid_choice(rules.arrays, wanted, instance.count))


def completed(rules: RuleArrays, wanted: np.ndarray) -> np.ndarray:
    """The `wanted` sites, with those that must open and enough for each region's minimum."""
    sites = np.union1d(wanted, np.flatnonzero(rules.forced))
    used = rules.by_region(sites)
    return np.sort(valid_choice(rules, wanted, int(used.clip(rules.least, rules.most).sum())))


def solve_cover(
    arcs: Arcs, rules: RuleArrays, control: Control, gap: float, start: np.ndarray | None
) -> MipResult:
    """The set covering model of Toregas and others."""
    what = f"An exact model of {len(arcs.site):,} pairs of client and site"
    require_memory(len(arcs.site) * _BYTES_PER_PAIR, what)
    model = LinearModel()
    opened = model.add_binaries(np.ones(len(rules.forced)))
    add_rule_rows(rules, model, opened)
    model.add_terms(model.add_rows(len(arcs.fallback), lower=1)[owners(arcs)], opened[arcs.site])
    hint = None if start is None else (opened, np.isin(opened, opened[start]))
    solution = model.solve(control, gap=gap, hint=hint)
    if solution.values is None:
        return MipResult(None, np.inf if solution.status == "infeasible" else None)
    bound = None if solution.bound is None else float(np.ceil(solution.bound - 1e-6))
    return MipResult(np.flatnonzero(solution.values > 0.5), bound)


def _without_twins(arcs: Arcs, control: Control) -> Arcs | None:
    """Clients with the same sites as one, which costs their sum when left out."""
    marks = np.random.default_rng(0).integers(
        2**64, size=(2, len(arcs.site_start)), dtype=np.uint64
    )
    keys = []
    for mark in marks:  # 128 random bits a site make a chance match unthinkable
        running = np.concatenate([np.zeros(1, np.uint64), mark[arcs.site].cumsum()])
        keys.append(np.diff(running[arcs.client_start]))
    _, first, group = np.unique(np.column_stack(keys), True, True, axis=0)
    renumbered = np.full(len(group), -1, np.int32)
    renumbered[first] = np.arange(len(first))
    client = renumbered[owners(arcs)]
    kept = client >= 0
    pairs = [(client[kept], arcs.site[kept], arcs.cost[kept])]
    return collect(pairs, np.bincount(group, arcs.fallback), len(arcs.site_start) - 1, control)
