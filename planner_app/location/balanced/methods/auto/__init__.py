"""Annealing for the plan beside a Lagrangian bound. A small case ends with the exact model."""

from collections.abc import Iterator

import numpy as np

from .....core.control import Control
from .....core.problem import Options
from .....core.result import Outcome
from ....search import subgradient
from ....search.team import search_seeds, work_until
from ...instance import Instance, largest_sites
from ...plan import Plan
from ..choices import list_choices, usual_depth
from ..incumbent import AssignmentIncumbent
from ..model import solve_model
from .lagrangian import LagrangianBound
from .search import Search, tiny_instance

_SMALL_PAIRS = 1_500
_MODEL_SECONDS = 5.0  # without a time limit
_GREEDY_WORK = 3_000_000
_MOST_PAIRS = 15_000_000


def run(instance: Instance, options: Options, control: Control) -> Outcome[Plan]:
    """The most even plan found and a bound, or why there is no plan."""
    incumbent = AssignmentIncumbent(instance, control, options["gap"])
    # Listing the pairs of a large case cannot be interrupted.
    control.detach_gently(lambda: _solve(instance, incumbent, control))
    return incumbent.outcome()


def warm_up() -> None:
    instance, control = tiny_instance(), Control(threads=1)
    incumbent = AssignmentIncumbent(instance, control, 0.5)
    _solve(instance, incumbent, control)
    bound = LagrangianBound(instance, *list_choices(instance, usual_depth(instance)), incumbent)
    next(bound.climb(1, 1.0, control))  # the search ended before it needed one
    subgradient.warm_up()


def _solve(instance: Instance, incumbent: AssignmentIncumbent, control: Control) -> None:
    territory = instance.territory
    if (earlier := control.start_from) is not None:
        incumbent.resume(earlier)
    # The sites that have to stay closed cost their whole capacity.
    incumbent.prove(float(np.delete(territory.capacity, largest_sites(instance)).sum()))
    if (
        incumbent.plan is None
        and len(territory.clients) * (instance.open_count + 200) < _GREEDY_WORK
    ):
        # Where capacity is tight, the largest sites give a plan long before the search does.
        incumbent.consider(largest_sites(instance), np.full(len(territory.clients), -1))
    depth, deepest = usual_depth(instance), _MOST_PAIRS // len(territory.clients)
    if len(territory.clients) * depth > 500_000 and territory.links is None:
        control.say("Making a first plan")
        choices = list_choices(instance, depth // 16)[0]
        search = Search(instance, choices, incumbent, control, control.seed)
        next(search.cool(earlier or search.first_plan(), 0))
    control.say("Improving the plan and its bound")
    incumbent.stranded = False
    can_deepen = depth < min(deepest, len(territory.rules.allowed))
    _improve(instance, depth, can_deepen, incumbent, control)
    if can_deepen and incumbent.stranded and not control.stopped:
        _improve(instance, deepest, False, incumbent, control)


def _improve(
    instance: Instance,
    depth: int,
    can_deepen: bool,
    incumbent: AssignmentIncumbent,
    control: Control,
) -> None:
    choices, unlisted = list_choices(instance, depth)
    with control.phase() as team:
        searches = [Search(instance, choices, incumbent, team, seed) for seed in search_seeds(team)]
        last = Search(instance, choices, incumbent, team, control.seed)
        if control.start_from is None or incumbent.plan is None:
            next(last.cool(last.first_plan(), 0))

        def proof() -> Iterator[None]:
            yield from last.cool(incumbent.plan or last.first_plan(), last.first_work)
            bound = LagrangianBound(instance, choices, unlisted, incumbent)
            yield from bound.climb(20, 1.0, team)
            if len(choices.site) <= _SMALL_PAIRS and (unlisted < 0).all():
                limit = _MODEL_SECONDS if team.time_limit is None else 0.6 * team.remaining
                with team.phase(limit) as phase:
                    solve_model(instance, choices, incumbent, phase)
            yield from bound.climb(60, 0.1, team)
            yield from last.rounds()

        rounds = [search.rounds() for search in searches]
        work_until(incumbent, proof(), rounds, team, lambda: can_deepen and incumbent.stranded)
