"""Planner's own method: each stage alone, then all stages nested, in rounds of growing effort."""

import numpy as np

from ....core.compiling import side_by_side
from ....core.control import Control
from ....core.problem import Options
from ....core.result import Outcome
from ....core.text import counted
from ...rules import free_rules
from ...search.site_kernels import valid_choice
from ..instance import Instance
from ..plan import Plan
from . import annealing, radius_search, trials
from .centring import centred
from .radius_search import RadiusSearch
from .study import Study

_FIRST_TURN, _LONGEST_TURN = 4.0, 12.0  # seconds; only a time limit allows longer turns
_PATIENCE = 15.0
_MOST_ANNEALED_SITES = 60


def run(instance: Instance, options: Options, control: Control) -> Outcome[Plan]:
    study, gap = Study(instance, control), options["gap"]
    start(study)
    turn, annealer = _FIRST_TURN, None
    while not (control.stopped or study.within(gap)):
        advance_alone(study, 0.0 if instance.relative else gap, turn)
        if len(study.counts) > 1 and not study.within(gap):
            control.say("Fitting the periods together")
            with control.phase(min(turn, control.remaining / 2 + 0.1)) as step:
                study.nested.advance(gap, step)
            study.pool()
            if not study.nested.within(gap) and study.counts[-1] <= _MOST_ANNEALED_SITES:
                annealer = annealer or annealing.Annealer(study)
                with control.phase(turn) as step:
                    annealer.improve(step)
                study.pool()
        if _stalled(study):
            break
        turn = min(2 * turn, _LONGEST_TURN if control.time_limit is None else control.time_limit)
    study.tidy()
    return study.outcome(study.bound)


def start(study: Study) -> None:
    """A first plan for each stage alone, and for all together."""
    control = study.control
    study.extend(np.zeros(0, np.int64))
    if control.start_from is not None:
        study.resume(control.start_from.order)
    for search in dict.fromkeys((study.nested, *study.alone)):
        with control.phase(min(_FIRST_TURN / 2, control.remaining / 8) / len(study.counts)) as step:
            _centre(study, search, step)
    study.pool()


def _centre(study: Study, search: RadiusSearch, control: Control) -> None:
    value = np.inf
    while search.value < value and not control.stopped:
        value = search.value
        search.offer(*centred(study.ground, search.counts, search.order, 3, control))


def advance_alone(study: Study, gap: float, turn: float) -> None:
    """A turn for each stage on its own, the largest first."""
    control, stages = study.control, len(study.counts)
    for stage in reversed(range(stages)):
        search = study.alone[stage]
        if search.within(gap) or control.stopped:
            continue
        control.say(f"Finding the least radius for {counted(int(study.counts[stage]), 'site')}")
        share = control.remaining / (stage + 1 + stages / 2) + 0.2
        with control.phase(min(turn, share)) as step:
            search.aim_at(search.goal, study.least_radii[[stage]])
            search.advance(gap, step)
        if stages > 1:
            study.extend(search.order)
    study.pool()


def _stalled(study: Study) -> bool:
    return study.control.has_stalled(study.improved_at, _PATIENCE)


def settle_alone(study: Study, seconds: float) -> None:
    """Work on the stages alone until all are proven, or `seconds` have passed."""
    control, turn = study.control, _FIRST_TURN
    end = control.elapsed + seconds
    while not (study.best_proven.all() or study.infeasible or control.stopped or _stalled(study)):
        if (left := end - control.elapsed) <= 0:
            break
        advance_alone(study, 0.0, min(turn, left / len(study.counts) + 0.05))
        turn = min(2 * turn, _LONGEST_TURN)


def best_radii(instance: Instance, control: Control) -> tuple[np.ndarray, np.ndarray]:
    """The least radius found for each period on its own, and whether it is proven."""
    study = Study(instance, control)
    start(study)
    settle_alone(study, control.remaining)
    return study.by_period()


def warm_up() -> None:
    side_by_side(trials.warm_up_proof, _warm_up_search)


def _warm_up_search() -> None:
    valid_choice(free_rules(1), np.zeros(0, np.int64), 1)
    trials.warm_up_search()
    radius_search.warm_up()
    annealing.warm_up()
