"""Questions about a campaign plan. Each function takes the result of `planner_app.solve`."""

from .greedy import gain_over_greedy, greedy_plan
from .handover import contact_lists, roll_forward, write_contact_lists
from .reasons import customer_offers, reason_totals
from .sensitivity import prices, what_if

__all__ = [
    "contact_lists",
    "customer_offers",
    "gain_over_greedy",
    "greedy_plan",
    "prices",
    "reason_totals",
    "roll_forward",
    "what_if",
    "write_contact_lists",
]
