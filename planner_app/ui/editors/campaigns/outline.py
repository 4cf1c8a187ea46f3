"""The activities and rules as they stand in the tables, faults and all.

The instance lags behind edits and is missing while any cell is wrong, so the views draw from this.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ....campaigns.preparing.windows import window_days
from ....campaigns.rules import (
    NO_RULE,
    ConflictRule,
    Constraint,
    Contacts,
    Exclusion,
    Labels,
    day_numbers,
    read_conflict_rules,
    read_constraints,
    read_exclusions,
)
from ....campaigns.tables import ACTIVITIES, CONFLICT_RULES, CONSTRAINTS, EXCLUSIONS
from ....core.case import Case
from ....core.schema import Field, Kind, Table
from ....core.text import cell_text
from ....core.values import convert, is_blank

_TABLES = ACTIVITIES, CONSTRAINTS, CONFLICT_RULES, EXCLUSIONS
_LONGEST_WINDOW = 1_000  # days; a longer one is a slip in the year, and must not stall the window


@dataclass(frozen=True, eq=False)
class Outline:
    """Rules are listed by their row; those with a blank or unreadable cell are left out."""

    source: list[pd.DataFrame]
    tables: dict[str, pd.DataFrame]
    names: list[str]
    calendar: Contacts
    dated: bool
    constraints: dict[int, Constraint]
    conflict_rules: dict[int, ConflictRule]
    exclusions: tuple[Exclusion, ...]

    @classmethod
    def of(cls, case: Case) -> "Outline":
        tables = {t.name: _readable(case, t) for t in _TABLES}
        activities = tables[ACTIVITIES.name]
        constraints = read_constraints(_complete(tables, CONSTRAINTS))
        conflict_rules = read_conflict_rules(_complete(tables, CONFLICT_RULES))
        return cls(
            source=[case.tables[name] for name in tables],
            tables=tables,
            names=activities["Activity"].astype("str").fillna("").tolist(),
            calendar=Contacts.of(activities),
            dated=activities["Day"].dtype.kind == "M" or activities["Day"].isna().all(),
            constraints={rule.row: rule for rule in constraints},
            conflict_rules={rule.row: rule for rule in conflict_rules},
            exclusions=read_exclusions(tables[EXCLUSIONS.name]),
        )

    def describes(self, case: Case) -> bool:
        return all(case.tables[n] is f for n, f in zip(self.tables, self.source, strict=True))

    @cached_property
    def has_window(self) -> np.ndarray:
        """By activity: whether it has a Last day that suits its Day."""
        last = self.tables[ACTIVITIES.name]["Last day"]
        return (day_numbers(last) >= self.calendar.day) & ((last.dtype.kind == "M") == self.dated)

    @cached_property
    def last_day(self) -> np.ndarray:
        last = day_numbers(self.tables[ACTIVITIES.name]["Last day"])
        return np.where(self.has_window, last, self.calendar.day)

    @cached_property
    def has_weekdays(self) -> bool:
        return self.dated or any(map(cell_text, self.tables[ACTIVITIES.name]["Weekdays"]))

    @cached_property
    def period(self) -> tuple[float, float]:
        """The first and last day with an activity; today if there is none."""
        known = np.isfinite(self.calendar.day)
        if known.any():
            return self.calendar.day[known].min(), self.last_day[known].max()
        today = float((pd.Timestamp.today() - pd.Timestamp(0)).days)
        return today, today

    @cached_property
    def campaign_names(self) -> Labels:
        """What a rule's Campaigns may list: campaigns and activities."""
        return Labels([*self.calendar.campaigns.cells, *self.names], commas_separate=False)

    @cached_property
    def send_days(self) -> list[np.ndarray]:
        """By activity: the days on which it may be sent."""
        spans = zip(self.calendar.day, self.last_day, strict=True)
        return [self.days_within(row, *span) for row, span in enumerate(spans)]

    def days_within(self, row: int, first: float, last: float) -> np.ndarray:
        """Those that the activity's Weekdays allow."""
        weekdays = cell_text(self.tables[ACTIVITIES.name]["Weekdays"].iloc[row])
        try:
            return window_days(first, min(last, first + _LONGEST_WINDOW), weekdays, self.dated)
        except ValueError:
            return np.zeros(0)

    @cached_property
    def _gaps(self) -> np.ndarray:
        return _shortest_gaps(self.send_days, self.send_days)

    def forbidden_by(self, rule: ConflictRule) -> np.ndarray:
        """Activity by activity: whether the rule forbids the pair on any of their days."""
        pairs = np.outer(rule.first(self.calendar), rule.second(self.calendar))
        pairs &= self._gaps <= rule.lag
        np.fill_diagonal(pairs, False)
        return pairs | pairs.T

    @cached_property
    def conflicts(self) -> np.ndarray:
        """Activity by activity: the row of the first rule that forbids the pair, or NO_RULE."""
        found = np.full(self._gaps.shape, NO_RULE, np.int16)
        for row, rule in reversed(self.conflict_rules.items()):
            found[self.forbidden_by(rule)] = row
        return found

    def conflicts_of(self, row: int, days: np.ndarray | None = None) -> dict[int, ConflictRule]:
        """The activities that one can conflict with, on its days or others, and by which rule."""
        own = [self.send_days[row] if days is None else days]
        until = _shortest_gaps(own, self.send_days)[0]
        since = _shortest_gaps(self.send_days, own)[:, 0]
        found: dict[int, ConflictRule] = {}
        for rule in reversed(self.conflict_rules.values()):
            first, second = rule.first(self.calendar), rule.second(self.calendar)
            later = first[row] & second & (until <= rule.lag)
            earlier = second[row] & first & (since <= rule.lag)
            found |= dict.fromkeys(np.flatnonzero(later | earlier).tolist(), rule)
        return {at: found[at] for at in sorted(found) if at != row}


def _shortest_gaps(these: list[np.ndarray], those: list[np.ndarray]) -> np.ndarray:
    """For each pair, the fewest days from a day of the first to the same or a later day of the
    second; infinite if there is none."""
    gaps = np.full((len(these), len(those)), np.inf)
    days, owner = np.concatenate([[], *these]), np.repeat(range(len(these)), list(map(len, these)))
    for at, later in enumerate(those if len(days) else ()):
        following = np.append(later, np.inf)[np.searchsorted(later, days)]
        np.minimum.at(gaps[:, at], owner, following - days)
    return gaps


def _readable(case: Case, table: Table) -> pd.DataFrame:
    frame = case.tables[table.name]
    return pd.DataFrame({c.name: _typed(frame[c.name], c) for c in table.columns})


def _typed(column: pd.Series, field: Field) -> pd.Series:
    """Only a column with an unreadable cell is still text, and needs converting."""
    is_text = isinstance(column.dtype, pd.StringDtype)
    if column.dtype.kind in "fMb" or (is_text and field.kind is Kind.TEXT):
        return column
    return convert(column, field)[0]


def _is_needed(column: Field) -> bool:
    return column.required and not column.blank_allowed


def _complete(tables: dict[str, pd.DataFrame], table: Table) -> pd.DataFrame:
    frame = tables[table.name]
    blanks = [is_blank(frame[column.name]) for column in table.columns if _is_needed(column)]
    return frame[~np.any(blanks, axis=0)]
