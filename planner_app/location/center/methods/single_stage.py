"""The p-center problem of each stage on its own, which every method solves first."""

import numpy as np

from ....core.compiling import side_by_side
from ....core.control import Control
from ....core.text import counted
from ...search import site_kernels
from ..instance import Instance
from . import radius_search, trials
from .centring import centred
from .radius_search import RadiusSearch
from .stages import StageSearches

FIRST_TURN, LONGEST_TURN = 4.0, 12.0  # seconds; only a time limit allows longer turns
_PATIENCE = 15.0


def start(searches: StageSearches) -> None:
    """A first plan for each stage alone, and for all together."""
    control = searches.control
    searches.extend(np.zeros(0, np.int64))
    if control.start_from is not None:
        searches.resume(control.start_from.order)
    for search in dict.fromkeys((searches.nested, *searches.alone)):
        with control.phase(
            min(FIRST_TURN / 2, control.remaining / 8) / len(searches.counts)
        ) as step:
            _centre(searches, search, step)
    searches.pool()


def _centre(searches: StageSearches, search: RadiusSearch, control: Control) -> None:
    value = np.inf
    while search.value < value and not control.stopped:
        value = search.value
        search.offer(*centred(searches.cache, search.counts, search.order, 3, control))


def advance_alone(searches: StageSearches, gap: float, turn: float) -> None:
    """A turn for each stage on its own, the largest first."""
    control, stages = searches.control, len(searches.counts)
    for stage in reversed(range(stages)):
        search = searches.alone[stage]
        if search.within(gap) or control.stopped:
            continue
        control.say(f"Finding the least radius for {counted(int(searches.counts[stage]), 'site')}")
        share = control.remaining / (stage + 1 + stages / 2) + 0.2
        with control.phase(min(turn, share)) as step:
            search.aim_at(search.goal, searches.least_radii[[stage]])
            search.advance(gap, step)
        if stages > 1:
            searches.extend(search.order)
    searches.pool()


def stalled(searches: StageSearches) -> bool:
    return searches.control.has_stalled(searches.improved_at, _PATIENCE)


def settle_alone(searches: StageSearches, seconds: float) -> None:
    """Work on the stages alone until all are proven, or `seconds` have passed."""
    control, turn = searches.control, FIRST_TURN
    end = control.elapsed + seconds
    while not (
        searches.best_proven.all() or searches.infeasible or control.stopped or stalled(searches)
    ):
        if (left := end - control.elapsed) <= 0:
            break
        advance_alone(searches, 0.0, min(turn, left / len(searches.counts) + 0.05))
        turn = min(2 * turn, LONGEST_TURN)


def best_radii(instance: Instance, control: Control) -> tuple[np.ndarray, np.ndarray]:
    """The least radius found for each period on its own, and whether it is proven."""
    searches = StageSearches(instance, control)
    start(searches)
    settle_alone(searches, control.remaining)
    return searches.by_period()


def warm_up() -> None:
    side_by_side(trials.warm_up_proof, warm_up_search)


def warm_up_search() -> None:
    site_kernels.warm_up()
    trials.warm_up_search()
    radius_search.warm_up()
