"""A plan as Microsoft Project XML, written into the file that its case came from, if any."""

from pathlib import Path
from xml.etree.ElementTree import ElementTree, indent

import numpy as np

from ....core.result import Result
from .draft import Draft
from .elements import FORMATS, NAMESPACE, fill
from .writing_calendars import clock_text, write_project_calendar
from .writing_people import AssignmentWriter, write_resources
from .writing_tasks import TaskWriter

_SAVE_VERSION = 14  # Project 2010, whose format later ones keep


def write_ms_project(result: Result, path: Path) -> list[str]:
    """Returns what the user must be told."""
    draft = Draft(result)
    _write_settings(draft)
    write_project_calendar(draft)
    write_resources(draft)
    tasks = TaskWriter(draft)
    AssignmentWriter(draft, tasks).write()
    tasks.write()
    draft.project.set("xmlns", NAMESPACE)
    indent(draft.project)
    ElementTree(draft.project).write(path, "UTF-8", xml_declaration=True)
    return draft.notes


def _write_settings(draft: Draft) -> None:
    project, calendar = draft.project, draft.calendar
    if draft.before is None:
        shifts = next(shifts for shifts in calendar.usual_shifts if shifts)
        fill(
            project,
            SaveVersion=_SAVE_VERSION,
            DefaultStartTime=clock_text(shifts[0][0]),
            DefaultFinishTime=clock_text(shifts[-1][1]),
            DaysPerMonth=4 * sum(calendar.week),
            DurationFormat=FORMATS[calendar.unit],
        )
    if draft.has_other_setting("Hours per day"):
        minutes = round(60 * calendar.hours_per_day)
        fill(project, MinutesPerDay=minutes, MinutesPerWeek=minutes * sum(calendar.week))
    if draft.has_other_setting("Start date", "Start time"):
        fill(project, StartDate=calendar.moment(0))
    if draft.has_other_setting("Status date"):
        status = draft.instance.progress.status
        fill(project, StatusDate=None if np.isnan(status) else calendar.moment(status, True))
