"""Planner's own method: each stage alone, then all stages nested, in rounds of growing effort."""

import numpy as np

from .....core.compiling import side_by_side
from .....core.control import Control
from .....core.problem import Options
from .....core.result import Outcome
from ...instance import Instance
from ...nesting import Plan
from .. import trials
from ..single_stage import FIRST_TURN, LONGEST_TURN, advance_alone, stalled, start, warm_up_search
from ..stages import StageSearches
from . import annealing, full_cover

_MOST_ANNEALED_SITES = 60
_GLANCE, _WIDE_GAP = 2.0, 0.03  # if trials leave such a gap after so long, all clients are taken


def run(instance: Instance, options: Options, control: Control) -> Outcome[Plan]:
    searches, gap = StageSearches(instance, control), options["gap"]
    start(searches)
    turn, annealer = FIRST_TURN, None
    if _has_many_sites(instance):
        advance_alone(searches, gap, min(_GLANCE, control.remaining / 20))
        if np.isfinite(searches.nested.value) and not searches.within(max(gap, _WIDE_GAP)):
            seconds = LONGEST_TURN if control.time_limit is None else 0.98 * control.remaining
            with control.phase(min(seconds, LONGEST_TURN)) as step:
                full_cover.solve_on_all_clients(searches, gap, step)
    while not (control.stopped or searches.within(gap)):
        advance_alone(searches, 0.0 if instance.relative else gap, turn)
        if len(searches.counts) > 1 and not searches.within(gap):
            control.say("Fitting the periods together")
            with control.phase(min(turn, control.remaining / 2 + 0.1)) as step:
                searches.nested.advance(gap, step)
            searches.pool()
            if not searches.nested.within(gap) and searches.counts[-1] <= _MOST_ANNEALED_SITES:
                annealer = annealer or annealing.Annealer(searches)
                with control.phase(turn) as step:
                    annealer.improve(step)
                searches.pool()
        if stalled(searches):
            break
        turn = min(2 * turn, LONGEST_TURN if control.time_limit is None else control.time_limit)
    searches.tidy()
    return searches.outcome(searches.bound)


def _has_many_sites(instance: Instance) -> bool:
    return len(set(instance.counts)) == 1 and instance.counts[0] >= trials.MANY_SITES


def warm_up_for(instance: Instance | None) -> None:
    if instance is None or _has_many_sites(instance):
        full_cover.warm_up()


def warm_up() -> None:
    side_by_side(trials.warm_up_proof, _warm_up_search)


def _warm_up_search() -> None:
    warm_up_search()
    annealing.warm_up()
