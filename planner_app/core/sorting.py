"""Sorting inside kernels, where Numba's own sort is slow to compile and to run."""

import numpy as np

from .kernels import kernel


@kernel
def sort_together(keys: np.ndarray, items: np.ndarray, start: int, end: int) -> None:
    """Shell sort: it needs no memory, and is quick on what is nearly in order."""
    gap = 1
    while 5 * gap < end - start:
        gap = 3 * gap + 1
    while gap:
        for position in range(start + gap, end):
            key, item, at = keys[position], items[position], position
            while at - gap >= start and keys[at - gap] > key:
                keys[at], items[at] = keys[at - gap], items[at - gap]
                at -= gap
            keys[at], items[at] = key, item
        gap //= 3
