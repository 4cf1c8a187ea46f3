"""The restricted master of the column generation, stabilised by a box around the dual prices:

    maximise    sum value[b, k] w[b, k]  -  high . excess  +  low . slack
    subject to  sum use[b, k] w[b, k]  -  excess  +  slack  =  limit      (duals: the next prices)
                sum over k of w[b, k] = 1 for each block b,    w, excess, slack >= 0

It is solved by an interior-point method written for this block structure. That takes milliseconds,
and prices from the middle of the optimal face need far fewer passes than a simplex's corners.
"""

from dataclasses import dataclass

import numpy as np

_MOST_ITERATIONS = 60


@dataclass(frozen=True)
class MasterSolution:
    weights: np.ndarray  # block by column; each row sums to 1
    position: np.ndarray  # of each price in its box, from 0 to 1
    value: float  # of the objective, with excess bought and slack sold


def solve_master(
    values: np.ndarray,
    uses: np.ndarray,
    limit: np.ndarray,
    box: tuple[np.ndarray, np.ndarray],
    ceiling: float,
    tolerance: float,
) -> MasterSolution:
    """`values` is block by column, and `uses` block by column by row. The solution is refined
    only as far as its distance from the `ceiling`, the best known bound, makes worthwhile."""
    low, high = box
    usual = uses.mean(axis=1, keepdims=True)
    gain = values - uses @ low
    offset = gain.max(axis=1).sum() + low @ limit
    gain = gain - gain.max(axis=1, keepdims=True)
    use = (uses - usual) * (high - low)
    room = (limit - usual.sum(axis=(0, 1))) * (high - low)
    flat_use = use.reshape(gain.size, len(limit))

    # A start that is feasible for both the programme and its dual, and stays so.
    spread = max(np.abs(gain).mean(), np.abs(use).sum(axis=2).mean(), tolerance / len(gain), 1e-12)
    weights = np.full(gain.shape, 1 / gain.shape[1])
    slack, excess = np.maximum(room, 0) + spread, np.maximum(-room, 0) + spread
    price, headroom = np.full((2, len(limit)), 0.5)
    priced = gain - use @ price
    loss = priced.max(axis=1, keepdims=True) + spread - priced
    primal, dual = (weights, slack, excess), (loss, price, headroom)

    for _ in range(_MOST_ITERATIONS):
        weights, price = primal[0], dual[1]
        overshoot = np.maximum(weights.ravel() @ flat_use - room, 0).sum()
        value = offset + np.vdot(weights, gain) - overshoot
        gap = _complementarity(primal, dual)
        if gap <= 0.05 * max(tolerance, ceiling - value):
            break
        try:
            primal, dual = _step(use, primal, dual, gap)
        except np.linalg.LinAlgError:
            break
    return MasterSolution(weights / weights.sum(axis=1, keepdims=True), price, float(value))


Point = tuple[np.ndarray, np.ndarray, np.ndarray]


def _step(use: np.ndarray, primal: Point, dual: Point, gap: float) -> tuple[Point, Point]:
    """One predictor-corrector step. Eliminating the blocks leaves one equation for each price."""
    (weights, slack, excess), (loss, price, headroom) = primal, dual
    pull = weights / loss
    total_pull = pull.sum(axis=1, keepdims=True)
    centred = (use - (pull / total_pull)[:, None, :] @ use).reshape(pull.size, len(price))
    scaled = centred * np.sqrt(pull).reshape(-1, 1)
    system = scaled.T @ scaled + np.diag(slack / price + excess / headroom)

    def direction(wanted: list[np.ndarray]) -> tuple[Point, Point]:
        push = wanted[0] / loss
        right = push.ravel() @ centred + wanted[1] / price - wanted[2] / headroom
        d_price = np.linalg.solve(system, right)
        if not np.isfinite(d_price).all():
            raise np.linalg.LinAlgError
        d_loss = (centred @ d_price).reshape(loss.shape) + push.sum(1, keepdims=True) / total_pull
        d_slack = (wanted[1] - slack * d_price) / price
        d_excess = (wanted[2] + excess * d_price) / headroom
        return (push - pull * d_loss, d_slack, d_excess), (d_loss, d_price, -d_price)

    products = [x * z for x, z in zip(primal, dual, strict=True)]
    d_primal, d_dual = direction([-product for product in products])
    reachable = _complementarity(_advance(primal, d_primal), _advance(dual, d_dual))
    centre = max(0.02, (reachable / gap) ** 3) * gap / sum(x.size for x in primal)
    d_primal, d_dual = direction(
        [centre - now - dx * dz for now, dx, dz in zip(products, d_primal, d_dual, strict=True)]
    )
    return _advance(primal, d_primal), _advance(dual, d_dual)


def _advance(point: Point, direction: Point) -> Point:
    """As far along the direction as keeps everything positive, up to a full step."""
    steepest = max((-d / x).max(initial=0) for x, d in zip(point, direction, strict=True))
    length = 0.98 / max(steepest, 0.98)
    a, b, c = (x + length * d for x, d in zip(point, direction, strict=True))
    return a, b, c


def _complementarity(primal: Point, dual: Point) -> float:
    return float(sum(np.vdot(x, z) for x, z in zip(primal, dual, strict=True)))
