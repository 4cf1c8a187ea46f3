"""What each constraint costs, and what would happen with another bound."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.control import Control
from ...core.messages import InputError
from ...core.result import Result
from ..evaluate import evaluate
from ..instance import Instance
from ..methods import auto
from ..methods.auto.dual import DualMethod
from ..methods.auto.search import Search, dual_method, impossible_by_prices
from ..methods.building import build_model
from ..methods.coupling import row_limits
from ..methods.infeasibility import has_hard_minimum
from ..methods.model import Model
from ..results import find_constraint
from ..rules import Constraint

CURVE_COLUMNS = ("Bound", "Profit", "Change", "Best possible", "Used", "Targets missed")

_CURVE_GAP = 2e-4


def prices(result: Result, control: Control | None = None) -> dict[int, float]:
    """By row of Constraints: what easing each business constraint by one unit would earn. A
    repeated one is eased in all its cases."""
    instance: Instance = result.instance
    by_row = row_prices(result, control or Control())
    totals = np.bincount(result.details["row_prices"][0], by_row, len(instance.constraints))
    return {rule.row: float(totals[rule.row]) for rule in instance.business_constraints}


def row_prices(result: Result, control: Control) -> np.ndarray:
    """The dual price of each of the model's coupling rows, in the user's units."""
    if "row_prices" not in result.details:
        result.problem.method("auto").load()
        model = build_model(result.instance)
        # Eased by a part of one contact, so that the price is that of the next unit, not the last.
        dual = dual_method(model.with_limits(model.limits.limit + _easing(model)), control.threads)
        dual.start(control)
        dual.converge(control, max(1e-7, auto.default_gap(result.instance) / 4))
        control.step("Pricing the constraints")
        result.details["row_prices"] = model.constraint, dual.quoted_prices()
    return result.details["row_prices"][1]


def _easing(model: Model) -> np.ndarray:
    if model.weights is None:
        return model.typical_use / 4
    return np.abs(model.weights[0]).max(axis=0) / 4 + 0.01 * np.minimum(1, 10 * model.typical_use)


def what_if(
    result: Result,
    constraint: Constraint | str | int,
    bounds: Iterable[float],
    control: Control | None = None,
    on_point: Callable[[pd.DataFrame], object] = lambda curve: None,
) -> pd.DataFrame:
    """The best profit after penalties for each bound of one constraint; blank where no plan was
    found. `Change` is measured from `result`. If stopped, the points so far are returned.

    Raises InputError for an unknown constraint or a negative bound.
    """
    control, rule = control or Control(), find_constraint(result.instance, constraint)
    # From the tightest bound outwards, so that each plan is also a plan for the next point.
    ordered = sorted({float(bound) for bound in bounds}, reverse=rule.type.is_minimum)
    if not all(0 <= bound < np.inf for bound in ordered):
        raise InputError("A bound must be a number of at least 0.")
    result.problem.method("auto").load()
    curve, rows = pd.DataFrame(columns=CURVE_COLUMNS, dtype=float), []
    for bound, instance, search in _searches(result, rule, ordered, control):
        row: tuple[float, ...] = (bound, *[np.nan] * (len(CURVE_COLUMNS) - 1))
        if search and search.plan:
            found = evaluate(instance, search.plan)
            change = found.objective - (result.objective or 0.0)
            missed = sum(usage.missed > 0 for usage in found.usages)
            best = max(search.bound, found.objective)
            row = bound, found.objective, change, best, found.usages[rule.row].used, missed
        rows.append(row)
        curve = pd.DataFrame(sorted(rows), columns=CURVE_COLUMNS)
        on_point(curve)
    return curve


def _searches(
    result: Result, rule: Constraint, bounds: list[float], control: Control
) -> Iterator[tuple[float, Instance, Search | None]]:
    """A finished search for each bound. Each goes on from the prices and plans of the last."""
    base: Instance = result.instance
    gap = min(_CURVE_GAP, 2 * auto.default_gap(base))
    dual: DualMethod | None = None
    last = None
    for done, bound in enumerate(bounds):
        control.say(f"Trying other bounds for {rule.label}", done / len(bounds))
        changed = replace(rule, bound=bound)
        rules = tuple(changed if other is rule else other for other in base.constraints)
        instance = replace(base, constraints=rules)
        with control.phase() as quiet:
            may_be_impossible = last is None and has_hard_minimum(instance)
            if may_be_impossible and impossible_by_prices(instance, quiet):
                yield bound, instance, None
                continue
            if dual is None or not np.isfinite(dual.bound) or rule.type.per_customer:
                dual = dual_method(build_model(instance), control.threads)
                dual.start(quiet)
            else:
                limit, rows = dual.model.limits.limit.copy(), dual.model.constraint == rule.row
                limit[rows] = row_limits(instance, changed).ravel() / dual.model.unit[rows]
                dual.retarget(dual.model.with_limits(limit), gap)
            search = Search(dual, gap, quiet)
            if last is not None:
                search.offer(dual.blocks.draft(last.chosen))
            search.find_prices(show_plans=False)
            search.repair()
        with control.phase(0.5) as brief:
            search.control = brief
            search.close_gap()
        if control.stopped:
            return
        last = search.best
        yield bound, instance, search
