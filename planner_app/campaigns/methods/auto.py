"""`auto`: price the business constraints, draw a plan from the mixture, repair it, and finish."""

import numpy as np

from ...core.compiling import side_by_side
from ...core.control import Control
from ...core.problem import Options
from ...core.result import PROVEN_GAP, Outcome, relative_gap
from ..evaluate import evaluate
from ..instance import Instance
from ..plan import Plan
from . import infeasibility
from .blocks import Blocks, Draft
from .finishing import finish
from .formulation import covering_cliques
from .model import compile_model
from .pricing import PriceSearch
from .repair import even_out, settle, trim, warm_up_repair
from .tiny import tiny_blocks

SMALL_CASE_OFFERS = 5_000
LARGE_CASE_GAP = 1e-4

_FIRST_REPAIR_OFFERS = 60_000
_FIRST_MIP_OFFERS, _LARGEST_MIP_OFFERS = 250, 50_000
_PROOF_SECONDS = 60.0  # with no time limit


class Search:
    """The best plan and bound so far, and the steps that improve them."""

    def __init__(self, pricing: PriceSearch, gap: float, control: Control) -> None:
        self.pricing, self.blocks, self.model = pricing, pricing.blocks, pricing.model
        self.gap, self.control = gap, control
        self.best: Draft | None = None
        self.plan: Plan | None = None
        self.objective, self.bound = -np.inf, np.inf
        self._nearest: Draft | None = None  # the last repair, for when none is feasible
        # Whole customers cost less of the gap the more of them there are.
        self._pricing_share = 0.25 if self.model.customer_count < 50_000 else 0.6
        self._random = np.random.default_rng(control.seed)

    @property
    def done(self) -> bool:
        if self.plan is not None and self.bound < np.inf:
            return relative_gap(self.objective, self.bound) <= max(self.gap, PROVEN_GAP / 10)
        return self.bound == -np.inf

    def offer(self, draft: Draft) -> bool:
        """Keep the draft if it is the best plan yet. It must not be changed afterwards."""
        objective = draft.objective(self.model)
        if objective <= self.objective + 1e-12 * abs(objective) or objective == -np.inf:
            return False
        self.best, self.objective = draft, objective
        self.plan = Plan(self.blocks.listed(draft.chosen))
        self.control.improved(self.plan, objective)
        return True

    def tighten(self, bound: float) -> None:
        if bound < self.bound:
            self.bound = bound
            if np.isfinite(bound):
                self.control.bounded(bound)

    def find_prices(self, show_plans: bool = True) -> None:
        """Until they settle, or until only the time for a repair is left."""
        pricing, control = self.pricing, self.control
        control.say("Weighing offers against budgets and targets")
        reserve, next_shown = 0.25 * control.remaining, 0.0
        going = True
        while going:
            going = pricing.advance(control, max(self.gap * self._pricing_share, 1e-7))
            self.tighten(pricing.bound)
            if control.remaining < min(reserve, 0.5 + 10 * pricing.pass_seconds):
                break
            nearly_there = pricing.gap < 5 * self.gap * abs(pricing.bound)
            if going and show_plans and pricing.pass_count > next_shown and not nearly_there:
                next_shown = 3 * pricing.pass_count
                self.offer(trim(self.blocks, self._draw()))

    def repair(self) -> None:
        """Among a few customers first: on a large case they are enough to even out the draw."""
        if not self.pricing.pass_count:
            return
        self.control.say("Fitting the plan to the limits")
        share = _FIRST_REPAIR_OFFERS / len(self.model.offers.activity)
        while True:
            draft = self._draw()
            if not self.control.stopped:
                picked = np.flatnonzero(self._random.random(self.model.customer_count) < share)
                # Shuffled, so that no customer's place in the table decides who is changed.
                customers = self._random.permutation(picked)
                even_out(self.pricing, draft, customers, self.control)
                settle(self.blocks, draft, self.pricing.prices, customers, self.control)
            self._nearest = trim(self.blocks, draft)
            self.offer(self._nearest)
            if self.done or self.control.stopped or share >= 1:
                return
            share *= 6

    def close_gap(self) -> None:
        """MIPs over ever more offers. With no time limit, until they stop helping."""
        control, size, idle = self.control, _FIRST_MIP_OFFERS, 0
        if self.done or control.stopped or self._nearest is None:
            return
        control.say("Settling the closest calls")
        cliques = covering_cliques(self.model.rules.conflict)
        is_small = len(self.model.offers.activity) <= SMALL_CASE_OFFERS
        patience = 2 if self.gap and not is_small else 6
        exhausted = False
        while not (self.done or control.stopped):
            seconds = max(0.5, size / 1_000, 2 * self.pricing.pass_seconds)
            if exhausted:
                seconds = control.remaining if control.time_limit else _PROOF_SECONDS
            with control.phase(seconds) as phase:
                found = finish(
                    self.blocks,
                    self.best or self._nearest,
                    self.pricing.prices,
                    self.pricing.bound,
                    cliques,
                    size,
                    self.gap,
                    self._random,
                    phase,
                )
            before = self.objective
            if found.draft is not None:
                self.offer(found.draft)
            self.tighten(found.bound)
            gained = self.objective > before + 0.1 * (self.bound - self.objective)
            idle = 0 if gained else idle + 1
            if exhausted or (control.time_limit is None and idle >= patience + 4 * (not self.best)):
                return
            exhausted = found.exhausted
            if not gained:
                size = 3 * size if size < _LARGEST_MIP_OFFERS else _FIRST_MIP_OFFERS

    def _draw(self) -> Draft:
        return self.pricing.draw(int(self._random.integers(1 << 30)))


def default_gap(instance: Instance) -> float:
    return 0.0 if len(instance.activity) <= SMALL_CASE_OFFERS else LARGE_CASE_GAP


def run(instance: Instance, options: Options, control: Control) -> Outcome[Plan]:
    gap = default_gap(instance) if options["gap"] is None else options["gap"]
    if infeasibility.has_hard_minimum(instance):
        control.say("Checking that the hard rules can hold together")
        with control.phase(control.remaining / 3) as phase:
            impossible = infeasibility.impossible_by_prices(instance, phase)
        if impossible:
            return infeasibility.explain(instance, infeasibility.impossible_by_prices, control)
    blocks = Blocks(compile_model(instance), control.threads)
    search = Search(PriceSearch(blocks), gap, control)
    search.offer(blocks.draft(_starting_offers(instance, control.start_from)))
    search.pricing.start_from_sample(control)
    search.find_prices()
    search.repair()
    search.close_gap()
    if search.bound == -np.inf:
        return infeasibility.explain(instance, infeasibility.impossible_by_search, control)
    # In a small case, or at a limit of 0, a whole range of prices fits and these may be too high.
    is_degenerate = len(instance.activity) <= SMALL_CASE_OFFERS or 0 in blocks.model.limits.limit
    is_quotable = search.pricing.settled and not is_degenerate
    details = {"prices": search.pricing.quoted_prices()} if is_quotable else {}
    return Outcome(search.plan, search.bound, details=details)


def _starting_offers(instance: Instance, earlier: Plan | None) -> np.ndarray:
    """The earlier plan if it is still allowed, else the plan that contacts nobody."""
    chosen = np.zeros(len(instance.activity), np.bool_)
    if earlier is not None and evaluate(instance, earlier).feasible:
        chosen[earlier.offers] = True
    return chosen


def warm_up() -> None:
    side_by_side(_warm_up_choosing, warm_up_repair)


def _warm_up_choosing() -> None:
    blocks = tiny_blocks()
    blocks.choose(blocks.everyone, np.zeros((len(blocks.model.rules.rank), 2)), Control())
