"""Local search and branch and bound side by side."""

from collections.abc import Callable
from importlib import import_module

import numpy as np

from ...core.control import Control
from ..rules import RuleArrays, free_rules
from ..search.incumbent import Incumbent
from ..search.site_kernels import valid_choice
from ..search.team import search_seeds, work_until
from .arcs import Arcs, client_costs, collect
from .branch_and_bound import SelectionTree
from .lagrangian import reduced_costs
from .local_search import LocalSearch


def select(
    arcs: Arcs,
    rules: RuleArrays,
    incumbent: Incumbent[np.ndarray],
    control: Control,
    multipliers: np.ndarray | None = None,
    enough: Callable[[], bool] = lambda: False,
) -> np.ndarray:
    """Improve a choice of sites and its bound, until it is settled or `control` stops.

    Args:
        arcs: with finite fallbacks.
        incumbent: holds a valid choice, whose size is kept, and gets every better plan and bound.
        multipliers: by client, to start from.
        enough: asked between slices whether to end early.

    Returns:
        The best multipliers of the root, which a later call can start from.
    """
    with control.phase() as team:
        LocalSearch(arcs, rules, incumbent, team, control.seed).improve(incumbent.plan)
        tree = SelectionTree(arcs, rules, incumbent, team, multipliers)
        searches = [
            LocalSearch(arcs, rules, incumbent, team, seed).slices() for seed in search_seeds(team)
        ]
        work_until(incumbent, tree.slices(), searches, team, enough)
    return tree.root.best.multipliers


def is_whole(arcs: Arcs) -> bool:
    parts = np.array_split(arcs.cost, 1 + len(arcs.cost) // 1_000_000)
    return all((part == np.floor(part)).all() for part in (arcs.fallback, *parts))


def warm_up() -> None:
    import_module("scipy.spatial")  # for nearest sites
    client, site = (index.ravel().astype(np.int32) for index in np.indices((3, 3)))
    control, rules = Control(threads=1), free_rules(3)
    arcs = collect([(client, site, np.abs(client - site) * 1.0)], np.full(3, 9.0), 3, control)
    assert arcs is not None
    start = valid_choice(rules, np.arange(1), 1)
    select(arcs, rules, Incumbent(start, client_costs(arcs, start).sum()), control)
    reduced_costs(arcs, arcs.fallback, np.zeros(3))
