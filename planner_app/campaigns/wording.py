"""Constraints, rules and prices in a planner's words."""

import math

from ..core.text import cell_text, listed, number_text, split_list
from .rules import ConflictRule, Constraint, Exclusion, day_value, is_all
from .tables import Type


def day_text(day: float, dated: bool) -> str:
    return f"{day_value(day, True):%d %b %Y}".lstrip("0") if dated else f"day {cell_text(day)}"


def period_text(first_day: float, every: str, dated: bool) -> str:
    if every == "month":
        return f"{day_value(first_day, True):%B %Y}"
    return "week from " * (every == "week") + day_text(first_day, dated)


def unit(constraint: Constraint) -> str:
    if constraint.type is Type.BUDGET:
        return "budget"
    return "sales" if constraint.type.counts_sales else "contacts"


def _scope(channels: str, products: str, campaigns: str = "") -> str:
    lists = ("by", channels), ("about", products), ("in", campaigns)
    return "".join(
        f" {word} {listed(split_list(names), 'or')}" for word, names in lists if not is_all(names)
    )


def scope_text(constraint: Constraint, dated: bool) -> str:
    """What a limit counts and how it repeats: ` by Call, for each Branch, every week`."""
    rule = constraint
    ends = ("from", rule.start), ("to" if math.isfinite(rule.start) else "up to", rule.end)
    clauses = (
        rule.customers and f"where {rule.customers}",
        rule.each and not rule.pools and f"for each {rule.each}",
        rule.every and f"every {rule.every}",
        rule.within and f"in any {rule.within} days",
        " ".join(f"{word} {day_text(day, dated)}" for word, day in ends if math.isfinite(day)),
        rule.counts_history and not rule.type.per_customer and "History included",
    )
    lists = _scope(rule.channels, rule.products, rule.campaigns)
    return lists + "".join(f", {clause}" for clause in clauses if clause)


def constraint_sentence(constraint: Constraint, dated: bool) -> str:
    amount = f"{'at least' if constraint.type.is_minimum else 'at most'} "
    amount += number_text(constraint.bound)
    contacts = "contact" if constraint.bound == 1 else "contacts"
    if constraint.type is Type.BUDGET:
        opening = f"Spend {amount} on contacts"
    elif constraint.type.counts_sales:
        opening = f"Expect {amount} sales from contacts"
    elif constraint.type.per_customer:
        whom = constraint.each if constraint.pools else "customer"
        opening = f"Give each {whom} {amount} {contacts}"
    else:
        opening = f"Make {amount} {contacts}"
    return opening + scope_text(constraint, dated)


def conflict_sentence(rule: ConflictRule) -> str:
    first = _scope(rule.first_channels, rule.first_products)
    second = _scope(rule.second_channels, rule.second_products)
    days = f"for {cell_text(rule.lag)} {'day' if rule.lag == 1 else 'days'}"
    span = days if rule.lag else "on the same day"
    return f"After {'a' if first else 'any'} contact{first}, no contact{second} {span}"


def exclusion_sentence(rule: Exclusion) -> str:
    who = "" if is_all(rule.customers) else f" where {rule.customers}"
    return f"No contact{_scope(rule.channels, rule.products, rule.campaigns)}{who}"


def price_sentence(constraint: Constraint, price: float) -> str:
    """What easing a business constraint by a small, round step is worth."""
    if price <= 0:
        return "Costs nothing: easing it would earn no more"
    step = 10.0 ** max(0, math.floor(math.log10(max(constraint.bound, 1) / 10)))
    worth = number_text(float(f"{price * step:.2g}"))
    everywhere = " in every case" * constraint.is_repeated
    if constraint.type.is_minimum:
        return f"Asking for {number_text(step)} fewer{everywhere} would earn about {worth}"
    what = unit(constraint) if step > 1 else unit(constraint).removesuffix("s")
    return f"{number_text(step)} more {what}{everywhere} would earn about {worth}"
