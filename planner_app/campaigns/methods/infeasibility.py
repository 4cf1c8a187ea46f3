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
from .blocks import Blocks, charges_at
from .building import build_model
from .conflict_graph import covering_cliques
from .formulation import TIGHT, add_conflict_sets, all_columns, formulate
from .model import Model

Rule = Constraint | ConflictRule
Proof = Callable[[Instance, Control], bool]


def has_hard_minimum(instance: Instance) -> bool:
    """Without one, contacting nobody is always allowed."""
    return any(rule.hard and rule.type.is_minimum for rule in instance.constraints)


def impossible_by_search(instance: Instance, control: Control) -> bool:
    """A proof by SCIP, which also sees what fails only because contacts are whole. For small
    cases."""
    model = without_profit(instance)
    items = np.flatnonzero(~model.items.barred)
    columns = all_columns(model, items, model.owners(items))
    linear, taken, _ = formulate(model, columns, model.limits.limit)
    add_conflict_sets(linear, taken, columns, covering_cliques(model.rules.conflict))
    return linear.solve(control, backend="SCIP", parameters=TIGHT).status == "infeasible"


def explain(instance: Instance, proof: Proof, control: Control) -> Outcome[Plan]:
    """A deletion filter: drop every rule without which the `proof` still holds, and name those
    that remain."""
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


def without_profit(instance: Instance) -> Model:
    """The hard rules alone, under which every plan is worth 0."""
    hard = tuple(rule for rule in instance.constraints if rule.hard)
    nothing = np.zeros(len(instance.profit))
    nothing.flags.writeable = False
    return build_model(replace(instance, profit=nothing, constraints=hard))


def _with_only(instance: Instance, rules: Sequence[Rule]) -> Instance:
    return replace(
        instance,
        constraints=tuple(rule for rule in rules if isinstance(rule, Constraint)),
        conflict_rules=tuple(rule for rule in rules if isinstance(rule, ConflictRule)),
    )


def _who_falls_short(instance: Instance, control: Control) -> str:
    model = without_profit(instance)
    blocks, free = Blocks(model, 1), charges_at(model, np.zeros(len(model.limits.limit)))
    # With no profit and no charges, only a missed hard minimum is worth less than nothing.
    short = model.customer[blocks.choose(blocks.everyone, free, control).bound < 0]
    if not len(short):
        return ""
    names = listed((f'"{name}"' for name in instance.customers[short[:3]]), "or")
    return f" {counted(len(short), 'customer')} cannot get enough contacts, such as {names}."


def _name(rule: Rule) -> str:
    return f'"{rule.label}"' if isinstance(rule, Constraint) else f"conflict rule {rule.row + 1}"


def _about(rule: Rule, dated: bool) -> Message:
    if isinstance(rule, ConflictRule):
        return Message(f"{conflict_sentence(rule)}.", "error", CONFLICT_RULES.name, rule.row, "Lag")
    text = f"{rule.label}: {constraint_sentence(rule, dated)}."
    return Message(text, "error", CONSTRAINTS.name, rule.row, "Bound")
