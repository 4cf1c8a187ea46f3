"""An export in the making: the file that came in, the plan, and what was edited in between."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date, datetime
from itertools import count
from xml.etree.ElementTree import Element

import pandas as pd

from ....core.checking import check_case
from ....core.result import Result
from ....core.text import cell_text
from ...analysis.insight import Insight
from ...project import Instance
from ...tables import SETTINGS, TABLES
from ...working_time import Calendar
from . import source
from .elements import moment, span_text, text
from .reading import case_of


class Draft:
    """`project` is changed in place. Without a file that came in, everything counts as edited."""

    def __init__(self, result: Result) -> None:
        self.instance: Instance = result.instance
        self.insight, self.case = Insight(result.instance, result.plan), result.case
        own = self.instance.calendar
        self.calendar: Calendar = replace(own, start=own.start or date.today())
        kept = source.kept_in(result.case)
        self.before = None if kept is None else check_case(case_of(kept), TABLES, SETTINGS)[0]
        self.project = Element("Project") if kept is None else kept
        self.notes: list[str] = []
        activities, resources = self.case.tables["Activities"], self.case.tables["Resources"]
        self.task_uids = self._uids(activities["UID"], "Tasks/Task")
        named = resources[resources["UID"] != ""].drop_duplicates("Resource")
        stated = dict(zip(named["Resource"], named["UID"], strict=True))
        uids = (stated.get(name, "") for name in self.instance.resources)
        self.resource_uids = self._uids(uids, "Resources/Resource")
        self._now = _texts(activities)
        rows = [] if self.before is None else _texts(self.before.tables["Activities"])
        self._was = {row["UID"]: row for row in rows}
        self._has_other_unit = self.has_other_setting("Time unit", "Hours per day")

    def _uids(self, stated: Iterable[str], path: str) -> list[str]:
        """A row that has none, or that of a row above it, gets one that the file never used."""
        stated = list(stated)
        known = (*stated, *(text(each, "UID") for each in self.project.iterfind(path)))
        fresh = count(1 + max((int(uid) for uid in known if uid.isdecimal()), default=0))
        uids: dict[str, None] = {}
        for uid in stated:
            uids[uid if uid.isdecimal() and uid not in uids else str(next(fresh))] = None
        return list(uids)

    def has_other_setting(self, *names: str) -> bool:
        before, now = self.before, self.case.settings
        return before is None or any(before.settings[name] != now[name] for name in names)

    def is_edited(self, activity: int, *columns: str) -> bool:
        was, now = self._was.get(self.task_uids[activity]), self._now[activity]
        if was is None or (self._has_other_unit and {"Duration", "Predecessors"} & {*columns}):
            return True
        return any(was[column] != now[column] for column in columns or was)

    def minutes(self, time: float, elapsed: bool = False) -> float:
        calendar = self.calendar
        if elapsed:
            return 60 * calendar.elapsed_hours(time)
        return time * calendar.days_in(calendar.unit) * calendar.hours_per_day * 60

    def span(self, time: float, elapsed: bool = False) -> str:
        return span_text(self.minutes(time, elapsed))

    def dates(self, activity: int) -> tuple[datetime, datetime]:
        insight, at = self.insight, self.calendar.moment
        finish = insight.finish_dates[activity] or at(insight.finish[activity], True)
        return insight.start_dates[activity] or min(at(insight.start[activity]), finish), finish

    def has_moved(self, activity: int, task: Element) -> bool:
        planned = self.insight.start[activity], self.insight.finish[activity]
        stated = moment(task, "Start"), moment(task, "Finish")
        return any(
            not when or abs(self.minutes(self.calendar.time(when) - time)) > 1
            for when, time in zip(stated, planned, strict=True)
        )


def _texts(frame: pd.DataFrame) -> list[dict[str, str]]:
    return [
        {name: cell_text(cell) for name, cell in row.items()} for row in frame.to_dict("records")
    ]
