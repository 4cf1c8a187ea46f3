"""Microsoft Project XML as a case, with a remark on everything that could not be carried over."""

import math
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ParseError

import pandas as pd
from defusedxml import ElementTree

from ...core.case import Case
from ...core.messages import InputError, Message
from ...core.text import listed
from ..links import Link, link_text
from ..working_time import week_text
from . import ms_project as xml
from .ms_project import minutes_in, moment, number

_ELAPSED_FORMATS = (4, 6, 8, 10, 12)
_PERCENT_FORMATS = (19, 20)
_AT_FINISH = (xml.MUST_FINISH_ON, xml.FINISH_NO_EARLIER, xml.FINISH_NO_LATER)
_ESTIMATED = 32  # added to a format
_WORK_RESOURCE = 1


def read_ms_project(path: Path) -> Case:
    try:
        project = ElementTree.parse(path).getroot()
        for element in project.iter():
            element.tag = element.tag.rpartition("}")[2]
        if project.tag != "Project" or project.find("Tasks") is None:
            raise ValueError("it lists no tasks")
        return _Import(project).case(path.name)
    except (ParseError, ValueError, LookupError, OverflowError) as fault:
        raise InputError(
            f"{path.name} cannot be read as Microsoft Project XML: {fault}. In Project, choose "
            "File, Save As and the type XML."
        ) from fault


class _Import:
    """Tasks are known by their UID. Only those without subtasks become activities."""

    def __init__(self, project: Element) -> None:
        self.project, self.clock = project, xml.read_project_calendar(project)
        self.minutes_per_day = 60 * self.clock.calendar.hours_per_day
        self.lost: dict[str, list[str]] = defaultdict(list)
        self.tasks: dict[str, Element] = {}
        self.leaves: dict[str, list[str]] = {}  # a task itself, or all that lie under it
        self._read_outline()
        self.row = {
            uid: row for row, uid in enumerate(u for u in self.tasks if self.leaves[u] == [u])
        }
        if not self.row:
            raise ValueError("it lists no tasks")
        self.names = self._names()
        self.duration = [self._duration(self.tasks[uid]) for uid in self.row]

    def _lose(self, what: str, element: Element) -> None:
        name = element.findtext("Name") or f"number {element.findtext('ID')}"
        if name not in self.lost[what]:
            self.lost[what].append(name)

    def _read_outline(self) -> None:
        above: list[tuple[float, str]] = []
        for task in self.project.iterfind("Tasks/Task"):
            uid, level = task.findtext("UID") or "", number(task, "OutlineLevel", 1)
            if number(task, "IsNull"):
                continue
            if not number(task, "Active", 1):
                self._lose("Inactive tasks were left out", task)
                continue
            above = [summary for summary in above if summary[0] < level]
            self.tasks[uid], self.leaves[uid] = task, []
            if number(task, "Summary") or (uid == "0" and not level):
                above.append((level, uid))
                if level:
                    self._lose(
                        "Summary tasks are not activities. Their links and dates now apply to the "
                        "tasks under them",
                        task,
                    )
            else:
                for owner in (uid, *(summary for _, summary in above)):
                    self.leaves[owner].append(uid)

    def _custom(self, task: Element, field: tuple[int, str, str]) -> str:
        """A field that an earlier export filled, known by its alias."""
        declared = f"ExtendedAttributes/ExtendedAttribute[FieldID='{field[0]}']/Alias"
        if self.project.findtext(declared) != field[2]:
            return ""
        return task.findtext(f"ExtendedAttribute[FieldID='{field[0]}']/Value") or ""

    def _names(self) -> list[str]:
        tasks = [self.tasks[uid] for uid in self.row]
        numbers = [task.findtext("ID") or "" for task in tasks]
        own = [
            self._custom(t, xml.ACTIVITY_FIELD) or n for t, n in zip(tasks, numbers, strict=True)
        ]
        usable = (names for names in (own, numbers) if len({*names} - {""}) == len(tasks))
        return next(usable, list(self.row))

    def _days(self, minutes: float, code: float, task: Element) -> float:
        if code % _ESTIMATED not in _ELAPSED_FORMATS:
            return round(minutes / self.minutes_per_day, 10)
        self._lose("Elapsed durations and lags became their average in working days", task)
        return round(minutes / (24 * 60) * sum(self.clock.calendar.week) / 7, 2)

    def _duration(self, task: Element) -> float:
        return self._days(
            minutes_in(task.findtext("Duration")), number(task, "DurationFormat"), task
        )

    def _stated_links(self) -> Iterator[tuple[str, str, str, float]]:
        for uid, task in self.tasks.items():
            for link in task.iterfind("PredecessorLink"):
                before = link.findtext("PredecessorUID") or ""
                if before not in self.tasks or number(link, "CrossProject"):
                    self._lose("Links to other projects or to inactive tasks were left out", task)
                    continue
                lag, code = number(link, "LinkLag"), number(link, "LagFormat")
                if code % _ESTIMATED in _PERCENT_FORMATS:
                    lag = lag / 100 * self._duration(self.tasks[before])
                elif lag:
                    lag = self._days(lag / 10, code, task)
                yield before, uid, xml.LINK_TYPES[int(number(link, "Type", 1))], lag

    def _links(self) -> list[Link]:
        stated = list(self._stated_links())
        plain = [(a, b) for a, b, kind, lag in stated if kind == "FS" and lag >= 0]

        def outermost(uid: str, first: bool) -> list[str]:
            """The tasks under a summary that no other task under it precedes, or follows."""
            under = self.leaves[uid]
            if len(under) < 2:
                return under
            inner = {
                leaf
                for a, b in plain
                if self.leaves[a]
                and self.leaves[b]
                and {*self.leaves[a], *self.leaves[b]} <= {*under}
                for leaf in self.leaves[b if first else a]
            }
            return [leaf for leaf in under if leaf not in inner]

        links = []
        for before, after, kind, lag in stated:
            sources, targets = outermost(before, kind[0] == "S"), outermost(after, kind[1] == "S")
            if (kind[0] == "S" and len(sources) > 1) or (kind[1] == "F" and len(targets) > 1):
                what = "Links from a summary's start or to its finish became stricter"
                self._lose(what, self.tasks[after])
            links += [Link(self.row[a], self.row[b], kind, lag) for a in sources for b in targets]
        return [link for link in dict.fromkeys(links) if link.before != link.after]

    def _dates(self) -> dict[str, list[float]]:
        earliest, deadline, fixed = ([math.nan] * len(self.row) for _ in range(3))
        for uid, task in self.tasks.items():
            kind, when = number(task, "ConstraintType"), moment(task, "ConstraintDate")
            if number(task, "Manual") and uid in self.row:
                self._lose("Manually scheduled tasks are now planned like the others", task)
            if kind == xml.AS_LATE_AS_POSSIBLE:
                self._lose('"As late as possible" was dropped', task)
            limits = [(kind, self.clock.time(when))] if when and kind > 1 else []
            if kind == xml.START_NO_EARLIER and task.findtext("Notes") == xml.PLANNED_NOTE:
                limits = []
            if due := moment(task, "Deadline"):
                # In Project a deadline only warns, so one that it misses itself is no rule.
                if due < (moment(task, "Finish") or due):
                    self._lose("Deadlines that the file's own plan misses were dropped", task)
                else:
                    limits.append((xml.FINISH_NO_LATER, self.clock.time(due)))
            for kind, time in limits:
                for row in (self.row[leaf] for leaf in self.leaves[uid]):
                    start = round(time - self.duration[row] * (kind in _AT_FINISH), 10)
                    if kind in (xml.START_NO_LATER, xml.FINISH_NO_LATER):
                        deadline[row] = min(round(start + self.duration[row], 10), deadline[row])
                    elif kind in (xml.MUST_START_ON, xml.MUST_FINISH_ON) and uid in self.row:
                        fixed[row] = start
                    elif start > 0:
                        earliest[row] = max(start, earliest[row])
        return {"Earliest start": earliest, "Deadline": deadline, "Fixed start": fixed}

    def _as_dates(self, times: list[float], finish: bool) -> pd.Series:
        """Dates if every time falls between two days; otherwise exact working time."""
        calendar, column = self.clock.calendar, pd.Series(times)
        if column.isna().all() or not column.dropna().map(calendar.is_between_days).all():
            return column
        if finish and (column == 0).any():
            return column
        days = column.dropna().map(lambda time: calendar.moment(time, finish))
        return days.astype("datetime64[s]").dt.normalize().reindex(column.index)

    def _resources(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        resources = {r.findtext("UID"): r for r in self.project.iterfind("Resources/Resource")}
        names: dict[str | None, str] = {}
        units: dict[str, int] = {}
        for uid, resource in resources.items():
            name = (resource.findtext("Name") or "").strip()
            if number(resource, "Type", 1) != _WORK_RESOURCE or number(resource, "IsCostResource"):
                self._lose("Material and cost resources were left out", resource)
            elif name:
                names[uid] = f"{name} ({uid})" if name in units else name
                units[names[uid]] = max(1, math.ceil(number(resource, "MaxUnits", 1)))
                self._note_own_calendar(resource)
                if number(resource, "MaxUnits", 1) % 1:
                    self._lose("Part-time resources were rounded up to whole units", resource)
        needs: dict[tuple[str, str], int] = {}
        for assignment in self.project.iterfind("Assignments/Assignment"):
            uid, share = assignment.findtext("TaskUID") or "", number(assignment, "Units", 1)
            name = names.get(assignment.findtext("ResourceUID"), "")
            if not name or uid not in self.tasks or share <= 0:
                continue
            if uid not in self.row:
                self._lose("Resources assigned to summary tasks were left out", self.tasks[uid])
                continue
            if share % 1:
                self._lose("Part-time assignments were rounded up to whole units", self.tasks[uid])
            if math.ceil(share) > units[name]:
                self._lose("Assignments were cut to the units that exist", self.tasks[uid])
            needs[self.names[self.row[uid]], name] = min(math.ceil(share), units[name])
        requirements = [(*pair, count) for pair, count in needs.items()]
        return (
            pd.DataFrame(requirements, columns=["Activity", "Resource", "Units"]),
            pd.DataFrame(units.items(), columns=["Resource", "Units"]),
        )

    def _note_own_calendar(self, owner: Element) -> None:
        uid, usual = owner.findtext("CalendarUID"), self.project.findtext("CalendarUID")
        for calendar in self.project.iterfind("Calendars/Calendar"):
            if calendar.findtext("UID") == uid != usual:
                special = calendar.findall("WeekDays/*") + calendar.findall("Exceptions/*")
                if special or calendar.findtext("BaseCalendarUID") != usual:
                    self._lose("The project's calendar replaces the own calendars of", owner)

    def _note_the_rest(self) -> None:
        for task in (self.tasks[uid] for uid in self.row):
            self._note_own_calendar(task)
            if number(task, "PercentComplete") or task.findtext("ActualStart"):
                self._lose("Progress was left out, so started tasks are planned in full", task)
            if number(task, "Cost") or number(task, "FixedCost"):
                self._lose("Costs were left out", task)
            if task.find("Baseline") is not None:
                self._lose("Baselines were left out", task)
            if task.findtext("Notes") not in (None, "", xml.PLANNED_NOTE):
                self._lose("Notes were left out", task)
            if task.find("ExtendedAttribute") is not None and not self._custom(
                task, xml.SITE_FIELD
            ):
                self._lose("Custom fields were left out", task)
        sites = {self._custom(self.tasks[uid], xml.SITE_FIELD) for uid in self.row} - {""}
        if len(sites) > 1:
            what = "The file has no transport times, so these sites became one"
            self.lost[what] = sorted(sites)
        if self.clock.losses:
            self.lost["Parts of the calendar were left out"] = self.clock.losses
        if not number(self.project, "ScheduleFromStart", 1):
            self.lost["The project is now planned forwards"] = ["it was planned from its finish"]

    def case(self, file_name: str) -> Case:
        calendar, predecessors = self.clock.calendar, defaultdict(list)
        for link in self._links():
            predecessors[link.after].append(link_text(link, self.names))
        activities: dict[str, Any] = {
            "Activity": self.names,
            "Name": [self.tasks[uid].findtext("Name") or "" for uid in self.row],
            "Duration": self.duration,
            "Predecessors": ["; ".join(predecessors[row]) for row in range(len(self.row))],
        }
        for column, times in self._dates().items():
            activities[column] = self._as_dates(times, column == "Deadline")
        requirements, resources = self._resources()
        self._note_the_rest()
        tables = {
            "Activities": pd.DataFrame(activities),
            "Requirements": requirements,
            "Resources": resources,
            "Holidays": pd.DataFrame({"Date": pd.to_datetime(list(calendar.holidays))}),
        }
        settings = {
            "Start date": calendar.start,
            "Working days": week_text(calendar.week),
            "Hours per day": calendar.hours_per_day,
        }
        remarks = tuple(
            Message(f"{what}: {listed(names, most=5)}.", "note", place=file_name)
            for what, names in self.lost.items()
        )
        return Case("scheduling", tables, settings, remarks=remarks)
