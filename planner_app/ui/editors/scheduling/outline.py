"""The activities as they stand in the tables, errors and all, and the edits made to them."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from itertools import count

import numpy as np
import pandas as pd

from ....core.text import cell_text
from ....scheduling.durations import unit_named
from ....scheduling.instance import Instance
from ....scheduling.links import Link, Names, link_text, read_links, route
from ....scheduling.plan import Plan
from ....scheduling.working_time import TOLERANCE, Calendar
from ...state.document import Document

ACTIVITIES = "Activities"


def texts(column: pd.Series) -> list[str]:
    return [cell_text(cell) for cell in column.tolist()]


def unused_name(pattern: str, taken: Iterable[str], first: int = 1) -> str:
    known = set(taken)
    return next(name for number in count(first) if (name := pattern.format(number)) not in known)


class Outline:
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
    def _items(self) -> list[list[Link | str]]:
        cells, known = texts(self.frame["Predecessors"]), Names(self.names, self.labels)
        return [read_links(cell, row, known, self.calendar) for row, cell in enumerate(cells)]

    @cached_property
    def links(self) -> list[Link]:
        return [item for items in self._items for item in items if isinstance(item, Link)]

    def cell(self, row: int, column: str) -> str:
        return cell_text(self.frame[column].iloc[row])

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
        return route(len(self.names), self.links, after, before)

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
        """With its links and requirements."""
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

    def pin(self, row: int, instance: Instance, plan: Plan) -> None:
        """A column holds dates or numbers, so all pins are written anew: as dates where exact."""
        times, calendar = instance.fixed_start.copy(), instance.calendar
        times[row] = plan.start[row]
        cells = pd.Series(times)
        was_numbers = instance.pinned.any() and self.frame["Fixed start"].dtype.kind != "M"
        if calendar.start is not None and not was_numbers:
            known = cells.dropna()
            dates = known.map(calendar.moment).astype("datetime64[s]")
            dates = dates.mask(known.map(calendar.is_between_days), dates.dt.normalize())
            if (dates.map(calendar.time) - known).abs().max() < TOLERANCE / 10:
                cells = dates.reindex(cells.index)
        with self.document.step(f"Pin {self.labels[row]}"):
            self.document.set_cells(ACTIVITIES, cells.index, {"Fixed start": cells})
            if len(instance.sites) > 1:
                self.document.set_cell(
                    ACTIVITIES, row, "Fixed site", instance.sites[plan.site[row]]
                )
