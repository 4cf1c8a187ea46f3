"""Plans to compare with: every site kept, and other numbers of sites. Each is a short search."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ....core.control import Cancelled, Control
from ..instance import Instance
from ..plan import Plan

_COUNTS = 9
_EFFORT = 5
_MOST_WORK = 50_000_000


def all_kept(instance: Instance, control: Control) -> Plan | None:
    """The plan before any closure: every site of ours is open, whatever Status and Regions say."""
    rules, sites = instance.territory.rules, len(instance.territory.sites)
    theirs, limits = rules.competitor, np.zeros_like(rules.least)
    free = replace(rules, forced=~theirs, closed=theirs, least=limits, most=limits + sites)
    territory = replace(instance.territory, rules=free)
    return _quick_plan(replace(instance, territory=territory, count=sites), control)


def by_count(instance: Instance, control: Control) -> Iterator[tuple[int, Plan]]:
    """Plans for an even spread of values of Open, less any for which none is found."""
    rules = instance.territory.rules
    counts = np.linspace(0, rules.most_open, _COUNTS + 2).round().clip(max(rules.fewest_open, 1))
    for count in np.unique(counts[1:]).astype(int).tolist():
        control.step("Trying other numbers of sites", count / rules.most_open)
        if plan := _quick_plan(replace(instance, count=count), control):
            yield count, plan


def _quick_plan(instance: Instance, control: Control) -> Plan | None:
    from ..methods.auto.search import Search
    from ..methods.choices import list_choices, usual_depth
    from ..methods.incumbent import AssignmentIncumbent

    with control.phase() as silent:
        incumbent = AssignmentIncumbent(instance, silent)
        choices = list_choices(instance, usual_depth(instance) // 2)[0]
        search = Search(instance, choices, incumbent, silent, 0)
        for _ in search.cool(search.first_plan(), min(_EFFORT * search.first_work, _MOST_WORK)):
            if control.cancelled:
                raise Cancelled
    return incumbent.plan
