"""Commands for a project that is under way: replanning from a day, and the baseline."""

from datetime import date, datetime
from typing import Any

import numpy as np
from PySide6.QtWidgets import QWidget

from ....core.messages import InputError
from ....core.schema import Field, Kind
from ....scheduling.analysis.editing import baseline, progress_as_planned, status_settings
from ....scheduling.analysis.insight import Insight
from ...widgets.question import Question
from .activity_table import ACTIVITIES
from .project import Project

_AS_RECORDED, _AS_PLANNED = "Only what is recorded is done", "Everything went to plan"
_STATUS = Field("Status date", Kind.DAY, "No remaining work is planned before this day.")
_PAST = Field(
    "Until then",
    Kind.CHOICE,
    "Work with no actual dates is moved to the status date, unless it went to plan.",
    choices=(_AS_RECORDED, _AS_PLANNED),
)
_KEEP = Field("Set a baseline", Kind.FLAG, "Keeps the present plan, to show what slips.")
_BASELINE = "Baseline start", "Baseline finish"


def has_baseline(project: Project) -> bool:
    return bool(project.activities.frame[list(_BASELINE)].notna().any(axis=None))


def is_overdue(insight: Insight) -> bool:
    """Whether a project under way has no status date, and so plans to finish work in the past."""
    progress, calendar = insight.instance.progress, insight.instance.calendar
    if calendar.start is None or not progress.started.any() or not np.isnan(progress.status):
        return False
    today = calendar.time(datetime.combine(date.today(), datetime.min.time()))
    return bool((insight.finish[progress.fraction < 1] < today).any())


def set_baseline(project: Project) -> None:
    if project.is_movable and project.insight:
        project.activities.set_columns(baseline(project.insight), "Set the baseline")


def clear_baseline(project: Project) -> None:
    project.activities.set_columns(dict.fromkeys(_BASELINE), "Clear the baseline")


def ask_to_replan(project: Project, parent: QWidget) -> Question:
    insight = project.insight if project.is_movable else None
    fields = [_STATUS]
    values: dict[str, Any] = {_STATUS.name: _likely_status(project)}
    if insight:
        is_tracked = insight.instance.progress.started.any()
        fields += [_PAST] + [_KEEP] * (not has_baseline(project))
        values |= {_PAST.name: _AS_RECORDED if is_tracked else _AS_PLANNED, _KEEP.name: "yes"}
    text = (
        "What has happened stays. The rest is planned from this day on, to end as early as it "
        "can and to move as little as it can."
    )
    return Question(
        parent, "Replan from today", text, fields, values, lambda given: replan(project, given)
    )


def _likely_status(project: Project) -> date | float:
    """Today, unless the records are already further on."""
    instance, today = project.document.instance, date.today()
    if instance is None:
        return today
    progress, calendar = instance.progress, instance.calendar
    recorded = [0, progress.status, *progress.actual_start, *progress.actual_finish]
    latest = float(np.nanmax(recorded))
    return latest if calendar.start is None else max(today, calendar.moment(latest).date())


def replan(project: Project, given: dict[str, Any]) -> None:
    """One undo step, and then a solve. `given` holds the answers to `ask_to_replan`."""
    document, table, status = project.document, project.activities, given[_STATUS.name]
    if document.solving:
        raise InputError("A search is running. Stop it first.")
    settings, time = {_STATUS.name: status}, status
    if isinstance(status, datetime):
        settings = status_settings(table.calendar, status.date()) | settings
        time = table.calendar.time(status) if table.calendar.start else 0.0
    insight = project.insight if project.is_movable else None
    with document.step("Replan"):
        if insight and given.get(_KEEP.name):
            table.set_columns(baseline(_as_made(project) or insight))
        if insight and given.get(_PAST.name) == _AS_PLANNED:
            table.set_columns(progress_as_planned(insight, time) | {"Percent complete": None})
        for name, value in settings.items():
            document.set_setting(name, value)
    if document.selection.table == ACTIVITIES:
        document.select()
    document.solve()


def _as_made(project: Project) -> Insight | None:
    """The plan before later edits, such as new leave, stretched it: they are what slips."""
    held = project.document.held
    if held is None or held.plan is None:
        return None
    instance = held.prepared.instance
    return (
        Insight(instance, held.plan) if list(instance.names) == project.activities.names else None
    )
