"""Gadegaard, chapter 5: branch and cut on both objectives, with explicit lower bound sets."""

import heapq
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .....core.control import Control
from .....core.problem import Options
from .....core.result import Outcome
from ....capacitated.methods.auto.solver import warm_up
from ....capacitated.methods.baselines.cutting_planes import strengthen
from ....capacitated.methods.baselines.formulation import Row
from ...instance import Instance
from ...plan import Front
from .programme import NO_LIMITS, Pair, Programme, Unfinished, normal, run_programme

__all__ = ["run", "warm_up"]

_CUTTING_SHARE, _USUAL_SECONDS = 0.05, 100.0  # for each direction
_MOST_EDGES = 5  # of a lower bound set, at one node
_WHOLE = 1e-8


@dataclass(order=True)
class _Node:
    """Its lower bound set is what lies above all of its `lines`: two weights and a value each."""

    promise: float
    limits: Pair = field(default=NO_LIMITS, compare=False)
    fixed: tuple[Row, ...] = field(default=(), compare=False)
    lines: tuple[tuple[float, float, float], ...] = field(default=(), compare=False)
    new_region: bool = field(default=True, compare=False)


class _Relaxed(NamedTuple):
    point: Pair
    values: np.ndarray


def run(instance: Instance, options: Options, control: Control) -> Outcome[Front]:
    return run_programme(instance, options, control, _search)


def _search(programme: Programme, options: Options) -> None:
    ends = programme.ends()
    if ends is None or ends[0].first >= ends[1].first or ends[0].second <= ends[1].second:
        return
    control, formulation = programme.control, programme.formulation
    weights = normal(ends[0][:2], ends[1][:2])
    control.say("Adding cutting planes")
    for tilt in (1.0, 0.2, 5.0) if programme.objectives.time is None else (1.0,):
        cost = weights[0] * formulation.cost + tilt * weights[1] * programme.spend
        with control.phase(_CUTTING_SHARE * min(control.remaining, _USUAL_SECONDS)) as step:
            strengthen(formulation, step, cost=cost)
    control.say("Branching")
    waiting = [_Node(0.0)]
    while waiting:
        for child in _expand(programme, heapq.heappop(waiting), weights):
            heapq.heappush(waiting, child)


def _expand(programme: Programme, node: _Node, weights: Pair) -> list[_Node]:
    if not len(_corners(programme, node)) or not (relaxed := _relax(programme, node, weights)):
        return []
    formulation, values = programme.formulation, relaxed.values
    node.promise = node.lines[-1][2]
    doubt = np.abs(values - np.rint(values))
    doubt[len(formulation.cost) : len(formulation.cost) + 1] = 0  # the longest time
    if formulation.network.split:
        doubt[formulation.x] = 0
    if doubt[: len(formulation.cost)].max() < _WHOLE:
        programme.archive.add(formulation.plan(values))
    reach = np.array(relaxed.point) * (1 - 1e-7)
    if not (reach <= _corners(programme, node)).all(axis=1).any():
        if node.new_region:
            _trace_lower_bound_set(programme, node, weights)
        return _split_objectives(node, _corners(programme, node), reach)
    sites = doubt[formulation.y]
    variable = formulation.y[sites.argmax()] if sites.max() >= _WHOLE else doubt.argmax()
    if doubt[variable] < _WHOLE:
        raise Unfinished  # the solver's error hides whether this node is done
    return [
        replace(
            node,
            fixed=(*node.fixed, Row(np.array([variable]), 1.0, value, value)),
            new_region=False,
        )
        for value in (0.0, 1.0)
    ]


def _relax(programme: Programme, node: _Node, weights: Pair) -> _Relaxed | None:
    """Solve the node's linear relaxation in one direction, and note the line that it proves."""
    model = programme.model(weights, node.limits, node.fixed)
    solution = model.solve(programme.control, relaxed=True)
    if solution.status == "infeasible":
        return None
    if solution.values is None or solution.bound is None:
        raise Unfinished
    node.lines += ((*weights, solution.bound),)
    own, beyond = np.split(solution.values, [len(programme.spend)])
    second = beyond[0] if len(beyond) else programme.spend @ own
    return _Relaxed((programme.formulation.cost @ own, second), solution.values)


def _corners(programme: Programme, node: _Node) -> np.ndarray:
    """The local nadir points that the node's lower bound set leaves room for (Proposition 5.1)."""
    points = programme.archive.points
    nadirs = [programme.before(right.first, left.second) for left, right in pairwise(points)]
    corners = np.minimum(np.reshape(nadirs, (-1, 2)) * (1 - programme.gap, 1), node.limits)
    corners = corners[(corners >= (points[0].first, points[-1].second)).all(axis=1)]
    lines = np.reshape(node.lines, (-1, 3))
    corners = corners[(corners @ lines[:, :2].T >= lines[:, 2] * (1 - 1e-9)).all(axis=1)]
    inside_next = np.append((corners[:-1] <= corners[1:]).all(axis=1), False)[: len(corners)]
    corners = corners[~inside_next]
    return corners[~np.append(False, (corners[1:] <= corners[:-1]).all(axis=1))[: len(corners)]]


def _trace_lower_bound_set(programme: Programme, node: _Node, weights: Pair) -> None:
    """Solve the bi-objective relaxation by bisecting between its known extreme points."""
    ends = []
    for direction in ((weights[0], 1e-3 * weights[1]), (1e-3 * weights[0], weights[1])):
        if not len(_corners(programme, node)) or not (end := _relax(programme, node, direction)):
            return
        ends.append(end.point)
    pairs = [(ends[0], ends[1])]
    for _ in range(_MOST_EDGES):
        pairs = [(a, b) for a, b in pairs if a[0] < b[0] * (1 - 1e-6) and b[1] < a[1] * (1 - 1e-6)]
        if not pairs or not len(_corners(programme, node)):
            return
        left, right = pairs.pop(0)
        direction = normal(left, right)
        found = _relax(programme, node, direction)
        if found and node.lines[-1][2] < np.dot(direction, left) * (1 - 1e-6):
            pairs += [(left, found.point), (found.point, right)]


def _split_objectives(node: _Node, corners: np.ndarray, point: np.ndarray) -> list[_Node]:
    """Extended Pareto branching for one or two corners, and Pareto branching for more."""
    cheaper = corners[:, 0] < point[0]
    groups = list(corners[:, None]) if len(corners) <= 2 else [corners[cheaper], corners[~cheaper]]
    return [
        replace(node, limits=(group[:, 0].max(), group[:, 1].max()), new_region=True)
        for group in groups
        if len(group)
    ]
