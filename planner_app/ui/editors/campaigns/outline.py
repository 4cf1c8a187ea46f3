"""The activities and rules as they stand in the tables, faults and all.

The instance lags behind edits and is missing while any cell is wrong, so the views draw from this.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ....campaigns.rules import (
    ConflictRule,
    Constraint,
    Contacts,
    conflicts_between,
    read_conflict_rules,
    read_constraints,
)
from ....campaigns.tables import ACTIVITIES, CONFLICT_RULES, CONSTRAINTS
from ....core.case import Case
from ....core.schema import Field, Kind, Table
from ....core.values import convert, is_blank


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

    @classmethod
    def of(cls, case: Case) -> "Outline":
        tables = {t.name: _readable(case, t) for t in (ACTIVITIES, CONSTRAINTS, CONFLICT_RULES)}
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
        )

    def describes(self, case: Case) -> bool:
        return all(case.tables[n] is f for n, f in zip(self.tables, self.source, strict=True))

    @cached_property
    def period(self) -> tuple[float, float]:
        """The first and last day with an activity; today if there is none."""
        days = self.calendar.day[np.isfinite(self.calendar.day)]
        today = float((pd.Timestamp.today() - pd.Timestamp(0)).days)
        return (days.min(), days.max()) if len(days) else (today, today)

    def conflicts_of(self, row: int, day: float | None = None) -> dict[int, ConflictRule]:
        """The activities that one conflicts with, on its own day or another, and by which rule."""
        one = Contacts.of(self.tables[ACTIVITIES.name].iloc[[row]])
        if day is not None:
            one = one.on_days(np.array([0]), np.array([day]))
        rules = list(self.conflict_rules.values())
        found = conflicts_between(rules, one, self.calendar)[0]
        return {at: rules[found[at]] for at in np.flatnonzero(found >= 0).tolist() if at != row}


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
