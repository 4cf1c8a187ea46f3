"""Questions about a campaign plan. Each function takes the result of `planner_app.solve`."""

from ..breakdowns import daily_load, results_by
from ..results import worst_cases
from .greedy import gain_over_greedy, greedy_plan
from .lists import contact_lists, control_groups, write_contact_lists
from .reasons import customer_offers, funnel, reason_totals, totals_and_funnel
from .rolling import roll_forward
from .sensitivity import prices, what_if

__all__ = [
    "contact_lists",
    "control_groups",
    "customer_offers",
    "daily_load",
    "funnel",
    "gain_over_greedy",
    "greedy_plan",
    "prices",
    "reason_totals",
    "results_by",
    "roll_forward",
    "totals_and_funnel",
    "what_if",
    "worst_cases",
    "write_contact_lists",
]
