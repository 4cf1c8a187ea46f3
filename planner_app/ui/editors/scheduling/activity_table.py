"""The activities as they stand in the tables, errors and all, and the edits made to them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np
import pandas as pd

from ....core.messages import Findings
from ....core.text import cell_text
from ....core.values import as_typed
from ....scheduling import tables
from ....scheduling.analysis import editing
from ....scheduling.analysis.insight import Insight
from ....scheduling.durations import unit_named
from ....scheduling.links import Link, Names, link_text, read_links, route
from ....scheduling.phases import Phases
from ....scheduling.preparing.outline import links_of_activities
from ....scheduling.working_time import TOLERANCE, Calendar
from ...state.document import Document

ACTIVITIES = "Activities"
_OUTLINE_COLUMNS = "Parent", "WBS", "Outline level"


def texts(column: pd.Series) -> list[str]:
    return [cell_text(cell) for cell in column.tolist()]


def ungrouped(text: str) -> str:
    """A number that was typed as the window shows it, 3,000, in plain form."""
    return as_typed(text, tables.ACTIVITIES["Duration"])


def time_cell_for(
    column: pd.Series, time: float, calendar: Calendar, is_finish: bool = False
) -> datetime | float | None:
    """A column holds dates or numbers, so a new cell takes the kind of the others."""
    holds_numbers = column.dtype.kind in "fiu" and column.notna().any()
    return editing.time_cell(time, Calendar() if holds_numbers else calendar, is_finish)


def unused_name(pattern: str, taken: Iterable[str], first: int = 1) -> str:
    known = set(taken)
    return next(name for number in count(first) if (name := pattern.format(number)) not in known)


class ActivityTable:
    """A snapshot: make a new one after every edit."""

    def __init__(self, document: Document) -> None:
        self.document, self.frame = document, document.case.tables[ACTIVITIES]
        self.names = texts(self.frame["Activity"])
        self.labels = [
            long or short for long, short in zip(texts(self.frame["Name"]), self.names, strict=True)
        ]
        self.rows = {name: row for row, name in enumerate(self.names) if name}
        unit = unit_named(cell_text(document.case.settings["Time unit"])) or Calendar.unit
        known = document.instance.calendar if document.instance else Calendar()
        self.calendar = replace(known, unit=unit)

    @cached_property
    def duration(self) -> list[float]:
        numbers = pd.to_numeric(
            pd.Series(texts(self.frame["Duration"]), dtype="str"), errors="coerce"
        )
        return np.nan_to_num(numbers.to_numpy(float), posinf=0).clip(0).tolist()

    @cached_property
    def phases(self) -> Phases:
        return editing.phases_of(self.frame)

    @cached_property
    def _items(self) -> list[list[Link | str]]:
        cells, known = texts(self.frame["Predecessors"]), Names(self.names, self.labels)
        return [read_links(cell, row, known, self.calendar) for row, cell in enumerate(cells)]

    @cached_property
    def links(self) -> list[Link]:
        return [item for items in self._items for item in items if isinstance(item, Link)]

    @cached_property
    def binding_links(self) -> tuple[Link, ...]:
        """With those of phases passed down to their activities."""
        not_begun = np.full(len(self.names), np.nan)
        return links_of_activities(self.links, self.phases, not_begun, self.names, Findings())

    def cell(self, row: int, column: str) -> str:
        return cell_text(self.frame[column].iloc[row])

    def time_cell(self, column: str, time: float, is_finish: bool = False) -> Any:
        return time_cell_for(self.frame[column], time, self.calendar, is_finish)

    def milestone_cell(self, column: str, time: float, day: datetime | None) -> Any:
        """With the hour if it lies on an evening, which a bare date would turn into a morning."""
        cell = self.time_cell(column, time)
        return day if isinstance(cell, datetime) and day and day.date() < cell.date() else cell

    def set_columns(self, columns: Mapping[str, Any], text: str = "") -> None:
        self.document.set_cells(ACTIVITIES, range(len(self.names)), columns, text)

    def shift(self, rows: Sequence[int], inwards: bool) -> bool:
        """Indent or outdent. False if none of the rows can move."""
        if columns := (editing.indented if inwards else editing.outdented)(self.frame, rows):
            self.set_columns(columns, "Indent" if inwards else "Outdent")
        return bool(columns)

    def add_phase(self, rows: Sequence[int]) -> int:
        """A new row above the first of these, with them under it."""
        first, name = min(rows), unused_name("Phase {}", [*self.names, *self.labels])
        place = {column: self.frame[column].iloc[first] for column in _OUTLINE_COLUMNS}
        with self.document.step(f"Add {name}"):
            self.document.insert_rows(ACTIVITIES, [{"Activity": name, **place}], first)
            ActivityTable(self.document).shift([row + 1 for row in rows], True)
        return first

    def _write_links(self, rows: dict[int, list[Link | str]], text: str = "") -> None:
        cells = [
            "; ".join(
                item if isinstance(item, str) else link_text(item, self.names, self.calendar.unit)
                for item in items
            )
            for items in rows.values()
        ]
        self.document.set_cells(ACTIVITIES, list(rows), {"Predecessors": cells}, text)

    def add(self, after: int | None = None) -> int:
        name = unused_name("A{}", self.names, len(self.names) + 1)
        row = {
            "Activity": name,
            "Duration": 1,
            "Predecessors": "" if after is None else self.names[after],
        }
        return self.document.insert_rows(ACTIVITIES, [row], text=f"Add activity {name}")[0]

    def loop_closed_by(self, before: int, after: int) -> list[int]:
        return route(len(self.names), [*self.links, *self.binding_links], after, before)

    def link(self, before: int, after: int) -> None:
        if all(link[:2] != (before, after) for link in self.links):
            text = f"Link {self.labels[before]} to {self.labels[after]}"
            self._write_links({after: [*self._items[after], Link(before, after)]}, text)

    def change_link(self, old: Link, new: Link | None) -> None:
        items = [new if item == old else item for item in self._items[old.after]]
        self._write_links(
            {old.after: [item for item in items if item]},
            "Change a link" if new else "Delete a link",
        )

    def remove(self, row: int) -> None:
        """With its links and requirements. The activities of a phase stay."""
        if children := self.phases.children[row]:
            with self.document.step(f"Delete {self.labels[row]}"):
                self.shift(children, False)
                ActivityTable(self.document).remove(row)
            return
        followers = {link.after for link in self.links if link.before == row}
        needs = texts(self.document.case.tables["Requirements"]["Activity"])
        with self.document.step(f"Delete {self.labels[row]}"):
            self._write_links(
                {
                    after: [k for k in self._items[after] if isinstance(k, str) or k.before != row]
                    for after in followers
                }
            )
            self.document.delete_rows(
                "Requirements", [at for at, name in enumerate(needs) if name == self.names[row]]
            )
            self.document.delete_rows(ACTIVITIES, [row])

    def is_pinned(self, row: int) -> bool:
        return bool(self.cell(row, "Fixed start") or self.cell(row, "Fixed site"))

    def unpin(self, row: int) -> None:
        cells = {"Fixed start": None, "Fixed site": None}
        self.document.set_cells(ACTIVITIES, [row], cells, f"Unpin {self.labels[row]}")

    def pin(self, row: int, insight: Insight) -> None:
        """If no date is exact enough, all pins become numbers."""
        instance, start = insight.instance, float(insight.plan.start[row])
        day = insight.start_dates[row] if insight.is_milestone[row] else None
        cell = self.milestone_cell("Fixed start", start, day)
        with self.document.step(f"Pin {self.labels[row]}"):
            if (
                isinstance(cell, datetime)
                and abs(self.calendar.time(cell) - start) > TOLERANCE / 10
            ):
                self.set_columns({"Fixed start": instance.stated.fixed_start})
                cell = start
            self.document.set_cell(ACTIVITIES, row, "Fixed start", cell)
            if len(instance.sites) > 1:
                site = instance.sites[insight.plan.site[row]]
                self.document.set_cell(ACTIVITIES, row, "Fixed site", site)
