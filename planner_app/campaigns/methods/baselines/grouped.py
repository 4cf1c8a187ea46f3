"""`grouped`: the paper's four-step matheuristic (its section 1.5)."""

import warnings
from dataclasses import dataclass

import numpy as np
from scipy.cluster.vq import kmeans2

from ....core.control import Control
from ....core.memory import require_memory
from ....core.messages import InputError, Message
from ....core.problem import Options
from ....core.result import Outcome
from ....core.text import listed
from ...arrays import ranges
from ...instance import Instance
from ...plan import Plan
from ..blocks import Blocks
from ..building import build_model, plan_of
from ..formulation import Columns, add_pattern_rows, formulate
from ..model import CAP, Model
from ..tiny import tiny_blocks
from .patterns import conflict_sets, find_patterns, maximal_cliques

_BYTES_PER_VARIABLE = 4_000


@dataclass(frozen=True)
class _Group:
    pattern: int
    customers: np.ndarray
    activities: np.ndarray
    offers: np.ndarray  # customer by activity


def run(instance: Instance, options: Options, control: Control) -> Outcome[Plan]:
    _refuse_what_groups_cannot_hold(instance)
    # The steps are library calls that cannot be interrupted, and there is no plan before the last.
    outcome = control.detach(lambda: _solve(build_model(instance), options["k"], control))
    return outcome or Outcome(None)


def _refuse_what_groups_cannot_hold(instance: Instance) -> None:
    """A group stands for independent customers who are alike in all but their profits."""
    features = ["send windows (Last day)"] * instance.picks_days
    for rule in instance.constraints:
        if rule.pools or (not rule.type.per_customer and (rule.customers or rule.each_column)):
            features.append(f'the {"Each" if rule.each_column else "Customers"} of "{rule.label}"')
    if features:
        raise InputError(f"The method grouped cannot heed {listed(features)}. Use the method auto.")


def _solve(model: Model, k: int, control: Control) -> Outcome[Plan]:
    control.say("Grouping customers")
    patterns, random = find_patterns(model, by_history=True), np.random.default_rng(control.seed)
    members = patterns.members()
    variables = np.minimum([len(m) for m in members], k) @ patterns.eligible.sum(axis=1)
    cure = "Use a smaller k, or the method auto."
    require_memory(_BYTES_PER_VARIABLE * variables, "The model of the groups", cure)
    cliques = maximal_cliques(model.rules.conflict, control)
    groups, sets = [], []
    for pattern, (customers, eligible) in enumerate(zip(members, patterns.eligible, strict=True)):
        if control.stopped:
            return Outcome(None)
        groups += _divide(model, pattern, customers, eligible, k, random)
        sets.append(conflict_sets(cliques, eligible))

    control.say("Planning for the groups")
    columns = _group_columns(model, groups)
    linear, taken, _ = formulate(model, columns, model.limits.limit)
    first_group = np.searchsorted([group.pattern for group in groups], np.arange(len(sets) + 1))
    for pattern, pattern_sets in enumerate(sets):
        owners = np.arange(*first_group[pattern : pattern + 2])
        add_pattern_rows(linear, taken, columns, owners, pattern_sets)
    solution = linear.solve(control, relaxed=True)
    if solution.values is None:
        return _gave_up() if solution.status == "infeasible" else Outcome(None)

    control.say("Assigning customers")
    counts = np.floor(solution.values[taken] + 1e-7).astype(int)
    ends = np.cumsum([len(group.activities) for group in groups])
    chosen = np.zeros(len(model.items.slot), np.bool_)
    for group, wanted in zip(groups, np.split(counts, ends[:-1]), strict=True):
        _assign(model, group, wanted, chosen)
    # The best customers respond more often than their group, which can overrun hard maximum sales.
    blocks = Blocks(model, 1)
    draft = blocks.trim(blocks.draft(chosen))
    if draft.objective(model) == -np.inf:
        return _gave_up()
    return Outcome(plan_of(model, np.flatnonzero(draft.chosen), control.seed))


def _gave_up() -> Outcome[Plan]:
    text = "Planning for groups did not meet every hard minimum. Use the method auto."
    return Outcome(None, messages=(Message(text, "warning"),))


def _divide(
    model: Model,
    pattern: int,
    customers: np.ndarray,
    eligible: np.ndarray,
    k: int,
    random: np.random.Generator,
) -> list[_Group]:
    """Up to k groups of a pattern's customers, alike in their expected profits."""
    offers, owner = ranges(model.items.first, customers)
    allowed = ~model.items.barred[offers]
    offers, owner = offers[allowed], owner[allowed]
    offers = offers[np.lexsort((model.items.slot[offers], owner))]
    offers = offers.reshape(len(customers), eligible.sum())
    label = np.arange(len(customers))
    if len(customers) > k:
        label = _cluster(model.items.profit[offers], k, random)
    activities = np.flatnonzero(eligible)
    return [
        _Group(pattern, customers[label == one], activities, offers[label == one])
        for one in np.unique(label)
    ]


def _cluster(profits: np.ndarray, k: int, random: np.random.Generator) -> np.ndarray:
    if not profits.size:
        return np.zeros(len(profits), int)
    # The seeding needs as many different points as clusters.
    distinct = len(np.unique(profits @ random.random(profits.shape[1])))
    with warnings.catch_warnings(action="ignore"):  # an empty cluster is simply one group fewer
        return kmeans2(profits, min(k, distinct), minit="++", seed=random)[1]


def _group_columns(model: Model, groups: list[_Group]) -> Columns:
    def means(values: np.ndarray) -> np.ndarray:
        return np.concatenate([values[group.offers].mean(axis=0) for group in groups])

    examples = np.array([group.customers[0] for group in groups])
    return Columns(
        owner=np.repeat(np.arange(len(groups)), [len(group.activities) for group in groups]),
        slot=np.concatenate([group.activities for group in groups]),
        profit=means(model.items.profit),
        probability=means(model.items.probability),
        customer=examples,
        size=np.array([len(group.customers) for group in groups], float),
        contacts=model.rules.past[examples],
    )


def _assign(model: Model, group: _Group, wanted: np.ndarray, chosen: np.ndarray) -> None:
    """Give each activity its most profitable customers among those who can still take it."""
    rules, caps = model.rules, model.rules.penalty == CAP
    used = np.flatnonzero(wanted)
    activities, offers = group.activities[used], group.offers[:, used]
    conflict, counted = rules.conflict[np.ix_(activities, activities)], rules.counted[activities]
    room = (rules.bound - rules.past[group.customers])[:, caps]
    free = np.ones(offers.shape, bool)
    for column in _sequence(conflict):
        counts = counted[column, caps]
        candidates = np.flatnonzero(free[:, column] & (room[:, counts] >= 1).all(axis=1))
        ranking = np.argsort(-model.items.profit[offers[candidates, column]], kind="stable")
        picked = candidates[ranking[: wanted[used[column]]]]
        chosen[offers[picked, column]] = True
        free[picked] &= ~conflict[column]
        room[picked] -= counts


def _sequence(conflict: np.ndarray) -> list[int]:
    """The best-connected activity first, then always the one with most edges to those before."""
    order: list[int] = []
    score = conflict.sum(axis=1)
    while len(order) < len(conflict):
        order.append(int(score.argmax()))
        score = conflict[order].sum(axis=0)
        score[order] = -1
    return order


def warm_up() -> None:
    blocks = tiny_blocks()
    blocks.trim(blocks.draft(np.ones(len(blocks.model.items.slot), np.bool_)))
