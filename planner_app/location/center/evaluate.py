"""What a center plan is worth, and which rules it breaks."""

from dataclasses import replace

import numpy as np

from ...core.evaluation import Evaluation, Figure
from ...core.messages import Message
from ..plans import unreached
from .instance import Instance
from .nesting import Plan


def evaluate(instance: Instance, plan: Plan) -> Evaluation:
    territory, periods = instance.territory, len(instance.counts)
    distances, broken = [], []
    for period, count in enumerate(instance.counts):
        opened = plan.open_in(period)
        distances.append(territory.distances.nearest(opened)[1])
        faults = territory.rules.broken(opened, count) + unreached(territory, distances[-1])
        label = f"Period {period + 1}: " if periods > 1 else ""
        broken += [replace(fault, text=label + fault.text) for fault in faults]
    broken += _unnested(instance, plan)

    radii = np.max(distances, axis=1)
    best = np.minimum(plan.best_radii, radii)
    word = territory.distances.word
    unit = territory.unit
    total = Figure(f"Sum of longest {word}s", radii.sum(), unit, "lower")
    if periods == 1:
        weights = territory.demand if territory.demand.any() else np.ones(len(territory.clients))
        average = np.average(distances[0][weights > 0], weights=weights[weights > 0])
        figures = [
            replace(total, label=f"Longest {word}"),
            Figure(f"Average {word}", average, unit, "lower"),
            Figure("Open sites", len(plan.sites)),
        ]
    else:
        figures = [total] + [
            Figure(f"Longest in period {period + 1}", radii[period], unit, "lower")
            for period in (0, periods - 1)
        ]
        if not np.isnan(best).any():
            price = regret(radii.sum(), best.sum())
            figures.append(Figure("Price of nesting", 100 * price, "%", "lower"))
    if not instance.relative:
        return Evaluation(float(total.value), tuple(figures), tuple(broken))
    largest = max(map(regret, radii, best))
    headline = Figure("Largest regret", 100 * largest, "%", "lower")
    return Evaluation(largest, (headline, *figures), tuple(broken))


def regret(radius: float, best: float) -> float:
    """By what fraction a radius exceeds the best."""
    if radius == best:
        return 0.0 if np.isfinite(radius) else np.inf
    return float((radius - best) / best) if best else np.inf


def _unnested(instance: Instance, plan: Plan) -> list[Message]:
    if instance.shrinking:
        faulty, fault = plan.first > 0, "opens after period 1, but a shrinking network only closes"
    else:
        faulty = plan.last < len(instance.counts) - 1
        fault = "closes before the last period, but a growing network keeps its"
    names = instance.territory.sites[plan.sites[faulty]]
    return [Message(f'"{name}" {fault} sites.') for name in names]
