"""Coverage as arcs: a client costs nothing at a site within the radius."""

from typing import Any

import numpy as np

from ....core.control import Control
from ....core.linear import LinearModel
from ....core.memory import require_memory
from ....core.messages import Message
from ....core.result import Outcome
from ...center.analysis import least_radius as center
from ...geometry.metrics import MAKE_SMALLER
from ...rules import RuleArrays, add_rule_rows
from ...search.outcomes import named_clients
from ...search.site_kernels import valid_choice
from ...selection.arcs import BYTES_PER_ARC, Arcs, collect, owners
from ...selection.mip import MipResult
from ...selection.scope import require_room
from ..allocation import Allocation
from ..instance import Instance, share_text
from ..tables import RADIUS

COVER_BYTES_PER_ARC = 500
_ROW_SCALE = 1e3  # of the demand that may be left out, whatever its unit


def covers(instance: Instance, opened: np.ndarray) -> np.ndarray:
    """By client, whether one of these sites is within the radius."""
    return instance.territory.distances.nearest(opened)[1] <= instance.radius


def covering_arcs(instance: Instance, control: Control) -> Arcs | None:
    """Left out, a client costs its demand. None if stopped first."""
    territory, sites = instance.territory, instance.territory.rules.allowed
    require_room(territory.distances, instance.radius, sites, BYTES_PER_ARC, MAKE_SMALLER)
    clients = np.flatnonzero((territory.demand > 0) | (instance.share is None))
    batches = territory.distances.within(instance.radius, sites, clients) if len(clients) else ()
    pairs = ((who, sites[at].astype(np.int32), np.zeros(len(who))) for who, at, _ in batches)
    arcs = collect(pairs, territory.demand[clients], len(territory.sites), control)
    return None if arcs is None else _without_twins(arcs, control)


def no_cover(instance: Instance, nearest: np.ndarray, control: Control) -> Outcome[Any]:
    """The outcome once it is proven that the regions allow too few sites. The sites `nearest` to
    a plan show which clients are hard to cover."""
    territory, most = instance.territory, instance.territory.rules.most_open
    if instance.share is None:
        reach = center.least_radius(territory, most, 0.0, control)
        details = center.beyond_limit(territory, most, reach, RADIUS.name, instance.radius).messages
        wanted = "every client"
    else:
        demand, covered = territory.demand, covers(instance, nearest)
        text = (
            f"A Target share of {share_text(demand @ covered / demand.sum())} works, and leaves "
            f"out {named_clients(territory, ~covered & (demand > 0), demand)}."
        )
        details, wanted = (Message(text),), "the Target share"
    text = (
        f"Covering {wanted} takes more sites in some region than its Max open allows. Raise Max "
        "open or Radius, or set Sites to open to cover as much as possible."
    )
    return Outcome(None, infeasible=True, messages=(Message(text, table="Regions"), *details))


def warm_up_for(instance: Instance | None) -> None:
    if instance is None or (instance.count is None and instance.territory.rules.regional):
        center.warm_up()


def first_plan(instance: Instance, control: Control) -> np.ndarray:
    """The earlier plan, then the sites that are nearest to most demand, as far as rules allow."""
    territory, rules = instance.territory, instance.territory.rules
    earlier = np.arange(0) if control.start_from is None else control.start_from
    earlier = earlier.opened if isinstance(earlier, Allocation) else np.asarray(earlier)
    earlier = earlier[~rules.closed[earlier]]
    site, distance = territory.distances.nearest(rules.allowed)
    needed = (distance <= instance.radius) & ~covers(instance, earlier)
    weight = territory.demand + (1e-9 * territory.demand.max() or 1.0)
    pull = np.bincount(site[needed], weight[needed], len(territory.sites))
    wanted = np.concatenate([earlier, np.argsort(-pull)[: np.count_nonzero(pull)]])
    if instance.count is None:
        return completed(rules.arrays, wanted)
    return np.sort(valid_choice(rules.arrays, wanted, instance.count))


def completed(rules: RuleArrays, wanted: np.ndarray) -> np.ndarray:
    """The `wanted` sites, with those that must open and enough for each region's minimum."""
    sites = np.union1d(wanted, np.flatnonzero(rules.forced))
    used = rules.by_region(sites)
    return np.sort(
        valid_choice(rules, wanted, max(1, int(used.clip(rules.least, rules.most).sum())))
    )


def solve_cover(
    arcs: Arcs,
    rules: RuleArrays,
    control: Control,
    gap: float,
    start: np.ndarray | None,
    may_miss: float = 0.0,
) -> MipResult:
    """The set covering model of Toregas and others, which may leave out a demand of `may_miss`.

    Raises InputError if it does not fit in memory.
    """
    what = f"An exact model of {len(arcs.site):,} pairs of client and site"
    require_memory(len(arcs.site) * COVER_BYTES_PER_ARC, what)
    model = LinearModel()
    opened = model.add_binaries(np.ones(len(rules.forced)))
    add_rule_rows(rules, model, opened)
    model.add_row(opened, lower=1)
    rows = model.add_rows(len(arcs.fallback), lower=1)
    model.add_terms(rows[owners(arcs)], opened[arcs.site])
    if may_miss:
        spared = np.flatnonzero(arcs.fallback <= may_miss)
        left_out = model.add_variables(np.zeros(len(spared)), 0, 1)
        model.add_terms(rows[spared], left_out)
        model.add_row(left_out, _ROW_SCALE * arcs.fallback[spared] / may_miss, upper=_ROW_SCALE)
    hint = None if start is None else (opened, np.isin(opened, opened[start]))
    solution = model.solve(control, gap=gap, hint=hint)
    if solution.values is None:
        return MipResult(None, np.inf if solution.status == "infeasible" else None)
    bound = None if solution.bound is None else float(np.ceil(solution.bound - 1e-6))
    return MipResult(np.flatnonzero(solution.values[opened] > 0.5), bound)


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
