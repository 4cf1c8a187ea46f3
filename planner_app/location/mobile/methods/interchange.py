"""Each client's nearest and second-nearest open site, kept up to date as sites open and close.

This is the bookkeeping of Whitaker's fast interchange. `distance` is sites by clients and finite.
"""

from typing import NamedTuple

import numpy as np

from ....core.kernels import inline_kernel, kernel


class Nearest(NamedTuple):
    """By client. While too few sites are open, a site is -1 and its distance infinite."""

    first: np.ndarray
    second: np.ndarray
    first_distance: np.ndarray
    second_distance: np.ndarray


def nearest_of(distance: np.ndarray, opened: np.ndarray) -> Nearest:
    none, far = np.full(distance.shape[1], -1, np.int32), np.full(distance.shape[1], np.inf)
    nearest = Nearest(none, none.copy(), far, far.copy())
    for site in opened.tolist():
        open_site(distance, nearest, site)
    return nearest


@inline_kernel
def _offer(nearest: Nearest, client: int, site: int, length: float) -> None:
    if length < nearest.first_distance[client]:
        nearest.second[client] = nearest.first[client]
        nearest.second_distance[client] = nearest.first_distance[client]
        nearest.first[client] = site
        nearest.first_distance[client] = length
    else:
        nearest.second[client] = site
        nearest.second_distance[client] = length


@kernel
def open_site(distance: np.ndarray, nearest: Nearest, site: int) -> None:
    row, second_distance = distance[site], nearest.second_distance
    for client in range(len(row)):
        if row[client] < second_distance[client]:
            _offer(nearest, client, site, row[client])


@kernel
def close_site(distance: np.ndarray, nearest: Nearest, site: int, opened: np.ndarray) -> None:
    """`site` is no longer among the open ones."""
    first, second, first_distance, second_distance = nearest
    for client in range(len(first)):
        if first[client] == site:
            first[client] = second[client]
            first_distance[client] = second_distance[client]
        elif second[client] != site:
            continue
        best, shortest = -1, np.inf
        for other in opened:
            if distance[other, client] < shortest and other != first[client]:
                best, shortest = other, distance[other, client]
        second[client] = best
        second_distance[client] = shortest


@kernel
def evaluate_entering(
    distance: np.ndarray,
    nearest: Nearest,
    entering: int,
    opened: np.ndarray,
    loss: np.ndarray,
) -> float:
    """Evaluate every swap that opens `entering`, in one pass over the clients.

    Returns what opening it saves. Closing an open site as well then costs `loss[site]`.
    """
    first, _, first_distance, second_distance = nearest
    row = distance[entering]
    for site in opened:
        loss[site] = 0.0
    saving = 0.0
    for client in range(len(row)):
        length, now = row[client], first_distance[client]
        if length < now:
            saving += now - length
        else:
            loss[first[client]] += min(length, second_distance[client]) - now
    return saving
