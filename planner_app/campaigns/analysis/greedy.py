"""What planners do without a solver: take the most profitable offer that still fits, and repeat."""

import numpy as np

from ...core.kernels import kernel
from ...core.result import Result
from ...core.text import counted, number_text
from ..evaluate import evaluate
from ..methods.model import CAP, Limits, Offers, Rules, compile_model
from ..methods.repair import overrun_row, use_offer
from ..plan import Plan


def gain_over_greedy(result: Result) -> str:
    """The comparison, in a planner's words."""
    greedy = evaluate(result.instance, greedy_plan(result))
    gain = (result.objective or 0.0) - greedy.objective
    text = f"Taking the most profitable offers first would give {number_text(greedy.objective)}"
    if missed := sum(usage.missed > 0 for usage in greedy.usages):
        penalty = sum(usage.penalty for usage in greedy.usages)
        text += f", missing {counted(missed, 'target')} at {number_text(penalty)} in penalties"
    if not greedy.feasible:
        return f"{text}. It would break a hard rule."
    share = f" ({100 * abs(gain) / greedy.objective:.1f} %)" if greedy.objective > 0 else ""
    comparison = "more" if gain >= 0 else "less"
    return f"{text}. This plan earns {number_text(abs(gain))}{share} {comparison}."


def greedy_plan(result: Result) -> Plan:
    """It keeps to conflict rules and hard maximums, and pays no heed to targets."""
    instance, model = result.instance, compile_model(result.instance)
    worthwhile = np.flatnonzero((instance.profit > 0) & ~model.offers.barred)
    # The profit's leading bits with the position below them: plain integers sort far faster.
    shift = np.uint64(len(worthwhile).bit_length())
    keys = instance.profit[worthwhile].view(np.uint64) >> shift << shift
    keys |= np.arange(len(keys), dtype=np.uint64)
    keys.sort()
    order = (keys[::-1] & ((np.uint64(1) << shift) - np.uint64(1))).view(np.int64)
    owners = instance.customer_of(worthwhile)[order]
    chosen, used = np.zeros(len(instance.profit), np.bool_), np.zeros(len(model.limits.limit))
    contacts = model.rules.past.copy()
    _take(
        model.offers, model.rules, model.limits, worthwhile[order], owners, chosen, used, contacts
    )
    return Plan(np.flatnonzero(chosen))


@kernel
def _take(
    offers: Offers,
    rules: Rules,
    limits: Limits,
    order: np.ndarray,
    owners: np.ndarray,
    chosen: np.ndarray,
    used: np.ndarray,
    contacts: np.ndarray,
) -> None:
    for index in range(len(order)):
        offer, customer = order[index], owners[index]
        activity, fits = offers.activity[offer], True
        for link in range(rules.first[activity], rules.first[activity + 1]):
            rule = rules.rule[link]
            fits &= rules.penalty[rule] != CAP or contacts[customer, rule] < rules.bound[rule]
        if not fits or overrun_row(offers, limits, offer, 1.0, used) >= 0:
            continue
        for other in range(offers.first[customer], offers.first[customer + 1]):
            fits &= not (chosen[other] and rules.conflict[activity, offers.activity[other]])
        if fits:
            chosen[offer] = True
            use_offer(offers, limits, offer, 1.0, used)
            for link in range(rules.first[activity], rules.first[activity + 1]):
                contacts[customer, rules.rule[link]] += 1
