"""Schmidt's local search, from the current plan or from one of the greedy heuristics."""

from functools import partial

import numpy as np

from ....search.site_kernels import valid_choice
from ...evaluate import evaluate
from ...placing import brought_loads, site_loads
from .assignment import Assignment
from .siting import Siting, run_heuristic, warm_up

__all__ = ["run", "warm_up"]


def _start(siting: Siting) -> Assignment:
    instance, earlier, start = siting.instance, siting.control.start_from, siting.options["start"]
    if start is None and earlier is not None and evaluate(instance, earlier).feasible:
        opened = valid_choice(siting.rules.arrays, earlier.opened, siting.count)
        load = site_loads(instance, earlier.site_of, brought_loads(instance, earlier.site_of))
        is_open = np.isin(np.arange(len(load)), opened)
        return Assignment(siting.table, is_open, earlier.site_of.copy(), load)
    closing_is_quicker = 2 * siting.count > len(siting.rules.allowed)
    if start == "close-greedy" or (start is None and closing_is_quicker):
        return siting.close_greedily()
    return siting.open_greedily()


run = partial(run_heuristic, lambda siting: siting.search_locally(_start(siting)))
