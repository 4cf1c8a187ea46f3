"""The steps of `auto`, around the best plan and bound so far."""

from itertools import count

import numpy as np

from ....core.control import Control
from ....core.result import PROVEN_GAP, relative_gap
from ...instance import Instance
from ...plan import Plan
from ..blocks import Blocks, Draft
from ..building import plan_of
from ..conflict_graph import covering_cliques
from ..infeasibility import without_profit
from ..model import Model
from .augmented_lagrangian import AugmentedLagrangian
from .column_generation import ColumnGeneration
from .dual import DualMethod
from .feasibility import meet_limits
from .neighbourhood import search_neighbourhood
from .repair import repair

SMALL_CASE_ITEMS = 5_000

_FIRST_MIP_ITEMS, _LARGEST_MIP_ITEMS = 250, 50_000
_QUICK_SWEEP_ITEMS = 1_000_000
_PROOF_SECONDS = 60.0  # with no time limit


def dual_method(model: Model, threads: int) -> DualMethod:
    """Column generation is the more precise, but its master holds every row for every block."""
    blocks = Blocks(model, threads)
    return AugmentedLagrangian(blocks) if model.weights is None else ColumnGeneration(blocks)


def impossible_by_prices(instance: Instance, control: Control) -> bool:
    """With no profit at stake, every plan is worth 0, so a bound below 0 shows there is none."""
    dual = dual_method(without_profit(instance), control.threads)
    scale = np.abs(dual.model.limits.limit)
    while dual.advance(control, 0.0):
        if dual.unmet or dual.bound < -1e-7 * (1 + dual.prices @ scale):
            break
        if control.stopped or (dual.excess <= 1e-7 * scale).all():
            return False
    if dual.unmet:
        return dual.looseness == 0
    return bool(dual.bound < -1e-7 * (1 + dual.prices @ scale))


class Search:
    """The best plan and bound so far, and the steps that improve them."""

    def __init__(self, dual: DualMethod, gap: float, control: Control) -> None:
        self.dual, self.blocks, self.model = dual, dual.blocks, dual.model
        self.gap, self.control = gap, control
        self.best: Draft | None = None
        self.plan: Plan | None = None
        self.objective, self.bound = -np.inf, np.inf
        self.nearest: Draft | None = None  # to meeting the hard rules, for when none does
        self._random = np.random.default_rng(control.seed)

    @property
    def done(self) -> bool:
        if self.plan is not None and self.bound < np.inf:
            return relative_gap(self.objective, self.bound) <= max(self.gap, PROVEN_GAP / 10)
        return self.bound == -np.inf

    @property
    def looks_impossible(self) -> bool:
        """Where hard rules contradict each other, the bound falls without end."""
        return self.plan is None and (self.bound < 0 or self.dual.unmet > 0)

    def plan_of(self, draft: Draft) -> Plan:
        return plan_of(self.model, self.blocks.listed(draft.chosen), self.control.seed)

    def offer(self, draft: Draft) -> bool:
        """Keep the draft if it is the best plan yet. It must not be changed afterwards."""
        objective, violation = draft.objective(self.model), draft.violation(self.model)
        if self.nearest is None or violation <= self.nearest.violation(self.model):
            self.nearest = draft
        if objective <= self.objective + 1e-12 * abs(objective) or objective == -np.inf:
            return False
        self.best, self.objective, self.plan = draft, objective, self.plan_of(draft)
        self.control.improved(self.plan, objective)
        return True

    def tighten(self, bound: float) -> None:
        if bound < self.bound:
            self.bound = bound
            if np.isfinite(bound):
                self.control.bounded(bound)

    def start(self) -> None:
        """Find prices to start from, and a first plan if contacting nobody is not allowed."""
        if self.plan or not SMALL_CASE_ITEMS < self.model.item_count <= _QUICK_SWEEP_ITEMS:
            self.dual.start(self.control)
            return
        self.control.say("Looking for a plan that meets the hard limits")
        with self.control.phase(self.control.remaining / 2) as phase:
            draft, prices = meet_limits(self.blocks, phase)
        self.offer(draft)
        if self.plan:
            self.dual.start_near(prices)
        else:
            self.dual.start(self.control)

    def find_prices(self, show_plans: bool = True, wary: bool = False) -> bool:
        """Until they settle, or until only the time for a repair is left. If `wary`, gives up and
        returns False once the case looks impossible."""
        dual, control = self.dual, self.control
        control.say("Weighing offers against budgets and targets")
        reserve, next_shown = 0.25 * control.remaining, 0.0
        going = True
        while going:
            going = dual.advance(control, max(self.gap * dual.gap_share, 1e-7))
            self.tighten(dual.bound)
            if wary and self.looks_impossible:
                return False
            if control.remaining < min(reserve, 0.5 + 10 * dual.pass_seconds):
                break
            nearly_there = dual.gap < 5 * self.gap * abs(dual.bound)
            is_due = dual.pass_count > next_shown and not (nearly_there and self.plan)
            if going and show_plans and is_due:
                next_shown = 3 * dual.pass_count
                self._show_rough_plan()
        return True

    def _show_rough_plan(self) -> None:
        self.offer(self.blocks.trim(self.dual.draw(int(self._random.integers(1 << 30)))))
        if self.plan is None and self.model.item_count > _QUICK_SWEEP_ITEMS:
            rounded = self.dual.rounded(0, self._random, self.control)
            with self.control.phase(self.control.remaining / 4) as phase:
                repair(self.blocks, rounded, 1.0, phase)
            self.offer(self.blocks.trim(rounded.draft))

    def repair(self) -> None:
        """Among a few customers first, and then among more."""
        if not self.dual.pass_count:
            return
        self.control.say("Fitting the plan to the limits")
        # Among maximums alone a repair cannot jam, since dropping a contact breaks nothing.
        may_jam = bool((self.model.hard & (self.model.limits.limit < 0)).any())
        may_jam &= self.model.item_count <= _QUICK_SWEEP_ITEMS
        for level in count():
            rounded = self.dual.rounded(level, self._random, self.control)
            if may_jam and not level:
                with self.control.phase(self.control.remaining / 2) as phase:
                    draft = meet_limits(self.blocks, phase, rounded.draft.copy(), rounded.prices)[0]
                self.offer(draft)
            if not (self.control.stopped or self.done):
                with self.control.phase(self.control.remaining / (1 + may_jam)) as phase:
                    repair(self.blocks, rounded, self.dual.repair_margin, phase)
            self.offer(self.blocks.trim(rounded.draft))
            if self.done or self.control.stopped or rounded.is_everyone:
                break
        if self.plan is None and self.model.item_count > _QUICK_SWEEP_ITEMS:
            self.offer(
                meet_limits(self.blocks, self.control, rounded.draft.copy(), rounded.prices)[0]
            )

    def close_gap(self) -> None:
        """MIPs over ever more items. With no time limit, until they stop helping."""
        control, size, idle = self.control, _FIRST_MIP_ITEMS, 0
        if self.done or control.stopped or self.nearest is None:
            return
        control.say("Settling the closest calls")
        cliques = covering_cliques(self.model.rules.conflict)
        is_small = self.model.item_count <= SMALL_CASE_ITEMS
        patience = 2 if self.gap and not is_small else 6
        exhausted = False
        while not (self.done or control.stopped):
            seconds = max(0.5, size / 1_000, 2 * self.dual.pass_seconds)
            if exhausted:
                seconds = control.remaining if control.time_limit else _PROOF_SECONDS
            with control.phase(seconds) as phase:
                found = search_neighbourhood(
                    self.blocks,
                    self.best or self.nearest,
                    self.dual.prices,
                    self.dual.bound,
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
                size = 3 * size if size < _LARGEST_MIP_ITEMS else _FIRST_MIP_ITEMS
