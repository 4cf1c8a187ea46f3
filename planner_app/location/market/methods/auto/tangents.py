"""The bound: lifted tangents to the concave share g(z) = z / (1 + z).

For a client with the pull b of the sites already open, and any tangent point t >= 0,

    g(b + sum over S of a[j])  <=  g(b + t) - t g'(b + t) + sum over S of h(a[j])
    h(a) = g'(b + t) min(a, t) + max(0, g(b + a) - g(b + t))

because h is concave with h(0) = 0, and so subadditive. Summed over the clients, this leaves a
constant and a value for each site, and the best sites by value give a bound. With t = 0 the values
are the exact gains of adding one site.

The least such bound is the maximum of a concave function of fractional openings y, whose gradient
is the values at the points that solve t = sum of y[j] min(a[j], t). Arrays by client are float32.
"""

from typing import NamedTuple

import numpy as np

from .....core.kernels import summing_kernel
from .model import Model

_NEWTON_STEPS = 3
_BLOCK = 512  # clients whose terms are added in single precision
_LEAST_SLACK = 0.02  # keeps the curvature finite where strong sites add up to a whole one
_ONE, _ZERO = np.float32(1), np.float32(0)


class _Clients(NamedTuple):
    weight: np.ndarray  # adds up to 1
    others: np.ndarray  # 1 + b: the pull of all that is open already
    point: np.ndarray  # t
    inverse: np.ndarray  # 1 / (1 + b + t)
    weak: np.ndarray  # sum of y a over the sites with a <= t
    strong: np.ndarray  # sum of y over the others


class Tangents:
    """One thread's tangents, one for each client."""

    def __init__(self, model: Model) -> None:
        self._model, self._total = model, float(model.weight.sum()) or 1.0
        self._clients = _Clients(*np.zeros((6, len(model.weight)), np.float32))
        self._clients.weight[:] = model.weight / self._total
        self._base, self._rows = model.base, model.pull[:0]

    def start(self, base: np.ndarray) -> None:
        """Take `base` as the pull of the open sites, and put every tangent point at 0."""
        self._base, clients = base, self._clients
        clients.others[:], clients.point[:] = 1 + base, 0
        clients.inverse[:] = 1 / clients.others

    def touch(self, sites: np.ndarray, openings: np.ndarray) -> None:
        """Move the points to where the bound is least for these fractional openings."""
        _place_points(self._model.pull, sites, openings, self._clients)

    def constant(self) -> float:
        base, point = self._base, self._clients.point
        total = base + point
        share = (total * total + base) / (1 + total) ** 2
        return self._model.secured + float((self._model.weight * share).sum())

    def values(self, sites: np.ndarray) -> np.ndarray:
        values = np.zeros(len(sites))
        _add_values(self._model.pull, sites, self._clients, values)
        return self._total * values

    def curvature(self, sites: np.ndarray) -> np.ndarray:
        """Minus the Hessian in the openings of `sites`, after `touch`."""
        weight, _, point, inverse, _, strong = self._clients
        if len(self._rows) < len(sites):
            self._rows = np.empty((2 * len(sites), len(point)), np.float32)
        rows = self._model.pull.take(sites, 0, self._rows[: len(sites)], "clip")
        np.minimum(rows, point, out=rows)
        rows *= inverse * np.sqrt(2 * weight * inverse / np.maximum(1 - strong, _LEAST_SLACK))
        return self._total * (rows @ rows.T).astype(float)


@summing_kernel
def _place_points(
    pull: np.ndarray, sites: np.ndarray, openings: np.ndarray, clients: _Clients
) -> None:
    """Newton's method from above. Any point gives a true bound, so a few steps will do."""
    _, others, point, inverse, weak, strong = clients
    for client in range(len(point)):
        point[client] = 1e12
    for _ in range(_NEWTON_STEPS):
        for client in range(len(point)):
            weak[client] = strong[client] = 0
        for place in range(len(sites)):
            if openings[place] > 0:
                opening, row = np.float32(openings[place]), pull[sites[place]]
                for client in range(len(point)):
                    is_strong = row[client] > point[client]
                    weak[client] += opening * (_ZERO if is_strong else row[client])
                    strong[client] += opening if is_strong else _ZERO
        for client in range(len(point)):
            slack = max(_ONE - strong[client], np.float32(1e-4))
            point[client] = min(point[client], weak[client] / slack)
    for client in range(len(point)):
        inverse[client] = _ONE / (others[client] + point[client])


@summing_kernel
def _add_values(pull: np.ndarray, sites: np.ndarray, clients: _Clients, values: np.ndarray) -> None:
    """Each site's sum of weight * h. No term is negative, so rounding stays relative."""
    weight, others, point, inverse, _, _ = clients
    for place in range(len(sites)):
        row = pull[sites[place]]
        for start in range(0, len(row), _BLOCK):
            total = _ZERO
            for client in range(np.uint64(start), np.uint64(min(start + _BLOCK, len(row)))):
                linear = min(row[client], point[client])
                beyond = (row[client] - linear) / (others[client] + row[client])
                total += weight[client] * inverse[client] * (linear * inverse[client] + beyond)
            values[place] += total
