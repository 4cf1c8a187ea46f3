"""Gadegaard, Algorithm 4.2: the cheapest plan, then the cheapest that beats it, and so on."""

import numpy as np

from .....core.control import Control
from .....core.problem import Options
from .....core.result import Outcome
from ...instance import Instance
from ...plan import Front
from .programme import FIRST, Programme, run_programme


def run(instance: Instance, options: Options, control: Control) -> Outcome[Front]:
    return run_programme(instance, options, control, _search)


def _search(programme: Programme, options: Options) -> None:
    limit = np.inf
    while point := programme.least(FIRST, (np.inf, limit)):
        if options["lexicographic"]:
            point = programme.break_tie(point)
        limit = programme.before(point.first, min(point.second, limit))[1]
        programme.control.say(f"Point {len(programme.archive.points)} found")
