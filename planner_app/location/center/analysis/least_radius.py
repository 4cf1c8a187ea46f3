"""Whether a number of sites can keep every client within a limit, and if not, what limit they can.

The least limit that works is the radius of the p-center problem.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....core.case import SETTINGS
from ....core.control import Control, Progress
from ....core.cures import SetSetting
from ....core.messages import Message
from ....core.result import Outcome
from ....core.text import counted
from ...search.outcomes import limit_text, named_clients, out_of_reach, rounded_up
from ...territory import Territory
from ..instance import Instance
from ..methods import auto


@dataclass(frozen=True, eq=False)
class Reach:
    opened: np.ndarray | None  # None if no choice was found that reaches every client at all
    radius: float  # its longest distance
    bound: float  # no choice has a shorter one


def least_radius(territory: Territory, count: int, enough: float, control: Control) -> Reach:
    """The valid choice of `count` sites with the least longest distance, or the first that is
    found within `enough`. It reports nothing to `control`."""

    def listen(progress: Progress) -> None:
        if progress.objective is not None and progress.objective <= enough:
            own.stop()

    seconds = None if control.time_limit is None else control.remaining
    own = Control(seconds, control.seed, control.threads, listen)
    with own.running(), control.on_stop(own.stop):
        found = auto.run(Instance(territory, (count,), False), {"gap": 0.0}, own)
    if found.plan is None:
        return Reach(None, math.inf, math.inf if found.infeasible else 0.0)
    opened = np.sort(found.plan.sites)
    return Reach(opened, float(territory.distances.nearest(opened)[1].max()), found.bound or 0.0)


def beyond_limit(
    territory: Territory, count: int, found: Reach, setting: str, limit: float
) -> Outcome[Any]:
    """The outcome without a plan, once `found` has failed to meet the `limit` of a `setting`."""
    if found.opened is None:
        return out_of_reach(count) if math.isinf(found.bound) else Outcome(None)
    proven, sites = found.bound > limit, counted(count, "site")
    anywhere = territory.distances.nearest(territory.rules.allowed)[1]
    if (anywhere > limit).any():
        distance, why = anywhere, "No site at all is that near to {}."
    else:
        distance, why = territory.distances.nearest(found.opened)[1], "The best leaves out {}."
    works = rounded_up(found.radius)
    least = "The least that works is" if found.bound >= found.radius else "One that works is"
    text = (
        f"No choice of {sites} {'keeps' if proven else 'was found that keeps'} every client within "
        f"{setting} {limit_text(territory, limit)}. "
        f"{why.format(named_clients(territory, distance > limit, distance))} "
        f"{least} {limit_text(territory, works)}. Raise {setting}, or allow more sites."
    )
    cure = SetSetting(f"Raise it to {limit_text(territory, works)}", setting, works)
    return Outcome(
        None, None, proven, (Message(text, "error", SETTINGS, None, setting, cure=cure),)
    )


def warm_up() -> None:
    auto.warm_up()
    auto.warm_up_for(None)
