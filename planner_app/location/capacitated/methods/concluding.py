"""What a method tells the user when it ends without a plan."""

from typing import Any

import numpy as np

from ....core.messages import Message
from ....core.result import Outcome
from ....core.text import listed
from ..instance import Instance
from ..plan import Plan


def conclude(instance: Instance, plan: Plan | None, bound: float) -> Outcome[Plan]:
    """An infinite bound is a proof that there is no plan."""
    if plan is None and bound == np.inf:
        return impossible(instance)
    return Outcome(plan, bound)


def impossible(instance: Instance) -> Outcome[Any]:
    territory = instance.territory
    limits, cures = ["the sites' capacities"], ["raise a Capacity"]
    if not instance.split:
        cures.append("set Sourcing to split")
    if territory.links is not None:
        limits.append("the pairs in Links")
        cures.append("add links")
    if instance.count is not None:
        limits.append(f"Open = {instance.count:,}")
        cures.append("change Open")
    if territory.rules.regional:
        limits.append("the regions' limits")
        cures.append("raise a Max open")
    how = "" if instance.split else " from one site each"
    text = (
        f"There is enough capacity in total, but no way to serve all clients{how} within "
        f"{listed(limits)}. To get a plan, {listed(cures, 'or')}."
    )
    return Outcome(None, infeasible=True, messages=(Message(text),))
