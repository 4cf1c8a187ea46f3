"""Why a customer does not get an offer: for one customer, in totals, and as a funnel."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...core.control import Control
from ...core.kernels import in_threads
from ...core.messages import InputError
from ...core.result import Result
from ...core.text import cell_text, suggestion
from ..instance import ALREADY_SENT, Instance
from ..methods.passes import add_uses
from ..plan import Picks
from ..rules import NO_RULE, day_value
from ..wording import conflict_sentence, day_text
from . import blame
from .blame import Setting, Verdicts
from .sensitivity import row_prices
from .standing import standing_of

EXCLUDED = blame.CONTACTED + 1

_HEADINGS = {
    blame.CONTACTED: "Contacted",
    EXCLUDED: "Excluded or outside the audience",
    blame.PAST_CONTACT: "Too close to a past contact",
    blame.UNPROFITABLE: "Makes no profit",
    blame.CONFLICT: "Conflicts with another offer",
    blame.CONTACT_LIMIT: "Contact limit reached",
    blame.OUTBID: "Worth less than it would use",
    blame.NO_ROOM: "No room left in a limit",
    blame.LEFT_OVER: "Could still be added",
}
_OFFERS_PER_BATCH = 1_000_000


def reason_totals(result: Result, control: Control | None = None) -> pd.DataFrame:
    """For each activity, how many of its offers were taken, and why the others were not."""
    return _totals(result.instance, _verdicts(result, control or Control()))


def funnel(result: Result, control: Control | None = None) -> pd.DataFrame:
    """From all eligible offers to the contacts made, with a row for each rule that removes some."""
    return _funnel(result, _verdicts(result, control or Control()))


def totals_and_funnel(result: Result, control: Control) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Both in the time of one."""
    verdicts = _verdicts(result, control)
    return _totals(result.instance, verdicts), _funnel(result, verdicts)


def customer_offers(
    result: Result, customer: object, control: Control | None = None
) -> pd.DataFrame:
    """Every offer of one customer in day order, with whether they get it and why not.

    Raises InputError if there is no such customer.
    """
    instance, name = result.instance, cell_text(customer)
    matches = np.flatnonzero(instance.customers == name)
    if not len(matches):
        hint = suggestion(name, instance.customers)
        raise InputError(f'There is no customer "{name}" with an offer.{hint}')
    position = int(matches[0])
    found = _verdicts(result, control or Control(), position)
    offers = np.arange(*instance.first[position : position + 2])
    activity, gets = instance.activity[offers], found.reason[offers] == blame.CONTACTED
    slots = np.where(gets, found.slot[offers], instance.first_slot[activity])
    columns = {
        "Activity": instance.activities[activity],
        "Day": [day_value(day, instance.dated) for day in instance.slots.day[slots]],
        "Channel": [instance.calendar.channels.cells[one] for one in activity],
        "Expected profit": instance.profit[offers],
        "Gets it": np.where(gets, "yes", "no"),
        "Why not": [" ".join(_sentences(instance, found, position, offer)) for offer in offers],
    }
    return pd.DataFrame(columns).sort_values("Day", kind="stable", ignore_index=True)


def _verdicts(result: Result, control: Control, customer: int | None = None) -> Verdicts:
    """For every offer, or just for those of one customer's household."""
    instance, prices = result.instance, row_prices(result, control)
    control.step("Finding out why offers were left")
    model, chosen = standing_of(result)
    used, taken = np.zeros(len(prices)), np.flatnonzero(chosen)
    add_uses(model.items, model.limits, taken, model.owners(taken), used)
    count = len(instance.activity)
    found = Verdicts(np.zeros(count, np.int8), *np.zeros((4, count), np.int16))
    edges, offers = model.household_first, slice(None)
    if customer is not None:
        household = model.households(np.flatnonzero(model.customer == customer))[0]
        edges, offers = edges[household : household + 2], slice(*instance.first[customer:][:2])

    def judge(start: int) -> None:
        control.step("Finding out why offers were left", start / len(edges))
        held, holder = np.zeros((2, model.widest * model.largest_household + 1), np.int64)
        sources = model.constraint, model.contact_constraint
        memory = held, holder, np.zeros(len(held))
        setting = Setting(chosen, prices * model.unit, used, *sources, *memory)
        some = edges[start : start + batch + 1]
        blame.blame(model.items, model.rules, model.limits, setting, some, found)

    batch = 1 + _OFFERS_PER_BATCH * model.household_count // max(1, model.item_count)
    in_threads(judge, range(0, len(edges) - 1, batch), control.threads)
    if instance.barriers:
        reason = found.reason[offers]
        reason[(instance.withheld[offers] > 0) & (reason != blame.CONTACTED)] = EXCLUDED
    return found


def _batches(instance: Instance) -> Iterator[tuple[slice, np.ndarray]]:
    """Runs of whole customers' offers, and where in the run each customer begins."""
    step = 1 + _OFFERS_PER_BATCH * len(instance.customers) // len(instance.activity)
    for start in range(0, len(instance.customers), step):
        first = instance.first[start : start + step + 1]
        yield slice(first[0], first[-1]), first[:-1] - first[0]


def _totals(instance: Instance, found: Verdicts) -> pd.DataFrame:
    totals = np.zeros((len(instance.activities), len(_HEADINGS)), np.int64)
    for offers, _ in _batches(instance):
        cells = instance.activity[offers] * len(_HEADINGS) + found.reason[offers]
        totals += np.bincount(cells, minlength=totals.size).reshape(totals.shape)
    shown = [reason for reason in _HEADINGS if reason != EXCLUDED or instance.barriers]
    frame = pd.DataFrame({_HEADINGS[reason]: totals[:, reason] for reason in shown})
    frame.insert(0, "Activity", instance.activities)
    return frame


def _funnel(result: Result, found: Verdicts) -> pd.DataFrame:
    instance: Instance = result.instance
    limits = [*instance.contact_rules, *instance.business_constraints]
    sections = (
        [barrier.label for barrier in instance.barriers],
        [_HEADINGS[blame.UNPROFITABLE], _HEADINGS[blame.PAST_CONTACT]],
        [conflict_sentence(rule) for rule in instance.conflict_rules],
        [rule.label for rule in limits],
        [_HEADINGS[blame.LEFT_OVER], "Held out as a control", "Contacted"],
    )
    names = [name for section in sections for name in section]
    _, plain, conflicts, first_limit, last = np.cumsum([0, *map(len, sections[:-1])])
    of_limit = np.zeros(len(limits) + 1, np.int64)
    of_limit[[rule.row for rule in limits]] = first_limit + np.arange(len(limits))
    of_reason = np.array([plain, plain + 1, 0, 0, 0, 0, last, last + 2, 0], np.int16)
    held_out = result.plan.offers[Picks(instance, result.plan).held_out]
    removed, ended = np.zeros((2, len(names)), np.int64)
    for offers, starts in _batches(instance):
        reason, slot, rival, contact_limit, limit = (column[offers] for column in found)
        step = of_reason[reason]
        at = np.flatnonzero(reason == EXCLUDED)
        step[at] = instance.withheld[offers][at] - 1
        at = np.flatnonzero(reason == blame.CONFLICT)
        step[at] = conflicts + instance.conflicts[slot[at], rival[at]]
        at = np.flatnonzero((reason >= blame.CONTACT_LIMIT) & (reason <= blame.NO_ROOM))
        step[at] = of_limit[np.where(reason == blame.CONTACT_LIMIT, contact_limit, limit)[at]]
        step[held_out[(held_out >= offers.start) & (held_out < offers.stop)] - offers.start] -= 1
        removed += np.bincount(step, minlength=len(names))
        ended += np.bincount(np.maximum.reduceat(step, starts), minlength=len(names))
    removed, ended = (np.concatenate([[0], counts[:-1], [0]]) for counts in (removed, ended))
    frame = pd.DataFrame(
        {
            "Step": ["Eligible", *names],
            "Offers removed": removed,
            "Offers left": len(instance.activity) - np.cumsum(removed),
            "Customers left": len(instance.customers) - np.cumsum(ended),
        }
    )
    always = np.isin(frame.index, [*range(1 + len(instance.barriers)), len(names)])
    return frame[always | (removed > 0)].reset_index(drop=True)


def _sentences(instance: Instance, found: Verdicts, customer: int, offer: int) -> Iterator[str]:
    """The reason, and then what else stands in the way."""
    reason, slot, rival, contact_limit, limit = (int(column[offer]) for column in found)
    if reason == EXCLUDED:
        yield instance.barriers[instance.withheld[offer] - 1].reason
    elif reason == blame.UNPROFITABLE:
        yield "It is not expected to make a profit."
    elif reason == blame.PAST_CONTACT:
        yield _past_contact(instance, customer, slot)
    elif reason == blame.LEFT_OVER:
        yield "No rule stands in the way; this plan is not quite the best possible."
    elif reason == blame.OUTBID:
        label = instance.constraints[limit].label
        yield f'What it would use of "{label}" earns more with other customers.'
    elif reason == blame.NO_ROOM:
        yield f'"{instance.constraints[limit].label}" has no room left for it.'
    if not blame.CONFLICT <= reason <= blame.NO_ROOM:
        return
    if rival >= 0:
        name = instance.activities[instance.slot_activity[rival]]
        rule = conflict_sentence(instance.conflict_rules[instance.conflicts[rival, slot]])
        is_cause = reason == blame.CONFLICT
        yield f'Gets "{name}" instead. {rule}.' if is_cause else f'It would also displace "{name}".'
    if contact_limit >= 0:
        also = "" if reason == blame.CONTACT_LIMIT else "also "
        yield f'Has {also}reached the contact limit "{instance.constraints[contact_limit].label}".'


def _past_contact(instance: Instance, customer: int, slot: int) -> str:
    history = instance.history
    kinds = history.kind[history.first[customer] : history.first[customer + 1]]
    kind = kinds[instance.past_conflicts[kinds, slot] != NO_RULE][0]
    if instance.past_conflicts[kind, slot] == ALREADY_SENT:
        return "Has had this activity already, or was in its control group."
    rule = conflict_sentence(instance.conflict_rules[instance.past_conflicts[kind, slot]])
    by = f" by {channel}" if (channel := history.kinds.channels.cells[kind]) else ""
    return f"Was contacted{by} on {day_text(history.kinds.day[kind], instance.dated)}. {rule}."
