"""Schmidt's open greedy heuristic."""

from functools import partial

from .siting import Siting, run_heuristic, warm_up

__all__ = ["run", "warm_up"]

run = partial(run_heuristic, Siting.open_greedily)
