"""The outline of a project: which rows are phases, and what lies under each."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

TOP = -1  # in place of a parent


@dataclass(frozen=True, eq=False)
class Phases:
    """A row with children is a summary. It spans them and does no work."""

    parent: np.ndarray

    @cached_property
    def children(self) -> list[list[int]]:
        children: list[list[int]] = [[] for _ in self.parent]
        for row in np.flatnonzero(self.parent != TOP).tolist():
            children[self.parent[row]].append(row)
        return children

    @cached_property
    def is_summary(self) -> np.ndarray:
        return np.array([bool(rows) for rows in self.children], bool)

    @cached_property
    def order(self) -> list[int]:
        """The rows, each followed by all that lies under it. A circle of parents is left out."""
        order, waiting = [], np.flatnonzero(self.parent == TOP).tolist()[::-1]
        while waiting:
            order.append(waiting.pop())
            waiting += self.children[order[-1]][::-1]
        return order

    @cached_property
    def level(self) -> np.ndarray:
        """1 at the top."""
        level = np.ones(len(self.parent), np.int64)
        for row in self.order:
            level[self.children[row]] = level[row] + 1
        return level

    @cached_property
    def leaves(self) -> list[list[int]]:
        """The activities that do each row's work: itself, or those under it."""
        leaves = [[row] for row in range(len(self.parent))]
        for row in reversed(self.order):
            if self.children[row]:
                leaves[row] = [leaf for child in self.children[row] for leaf in leaves[child]]
        return leaves

    def rolled_up(self, values: np.ndarray, combine: np.ufunc) -> np.ndarray:
        """A copy in which each summary has its children's values, combined."""
        values = values.copy()
        for row in reversed(self.order):
            if self.children[row]:
                values[row] = combine.reduce(values[self.children[row]])
        return values

    def passed_down(self, values: np.ndarray, combine: np.ufunc) -> np.ndarray:
        """A copy in which each row's value is combined with those of its phases."""
        values = values.copy()
        for row in self.order:
            if self.parent[row] != TOP:
                values[row] = combine(values[row], values[self.parent[row]])
        return values
