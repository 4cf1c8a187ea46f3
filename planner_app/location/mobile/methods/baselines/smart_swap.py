"""n-SmartSwap: a swap moves only the facilities whose sites are given up."""

from functools import partial

from .swap_search import run_swaps, warm_up

__all__ = ["run", "warm_up"]

run = partial(run_swaps, False)
