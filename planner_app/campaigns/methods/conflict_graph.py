"""Cliques in the graph of conflicts between slots."""

import numpy as np


def grow_clique(conflict: np.ndarray, members: list[int], allowed: np.ndarray) -> list[int]:
    """Extend a clique from the allowed vertices, by the best-connected one each time."""
    joinable = np.flatnonzero(allowed & conflict[members].all(axis=0))
    links = conflict[np.ix_(joinable, joinable)].sum(axis=0)
    fits = np.ones(len(conflict), bool)
    for vertex in joinable[np.argsort(-links, kind="stable")].tolist():
        if fits[vertex]:
            members.append(vertex)
            fits &= conflict[vertex]
    return members


def clique_partition(conflict: np.ndarray, order: np.ndarray) -> np.ndarray:
    """Each vertex's clique, named after one of its members. Cliques are begun in this `order`."""
    clique = np.full(len(conflict), -1, np.int64)
    for vertex in order.tolist():
        if clique[vertex] < 0:
            clique[grow_clique(conflict, [vertex], clique < 0)] = vertex
    return clique


def covering_cliques(conflict: np.ndarray) -> np.ndarray:
    """Vertex by clique: a few large cliques that together hold every edge."""
    uncovered, everyone = conflict.copy(), np.ones(len(conflict), bool)
    cliques = []
    for vertex in range(len(conflict)):
        while uncovered[vertex].any():
            members = grow_clique(conflict, [vertex, int(uncovered[vertex].argmax())], everyone)
            uncovered[np.ix_(members, members)] = False
            cliques.append(np.bincount(members, minlength=len(conflict)) > 0)
    return np.array(cliques, bool).reshape(len(cliques), len(conflict)).T
