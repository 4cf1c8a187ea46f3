"""Gadegaard, Section 4.5.5: the supported points, then the perpendicular search method."""

from collections import deque
from itertools import pairwise

from .....core.control import Control
from .....core.problem import Options
from .....core.result import Outcome
from ...instance import Instance
from ...plan import Front
from ..archive import Point
from .programme import Programme, normal, run_programme


def run(instance: Instance, options: Options, control: Control) -> Outcome[Front]:
    return run_programme(instance, options, control, _search)


def _search(programme: Programme, options: Options) -> None:
    if (ends := programme.ends()) is None or not _in_order(*ends):
        return
    programme.control.say("Finding the supported points")
    pairs, boxes = deque([ends]), deque[tuple[Point, Point]]()
    while pairs:
        left, right = pairs.popleft()
        weights = normal(left[:2], right[:2])
        point = programme.least(weights)
        if point and _in_order(left, point, right):
            pairs += [(left, point), (point, right)]
        else:
            boxes.append((left, right))
    programme.control.say("Searching between the supported points")
    while boxes:
        left, right = boxes.popleft()
        limits = programme.before(right.first, left.second)
        point = programme.least(normal(left[:2], right[:2]), limits)
        if point and _in_order(left, point, right):
            boxes += [(left, point), (point, right)]


def _in_order(*points: Point) -> bool:
    return all(a.first < b.first and a.second > b.second for a, b in pairwise(points))
