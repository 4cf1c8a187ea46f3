"""Microsoft Project XML as a case."""

from datetime import date, datetime, timedelta
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

import pandas as pd

from ....core.case import Case
from ....core.cures import SetSetting
from ....core.messages import InputError, Message
from ...working_time import Calendar
from . import source
from .activities import Activity, read_activity
from .calendars import Calendars
from .clock import as_cell, calendar_settings, dates_column, holidays_table, planner_calendar
from .elements import SITE_FIELD, field_named, moment, number, text
from .matching import Matching
from .outline import Task, is_whole_project, read_outline
from .people import People
from .remarks import Remarks, day_text

_SAVE_AS_XML = "In Project, choose File, Save As and the type XML Format, and open that file here."
_ALWAYS_SHOWN = ("Activity", "Duration", "Predecessors")
_YEAR = timedelta(366)


def read_ms_project(path: Path) -> Case:
    content = path.read_bytes()
    try:
        case = case_of(source.parse(content), path.name)
    except (ParseError, ValueError, LookupError, OverflowError) as fault:
        text = f"{path.name} cannot be read as Microsoft Project XML: {fault}. {_SAVE_AS_XML}"
        raise InputError(text) from fault
    case.kept = source.to_keep(content)
    return case


def refuse_mpp(path: Path) -> Case:
    text = f"{path.name} is in Microsoft Project's own format, which Planner cannot read."
    raise InputError(f"{text} {_SAVE_AS_XML}")


def case_of(project: Element, file_name: str = "") -> Case:
    """Raises ValueError, LookupError or OverflowError for a file that makes no sense."""
    if project.tag != "Project" or not (tasks := read_outline(project)):
        raise ValueError("it lists no tasks")
    remarks, calendars = Remarks(file_name), Calendars(project)
    leaves = [task for task in tasks.values() if not task.children]
    starts = [day for task in leaves for day in (task.start, task.actual_start) if day]
    begins = moment(project, "StartDate") or min(starts, default=datetime.now())
    calendar = planner_calendar(project, calendars.standard, min([begins, *starts]))
    activities = {task: read_activity(task, tasks, calendar) for task in tasks.values()}
    people = People(project, calendars, calendar, _horizon(activities, begins), remarks)
    people.assign(project, tasks)
    _pass_down_deadline(project, activities)
    Matching(project, activities, people, calendars, calendar, remarks).run(begins)
    _note_the_rest(project, activities, calendar, remarks)
    tables = {
        "Activities": _table([activity.cells(calendar) for activity in activities.values()]),
        **people.tables(),
        "Holidays": holidays_table(calendar, calendars.standard),
    }
    settings = calendar_settings(calendar)
    if status := _status_date(project, leaves, calendar, remarks):
        settings["Status date"] = status
    return Case("scheduling", tables, settings, remarks=remarks.messages())


def _horizon(activities: dict[Task, Activity], begins: datetime) -> date:
    """A day that no sensible plan reaches: the file's own length again, and a year more."""
    one_by_one = 2 * sum(a.duration for task, a in activities.items() if not task.children)
    finishes = [task.finish for task in activities if task.finish]
    length = max(finishes) - begins if finishes else timedelta(one_by_one)
    return (begins + min(2 * abs(length) + _YEAR, 20 * _YEAR)).date()


def _pass_down_deadline(project: Element, activities: dict[Task, Activity]) -> None:
    for whole in filter(is_whole_project, project.iterfind("Tasks/Task")):
        if due := moment(whole, "Deadline"):
            for activity in (a for task, a in activities.items() if not task.parent):
                activity.deadline = min(due, activity.deadline or due)


def _table(rows: list[dict[str, object]]) -> pd.DataFrame:
    """Columns that no task uses are left out."""
    columns = {}
    for name in rows[0]:
        cells = [row[name] for row in rows]
        given = [cell for cell in cells if cell is not None]
        if given and isinstance(given[0], datetime):
            columns[name] = dates_column(c if isinstance(c, datetime) else None for c in cells)
        elif given or name in _ALWAYS_SHOWN:
            columns[name] = pd.Series(cells)
    return pd.DataFrame(columns)


def _status_date(
    project: Element, leaves: list[Task], calendar: Calendar, remarks: Remarks
) -> datetime | None:
    """Project leaves unfinished work before its status date until it is told to move it."""
    if not (stated := moment(project, "StatusDate")) or (now := calendar.time(stated)) <= 0:
        return None

    def is_behind(task: Task) -> bool:
        goes_on = (task.actual_start and moment(task.element, "Resume")) or task.start
        return bool(goes_on and not task.actual_finish and calendar.time(goes_on) < now - 1e-4)

    status = as_cell(calendar.moment(now), calendar)
    if not any(map(is_behind, leaves)):
        return status
    text = (
        f"The file has unfinished work before its status date, {day_text(stated)}. To keep "
        "Project's dates, Status date was left blank. Set it to plan that work from then on."
    )
    cure = SetSetting("Plan from the status date", "Status date", status)
    remarks.others.append(Message(text, "warning", part="not used", cure=cure))
    return None


def _note_the_rest(
    project: Element, activities: dict[Task, Activity], calendar: Calendar, remarks: Remarks
) -> None:
    for element in project.iterfind("Tasks/Task"):
        if not number(element, "Active", 1) and not number(element, "IsNull"):
            remarks.note("Inactive tasks play no part in the plan", text(element, "Name"))
    for task, activity in activities.items():
        if activity.has_lost_links:
            remarks.warn("Links to other projects or to inactive tasks were left out", task.title)
        if activity.was_held:
            remarks.note("These are no longer held at the start of an earlier plan", task.title)
    stated = (number(project, "MinutesPerDay") or 480) / 60
    if abs(stated - calendar.hours_per_day) > 1e-6:
        worked = f"{calendar.hours_per_day:g} hours, where Project's day has {stated:g}"
        remarks.note("Durations count the days that are worked", worked)
    if not number(project, "ScheduleFromStart", 1):
        remarks.note("The project is now planned forwards", "it was planned from its finish")
    noted = f"ExtendedAttribute[FieldID='{field_named(project, SITE_FIELD)}']/Value"
    if len(sites := {text(task.element, noted) for task in activities} - {""}) > 1:
        for site in sorted(sites):
            what = "The file has no transport times, so nothing travels and these sites became one"
            remarks.warn(what, site)
