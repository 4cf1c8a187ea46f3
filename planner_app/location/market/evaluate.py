"""The demand that a set of open sites wins."""

import numpy as np

from ...core.evaluation import Evaluation, Figure
from .instance import Instance
from .shares import shares_of


def evaluate(instance: Instance, opened: np.ndarray) -> Evaluation:
    territory, shares = instance.territory, shares_of(instance, opened)
    won = float(territory.demand @ shares.ours)
    figures = [
        Figure("Demand won", won, "", "higher"),
        Figure("Market share", 100 * won / (territory.demand.sum() or 1), "%", "higher"),
    ]
    if territory.rules.existing.any():
        figures += [
            Figure("Gained from competitors", shares.from_competitors.sum(), "", "higher"),
            Figure("Taken from our own sites", shares.from_our_sites.sum(), "", "lower"),
        ]
    figures.append(Figure("Open sites", len(opened)))
    return Evaluation(won, tuple(figures), territory.rules.broken(opened, instance.count))
