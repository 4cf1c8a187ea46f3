"""Compiling every kernel ahead of its first use."""

import gc

import numpy as np

from . import api
from .problems import all_problems, sample_named


def compile_all() -> None:
    """Fill the cache of kernels, so that no first solve, explanation or road map waits."""
    from .core.kernel_cache import mark_complete
    from .files.formats import plain_rows

    gc.enable()  # a compiling process starts without it, which suits only a short job
    methods = [method for problem in all_problems() for method in problem.methods]
    for method in sorted(methods, key=lambda method: method.name != "auto"):
        method.load()
    _explain_a_campaign_plan()
    _search_a_road()
    plain_rows.warm_up()
    mark_complete()


def _explain_a_campaign_plan() -> None:
    from .campaigns import analysis

    result = api.solve(api.load(sample_named("campaigns-small").path), threads=1)
    analysis.funnel(result)
    analysis.greedy_plan(result)


def _search_a_road() -> None:
    from .location.roads.osm.dijkstra import Arcs, shortest_paths

    loop = Arcs(np.arange(2, dtype=np.int32), np.zeros(1, np.int32), np.ones(1, np.float32))
    shortest_paths(loop, np.zeros(1, int), np.zeros(1), None, np.inf)
