"""Grouping rows by customer, and freezing the result."""

import numpy as np


def grouped(owner: np.ndarray, owners: int) -> tuple[np.ndarray | slice, np.ndarray]:
    """The order that brings each owner's rows together, and where each owner's rows begin.

    Rows that are in order already are not copied.
    """
    in_order = (owner[1:] >= owner[:-1]).all()
    order = slice(None) if in_order else np.argsort(owner, kind="stable")
    first = np.searchsorted(owner[order], np.arange(owners, dtype=owner.dtype))
    return order, np.append(first, len(owner)).astype(np.int64)


def ranges(first: np.ndarray, owners: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """All the rows of some owners, and the position in `owners` of each one's owner."""
    counts = first[owners + 1] - first[owners]
    owner = np.repeat(np.arange(len(owners)), counts)
    return np.arange(len(owner)) + (first[owners] - np.cumsum(counts) + counts)[owner], owner


def frozen(array: np.ndarray) -> np.ndarray:
    view = np.ascontiguousarray(array).view()
    view.flags.writeable = False
    return view
