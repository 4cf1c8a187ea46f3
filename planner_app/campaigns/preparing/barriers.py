"""Audiences and exclusions: the offers that are never made, and the rule behind each."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core.case import Tables
from ...core.messages import Findings
from ...core.text import counted, listed, slug
from ..conditions import ConditionError, People, is_everyone
from ..rules import Constraint, Contacts, read_exclusions
from ..tables import ACTIVITIES, CONSTRAINTS, CUSTOMERS, EXCLUSIONS
from ..wording import exclusion_sentence
from .offers import Offers


@dataclass(frozen=True)
class Barrier:
    """A rule that keeps offers back whatever they are worth, and where it is written."""

    label: str
    reason: str  # a sentence about one such offer
    table: str
    row: int | None = None


def check_conditions(
    tables: Tables, constraints: tuple[Constraint, ...], people: People, findings: Findings
) -> list[str]:
    """The columns of Customers that any rule uses. Raises InputError."""
    used = []
    for table in ACTIVITIES.name, CONSTRAINTS.name, EXCLUSIONS.name:
        for row, condition in enumerate(tables[table]["Customers"]):
            try:
                people.passes(condition)
            except ConditionError as fault:
                findings.error(str(fault), table, row, "Customers")
                continue
            used += [people.heading(test.column) for test in people.parse(condition)]
            if used and not len(people):
                text = "A condition needs the table Customers. Add it."
                findings.error(text, table, row, "Customers")
            for doubt in people.doubts(condition):
                findings.warning(doubt, table, row, "Customers")
    for rule in constraints:
        if rule.each and not rule.each_column and slug(rule.each) in map(slug, people.columns):
            text = (
                f"Each goes by the contact's {rule.each}, not by the column of that name in "
                "Customers. Rename that column if you mean it."
            )
            findings.assumed(text, CONSTRAINTS.name, rule.row, "Each")
        try:
            if slug(rule.each_column) not in ("", "customer"):
                used.append(people.heading(rule.each))
        except ConditionError as fault:
            text = f"Each is Activity, Campaign, Channel or a column of Customers. {fault}"
            findings.error(text, CONSTRAINTS.name, rule.row, "Each")
    findings.raise_errors()
    return list(dict.fromkeys(used))


def withhold(
    tables: Tables,
    offers: Offers,
    calendar: Contacts,
    people: People,
    person: np.ndarray | None,
    findings: Findings,
) -> tuple[tuple[Barrier, ...], np.ndarray]:
    """The barriers, and for each offer the first that keeps it back, counted from 1, or else 0.

    `person` is each customer's row of Customers or -1, or None if no rule uses that table.
    """
    barriers: list[Barrier] = []
    withheld, counts = np.zeros(len(offers.activity), np.int16), np.diff(offers.first)
    if person is not None and (person < 0).any():
        names = listed((f'"{name}"' for name in offers.customers[person < 0][:3]), "or")
        text = (
            f"This table lacks {counted(int((person < 0).sum()), 'customer')} with offers, such as "
            f"{names}. They get nothing, since the rules cannot be checked for them."
        )
        findings.unused(text, CUSTOMERS.name, column="Customer")
        reason = "Is not in Customers, so the rules cannot be checked."
        barriers.append(Barrier("Not in Customers", reason, CUSTOMERS.name))
        withheld[np.repeat(person < 0, counts)] = 1
    for barrier, activities, condition, passing in _rules(tables, calendar, findings):
        hit = activities[offers.activity] & (withheld == 0)
        if person is not None:
            hit &= np.repeat(people.passes(condition)[person] == passing, counts)
        barriers.append(barrier)
        withheld[hit] = len(barriers)
    return tuple(barriers), withheld


def _rules(
    tables: Tables, calendar: Contacts, findings: Findings
) -> Iterator[tuple[Barrier, np.ndarray, str, bool]]:
    """Each with its activities, a condition, and whether it bars those who pass or the others."""
    audiences: pd.Series = tables[ACTIVITIES.name]["Customers"]
    for row, condition in audiences.drop_duplicates().items():
        if not is_everyone(condition):
            reason = f"Is not in its audience: {condition}."
            barrier = Barrier(f"Outside the audience {condition}", reason, ACTIVITIES.name, row)
            yield barrier, (audiences == condition).to_numpy(), condition, False
    for rule in read_exclusions(tables[EXCLUSIONS.name]):
        sentence, covered = exclusion_sentence(rule), rule.covers(calendar)
        if covered.all() and is_everyone(rule.customers):
            text = "This row excludes every contact. Say whom or what it is about, or remove it."
            findings.warning(text, EXCLUSIONS.name, rule.row, "Customers")
        reason = f'Is excluded by "{rule.name}". {sentence}.' if rule.name else f"{sentence}."
        barrier = Barrier(rule.name or sentence, reason, EXCLUSIONS.name, rule.row)
        yield barrier, covered, rule.customers, True
