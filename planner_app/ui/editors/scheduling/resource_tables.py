"""Sites, units, transport times and needs as they stand in the tables, and edits to them."""

import re
from collections.abc import Mapping
from functools import cached_property

import pandas as pd

from ....core.text import cell_text, split_list
from ....scheduling.resources import ONLY_SITE, resource_columns, site_names
from ...state.document import Document
from .activity_table import ACTIVITIES, texts, unused_name

_RESOURCES, _TRANSPORT, _REQUIREMENTS = "Resources", "Transport", "Requirements"
_KEYS = {
    _RESOURCES: ("Resource", "Site", "Units"),
    _TRANSPORT: ("From", "To", "Time"),
    _REQUIREMENTS: ("Activity", "Resource", "Units"),
}
_ASSIGNED = re.compile(r"(.+?)\s*(?:[\[(]\s*([\d.,]+)\s*(%?)\s*[\])])?")  # Ann[50%]


def _name_in(item: str) -> str:
    found = _ASSIGNED.fullmatch(item)
    return found[1] if found else item


def _units_in(item: str) -> str:
    if not (found := _ASSIGNED.fullmatch(item)) or not found[2]:
        return "1"
    return found[2] + found[3]


class ResourceTables:
    """A snapshot, to be made anew after an edit. Values are text; a mobile unit's site is ""."""

    def __init__(self, document: Document) -> None:
        self.document, self._tables = document, document.case.tables
        named = list(site_names(self._tables))
        self.sites = [] if named == [ONLY_SITE] else named
        self._listed = [n for n in dict.fromkeys(texts(self._tables[_RESOURCES]["Resource"])) if n]
        self._columns = resource_columns(self._tables[ACTIVITIES], pd.Index(self._listed))

    @cached_property
    def _assigned(self) -> list[dict[str, str]]:
        """For each activity, the items of its cell Resources by the resource that they name."""
        spelling, assigned = {name.casefold(): name for name in self._listed}, []
        for cell in texts(self._tables[ACTIVITIES]["Resources"]):
            items = [cell] if _name_in(cell).casefold() in spelling else split_list(cell)
            names = [item if item.casefold() in spelling else _name_in(item) for item in items]
            names = [spelling.setdefault(name.casefold(), name) for name in names]
            assigned.append(dict(zip(names, items, strict=True)))
        return assigned

    @cached_property
    def resources(self) -> list[str]:
        """With those that only the column Resources names."""
        return list(dict.fromkeys([*self._listed, *(n for row in self._assigned for n in row)]))

    def _implied_units(self, resource: str) -> str:
        instance = self.document.instance
        if instance is None or resource not in instance.resources:
            return "1"
        return cell_text(instance.capacity[instance.resources.index(resource)])

    def _list_all(self) -> "ResourceTables":
        """Once the table Resources is used, a name that it lacks would count as a slip."""
        unlisted = self.resources[len(self._listed) :]
        rows = [{"Resource": name, "Units": self._implied_units(name)} for name in unlisted]
        return (
            ResourceTables(self.document) if self.document.insert_rows(_RESOURCES, rows) else self
        )

    def _write_assigned(self, rows: Mapping[int, list[str]]) -> None:
        cells = [("; " if "," in "".join(row) else ", ").join(row) for row in rows.values()]
        self.document.set_cells(ACTIVITIES, list(rows), {"Resources": cells})

    def set_people(self, row: int, text: str) -> None:
        """All that an activity needs, in place of what any table said."""
        activity = texts(self._tables[ACTIVITIES]["Activity"])[row]
        with self.document.step(f"Change who does {activity}"):
            self._replace(activity, None, {_REQUIREMENTS: ("Activity",)})
            cells = dict.fromkeys(self._columns.values()) | {"Resources": text}
            self.document.set_cells(ACTIVITIES, [row], cells)

    @cached_property
    def _entries(self) -> dict[tuple[str, str, str], dict[int, str]]:
        """The values by row, for each table and pair of names."""
        entries: dict[tuple[str, str, str], dict[int, str]] = {}
        for table, columns in _KEYS.items():
            cells = zip(*(texts(self._tables[table][column]) for column in columns), strict=True)
            for row, (first, second, value) in enumerate(cells):
                entries.setdefault((table, first, second), {})[row] = value
        return entries

    def _value(self, table: str, first: str, second: str) -> str:
        values = list(self._entries.get((table, first, second), {}).values())
        if len(values) > 1 and all(map(str.isdecimal, values)):
            return str(sum(map(int, values)))
        return "".join(values[:1])

    def _set(self, table: str, first: str, second: str, value: str, text: str) -> None:
        """A blank value removes the entry."""
        rows, columns = list(self._entries.get((table, first, second), {})), _KEYS[table]
        with self.document.step(text):
            if value and not rows:
                self.document.insert_rows(
                    table, [dict(zip(columns, (first, second, value), strict=True))]
                )
            elif value:
                self.document.set_cell(table, rows[0], columns[2], value)
            self.document.delete_rows(table, rows[bool(value) :])

    def units(self, resource: str, site: str) -> str:
        if not site and resource not in self._listed:
            return self._implied_units(resource)
        value = self._value(_RESOURCES, resource, site)
        return "" if value == "0" else value

    def set_units(self, resource: str, site: str, value: str) -> None:
        """A resource's last row stays, with no units, or the resource would go with it."""
        if self.resources != self._listed:
            with self.document.step(f"Change the units of {resource}"):
                self._list_all().set_units(resource, site, value)
            return
        homes = {key[2] for key in self._entries if key[:2] == (_RESOURCES, resource)}
        if value in ("", "0"):
            value = "0" if homes == {site} else ""
        self._set(_RESOURCES, resource, site, value, f"Change the units of {resource}")

    def transport(self, origin: str, target: str) -> str:
        return self._value(_TRANSPORT, origin, target) or self._value(_TRANSPORT, target, origin)

    def set_transport(self, origin: str, target: str, value: str, both_ways: bool) -> None:
        listed = [
            (_TRANSPORT, *way) in self._entries for way in ((origin, target), (target, origin))
        ]
        text, old = f"Change the time from {origin} to {target}", self.transport(target, origin)
        with self.document.step(text):
            if both_ways and listed[1]:
                self._set(_TRANSPORT, target, origin, value, text)
            elif not both_ways and not listed[1]:
                self._set(_TRANSPORT, target, origin, old, text)
            if listed[0] or not (both_ways and listed[1]):
                ResourceTables(self.document)._set(_TRANSPORT, origin, target, value, text)

    def need(self, row: int, activity: str, resource: str) -> str:
        value = self._value(_REQUIREMENTS, activity, resource)
        if not value and (item := self._assigned[row].get(resource)):
            value = _units_in(item)
        if not value and resource in self._columns:
            value = texts(self._tables[ACTIVITIES][self._columns[resource]].iloc[[row]])[0]
        return "" if value == "0" else value

    def set_need(self, row: int, activity: str, resource: str, value: str) -> None:
        text, value = f"Change what {activity} needs", "" if value == "0" else value
        with self.document.step(text):
            if resource in (own := self._assigned[row]) or resource not in self._listed:
                item = value and resource + f"[{value}]" * (value != "1")
                self._write_assigned({row: list(filter(None, (own | {resource: item}).values()))})
                value = ""
            if resource in self._columns:
                self.document.set_cell(ACTIVITIES, row, self._columns[resource], value or None)
            self._set(
                _REQUIREMENTS, activity, resource, "" if resource in self._columns else value, text
            )

    def add_site(self) -> None:
        """A project that names no site has one all the same, so it gets two."""
        known = self.sites or ["Site 1"]
        name = unused_name("Site {}", known, len(known) + 1)
        rows = [{"From": site, "To": name, "Time": 1} for site in known]
        self.document.insert_rows(_TRANSPORT, rows, text=f"Add {name}")

    def add_resource(self) -> None:
        name = unused_name("Resource {}", self.resources, len(self.resources) + 1)
        with self.document.step(f"Add {name}"):
            self._list_all()
            self.document.insert_rows(_RESOURCES, [{"Resource": name, "Units": 1}])

    def _replace(self, old: str, new: str | None, places: Mapping[str, tuple[str, ...]]) -> None:
        """With no new name, the rows go."""
        for table, columns in places.items():
            for column in columns:
                cells = texts(self.document.case.tables[table][column])
                rows = [row for row, cell in enumerate(cells) if cell == old]
                if new is None:
                    self.document.delete_rows(table, rows)
                else:
                    self.document.set_cells(table, rows, {column: new})

    def replace_site(self, old: str, new: str | None) -> None:
        """Rename a site, or delete it with the units that stay there."""
        with self.document.step(f"{'Delete' if new is None else 'Rename'} {old}"):
            self._replace(old, new, {_TRANSPORT: ("From", "To"), _RESOURCES: ("Site",)})
            for column in ("Sites", "Fixed site"):
                lists = [
                    split_list(cell, self.sites) for cell in texts(self._tables[ACTIVITIES][column])
                ]
                rows = [row for row, names in enumerate(lists) if old in names]
                cells = [
                    "; ".join(filter(None, (new if n == old else n for n in lists[r])))
                    for r in rows
                ]
                self.document.set_cells(ACTIVITIES, rows, {column: cells})

    def replace_resource(self, old: str, new: str | None) -> None:
        """Rename a resource, or delete it with every need for it."""
        with self.document.step(f"{'Delete' if new is None else 'Rename'} {old}"):
            places = dict.fromkeys((_RESOURCES, _REQUIREMENTS, "Absences"), ("Resource",))
            self._replace(old, new, places)
            renamed = {}
            for row, own in enumerate(self._assigned):
                if old in own:
                    item = new + own[old][len(old) :] if new else ""
                    renamed[row] = list(filter(None, (own | {old: item}).values()))
            self._write_assigned(renamed)
            if column := self._columns.get(old):
                frame = self.document.case.tables[ACTIVITIES]
                frame = (
                    frame.drop(columns=column)
                    if new is None
                    else frame.rename(columns={column: new})
                )
                self.document.replace_table(ACTIVITIES, frame)
