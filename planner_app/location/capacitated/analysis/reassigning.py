"""The cheapest way to serve the clients from sites that the user has chosen."""

from dataclasses import replace

import numpy as np

from ....core.control import Control
from ....core.messages import InputError
from ....core.text import counted
from ...rules import free_rules
from ..instance import Instance, amounts
from ..methods.auto.solver import Solver
from ..methods.incumbent import NetworkIncumbent
from ..methods.network import ROUNDING, network_of
from ..plan import Plan

_SECONDS = 3.0


def reassign(instance: Instance, plan: Plan, control: Control) -> Plan:
    """Raises InputError if no way is found."""
    territory, sites = instance.territory, counted(len(plan.opened), "open site")
    demand, capacity = territory.demand.sum(), territory.capacity[plan.opened].sum()
    if demand > capacity * (1 + ROUNDING):
        needed, available, missing = amounts(demand, capacity)
        raise InputError(
            f"Total demand is {needed}, but the {sites} can hold only {available}: {missing} too "
            "little. Open another site."
        )
    is_open = np.isin(np.arange(len(territory.sites)), plan.opened)
    rules = free_rules(len(is_open))._replace(forced=is_open, closed=~is_open)
    if network := network_of(instance, control):
        incumbent = NetworkIncumbent(replace(network, rules=rules, count=None))
        incumbent.consider(plan)
        with control.phase(_SECONDS) as step:
            Solver(incumbent, step.flag, np.random.default_rng(control.seed)).run(step.threads)
        if incumbent.plan:
            return incumbent.plan
    raise InputError(f"No way was found to serve every client from the {sites}. Open another site.")
