"""What a plan rests on, as far as the declarations tell: what is used, left out or assumed.

A problem's `build` adds what only it knows through `Findings.used`, `unused`, `assumed`, `outside`
and `alike`. A column that it has spoken of so is passed over here.
"""

import re
from collections.abc import Sequence
from typing import get_args

import numpy as np
import pandas as pd

from . import values
from .case import Case
from .checking import field_for
from .cures import SwitchProblem, UseColumn
from .lookalikes import report_lookalikes
from .messages import Findings, Message, Part
from .schema import Field, Kind, Table
from .text import cell_text, counted, listed

_NUMERIC = (Kind.NUMBER, Kind.WHOLE)
_NO_AMOUNT = re.compile(
    r"(\b|_)((f|geo|object)?id|no|nr|number|code|key|fips|zip|plz|postcode|year|phone|index|column"
    r"|given|x|y|lat|lon|latitude|longitude)(\b|_)|^#$|^$",
    re.IGNORECASE,
)


def give_account(case: Case, title: str, declared: Sequence[Table], findings: Findings) -> None:
    """For a checked case without errors. `title` is that of its problem."""
    account = _Account(case, title, findings)
    for table in declared:
        if len(case.tables[table.name]):
            account.add(table)
    read = [table for table in declared if account.reads(table, table)]
    report_lookalikes(read, case.tables, findings)


def by_part(account: Sequence[Message]) -> dict[str, list[Message]]:
    """The lines under their headings, in the order in which they are shown."""
    parts = {(part or "also").capitalize(): part for part in (*get_args(Part), None)}
    grouped = {title: [m for m in account if m.part == part] for title, part in parts.items()}
    return {title: lines for title, lines in grouped.items() if lines}


class _Account:
    def __init__(self, case: Case, title: str, findings: Findings) -> None:
        self._case, self._title, self._findings = case, title, findings
        told = [m for m in findings.messages if m not in case.remarks or m.part != "used"]
        self._used = {(m.table, m.column) for m in told if m.part == "used"}
        self._left_out = {(m.table, m.column) for m in told if m.part == "not used"}
        self._told = {(m.table, m.column) for m in told if m.part in ("not used", "assumed")}

    def reads(self, table: Table, part: Table | Field) -> bool:
        column = part.name if isinstance(part, Field) else None
        is_reader = part.read_by is None or self._case.problem in part.read_by
        return is_reader or (table.name, column) in self._used

    def add(self, table: Table) -> None:
        frame = self._case.tables[table.name]
        if not self.reads(table, table):
            self._ignored(table, table)
            return
        spoken_of = {column for name, column in self._used | self._told if name == table.name}
        unknown = frame.columns.difference([field.name for field in table.columns], sort=False)
        extras = [n for n in unknown if n not in spoken_of and not _blanks(frame[n]).all()]
        used = []
        for field in table.columns:
            blank = _blanks(frame[field.name])
            if not self.reads(table, field):
                if not blank.all():
                    self._ignored(table, field)
                continue
            is_left = (table.name, field.name) in self._left_out
            used += [field.name] * (not blank.all() and not is_left)
            if field.counts_in and not blank.all():
                blank = blank & field.counts_in(frame).to_numpy()
            if blank.any() and (table.name, field.name) not in self._told:
                self._assumed(table, field, blank, extras)
        self._findings.used(
            f"{counted(len(frame), 'row')}, with {listed(used, most=20)}.", table.name
        )
        if not table.open_ended:
            self._unknown(table, extras)

    def _ignored(self, table: Table, part: Table | Field) -> None:
        column = part.name if isinstance(part, Field) else None
        if (table.name, column) in self._told:
            return
        text = f"{part.name} is filled in, but {self._title} does not use it."
        cure = SwitchProblem("Switch problem", part.read_by[0]) if part.read_by else None
        self._findings.unused(text, table.name, column=column, cure=cure)

    def _assumed(self, table: Table, field: Field, blank: np.ndarray, extras: list[str]) -> None:
        """Takes out of `extras` the columns that it names."""
        meaning = cell_text(field.default) or field.placeholder
        if not meaning or field.plain_blank or field.kind not in _NUMERIC:
            return
        if not blank.all():
            count = int(blank.sum())
            text = f"{field.name} is blank here, and counts as {meaning}."
            if count > 1:
                text = f"{count:,} blanks in {field.name}, starting here, count as {meaning}."
            self._findings.assumed(text, table.name, int(blank.argmax()), field.name)
            return
        text = f"{field.name} is not given, so it counts as {meaning} everywhere."
        frame = self._case.tables[table.name]
        amounts = [name for name in extras if _holds_amounts(name, frame[name])]
        if not amounts or table.open_ended:
            self._findings.assumed(text, table.name, column=field.name, quiet=True)
            return
        names = listed((f'"{name}"' for name in amounts), "or")
        text += f" The column {names} is not used. If that is the {field.name}, name it so."
        cure = UseColumn(f"Use {amounts[0]} as {field.name}", table.name, amounts[0], field.name)
        self._findings.assumed(text, table.name, column=amounts[0], cure=cure)
        extras[:] = [name for name in extras if name not in amounts]

    def _unknown(self, table: Table, extras: list[str]) -> None:
        others = []
        for name in extras:
            field = field_for(name, table.columns) or self._namesake(table, name)
            if field and field.kind is not Kind.NAME and self.reads(table, field):
                text = f'Two columns could be the {field.name}. "{name}" is the one left out.'
                cure = UseColumn(f"Use {name} instead", table.name, name, field.name)
                self._findings.unused(text, table.name, column=name, cure=cure)
            elif table.strict and not _is_remark(name):
                text = (
                    f'The column "{name}" is filled in, but Planner does not know it, so the plan '
                    "takes no account of it."
                )
                self._findings.unused(text, table.name, column=name)
            else:
                others.append(f'"{name}"')
        if others:
            text = f"{listed(others, most=20)} {'is' if len(others) == 1 else 'are'} not used."
            self._findings.unused(text, table.name, quiet=True)

    def _namesake(self, table: Table, heading: str) -> Field | None:
        """The filled column of numbers that a heading such as `Demand 2027` is a version of."""
        field = field_for(
            re.sub(r"[\W_]*(\d{2,4}|(?i:new|old|forecast))$", "", heading), table.columns
        )
        is_number = field is not None and field.kind in _NUMERIC
        return (
            field
            if field and is_number and self._case.tables[table.name][field.name].notna().any()
            else None
        )


def _blanks(column: pd.Series) -> np.ndarray:
    blank = values.is_blank(column)
    return blank | column.array.isna() if isinstance(column.dtype, pd.StringDtype) else blank


def _is_remark(heading: str) -> bool:
    return bool(re.match(r"(note|comment|remark|description|former )", heading, re.IGNORECASE))


def _holds_amounts(heading: str, column: pd.Series) -> bool:
    if _NO_AMOUNT.search(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading)) or _is_remark(heading):
        return False
    numbers, unreadable = values.convert(column.dropna().head(200), Field("", Kind.NUMBER, ""))
    return bool(unreadable.mean() < 0.1 and (numbers.dropna() >= 0).all())
