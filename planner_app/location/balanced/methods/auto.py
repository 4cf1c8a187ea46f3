"""Annealing for the plan and prices for the bound. A small case ends with the exact model."""

from collections.abc import Iterator

import numpy as np

from ....core.control import Control
from ....core.problem import Options
from ....core.result import Outcome
from ...search.team import search_seeds, work_until
from ..instance import Instance, largest_sites
from ..plan import Plan
from .bound import Bound
from .choices import list_choices, usual_depth
from .incumbent import Incumbent
from .model import solve_model
from .search import Search, tiny_instance

_SMALL_PAIRS = 1_500
_MODEL_SECONDS = 5.0  # without a time limit
_MOST_PAIRS = 15_000_000


def run(instance: Instance, options: Options, control: Control) -> Outcome[Plan]:
    record = Incumbent(instance, control, options["gap"])
    # Listing the pairs of a large case cannot be interrupted.
    control.detach_gently(lambda: _solve(instance, record, control))
    return record.outcome()


def warm_up() -> None:
    run(tiny_instance(), {"gap": 0.5}, Control(threads=1))


def _solve(instance: Instance, record: Incumbent, control: Control) -> None:
    territory = instance.territory
    if (earlier := control.start_from) is not None:
        record.resume(earlier)
    # The sites that have to stay closed cost their whole capacity.
    record.prove(float(np.delete(territory.capacity, largest_sites(instance)).sum()))
    depth, deepest = usual_depth(instance), _MOST_PAIRS // len(territory.clients)
    if len(territory.clients) * depth > 500_000 and territory.links is None:
        control.say("Making a first plan")
        choices = list_choices(instance, depth // 16)[0]
        next(Search(instance, choices, record, control, control.seed).rounds())
    control.say("Improving the plan and its bound")
    record.stranded = False
    can_deepen = depth < min(deepest, len(territory.rules.allowed))
    _improve(instance, depth, can_deepen, record, control)
    if can_deepen and record.stranded and not control.stopped:
        _improve(instance, deepest, False, record, control)


def _improve(
    instance: Instance, depth: int, can_deepen: bool, record: Incumbent, control: Control
) -> None:
    choices, unlisted = list_choices(instance, depth)
    with control.phase() as team:
        searches = [Search(instance, choices, record, team, seed) for seed in search_seeds(team)]
        last = Search(instance, choices, record, team, control.seed)
        if record.plan is None:
            next(last.rounds())

        def proof() -> Iterator[None]:
            yield from last.cool(record.plan or last.first_plan(), last.first_work)
            bound = Bound(instance, choices, unlisted, record)
            yield from bound.climb(20, 1.0, team)
            if len(choices.site) <= _SMALL_PAIRS and (unlisted < 0).all():
                limit = _MODEL_SECONDS if team.time_limit is None else 0.6 * team.remaining
                with team.phase(limit) as phase:
                    solve_model(instance, choices, record, phase)
            yield from bound.climb(60, 0.1, team)
            yield from last.rounds()

        rounds = [search.rounds() for search in searches]
        work_until(record, proof(), rounds, team, lambda: can_deepen and record.stranded)
