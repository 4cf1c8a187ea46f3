"""A plan as Gantt charts to print: the whole project, and a page for each person."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, time
from typing import Any

import numpy as np

from ...core.report import Gantt, Lane, Mark, Shape
from ...core.text import counted
from ..analysis.insight import Insight
from ..links import link_text
from ..working_time import TOLERANCE, time_text
from .grid import When, dated_grid, numbered_grid

_HEADINGS = (
    *("ID", "Activity", "Start", "Finish", "Duration", "Done", "Slip"),
    *("Predecessors", "People", "Site"),
)
_SHAPES: dict[Shape, str] = {
    "phase": "Phase",
    "milestone": "Milestone",
    "done": "Done",
    "pause": "Paused",
    "trip": "Trip",
    "away": "Away",
}
_CRITICAL_COLOUR = 5  # vermilion, which is free where there is one site
_MOST_PAGES_EACH = 8  # a resource with more units is a pool, and gets one page
_MOST_ABSENCES_LISTED = 8  # more share one row


class Charts:
    def __init__(self, insight: Insight) -> None:
        self.insight, self.instance = insight, insight.instance
        self.calendar, phases = self.instance.calendar, self.instance.phases
        self.has_sites = len(self.instance.sites) > 1
        self.has_labels = self.instance.labels != self.instance.names
        self.links: dict[int, list[str]] = defaultdict(list)
        for link in self.instance.stated.links:
            self.links[link.after].append(link_text(link, self.instance.names, self.calendar.unit))
        self.rows = [int(i) for i in phases.order if not np.isnan(insight.start[i])]
        if not phases.is_summary.any():
            self.rows.sort(key=self._in_time)
        times = [t for i in self.rows for t in (insight.start[i], insight.finish[i])] or [0.0]
        self.starts: list[Any] = insight.start.round(9).tolist()
        self.finishes: list[Any] = insight.finish.round(9).tolist()
        if self.calendar.start is None:
            self.whole = all(abs(t - round(t)) < TOLERANCE for t in times)
            self.grid = numbered_grid(self.calendar, min(0, *times), max(times), self.whole)
            return
        self.whole = all(map(self.calendar.is_between_days, times))
        self.starts, self.finishes = insight.start_dates, insight.finish_dates
        dates = [
            d for i in self.rows for d in (insight.start_dates[i], insight.finish_dates[i]) if d
        ]
        dates = dates or [self.calendar.moment(0)]
        self.grid = dated_grid(self.calendar, min(dates), max(dates), self.whole)

    def project(self) -> Gantt:
        levels = self.instance.phases.level
        lanes = [self._activity(i, int(levels[i]) - 1) for i in self.rows]
        description = "The schedule as a Gantt chart, ready to print."
        return self._gantt("Gantt", description, "Project schedule", lanes)

    def people(self) -> Gantt:
        instance = self.instance
        lanes: list[Lane] = []
        planned = {i for i in self.rows if not instance.phases.is_summary[i]}
        for resource, who, users in self._pages():
            if not (work := planned.intersection(users)):
                continue
            name = (
                instance.resources[resource] if who is None else instance.unit_name(resource, who)
            )
            timed = [(self.insight.start[i], self._activity(i, 1)) for i in work]
            timed += [*self._trips(resource, who), *self._absences(resource, who)]
            title = f"{name}: {counted(len(work), 'activity', 'activities')}"
            lanes.append(Lane(self._cells(Activity=title), tone="heading", new_page=bool(lanes)))
            lanes += [lane for _, lane in sorted(timed, key=lambda pair: pair[0])]
        description = "Everybody's own Gantt chart, printed on a page each."
        return self._gantt("By person", description, "Who does what", lanes)

    def _pages(self) -> Iterator[tuple[int, int | None, list[int]]]:
        """A resource, one unit or None for all, and their activities. Finished work names no
        unit, so it is known only of all."""
        for resource, units in enumerate(self.instance.capacity.tolist()):
            if 1 < units <= _MOST_PAGES_EACH:
                users = self.insight.plan.users
                yield from ((resource, n, users.get((resource, n), [])) for n in range(units))
            else:
                needs = self.instance.stated.needs[:, resource]
                yield resource, None, np.flatnonzero(needs).tolist()

    def _in_time(self, i: int) -> tuple[float, float]:
        return self.insight.start[i], self.insight.finish[i]

    def _when(self, time: float, finish: bool = False) -> When:
        return float(time) if self.calendar.start is None else self.calendar.moment(time, finish)

    def _shown(self, when: When) -> When:
        """The time of day matters only in a chart by the hour."""
        if isinstance(when, datetime):
            return when if self.grid.step == "an hour" else datetime.combine(when.date(), time())
        return round(when, 3)

    @staticmethod
    def _cells(**given: Any) -> tuple[Any, ...]:
        return tuple(given.get(heading, "") for heading in _HEADINGS)

    def _activity(self, i: int, level: int) -> Lane:
        instance, insight = self.instance, self.insight
        is_phase = instance.phases.is_summary[i]
        length = insight.finish[i] - insight.start[i] if is_phase else instance.stated.duration[i]
        slip, done = float(insight.slip[i]), float(instance.progress.fraction[i])
        elapsed = bool(instance.elapsed[i])
        cells = self._cells(
            ID=instance.names[i] * self.has_labels,
            Activity=instance.labels[i],
            Start=self._shown(self.starts[i]),
            Finish=self._shown(self.finishes[i]),
            Duration=self.calendar.span_text(round(length, 2)) + " elapsed" * elapsed,
            Done=f"{done:.0%}" * (done > 0),
            Slip="+" * (slip > 0) + time_text(round(slip, 2)) if abs(slip) >= 0.005 else "",
            Predecessors="; ".join(self.links[i]),
            People=insight.people(i),
            Site=instance.sites[insight.plan.site[i]] * (self.has_sites and not is_phase),
        )
        tone: Any = "heading" if is_phase else "urgent" if insight.critical[i] else "plain"
        return Lane(cells, tuple(self._marks(i)), level, tone)

    def _marks(self, i: int) -> Iterator[Mark]:
        instance, insight, grid = self.instance, self.insight, self.grid
        first, last = grid.touched(self.starts[i], self.finishes[i])
        if instance.phases.is_summary[i]:
            yield Mark("phase", first, last)
            return
        if insight.is_milestone[i]:
            # One that follows work stands in that work's last column.
            ends_work = self.calendar.start is None or grid.step == "an hour"
            at = max(0, first - (ends_work and grid.edges[first] == self.starts[i]))
            yield Mark("milestone", at, at)
            return
        colour = int(insight.plan.site[i] if self.has_sites else 0)
        if insight.critical[i] and not self.has_sites:
            colour = _CRITICAL_COLOUR
        yield Mark("bar", first, last, colour)
        if done := int(instance.progress.fraction[i] * (last - first + 1) + TOLERANCE):
            yield Mark("done", first, first + done - 1, colour)
        for pause in insight.pauses(i):
            yield Mark("pause", *grid.filled(*pause), colour)

    def _between(self, what: str, shape: Shape, spans: list[tuple[float, float]]) -> Lane:
        dated = [(self._when(start), self._when(finish, True)) for start, finish in spans]
        cells = self._cells(
            Activity=what,
            Start=self._shown(dated[0][0]),
            Finish=self._shown(dated[-1][1]),
            Duration=self.calendar.span_text(round(sum(b - a for a, b in spans), 2)),
        )
        return Lane(cells, tuple(Mark(shape, *self.grid.touched(*span)) for span in dated), 1)

    def _trips(self, resource: int, unit: int | None) -> Iterator[tuple[float, Lane]]:
        sites, site = self.instance.sites, self.insight.plan.site
        for trip in self.insight.trips:
            if trip.resource == resource and unit in (None, trip.unit):
                way = f"Trip from {sites[site[trip.before]]} to {sites[site[trip.after]]}"
                yield trip.leaves, self._between(way, "trip", [(trip.leaves, trip.arrives)])

    def _absences(self, resource: int, unit: int | None) -> Iterator[tuple[float, Lane]]:
        begin, end = self.grid.times[[0, -1]]
        by_reason: dict[str, set[tuple[float, float]]] = defaultdict(set)
        for away in self.instance.absences:
            span = max(away.start, begin), min(away.end, end)
            if away.resource == resource and unit in (None, away.unit) and span[0] < span[1]:
                by_reason[away.reason or "Away"].add(span)
        for reason, found in by_reason.items():
            spans = sorted(found)
            for row in [spans] if len(spans) > _MOST_ABSENCES_LISTED else [[s] for s in spans]:
                yield row[0][0], self._between(reason, "away", row)

    def _gantt(self, name: str, description: str, title: str, lanes: list[Lane]) -> Gantt:
        """Columns in which nothing stands are left out."""
        used = [
            at
            for at, heading in enumerate(_HEADINGS)
            if heading == "Activity" or any(lane.cells[at] != "" for lane in lanes)
        ]
        status = self.instance.progress.status
        shows_status = self.grid.times[0] <= status < self.grid.times[-1]
        return Gantt(
            name,
            description,
            title,
            self._subtitle(any(lane.tone == "urgent" for lane in lanes), shows_status),
            tuple(_HEADINGS[at] for at in used),
            "Activity",
            self.grid.columns,
            tuple(lane._replace(cells=tuple(lane.cells[at] for at in used)) for lane in lanes),
            self._legend(lanes),
            self.grid.at(self._when(status)) if shows_status else None,
        )

    def _subtitle(self, has_critical: bool, shows_status: bool) -> str:
        calendar, length = self.calendar, self.insight.makespan
        parts = [f"{calendar.span_text(round(length, 2))} of working time."]
        if calendar.start is not None:
            parts.insert(0, f"{period_of(self.insight)}:")
        if not np.isnan(baseline := self.instance.baseline_finish).all():
            slip = round(length - float(np.nanmax(baseline)), 2)
            late = f"{calendar.span_text(abs(slip))} {'behind' if slip > 0 else 'ahead of'}"
            parts.append(f"It ends {late if slip else 'as in'} the baseline.")
        parts.append(f"A column is {self.grid.step}.")
        if has_critical:
            parts.append("Names in red are critical.")
        if shows_status:
            status = self.instance.progress.status
            parts.append(f"The red line is the status date, {calendar.moment_text(status)}.")
        return " ".join(parts)

    def _legend(self, lanes: list[Lane]) -> tuple[tuple[str, Shape, int], ...]:
        marks = [mark for lane in lanes for mark in lane.marks if mark.first <= mark.last]
        colours = sorted({mark.colour for mark in marks if mark.shape == "bar"})
        names = dict(enumerate(self.instance.sites))
        if not self.has_sites:
            names = {0: "Activity", _CRITICAL_COLOUR: "Critical"}
        shapes = {mark.shape for mark in marks}
        return (
            *((names[colour], "bar", colour) for colour in colours),
            *((words, shape, 0) for shape, words in _SHAPES.items() if shape in shapes),
        )


def period_of(insight: Insight) -> str:
    """`Mon 1 Mar 2027 to Fri 9 Apr 2027`, for a project with a start date."""
    dates = [day for day in (*insight.start_dates, *insight.finish_dates) if day]
    ends = dates and (min(dates), max(dates))
    return " to ".join(dict.fromkeys(f"{day:%a} {day.day} {day:%b %Y}" for day in ends))
