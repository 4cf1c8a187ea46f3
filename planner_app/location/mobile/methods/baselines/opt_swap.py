"""n-OptSwap: every swap is judged with all facilities matched afresh."""

from functools import partial

from .swap_search import run_swaps, warm_up

__all__ = ["run", "warm_up"]

run = partial(run_swaps, True)
