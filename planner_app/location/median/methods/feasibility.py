"""A first plan within Max distance, which both methods need, or the reason that there is none."""

import math

import numpy as np

from ....core.control import Control
from ....core.result import Outcome
from ...center.analysis import least_radius as center
from ...tables import MAX_DISTANCE
from ..instance import Instance


def within_max_distance(instance: Instance, start: np.ndarray, control: Control) -> center.Reach:
    """`start` if it will do, and otherwise the plan whose longest distance comes nearest."""
    longest = float(instance.territory.distances.nearest(start)[1].max())
    if longest <= instance.max_distance:
        return center.Reach(start, longest, 0.0)
    control.say("Looking for a plan within Max distance")
    return center.least_radius(instance.territory, instance.count, instance.max_distance, control)


def too_far(instance: Instance, found: center.Reach) -> Outcome[np.ndarray]:
    territory, limit = instance.territory, instance.max_distance
    return center.beyond_limit(territory, instance.count, found, MAX_DISTANCE.name, limit)


def warm_up_for(instance: Instance | None) -> None:
    if instance is None or instance.max_distance < math.inf:
        center.warm_up()
