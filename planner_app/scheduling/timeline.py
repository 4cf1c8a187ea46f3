"""A plan as the planner sees it: whole activities and phases, with dates, pauses and floats."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

import numpy as np

from .floats import floats
from .periods import Period, merged, within, work_ends
from .project import Instance
from .schedule import Plan, finishes
from .working_time import TOLERANCE


@dataclass(frozen=True, eq=False)
class Timeline:
    """Everything is by row of Activities, and NaN or None for what the plan leaves out."""

    instance: Instance
    plan: Plan

    @cached_property
    def start(self) -> np.ndarray:
        progress = self.instance.progress
        start = np.where(progress.started, progress.actual_start, self.plan.start)
        return self.instance.phases.rolled_up(start, np.fmin)

    @cached_property
    def finish(self) -> np.ndarray:
        instance, progress = self.instance, self.instance.progress
        finish = np.where(progress.finished, progress.actual_finish, finishes(instance, self.plan))
        return instance.phases.rolled_up(finish, np.fmax)

    @cached_property
    def makespan(self) -> float:
        return float(np.nanmax(self.finish, initial=0))

    @cached_property
    def is_milestone(self) -> np.ndarray:
        instance = self.instance
        has_no_length = (self.finish - self.start <= 0) & (instance.duration == 0)
        return has_no_length & ~instance.phases.is_summary

    @cached_property
    def slip(self) -> np.ndarray:
        """How much later each finishes than in the baseline, or else starts."""
        late = self.finish - self.instance.baseline_finish
        return np.where(np.isnan(late), self.start - self.instance.baseline_start, late).round(6)

    @cached_property
    def _floats(self) -> list[np.ndarray]:
        """A phase has the least float of its unfinished activities."""
        done, phases = self.instance.progress.finished, self.instance.phases
        parts = (np.where(done, np.inf, part) for part in floats(self.instance, self.plan))
        return [np.nan_to_num(phases.rolled_up(p, np.fmin), nan=np.nan, posinf=0) for p in parts]

    @property
    def total_float(self) -> np.ndarray:
        return self._floats[0]

    @property
    def free_float(self) -> np.ndarray:
        return self._floats[1]

    def pauses(self, activity: int) -> list[Period]:
        """When it rests between its start and finish: for absences, splits or an interruption."""
        instance, progress = self.instance, self.instance.progress
        start, finish = float(self.plan.start[activity]), float(self.finish[activity])
        away = instance.away_of(activity, self.plan.units[activity])
        away = away if instance.may_pause[activity] else []
        pauses = within(away, start, finish) + [
            (work_ends(start, begin, away), work_ends(start, end, away))
            for begin, end in instance.splits.get(activity, ())
        ]
        if progress.under_way[activity]:
            done = max(0.0, instance.stated.duration[activity] - progress.remaining[activity])
            stopped = progress.status
            if not stopped >= progress.actual_start[activity]:
                stopped = progress.actual_start[activity] + done
            pauses += [(float(stopped), start)] * bool(stopped < start - TOLERANCE)
        return merged(pauses)

    @cached_property
    def _clocks(self) -> tuple[np.ndarray, np.ndarray]:
        instance, calendar = self.instance, self.instance.calendar
        begins, ends = np.full((2, instance.count), np.nan)
        for i in instance.order:
            start, finish = float(self.start[i]), float(self.finish[i])
            if np.isnan(start):
                continue
            if self.is_milestone[i]:
                begins[i] = ends[i] = self._milestone_clock(i, begins, ends)
            elif instance.elapsed[i]:
                begins[i] = instance.start_clock(i, start)
                ends[i] = begins[i] + calendar.elapsed_hours(instance.spans[i])
            else:
                begins[i] = calendar.clock(start)
                ends[i] = max(begins[i], calendar.clock(finish, True))
        return instance.phases.rolled_up(begins, np.fmin), instance.phases.rolled_up(ends, np.fmax)

    def _milestone_clock(self, i: int, begins: np.ndarray, ends: np.ndarray) -> float:
        """The evening of the work that it follows, unless something holds it until the morning."""
        instance, calendar, time = self.instance, self.instance.calendar, float(self.start[i])
        evening, morning = calendar.clock(time, True), calendar.clock(time)
        if instance.progress.finished[i] or instance.pinned[i]:
            return evening if instance.dated_evening[i] else morning
        if instance.earliest[i] >= time - TOLERANCE and not instance.dated_evening[i]:
            return morning
        for link in instance.links_into[i]:
            clock = (ends if link.kind[0] == "F" else begins)[link.before]
            clock += calendar.elapsed_hours(link.lag) * link.elapsed
            if (link.elapsed or not link.lag) and clock > evening + TOLERANCE:
                return morning
        return evening

    def _dates(self, clocks: np.ndarray, is_end: np.ndarray) -> list[datetime | None]:
        calendar = self.instance.calendar
        return [
            None if calendar.start is None or np.isnan(clock) else calendar.moment_at(clock, end)
            for clock, end in zip(clocks.tolist(), is_end.tolist(), strict=True)
        ]

    @cached_property
    def start_dates(self) -> list[datetime | None]:
        return self._dates(self._clocks[0], np.zeros(self.instance.count, bool))

    @cached_property
    def finish_dates(self) -> list[datetime | None]:
        return self._dates(self._clocks[1], ~self.is_milestone)

    def when(self, activity: int) -> str:
        """Its period in words, or a milestone's moment."""
        calendar, start = self.instance.calendar, float(self.start[activity])
        if not self.is_milestone[activity]:
            return calendar.period_text(start, float(self.finish[activity]))
        return calendar.moment_text(start, bool(self._clocks[0][activity] < calendar.clock(start)))
