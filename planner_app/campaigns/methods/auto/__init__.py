"""`auto`: Lagrangian decomposition by customer, a repair, and a neighbourhood search.

`search` has the steps. The dual is solved by `column_generation` or by `augmented_lagrangian`.
"""

import numpy as np

from ....core.compiling import side_by_side
from ....core.control import Control
from ....core.problem import Options
from ....core.result import Outcome
from ...evaluate import evaluate
from ...instance import Instance
from ...plan import Picks, Plan
from .. import infeasibility, passes
from ..blocks import charges_at
from ..building import build_model
from ..model import Model
from ..tiny import tiny_blocks
from .rounding import even_out
from .search import SMALL_CASE_ITEMS, Search, dual_method, impossible_by_prices

LARGE_CASE_GAP = 1e-4


def default_gap(instance: Instance) -> float:
    return 0.0 if len(instance.activity) <= SMALL_CASE_ITEMS else LARGE_CASE_GAP


def run(instance: Instance, options: Options, control: Control) -> Outcome[Plan]:
    """The best plan found and a bound; a proof that there is none; or else the nearest plan, which
    breaks a hard rule. Raises InputError if the model would not fit in memory."""
    gap = default_gap(instance) if options["gap"] is None else options["gap"]
    model = build_model(instance)
    search = Search(dual_method(model, control.threads), gap, control)
    search.offer(search.blocks.draft(_starting_items(instance, model, control.start_from)))
    search.start()
    is_checked = not search.find_prices(wary=True)
    if is_checked:
        if _is_impossible(instance, control):
            return infeasibility.explain(instance, impossible_by_prices, control)
        search.find_prices()
    search.repair()
    if search.plan is None and not is_checked and _is_impossible(instance, control):
        return infeasibility.explain(instance, impossible_by_prices, control)
    search.close_gap()
    if search.bound == -np.inf:
        return infeasibility.explain(instance, infeasibility.impossible_by_search, control)
    if search.plan is None:
        return Outcome(search.plan_of(search.nearest) if search.nearest else None, search.bound)
    # In a small case, or at a limit of 0, a whole range of prices fits and these may be too high.
    is_degenerate = model.item_count <= SMALL_CASE_ITEMS
    is_degenerate |= 0 in model.limits.limit and any(not c.bound for c in instance.constraints)
    is_quotable = search.dual.settled and not is_degenerate
    details = {"row_prices": (model.constraint, search.dual.quoted_prices())} if is_quotable else {}
    return Outcome(search.plan, search.bound, details=details)


def _is_impossible(instance: Instance, control: Control) -> bool:
    control.say("Checking that the hard rules can hold together")
    with control.phase(control.remaining / 3) as phase:
        return impossible_by_prices(instance, phase)


def _starting_items(instance: Instance, model: Model, earlier: Plan | None) -> np.ndarray:
    """The earlier plan if it is still allowed, else the plan that contacts nobody."""
    if earlier is not None and evaluate(instance, earlier).feasible:
        return model.chosen(earlier.offers, Picks(instance, earlier).slot)
    return np.zeros(model.item_count, bool)


def warm_up() -> None:
    side_by_side(_warm_up_pricing, _warm_up_passes)


def _warm_up_pricing() -> None:
    blocks = tiny_blocks()
    blocks.choose(blocks.everyone, charges_at(blocks.model, blocks.model.price_scale), Control())


def _warm_up_passes() -> None:
    blocks = tiny_blocks()
    model, everyone = blocks.model, blocks.everyone
    draft = blocks.trim(blocks.draft(np.ones(model.item_count, bool)))
    even_out(blocks, draft, draft.chosen, everyone, model.price_scale, model.price_scale)
    passes.add_uses(model.items, model.limits, everyone, everyone, draft.used)
    stored, weights = np.zeros((1, blocks.word_edges[-1]), np.int64), np.ones((blocks.count, 1))
    passes.draw_plan(model.items.first, everyone, blocks.block_of, stored, weights, 0, draft.chosen)
