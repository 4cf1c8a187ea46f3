"""Holding Planner's rules against the dates that Project worked out, one task at a time.

Each task is placed by Planner's rules from the dates that the file gives its predecessors. Where it
lands elsewhere, a reason of Project's own becomes a date, a split or a length in its row. Whatever
differs even then is named, with its cause.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime, timedelta
from functools import cache
from xml.etree.ElementTree import Element

from ....core.text import listed
from ...periods import Period, Periods, first_opening, merged, within, work_ends
from ...working_time import Calendar
from .activities import Activity, Predecessor, is_external
from .calendars import Calendars, without
from .elements import Constraint, minutes, moment, number, text
from .outline import Task
from .people import People, Person
from .remarks import Remarks, day_text

_WORK = ("1", "2")  # the types of timephased data that hold remaining and actual work
_BEATS_LINKS = (
    *(Constraint.MUST_START_ON, Constraint.MUST_FINISH_ON),
    *(Constraint.START_NO_LATER, Constraint.FINISH_NO_LATER),
)


class Matching:
    def __init__(
        self,
        project: Element,
        activities: dict[Task, Activity],
        people: People,
        calendars: Calendars,
        calendar: Calendar,
        remarks: Remarks,
    ) -> None:
        self.activities, self.people = activities, people
        self.work = _timephased_work(project, calendar)
        self.calendars, self.calendar, self.remarks = calendars, calendar, remarks
        self.time = cache(calendar.time)
        self.minute = 1.01 / (60 * calendar.hours_per_day)
        self.absences = {person: people.absences_of(person) for person in people.by_uid.values()}
        self.dated = [a for task, a in activities.items() if task.start and task.finish]
        self._resized: set[Task] = set()
        self.spans = {a: self._span(a.task.start, a.task.finish) for a in self.dated}

    def _span(self, start: datetime | None, finish: datetime | None) -> Period:
        assert start and finish
        return self.time(start), self.time(finish)

    def run(self, begins: datetime) -> None:
        """`begins` is the project's start, which may lie after that of its calendar."""
        overloads = self._overloads(self.dated)
        pinned = [a for a in self.dated if a.fixed or a.task.actual_start or _is_manual(a.task)]
        clashing = {activity for found in self._overloads(pinned).values() for activity in found}
        clashing |= self._following(activity for found in overloads.values() for activity in found)
        for activity in self.dated:
            self._drop_missed_deadline(activity)
            if activity.task.children:
                self._match_summary(activity)
                continue
            if activity.task.actual_start:
                activity.fixed = None
            else:
                self._hold_start(activity, begins, activity in clashing)
            self._match_length(activity)
            self._name_what_differs(activity)
        for activity in self.activities.values():  # a percentage is of Project's duration
            activity.predecessors = [
                link._replace(percent=None) if link.task in self._resized else link
                for link in activity.predecessors
            ]
        self._name_overloads(overloads)

    def _name_overloads(self, overloads: dict[Person, list[Activity]]) -> None:
        for person, found in overloads.items():
            self.remarks.note("Solving moves tasks apart where the file overloads", person.name)
            for activity in found:
                if self._works_part_of(activity, person):
                    what = f"{person.name} works on only a part of these, but is kept busy for all"
                    self.remarks.warn(what, activity.task.title)

    def _overloads(self, among: Iterable[Activity]) -> dict[Person, list[Activity]]:
        """The unfinished activities that together ask more of somebody than there is."""
        changes: dict[Person, list[tuple[float, float, Activity]]] = defaultdict(list)
        for activity in among:
            start, finish = self.spans[activity]
            if not activity.task.actual_finish and finish - start > self.minute:
                for _, person, units in self.people.assignments.get(activity.task, ()):
                    changes[person] += [(start, units, activity), (finish - 1e-6, 0, activity)]
        found: dict[Person, dict[Activity, float]] = defaultdict(dict)
        for person, steps in changes.items():
            running: dict[Activity, float] = {}
            for _, units, activity in sorted(steps, key=lambda step: step[0]):
                if not running.pop(activity, 0):
                    running[activity] = units
                if sum(running.values()) > person.units + 1e-6:
                    found[person] |= running
        return {person: list(activities) for person, activities in found.items()}

    def _following(self, first: Iterable[Activity]) -> set[Activity]:
        """Those that wait for any of these, directly or not."""
        after: dict[Task, list[Task]] = defaultdict(list)
        for task in self.activities:
            for owner in task.lineage():
                for link in self.activities[owner].predecessors:
                    after[link.task].append(task)
        found: set[Activity] = set()
        waiting = [activity.task for activity in first]
        while waiting:
            for owner in waiting.pop().lineage():
                waiting += (later := after.pop(owner, []))
                found.update(self.activities[task] for task in later)
        return found

    def _drop_missed_deadline(self, activity: Activity) -> None:
        """In Project a deadline only warns, so one that it misses itself is no rule."""
        if activity.deadline and self.time(activity.deadline) < self.spans[activity][1] - 1e-6:
            activity.deadline = None
            what = "Deadlines that the file's own plan misses were dropped"
            self.remarks.warn(what, activity.task.title)

    def _match_summary(self, activity: Activity) -> None:
        task = activity.task
        inside = [self.spans[a] for a in map(self.activities.get, task.children) if a in self.spans]
        if not _is_manual(task) or not inside:
            return
        spanned = min(start for start, _ in inside), max(finish for _, finish in inside)
        if spanned[0] >= self.spans[activity][0]:
            activity.earliest = task.start
        if math.dist(spanned, self.spans[activity]) > self.minute:
            self.remarks.moved(task.title, "loses its typed dates", "a phase spans its tasks")

    def _after_links(self, activity: Activity) -> float:
        """The soonest start, if the predecessors keep their dates. NaN if one has none."""
        start, finish = self.spans[activity]
        soonest = [0.0]
        for owner in map(self.activities.__getitem__, activity.task.lineage()):
            for link in owner.predecessors:
                if owner is activity or link.kind[1] == "S":
                    soonest.append(self._after(link) - (finish - start) * (link.kind[1] == "F"))
        return math.nan if any(map(math.isnan, soonest)) else max(soonest)

    def _after(self, link: Predecessor) -> float:
        end = link.task.start if link.kind[0] == "S" else link.task.finish
        if not end:
            return math.nan
        return self.time(end + timedelta(link.lag)) if link.elapsed else self.time(end) + link.lag

    def _away(self, activity: Activity) -> list[Period]:
        if activity.elapsed or not activity.duration:
            return []
        return merged(span for person in self._assigned(activity) for span in self.absences[person])

    def _planned_start(self, activity: Activity) -> float:
        if exact := activity.task.actual_start or activity.fixed:
            return self.time(exact)
        dates = (self.activities[task].earliest for task in activity.task.lineage())
        start = max([self._after_links(activity), *(self.time(day) for day in dates if day)])
        return first_opening(start, 0, self._away(activity))

    def _hold_start(self, activity: Activity, begins: datetime, clashes: bool) -> None:
        task, start = activity.task, self.spans[activity][0]
        is_too_soon = start < self._after_links(activity) - self.minute
        if _is_manual(task) or is_external(task):
            is_away = any(begin <= start < end for begin, end in self._away(activity))
            if (clashes and not is_too_soon and not is_external(task)) or is_away:
                activity.earliest, activity.fixed = task.start, None
                what = "Somebody is overloaded or away, so these manual tasks may start later"
                self.remarks.warn(what, task.title)
            else:
                activity.earliest, activity.fixed, activity.manual = None, task.start, True
        elif is_too_soon and number(task.element, "ConstraintType") in _BEATS_LINKS:
            activity.fixed, activity.manual = task.start, True
            self.remarks.warn("As in Project, a date overrules the links of", task.title)
        elif not activity.fixed and self._planned_start(activity) < start - self.minute:
            if self._planned_start(activity) < self.time(begins) <= start:
                activity.earliest = begins
            why = self._why_later(activity)
            if why and self._planned_start(activity) < start - self.minute:
                activity.earliest = task.start
                self.remarks.warn(f"Earliest start keeps Project's date, {why}", task.title)

    def _why_later(self, activity: Activity) -> str:
        """Project's reason to start it later than its links ask, unless that is levelling."""
        if activity.was_held or _is_levelled(activity.task):
            return ""
        if number(activity.task.element, "ConstraintType") == Constraint.AS_LATE_AS_POSSIBLE:
            return 'in place of "as late as possible"'
        if any(self.activities[task].has_lost_links for task in activity.task.lineage()):
            return "in place of a link to another project or an inactive task"
        return "in place of a calendar of its own" if self._has_other_hours(activity) else ""

    def _has_other_hours(self, activity: Activity) -> bool:
        own, assigned = self.calendars.own(activity.task.element), self._assigned(activity)
        has_own = own is not None and own != self.calendars.standard
        return has_own or any(person.has_other_hours for person in assigned)

    def _assigned(self, activity: Activity) -> list[Person]:
        return [each.person for each in self.people.assignments.get(activity.task, ())]

    def _works_part_of(self, activity: Activity, person: Person) -> bool:
        for element, assigned, _ in self.people.assignments[activity.task]:
            ends = moment(element, "Start"), moment(element, "Finish")
            if assigned is person and all(ends):
                return math.dist(self._span(*ends), self.spans[activity]) > self.minute
        return False

    def _match_length(self, activity: Activity) -> None:
        task, (start, finish) = activity.task, self.spans[activity]
        if task.actual_finish or activity.elapsed:
            return
        work, resume = activity.duration, moment(task.element, "Resume")
        if task.actual_start and activity.remaining is not None:
            start, work = (
                self._worked(activity, start, work - activity.remaining),
                activity.remaining,
            )
            if resume and abs(self.time(resume) - start) > self.minute:
                activity.resume, start = resume, self.time(resume)
        free = without([(start, finish)], self._away(activity))
        spare = sum(end - begin for begin, end in free) - work
        if abs(spare) <= self.minute:
            return
        gaps = [] if task.actual_start or not free else self._gaps(task, free)
        gaps = [(begin, end) for begin, end in gaps if free[0][0] < begin and end < free[-1][1]]
        if gaps and abs(sum(end - begin for begin, end in gaps) - spare) <= self.minute:
            busy = without(free, gaps)
            activity.splits = [
                (sum(b - a for a, b in busy if b <= begin + 1e-9), end - begin)
                for begin, end in gaps
            ]
        elif (why := self._why_other_length(activity, spare > 0)) and work + spare > 0:
            was, now = (
                self.calendar.span_text(round(activity.duration + s, 2)) for s in (0, spare)
            )
            activity.duration += spare
            self._resized.add(task)
            activity.remaining = None if activity.remaining is None else work + spare
            what = f"Duration is the time that Project's dates span, {why}"
            self.remarks.warn(what, f"{task.title} from {was} to {now}")

    def _gaps(self, task: Task, free: Periods) -> list[Period]:
        stop, resume = (moment(task.element, tag) for tag in ("Stop", "Resume"))
        if task.uid in self.work:
            return [gap for gap in without(free, self.work[task.uid]) if gap[1] - gap[0] > 1e-6]
        return [self._span(stop, resume)] if stop and resume and stop < resume else []

    def _why_other_length(self, activity: Activity, is_longer: bool) -> str:
        assigned = self._assigned(activity)
        if self._has_other_hours(activity):
            return "in place of a calendar of its own"
        if within(self._away(activity), *self.spans[activity]):
            is_stale = not is_longer and self._ignores_leave(activity)
            return "" if is_stale else "less the pauses while one of its people is away"
        if _is_manual(activity.task):
            return "for a manually scheduled task"
        is_uneven = any(self._works_part_of(activity, person) for person in assigned)
        has_breaks = is_longer and (is_uneven or activity.task.uid in self.work)
        return "with its breaks and delays" if has_breaks else ""

    def _ignores_leave(self, activity: Activity) -> bool:
        """Whether somebody has more work than their time between its dates. Then the dates were
        set without the leave, and to keep them would drop work."""
        for element, person, units in self.people.assignments[activity.task]:
            present = without([self.spans[activity]], merged(self.absences[person]))
            work = minutes(element, "Work") / (60 * self.calendar.hours_per_day * units)
            if work > sum(end - begin for begin, end in present) + self.minute:
                return True
        return False

    def _worked(self, activity: Activity, start: float, work: float) -> float:
        return work_ends(start, work, self._away(activity))

    def _planned_finish(self, activity: Activity) -> float:
        """If it starts as in the file."""
        task, start = activity.task, self.spans[activity][0]
        if task.actual_finish:
            return self.time(task.actual_finish)
        if activity.elapsed and task.start:
            return self.time(task.start + timedelta(activity.duration))
        if activity.resume and activity.remaining is not None:
            return self._worked(activity, self.time(activity.resume), activity.remaining)
        breaks = sum(length for _, length in activity.splits)
        return self._worked(activity, start, activity.duration + breaks)

    def _name_what_differs(self, activity: Activity) -> None:
        task, moves = activity.task, []
        for end, stated, time in (
            ("start", task.start, math.nan if activity.was_held else self._planned_start(activity)),
            ("finish", task.finish, self._planned_finish(activity)),
        ):
            if not stated or math.isnan(time):
                continue
            shown = self._shown(activity, time, end == "finish")
            same_day = shown.date() == stated.date()
            if (matters := abs(time - self.time(stated)) > self.minute) or not same_day:
                days = f"from {day_text(stated, same_day)} to {day_text(shown, same_day)}"
                moves.append((matters, f"moves its {end} {days}"))
        if moves:
            matters, what = max(moves)
            cause = self._cause(activity) if matters else "no working time lies between the two"
            self.remarks.moved(task.title, what, cause, matters)

    def _shown(self, activity: Activity, time: float, finish: bool) -> datetime:
        """Elapsed time may end at any hour. A milestone stands on the evening before, unless a date
        or a link holds it until the morning."""
        if activity.elapsed and finish and activity.task.start:
            return activity.task.start + timedelta(activity.duration)
        if activity.duration:
            return self.calendar.moment(time, finish)
        evening, lineage = self.calendar.moment(time, True), activity.task.lineage()
        holds = [activity.task.actual_start, activity.fixed]
        for owner in map(self.activities.__getitem__, lineage):
            holds.append(owner.earliest)
            for link in owner.predecessors:
                end = link.task.start if link.kind[0] == "S" else link.task.finish
                holds += (
                    [end + timedelta(link.lag)] if end and (link.elapsed or not link.lag) else []
                )
        is_held = any(when and when > evening for when in holds)
        return self.calendar.moment(time) if is_held else evening

    def _cause(self, activity: Activity) -> str:
        if _is_levelled(activity.task):
            return "Project's levelling delay is dropped, since solving does the levelling"
        if self._has_other_hours(activity):
            return "the project's calendar replaces that of the task or its people"
        if self._away(activity):
            away = (person.name for person in self._assigned(activity) if self.absences[person])
            return f"it does no work while {listed(away, 'or')} is away"
        return "the file's date does not follow from its links, duration and calendar"


def _is_manual(task: Task) -> bool:
    return bool(number(task.element, "Manual"))


def _is_levelled(task: Task) -> bool:
    return bool(number(task.element, "LevelingDelay"))


def _timephased_work(project: Element, calendar: Calendar) -> dict[str, list[Period]]:
    """When work is done on each task, by its UID, as far as the file says."""
    work: dict[str, list[Period]] = defaultdict(list)
    for assignment in project.iterfind("Assignments/Assignment"):
        for data in assignment.iterfind("TimephasedData"):
            start, finish = moment(data, "Start"), moment(data, "Finish")
            is_work = text(data, "Type") in _WORK and text(data, "Value").startswith("PT")
            if is_work and start and finish and minutes(data, "Value"):
                span = calendar.time(start), calendar.time(finish)
                work[text(assignment, "TaskUID")].append(span)
    return {uid: merged(spans) for uid, spans in work.items()}
