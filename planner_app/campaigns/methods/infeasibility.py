"""Proving that hard rules cannot hold together, and naming the few that are to blame."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ...core.control import Control
from ...core.messages import Message
from ...core.result import Outcome
from ...core.text import counted, listed
from ..instance import Instance
from ..plan import Plan
from ..rules import ConflictRule, Constraint
from ..tables import CONFLICT_RULES, CONSTRAINTS
from ..wording import conflict_sentence, constraint_sentence
from .blocks import Blocks
from .formulation import add_conflict_sets, covering_cliques, formulate, offer_columns
from .model import Model, compile_model
from .pricing import PriceSearch

Rule = Constraint | ConflictRule
Proof = Callable[[Instance, Control], bool]


def has_hard_minimum(instance: Instance) -> bool:
    """Without one, contacting nobody is always allowed."""
    return any(rule.hard and rule.type.is_minimum for rule in instance.constraints)


def impossible_by_prices(instance: Instance, control: Control) -> bool:
    """With no profit at stake, every plan is worth 0, so a bound below 0 shows there is none."""
    search = PriceSearch(Blocks(_without_profit(instance), control.threads))
    scale = np.abs(search.model.limits.limit)
    while search.advance(control, 0.0):
        if search.unmet or search.bound < -1e-7 * (1 + search.prices @ scale):
            break
        if control.stopped or (search.excess <= 1e-7 * scale).all():
            return False
    if search.unmet:
        return search.looseness == 0
    return bool(search.bound < -1e-7 * (1 + search.prices @ scale))


def impossible_by_search(instance: Instance, control: Control) -> bool:
    """Also sees what fails only because contacts are whole. For small cases."""
    model = _without_profit(instance)
    offers = np.flatnonzero(~model.offers.barred)
    columns = offer_columns(model, offers, instance.customer_of(offers), model.rules.past)
    linear, taken = formulate(model, columns, model.limits.limit)
    add_conflict_sets(linear, taken, columns, covering_cliques(model.rules.conflict))
    return linear.solve(control, backend="SCIP").status == "infeasible"


def explain(instance: Instance, proof: Proof, control: Control) -> Outcome[Plan]:
    """Drop every rule without which the `proof` still holds, and name those that remain."""
    control.say("Finding which rules contradict each other")
    needed: list[Rule] = [*instance.conflict_rules, *(c for c in instance.constraints if c.hard)]

    def try_without(rules: Sequence[Rule]) -> None:
        others = [rule for rule in needed if rule not in rules]
        if control.stopped:
            return
        if proof(_with_only(instance, others), control):
            needed[:] = others
        elif len(rules) > 1:
            try_without(rules[: len(rules) // 2])
            try_without(rules[len(rules) // 2 :])

    try_without(list(needed))
    needed.sort(key=lambda rule: not (isinstance(rule, Constraint) and rule.type.is_minimum))
    if len(needed) == 1:
        summary = f"{_name(needed[0])} cannot be met: there are too few offers that count."
    else:
        summary = f"These hard rules cannot hold together: {listed(map(_name, needed))}."
    summary += _who_falls_short(_with_only(instance, needed), control)
    summary += " Ease one of the rules below, or set Hard to no for the minimum."
    messages = (Message(summary), *(_about(rule, instance.dated) for rule in needed))
    return Outcome(None, infeasible=True, messages=messages)


def _without_profit(instance: Instance) -> Model:
    hard = tuple(rule for rule in instance.constraints if rule.hard)
    nothing = np.zeros(len(instance.profit))
    nothing.flags.writeable = False
    return compile_model(replace(instance, profit=nothing, constraints=hard))


def _with_only(instance: Instance, rules: Sequence[Rule]) -> Instance:
    return replace(
        instance,
        constraints=tuple(rule for rule in rules if isinstance(rule, Constraint)),
        conflict_rules=tuple(rule for rule in rules if isinstance(rule, ConflictRule)),
    )


def _who_falls_short(instance: Instance, control: Control) -> str:
    search = PriceSearch(Blocks(_without_profit(instance), control.threads))
    search.advance(control, 0.0)
    if not search.unmet:
        return ""
    model, chosen = search.model, np.flatnonzero(search.draw(0).chosen)
    contacts = model.rules.past.astype(int)
    np.add.at(
        contacts, instance.customer_of(chosen), model.rules.counted[instance.activity[chosen]]
    )
    short = ((contacts < model.rules.bound) & np.isinf(model.rules.penalty)).any(axis=1)
    names = listed((f'"{name}"' for name in instance.customers[short][:3]), "or")
    return f" {counted(search.unmet, 'customer')} cannot get enough contacts, such as {names}."


def _name(rule: Rule) -> str:
    return f'"{rule.label}"' if isinstance(rule, Constraint) else f"conflict rule {rule.row + 1}"


def _about(rule: Rule, dated: bool) -> Message:
    if isinstance(rule, ConflictRule):
        return Message(f"{conflict_sentence(rule)}.", "error", CONFLICT_RULES.name, rule.row, "Lag")
    text = f"{rule.label}: {constraint_sentence(rule, dated)}."
    return Message(text, "error", CONSTRAINTS.name, rule.row, "Bound")
