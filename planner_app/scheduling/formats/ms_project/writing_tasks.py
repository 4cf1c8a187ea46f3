"""The tasks of an export. One that came in changes only where it was edited or has moved."""

import re
from collections import defaultdict
from datetime import datetime
from xml.etree.ElementTree import Element

import numpy as np

from ...links import Link
from ...periods import work_ends
from ...working_time import TOLERANCE
from .activities import baseline_of
from .draft import Draft
from .elements import (
    ACTIVITY_FIELD,
    FORMATS,
    LINK_TYPES,
    OWN_DATE_NOTE,
    PLANNED_NOTE,
    SITE_FIELD,
    TEXT_FIELDS,
    Constraint,
    add,
    field_named,
    fill,
    number,
    part,
    remove,
    text,
)
from .outline import is_row, is_whole_project

PROGRESS = ("Actual start", "Actual finish", "Remaining", "Percent complete", "Resume")

_PERCENT_FORMAT = 19
_FIXED_DURATION = 1
_HOLD = re.compile(rf"\s*{re.escape(PLANNED_NOTE)}( {OWN_DATE_NOTE} [\d-]+ [\d:]+\.)?")
_NO_LATER = (Constraint.START_NO_LATER, Constraint.FINISH_NO_LATER)
# Project works these out again.
_DERIVED = (
    *("EarlyStart", "EarlyFinish", "LateStart", "LateFinish", "StartVariance", "FinishVariance"),
    *("FreeSlack", "TotalSlack", "StartSlack", "FinishSlack", "Critical", "OverAllocated"),
)


class TaskWriter:
    """`elements` are the tasks by activity. `stated` are those that came in, by UID."""

    def __init__(self, draft: Draft) -> None:
        self.draft, self.instance, self.insight = draft, draft.instance, draft.insight
        self.format = FORMATS[draft.calendar.unit]
        self.listed = part(draft.project, "Tasks")
        self.stated = {text(task, "UID"): task for task in filter(is_row, self.listed)}
        self.elements = {
            int(i): self._element(draft.task_uids[i])
            for i in self.instance.phases.order
            if not np.isnan(self.insight.start[i])
        }
        self.moved = {i for i, task in self.elements.items() if draft.has_moved(i, task)}
        self.written = {draft.task_uids[i] for i in self.elements}
        self.links: dict[int, list[Link]] = defaultdict(list)
        for link in self.instance.stated.links:
            if link.before in self.elements:
                self.links[link.after].append(link)

    def _element(self, uid: str) -> Element:
        if uid in self.stated:
            return self.stated[uid]
        return fill(Element("Task"), UID=uid, Manual=0, Type=_FIXED_DURATION, EffortDriven=0)

    def write(self) -> None:
        draft = self.draft
        is_as_it_came = not self.moved and self.written == self.stated.keys()
        is_as_it_came &= not any(map(draft.is_edited, self.elements))
        self._arrange()
        for i, task in self.elements.items():
            if draft.is_edited(i, "Name"):
                fill(task, Name=self.instance.labels[i])
            self._write_links(i, task)
            self._write_own_dates(i, task)
            if not is_as_it_came:
                remove(task, *_DERIVED)
                self._write_times(i, task)
                self._hold(i, task)
        self._write_custom_fields()
        if not is_as_it_came:
            self._write_ends()

    def _arrange(self) -> None:
        """Blank lines and inactive tasks stay behind the task that they followed."""
        following: dict[str | None, list[Element]] = defaultdict(list)
        last = None
        for task in self.listed:
            if not is_row(task):
                following[last].append(task)
            elif text(task, "UID") in self.written:
                last = text(task, "UID")
        old = [(task, text(task, "OutlineLevel")) for task in self.listed]
        arranged = following[None]
        for i, task in self.elements.items():
            is_summary = self.instance.phases.is_summary[i]
            fill(task, OutlineLevel=self.instance.phases.level[i])
            if not number(task, "IsSubproject"):
                fill(task, Summary=int(is_summary))
            arranged += [task, *following[text(task, "UID")]]
        self.listed[:] = arranged
        if old != [(task, text(task, "OutlineLevel")) for task in arranged]:
            _renumber(arranged)

    def _write_links(self, i: int, task: Element) -> None:
        links = task.iterfind("PredecessorLink")
        ours = [link for link in links if text(link, "PredecessorUID") in self.stated]
        are_there = all(text(link, "PredecessorUID") in self.written for link in ours)
        if are_there and not self.draft.is_edited(i, "Predecessors"):
            return
        task[:] = [child for child in task if child not in ours]
        for link in self.links[i]:
            lag, form = round(10 * self.draft.minutes(link.lag, link.elapsed)), self.format
            if link.percent is not None:
                lag, form = round(link.percent), _PERCENT_FORMAT
            add(
                task,
                "PredecessorLink",
                PredecessorUID=self.draft.task_uids[link.before],
                Type=LINK_TYPES.index(link.kind),
                LinkLag=lag,
                LagFormat=form + link.elapsed,
            )

    def _date(self, i: int, time: float, finish: bool = False) -> datetime | None:
        """On the side of the night on which the task itself stands, if it is there."""
        if not np.isfinite(time):
            return None
        if abs(time - (self.insight.finish if finish else self.insight.start)[i]) < TOLERANCE:
            return self.draft.dates(i)[finish]
        return self.draft.calendar.moment(time, finish)

    def _earliest(self, i: int) -> datetime | None:
        earliest = self.instance.stated.earliest[i]
        return self._date(i, earliest) if earliest > 0 else None

    def _write_own_dates(self, i: int, task: Element) -> None:
        draft, stated, instance = self.draft, self.instance.stated, self.instance
        has_latest = number(task, "ConstraintType") in _NO_LATER
        if draft.is_edited(i, "Earliest start", "Fixed start", "Manual") or (
            has_latest and draft.is_edited(i, "Deadline")
        ):
            fixed = self._date(i, stated.fixed_start[i])
            fill(task, Manual=int(bool(fixed and stated.manual[i])))
            if fixed and not stated.manual[i]:
                self._constrain(i, task, Constraint.MUST_START_ON, fixed)
            else:
                self._constrain(i, task, Constraint.START_NO_EARLIER, self._earliest(i))
        if draft.is_edited(i, "Deadline"):
            fill(task, Deadline=self._date(i, stated.deadline[i], True))
        if draft.is_edited(i, "Baseline start", "Baseline finish"):
            start = self._date(i, instance.baseline_start[i])
            finish = self._date(i, instance.baseline_finish[i], True)
            if (baseline := baseline_of(task)) is not None:
                task.remove(baseline)
            if start or finish:
                add(task, "Baseline", Number=0, Start=start, Finish=finish)

    def _constrain(self, i: int, task: Element, kind: Constraint, when: datetime | None) -> None:
        """A task has one constraint, so a latest date in its place becomes the deadline."""
        if number(task, "ConstraintType") in _NO_LATER:
            fill(task, Deadline=self._date(i, self.instance.stated.deadline[i], True))
        fill(task, ConstraintType=int(kind) if when else 0, ConstraintDate=when)
        if PLANNED_NOTE in text(task, "Notes"):
            fill(task, Notes=_HOLD.sub("", text(task, "Notes")) or None)

    def _write_times(self, i: int, task: Element) -> None:
        draft, instance = self.draft, self.instance
        start, finish = draft.dates(i)
        is_summary, elapsed = instance.phases.is_summary[i], bool(instance.elapsed[i])
        length = instance.stated.duration[i]
        if is_summary:
            length = self.insight.finish[i] - self.insight.start[i]
        is_resized = draft.is_edited(i, "Duration", "Elapsed") or (is_summary and i in self.moved)
        if i in self.moved:
            fill(task, Start=start, Finish=finish)
        if is_resized:
            fill(task, Duration=draft.span(length, elapsed), DurationFormat=self.format + elapsed)
            remove(task, "Work", "RegularWork", "RemainingWork")
            if not is_summary:
                fill(task, Milestone=int(length == 0))
        if (i in self.moved or is_resized) and (
            number(task, "Manual") or text(task, "ManualStart")
        ):
            span = text(task, "Duration")
            fill(task, ManualStart=start, ManualFinish=finish, ManualDuration=span)
        if is_resized or draft.is_edited(i, *PROGRESS):
            self._write_progress(i, task, length)
        if i in self.moved or draft.is_edited(i, *PROGRESS):
            remove(task, "Stop", "Resume")
            if text(task, "ActualStart") and not text(task, "ActualFinish") and not is_summary:
                stop, resume = self._stop_and_resume(i, length)
                at = draft.calendar.moment
                fill(task, Stop=max(start, at(stop, True)), Resume=at(resume))

    def _stop_and_resume(self, i: int, length: float) -> tuple[float, float]:
        """Where the work that is done ends, and where the rest goes on. With no status date or
        interruption, the plan has a task under way run on from its actual start."""
        start, resume = float(self.insight.start[i]), float(self.insight.plan.start[i])
        done = length * float(self.instance.progress.fraction[i])
        if resume > max(start, 0) + TOLERANCE or self.instance.progress.status > start:
            return min(resume, start + done), resume
        stop = work_ends(start, done, self.insight.pauses(i))
        return stop, max(stop, resume)

    def _write_progress(self, i: int, task: Element, length: float) -> None:
        progress, elapsed = self.instance.progress, bool(self.instance.elapsed[i])
        done = float(np.nan_to_num(progress.fraction[i]))
        start, finish = self.draft.dates(i)
        has_begun = done > 0 or not np.isnan(progress.actual_start[i])
        fill(
            task,
            PercentComplete=min(round(100 * done), 99 + (done >= 1)),
            ActualStart=start if has_begun else None,
            ActualFinish=finish if done >= 1 else None,
            ActualDuration=self.draft.span(length * done, elapsed),
            RemainingDuration=self.draft.span(length * (1 - done), elapsed),
        )
        remove(task, "PercentWorkComplete", "ActualWork", "RemainingWork", "TimephasedData")

    def _hold(self, i: int, task: Element) -> None:
        """Project knows neither sites nor Planner's order of work. A task that its links and dates
        would not put at its planned start is held there by a constraint."""
        instance, start = self.instance, self.insight.start[i]
        if PLANNED_NOTE in text(task, "Notes"):
            self._constrain(i, task, Constraint.START_NO_EARLIER, self._earliest(i))
        if number(task, "LevelingDelay"):
            fill(task, LevelingDelay=0)
        is_set = number(task, "Manual") or text(task, "ActualStart") or instance.pinned[i]
        if is_set or instance.phases.is_summary[i]:
            return
        follows = any(hold.kind == "predecessor" for hold in self.insight.holds(i))
        is_soonest = follows or start <= np.fmax(instance.stated.earliest[i], 0) + TOLERANCE
        if is_soonest and number(task, "ConstraintType") != Constraint.AS_LATE_AS_POSSIBLE:
            return
        self._constrain(i, task, Constraint.START_NO_EARLIER, self.draft.dates(i)[0])
        own = f" {OWN_DATE_NOTE} {when:%Y-%m-%d %H:%M:%S}." if (when := self._earliest(i)) else ""
        fill(task, Notes=f"{text(task, 'Notes')}\n{PLANNED_NOTE}{own}".strip())

    def _write_ends(self) -> None:
        dates = [day for i in self.elements for day in self.draft.dates(i)]
        if not dates:
            return
        fill(self.draft.project, ScheduleFromStart=1, FinishDate=max(dates))
        for whole in filter(is_whole_project, self.listed):
            span = self.draft.span(self.draft.calendar.time(max(dates)))
            fill(whole, Start=min(dates), Finish=max(dates), Duration=span)
            remove(whole, *_DERIVED, "RemainingDuration")

    def _write_custom_fields(self) -> None:
        instance, project = self.instance, self.draft.project
        if len(instance.sites) > 1:
            leaves = (i for i in self.elements if not instance.phases.is_summary[i])
            sites = {i: instance.sites[self.insight.plan.site[i]] for i in leaves}
            self._write_custom_field(SITE_FIELD, sites)
        names = {i: instance.names[i] for i in self.elements}
        are_numbers = all(names[i] == text(task, "ID") for i, task in self.elements.items())
        if not are_numbers or field_named(project, ACTIVITY_FIELD):
            self._write_custom_field(ACTIVITY_FIELD, names)

    def _write_custom_field(self, alias: str, values: dict[int, str]) -> None:
        """In the first text field that the file has no use for."""
        project = self.draft.project
        if not (field := field_named(project, alias)):
            used = {each.text for each in project.iter("FieldID")}
            free = [(n, str(id)) for n, id in enumerate(TEXT_FIELDS, 1) if str(id) not in used]
            if not free:
                self.draft.notes.append(
                    f"All of Project's text fields are in use: {alias} is left out."
                )
                return
            (place, field), declared = free[0], part(project, "ExtendedAttributes")
            add(declared, "ExtendedAttribute", FieldID=field, FieldName=f"Text{place}", Alias=alias)
        for i, value in values.items():
            remove(self.elements[i], f"ExtendedAttribute[FieldID='{field}']")
            add(self.elements[i], "ExtendedAttribute", FieldID=field, Value=value)


def _renumber(tasks: list[Element]) -> None:
    path: list[int] = []
    for row, task in enumerate((task for task in tasks if not is_whole_project(task)), 1):
        fill(task, ID=row)
        if number(task, "IsNull"):
            continue
        level = max(1, min(int(number(task, "OutlineLevel", 1)), len(path) + 1))
        path = [*path, 0][:level]
        path[-1] += 1
        outline = ".".join(map(str, path))
        if text(task, "WBS") == text(task, "OutlineNumber"):  # else it is the user's own code
            fill(task, WBS=outline)
        fill(task, OutlineNumber=outline, OutlineLevel=level)
