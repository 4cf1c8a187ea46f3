"""The resources and assignments of an export."""

from collections import defaultdict
from datetime import date, datetime, time, timedelta
from itertools import count, pairwise
from xml.etree.ElementTree import Element

import numpy as np

from ....core.case import Case
from ....core.text import cell_text
from ...periods import merged
from ...project import MOBILE
from ...working_time import Shifts
from .calendars import Calendars, days_from, without
from .draft import Draft
from .elements import add, fill, moment, number, part, remove, text
from .people import is_work_resource, shifts_within
from .writing_calendars import new_calendar, set_days
from .writing_tasks import PROGRESS, TaskWriter

_NOBODY = "-65535"  # Project's resource for a task that has none
_REMAINING_WORK, _ACTUAL_WORK, _BY_DAY, _CONTOURED = 1, 2, 2, 8  # codes of timephased data
_ABSENCES_AHEAD = timedelta(2 * 366)  # after the plan's end


def write_resources(draft: Draft) -> None:
    instance, resources = draft.instance, part(draft.project, "Resources")
    stated = {text(each, "UID"): each for each in resources if is_work_resource(each)}
    rows = [] if draft.before is None else draft.before.tables["Resources"].to_dict("records")
    was = {row["UID"]: row for row in rows}
    for k, (uid, name) in enumerate(zip(draft.resource_uids, instance.resources, strict=True)):
        if (resource := stated.pop(uid, None)) is None:
            row = 1 + max((int(number(each, "ID")) for each in resources), default=0)
            resource = add(resources, "Resource", UID=uid, ID=row, Type=1)
        old = was.get(uid, {})
        if old.get("Resource") != name:
            fill(resource, Name=name)
        if old.get("Units") != instance.supply[k]:
            fill(resource, MaxUnits=cell_text(instance.supply[k]))
            for period in resource.iterfind("AvailabilityPeriods/AvailabilityPeriod"):
                if number(period, "AvailableUnits") == old.get("Units"):
                    fill(period, AvailableUnits=cell_text(instance.supply[k]))
        if len(instance.sites) > 1 and not text(resource, "Notes"):
            places = ("mobile" if at == MOBILE else instance.sites[at] for at in instance.homes[k])
            fill(resource, Notes=", ".join(f"Unit {n}: {p}" for n, p in enumerate(places, 1)))
        if _absence_rows(draft.case, name) != _absence_rows(draft.before, old.get("Resource", "")):
            _write_absences(draft, k, resource)
    resources[:] = [each for each in resources if each not in stated.values()]


def _absence_rows(case: Case | None, name: str) -> set[tuple[str, ...]]:
    if case is None:
        return set()
    rows = case.tables["Absences"]
    own = rows[rows["Resource"].astype("str").str.casefold() == name.casefold()]
    return {tuple(map(cell_text, row)) for row in own.drop(columns="Resource").to_numpy(object)}


def _write_absences(draft: Draft, k: int, resource: Element) -> None:
    """A calendar is for the whole resource, so it holds the times when all its units are away."""
    calendar, project, name = draft.calendar, draft.project, draft.instance.resources[k]
    assert calendar.start is not None
    absences = [away for away in draft.instance.absences if away.resource == k]
    everyone = merged((away.start, away.end) for away in absences)
    for unit in range(draft.instance.capacity[k]):
        own = [(away.start, away.end) for away in absences if away.unit == unit]
        everyone = list(without(everyone, without(everyone, own)))
    if without(((away.start, away.end) for away in absences), everyone):
        draft.notes.append(
            f"Project has one calendar for all of {name}, so absences of single units are left out."
        )
    calendars = Calendars(project)
    element = calendars.elements.get(text(resource, "CalendarUID"))
    if element is None or number(element, "IsBaseCalendar"):
        base = calendars.standard_uid if element is None else text(element, "UID")
        element = new_calendar(project, name, base)
        fill(resource, CalendarUID=text(element, "UID"))
    stated = Calendars(project).named(text(element, "UID"))
    last = calendar.moment(draft.insight.makespan).date() + _ABSENCES_AHEAD
    gaps: dict[date, list[tuple[float, float]]] = defaultdict(list)
    reasons = {}
    horizon = calendar.time(datetime.combine(last, time()), finish=True)
    for begin, end in everyone:
        start, finish = calendar.moment(begin), calendar.moment(min(end, horizon), True)
        reason = next((away.reason for away in absences if begin <= away.start < end), "")
        for day in days_from(start.date(), finish.date()):
            hours = [
                (at - datetime.combine(day, time())) / timedelta(hours=1) for at in (start, finish)
            ]
            gaps[day].append((hours[0], hours[1]))
            reasons[day] = reason or "Away"
    present: dict[date, Shifts] = {
        day: without(calendar.shifts_on(day), gaps.get(day, ()))
        for day in days_from(calendar.start, last)
    }
    edited = {
        day: (shifts, reasons.get(day, ""))
        for day, shifts in present.items()
        if shifts != shifts_within(stated, calendars.standard, day)
    }
    set_days(project, element, edited)


class AssignmentWriter:
    """It must write before the tasks do, while they still have the dates that they came with."""

    def __init__(self, draft: Draft, tasks: TaskWriter) -> None:
        self.draft, self.tasks, self.listed = draft, tasks, part(draft.project, "Assignments")
        self.fresh = count(1 + max((int(number(each, "UID")) for each in self.listed), default=0))
        self.was: dict[tuple[str, str], float] = {}  # units, by the UIDs of task and resource
        if draft.before is not None:
            tables = draft.before.tables
            task, resource = (
                dict(zip(tables[table][key], tables[table]["UID"], strict=True))
                for table, key in (("Activities", "Activity"), ("Resources", "Resource"))
            )
            needs = tables["Requirements"][["Activity", "Resource", "Units"]].to_numpy(object)
            self.was = {(task[a], resource[r]): units for a, r, units in needs}

    def write(self) -> None:
        draft, needs = self.draft, self.draft.instance.stated.needs
        resources = {text(each, "UID") for each in draft.project.iterfind("Resources/Resource")}
        by_task: dict[str, list[Element]] = defaultdict(list)
        for each in self.listed:
            task, resource = text(each, "TaskUID"), text(each, "ResourceUID")
            if resource in resources or resource.startswith("-"):
                by_task[task].append(each)
        for uid in self.tasks.stated.keys() - self.tasks.written:
            by_task.pop(uid, None)
        for i in self.tasks.elements:
            wanted = {draft.resource_uids[k]: needs[i, k] for k in np.flatnonzero(needs[i])}
            by_task[draft.task_uids[i]] = self._of_task(i, by_task[draft.task_uids[i]], wanted)
        kept = dict.fromkeys(each for assigned in by_task.values() for each in assigned)
        in_order = dict.fromkeys(each for each in self.listed if each in kept)
        self.listed[:] = list(in_order | kept)

    def _of_task(self, i: int, stated: list[Element], wanted: dict[str, float]) -> list[Element]:
        draft, uid = self.draft, self.draft.task_uids[i]
        is_reshaped = draft.is_edited(i, "Duration", "Elapsed", "Splits", *PROGRESS)
        is_split = bool(draft.case.tables["Activities"]["Splits"].iloc[i])
        if is_split and (is_reshaped or i in self.tasks.moved) and not wanted and not stated:
            wanted = {_NOBODY: 1.0}  # a split can only be written into an assignment
        work, kept = {*draft.resource_uids, _NOBODY}, []
        for each in stated:
            resource = text(each, "ResourceUID")
            units, was = wanted.pop(resource, None), self.was.get((uid, resource))
            is_replaced = resource == _NOBODY and wanted
            if units is None and (was is not None or is_replaced):
                continue
            kept.append(each)
            if units is not None and units != was:
                self._fill(i, fill(each, Units=cell_text(units)), is_split)
            elif is_reshaped and resource in work:
                self._fill(i, each, is_split)
            elif i in self.tasks.moved:
                self._shift(i, each, is_split and resource in work)
        for resource, units in wanted.items():
            new = fill(
                Element("Assignment"), UID=next(self.fresh), TaskUID=uid, ResourceUID=resource
            )
            kept.append(self._fill(i, fill(new, Units=cell_text(units)), is_split))
        return kept

    def _fill(self, i: int, assignment: Element, is_split: bool) -> Element:
        """Even work from the task's start to its finish."""
        draft, instance = self.draft, self.draft.instance
        (start, finish), done = draft.dates(i), float(np.nan_to_num(instance.progress.fraction[i]))
        length = instance.stated.duration[i]
        if instance.phases.is_summary[i] or instance.elapsed[i]:
            length = draft.insight.finish[i] - draft.insight.start[i]
        work = length * number(assignment, "Units", 1)
        has_begun = done > 0 or not np.isnan(instance.progress.actual_start[i])
        fill(
            assignment,
            ActualFinish=finish if done >= 1 else None,
            ActualStart=start if has_begun else None,
            ActualWork=draft.span(work * done) if has_begun else None,
            Finish=finish,
            RemainingWork=draft.span(work * (1 - done)),
            Start=start,
            Work=draft.span(work),
        )
        remove(assignment, "PercentWorkComplete", "RegularWork", "Delay", "Stop", "Resume")
        remove(assignment, f"TimephasedData[Type='{_ACTUAL_WORK}']", "WorkContour")
        self._spread(i, assignment, is_split and not has_begun)
        return assignment

    def _shift(self, i: int, assignment: Element, is_split: bool) -> None:
        """One that covers a part of its task keeps its distance from the task's ends."""
        draft, task = self.draft, self.tasks.elements[i]
        planned = draft.insight.start[i], draft.insight.finish[i]
        for end, tag in enumerate(("Start", "Finish")):
            own, tasks = moment(assignment, tag), moment(task, tag)
            when = draft.dates(i)[end]
            if own and tasks and own != tasks:
                offset = draft.calendar.time(own) - draft.calendar.time(tasks)
                when = draft.calendar.moment(planned[end] + offset, bool(end))
            if not text(assignment, f"Actual{tag}"):
                fill(assignment, **{tag: when})
        remove(assignment, "Stop", "Resume", "LevelingDelay")
        self._spread(i, assignment, is_split and not text(task, "ActualStart"))

    def _spread(self, i: int, assignment: Element, is_split: bool) -> None:
        """Project spreads the remaining work again, but must be told of splits."""
        draft, insight, at = self.draft, self.draft.insight, self.draft.calendar.moment
        remove(assignment, f"TimephasedData[Type='{_REMAINING_WORK}']")
        if not is_split:
            if number(assignment, "WorkContour") == _CONTOURED:
                fill(assignment, WorkContour=0)
            return
        fill(assignment, WorkContour=_CONTOURED)
        pauses = (time for pause in insight.pauses(i) for time in pause)
        for turn, (begin, end) in enumerate(
            pairwise((insight.start[i], *pauses, insight.finish[i]))
        ):
            work = (end - begin) * number(assignment, "Units", 1) * (turn % 2 == 0)
            facts = {"Type": _REMAINING_WORK, "UID": text(assignment, "UID")}
            period = {"Start": at(begin), "Finish": at(end, True), "Unit": _BY_DAY}
            add(assignment, "TimephasedData", **facts, **period, Value=draft.span(work))
