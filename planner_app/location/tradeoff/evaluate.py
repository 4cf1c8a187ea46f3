"""What the plans of a front are worth, and the rules that they break."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...core.evaluation import Evaluation, Figure
from ...core.messages import MOST_ALIKE, Message
from ..capacitated.evaluate import broken_rules, cost_parts
from ..capacitated.plan import Plan
from .instance import Instance

_TRACE = 1e-6  # a smaller share is rounding, and makes no trip


def longest_time(instance: Instance, plan: Plan) -> float:
    time = instance.times(plan.client, plan.site)
    return float(time.max(initial=0, where=(plan.share > _TRACE) & np.isfinite(time)))


def objectives(instance: Instance, plan: Plan) -> tuple[float, float]:
    opening, service = cost_parts(instance, plan)
    if instance.bottleneck:
        return opening + service, longest_time(instance, plan)
    return service, opening


def evaluate(instance: Instance, front: Mapping[int, Plan]) -> Evaluation:
    numbers, plans = list(front), list(front.values())
    first, second = np.array([objectives(instance, plan) for plan in plans]).T
    if len(plans) == 1:
        return Evaluation(first[0], _figures(instance, plans[0]), broken_rules(instance, plans[0]))
    broken = [
        replace(message, text=f"Point {number}: {message.text}")
        for number, plan in front.items()
        for message in broken_rules(instance, plan)
    ]
    order = np.lexsort((second, first))
    best = order[0]
    for place in order[1:]:
        if second[place] < second[best]:
            best = place
        else:
            text = (
                f"Point {numbers[place]} is no better than point {numbers[best]} on either count."
            )
            broken.append(Message(text))
    least_second = "Shortest worst time" if instance.bottleneck else "Lowest opening cost"
    figures = (
        Figure(f"Lowest {instance.names[0].lower()}", first.min(), better="lower"),
        Figure(least_second, second.min(), instance.second_unit, "lower"),
        Figure("Plans on the front", len(plans)),
    )
    return Evaluation(first.min(), figures, tuple(broken[: 5 * MOST_ALIKE]))


def _figures(instance: Instance, plan: Plan) -> tuple[Figure, ...]:
    (first, second), (opening, service) = objectives(instance, plan), cost_parts(instance, plan)
    others = {"Opening cost": opening, "Service cost": service, "Total cost": opening + service}
    return (
        Figure(instance.names[0], first, better="lower"),
        Figure(instance.names[1], second, instance.second_unit, "lower"),
        *(Figure(k, v, better="lower") for k, v in others.items() if k not in instance.names),
        Figure("Open sites", len(plan.opened)),
    )
