"""Constraints, rules and prices in a planner's words."""

import math

from ..core.text import cell_text, listed, number_text, split_list
from .rules import ConflictRule, Constraint, day_value, is_all
from .tables import Type


def day_text(day: float, dated: bool) -> str:
    return f"{day_value(day, True):%d %b %Y}".lstrip("0") if dated else f"day {cell_text(day)}"


def unit(constraint: Constraint) -> str:
    if constraint.type is Type.BUDGET:
        return "budget"
    return "sales" if constraint.type.counts_sales else "contacts"


def _scope(channels: str, products: str) -> str:
    by = "" if is_all(channels) else f" by {listed(split_list(channels), 'or')}"
    about = "" if is_all(products) else f" about {listed(split_list(products), 'or')}"
    return by + about


def constraint_sentence(constraint: Constraint, dated: bool) -> str:
    amount = f"{'at least' if constraint.type.is_minimum else 'at most'} "
    amount += number_text(constraint.bound)
    contacts = "contact" if constraint.bound == 1 else "contacts"
    if constraint.type is Type.BUDGET:
        opening = f"Spend {amount} on contacts"
    elif constraint.type.counts_sales:
        opening = f"Expect {amount} sales from contacts"
    elif constraint.type.per_customer:
        opening = f"Give each customer {amount} {contacts}"
    else:
        opening = f"Make {amount} {contacts}"
    ends = ("from", constraint.start), ("to", constraint.end)
    period = " ".join(f"{word} {day_text(day, dated)}" for word, day in ends if math.isfinite(day))
    return f"{opening}{_scope(constraint.channels, constraint.products)}, {period}".rstrip(", ")


def conflict_sentence(rule: ConflictRule) -> str:
    first = _scope(rule.first_channels, rule.first_products)
    second = _scope(rule.second_channels, rule.second_products)
    days = f"for {cell_text(rule.lag)} {'day' if rule.lag == 1 else 'days'}"
    span = days if rule.lag else "on the same day"
    return f"After {'a' if first else 'any'} contact{first}, no contact{second} {span}"


def price_sentence(constraint: Constraint, price: float) -> str:
    """What easing a business constraint by a small, round step is worth."""
    if price <= 0:
        return "Costs nothing: easing it would earn no more"
    step = 10.0 ** max(0, math.floor(math.log10(max(constraint.bound, 1) / 10)))
    worth = number_text(float(f"{price * step:.2g}"))
    if constraint.type.is_minimum:
        return f"Asking for {number_text(step)} fewer would earn about {worth}"
    what = unit(constraint) if step > 1 else unit(constraint).removesuffix("s")
    return f"{number_text(step)} more {what} would earn about {worth}"
