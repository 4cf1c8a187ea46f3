"""The tables and settings of a project, and of its plan."""

from typing import Any

from ..core.case import Case
from ..core.schema import Field, Kind, Table
from .durations import TIME_UNITS
from .preparing.written_forms import (
    restate_absences,
    restate_activities,
    restate_transport,
    restate_units,
)

_MOST_UNITS = 100_000
_LONGEST = 10_000_000


def _extra(name: str, kind: Kind, help: str, *aliases: str, **more: Any) -> Field:
    """An optional field that most projects leave blank."""
    return Field(name, kind, help, False, aliases=aliases, advanced=True, plain_blank=True, **more)


def _has_progress(case: Case) -> bool:
    columns = ("Actual start", "Actual finish", "Remaining", "Percent complete")
    activities = case.tables.get("Activities", {})
    return any(activities[name].notna().any() for name in columns if name in activities)


ACTIVITIES = Table(
    "Activities",
    "The work to be done. A column named after a resource gives the units needed of it.",
    (
        Field("Activity", Kind.NAME, "A short name that links refer to.", aliases=("ID", "Task")),
        Field(
            "Name",
            Kind.TEXT,
            "A longer name for charts and reports.",
            required=False,
            aliases=("Task name", "Activity name", "Description"),
        ),
        Field(
            "Duration",
            Kind.NUMBER,
            "Working time, in the time unit or with its own: 3 days, 2 wks, 4h. 0 makes a "
            "milestone. A phase needs none.",
            blank_allowed=True,
            minimum=0,
            maximum=_LONGEST,
        ),
        Field(
            "Predecessors",
            Kind.TEXT,
            "What it waits for, separated by semicolons: A3 (finish to start), A3+2, A3 SS+1, "
            "A3 FF or A3 SF-1. A lag may also be +4h, +50% or, on the clock, +2ed.",
            required=False,
            aliases=("Predecessor", "Depends on"),
        ),
        Field(
            "Resources",
            Kind.TEXT,
            "Who and what it needs, as in Ann[50%], Bob, Fitter[2].",
            required=False,
            aliases=("Resource names", "Resource name", "Assigned to", "Resource"),
        ),
        Field(
            "Sites",
            Kind.TEXT,
            "The sites at which it may run. Blank allows all.",
            required=False,
            aliases=("Allowed sites", "Site"),
        ),
        Field(
            "Earliest start",
            Kind.DAY,
            "A time counted from 0, or a date, before which it cannot start.",
            required=False,
            aliases=("Release date",),
        ),
        Field(
            "Deadline",
            Kind.DAY,
            "A time by which it must finish, or the last day on which it may run.",
            required=False,
            aliases=("Due date",),
        ),
        Field("Fixed start", Kind.DAY, "Pins its start to a time or a date.", required=False),
        Field("Fixed site", Kind.TEXT, "Pins it to one of its sites.", required=False),
        _extra("Parent", Kind.TEXT, "The phase that it belongs to: another row.", "Parent task"),
        _extra(
            "Outline level",
            Kind.WHOLE,
            "In place of Parent: a row belongs to the nearest above it with a lower level.",
            minimum=0,
        ),
        _extra("WBS", Kind.TEXT, "In place of Parent: 1.2 belongs to 1.", "Outline number"),
        _extra("May pause", Kind.FLAG, "Whether it may stop while one of its units is absent."),
        _extra("Actual start", Kind.DAY, "When it began."),
        _extra("Actual finish", Kind.DAY, "When it ended; a date means that evening."),
        _extra(
            "Remaining",
            Kind.NUMBER,
            "The working time that it still needs.",
            "Remaining duration",
            minimum=0,
            maximum=_LONGEST,
        ),
        _extra(
            "Percent complete",
            Kind.NUMBER,
            "In place of Remaining: from 0 to 100, or the whole column from 0 to 1.",
            "% Complete",
            "% Done",
            "Percent done",
            minimum=0,
            maximum=100,
        ),
        _extra("Resume", Kind.DAY, "When the rest of an interrupted activity goes on."),
        _extra("Baseline start", Kind.DAY, "Its start in the agreed plan."),
        _extra("Baseline finish", Kind.DAY, "Its finish in the agreed plan, for its slip."),
        _extra("Elapsed", Kind.FLAG, "Whether Duration runs on through nights and days off."),
        _extra("Splits", Kind.TEXT, "Planned breaks: 2+3 stops after 2 of work, for 3."),
        _extra("Manual", Kind.FLAG, "Whether its Fixed start holds even against its links."),
        _extra("UID", Kind.TEXT, "Its unique ID in Microsoft Project, kept for the export."),
    ),
    key=("Activity",),
    aliases=("Tasks",),
    restate=restate_activities,
    strict=True,
)

REQUIREMENTS = Table(
    "Requirements",
    "The units that each activity holds from its start to its finish.",
    (
        Field("Activity", Kind.NAME, "The activity.", refers_to=("Activities", "Activity")),
        Field("Resource", Kind.NAME, "What it needs.", refers_to=("Resources", "Resource")),
        Field(
            "Units",
            Kind.NUMBER,
            "How many at once. 0.5 takes half of one unit.",
            minimum=0,
            maximum=_MOST_UNITS,
        ),
    ),
    key=("Activity", "Resource"),
    restate=restate_units,
    strict=True,
    required=False,
)

RESOURCES = Table(
    "Resources",
    "People and equipment. A resource may have several rows; its units are numbered down them.",
    (
        Field("Resource", Kind.NAME, "A kind of person or equipment."),
        Field(
            "Units",
            Kind.NUMBER,
            "How many there are. 0.5 is one who can give half of the time.",
            minimum=0,
            maximum=_MOST_UNITS,
            aliases=("Capacity", "Max units"),
        ),
        Field("Site", Kind.NAME, "Where they stay. Blank makes them mobile.", required=False),
        _extra("UID", Kind.TEXT, "Its unique ID in Microsoft Project, kept for the export."),
    ),
    required=False,
    restate=restate_units,
    strict=True,
)

ABSENCES = Table(
    "Absences",
    "When people or equipment cannot work. Dates include both days; numbers are points in time.",
    (
        Field("Resource", Kind.NAME, "Who or what is away.", any_case=True),
        Field(
            "Unit",
            Kind.WHOLE,
            "Which of its units, counted from 1. Blank means all.",
            required=False,
            minimum=1,
            plain_blank=True,
        ),
        Field(
            "From",
            Kind.DAY,
            "The first day away, or a time. Blank means from the start.",
            blank_allowed=True,
            aliases=("Start", "First day"),
        ),
        Field(
            "To",
            Kind.DAY,
            "The last day away, or a time. Blank means from then on.",
            blank_allowed=True,
            aliases=("Finish", "End", "Last day", "Until"),
        ),
        _extra("Weekdays", Kind.TEXT, "Only these days between the two dates, as in Fri."),
        _extra("Reason", Kind.TEXT, "A word for charts and messages, such as Leave."),
    ),
    required=False,
    aliases=("Leave",),
    restate=restate_absences,
    advanced=True,
    strict=True,
)

TRANSPORT = Table(
    "Transport",
    "The time to move a unit or an activity's output. Without this table there is one site.",
    (
        Field("From", Kind.NAME, "A site."),
        Field("To", Kind.NAME, "Another site."),
        Field(
            "Time",
            Kind.NUMBER,
            "In the time unit. It holds both ways unless the reverse is listed.",
            minimum=0,
            maximum=_LONGEST,
            aliases=("Transport time",),
        ),
    ),
    key=("From", "To"),
    restate=restate_transport,
    strict=True,
    required=False,
)

HOLIDAYS = Table(
    "Holidays",
    "Days on which nobody works.",
    (
        Field("Date", Kind.DATE, "A day off."),
        _extra("Name", Kind.TEXT, "What the day is called.", "Holiday"),
        _extra("Working times", Kind.TEXT, "Makes it a day with these hours: 08:00-12:00."),
    ),
    strict=True,
    required=False,
)

TABLES = (ACTIVITIES, REQUIREMENTS, RESOURCES, ABSENCES, TRANSPORT, HOLIDAYS)

SETTINGS = (
    Field(
        "Start date",
        Kind.DATE,
        "The day of time 0. Without it a plan has no dates.",
        required=False,
        placeholder="year-month-day",
    ),
    # Text rather than a choice, so that "day" and "h" are understood too.
    Field(
        "Time unit",
        Kind.TEXT,
        "What durations, lags and transport times count: days, hours, weeks, months or minutes.",
        required=False,
        default="days",
        choices=TIME_UNITS,
    ),
    Field(
        "Working days",
        Kind.TEXT,
        "The working week, as in Mon-Fri or Mon; Wed; Thu.",
        required=False,
        default="Mon-Fri",
    ),
    Field(
        "Hours per day",
        Kind.NUMBER,
        "The length of a working day.",
        required=False,
        default=8,
        minimum=1,
        maximum=24,
        advanced=True,
    ),
    _extra(
        "Working times",
        Kind.TEXT,
        "The hours of work, as in 08:00-12:00, 13:00-17:00; Fri 08:00-12:00.",
        placeholder="one stretch from 08:00",
    ),
    _extra(
        "Start time",
        Kind.TEXT,
        "The time of day at which the project starts, as in 13:00.",
        placeholder="when work begins",
    ),
    _extra(
        "Public holidays",
        Kind.TEXT,
        "A country whose public holidays are days off, perhaps with a region: Germany, DE-BY.",
        placeholder="none",
    ),
    _extra(
        "Status date",
        Kind.DAY,
        "No remaining work is planned before this day, or time.",
        wanted_if=_has_progress,
        placeholder="none",
    ),
)

SCHEDULE = Table(
    "Schedule",
    "When and where each activity runs.",
    (
        Field("Activity", Kind.NAME, "The activity."),
        Field("Start", Kind.NUMBER, "Working time from 0."),
        Field("Finish", Kind.NUMBER, "Start plus duration and any pauses.", required=False),
        Field("Site", Kind.NAME, "Where it runs.", required=False),
        _extra("Resume", Kind.NUMBER, "When the rest of an activity under way goes on."),
        _extra("Total float", Kind.NUMBER, "How far it can slip before the end or a date is hit."),
        _extra("Free float", Kind.NUMBER, "How far it can slip before anything else moves."),
    ),
    key=("Activity",),
)

UNITS = Table(
    "Units",
    "The units that each activity uses.",
    (
        Field("Activity", Kind.NAME, "The activity."),
        Field("Resource", Kind.NAME, "The resource."),
        Field("Unit", Kind.WHOLE, "Numbered from 1 down the resource's rows.", minimum=1),
        _extra("Share", Kind.NUMBER, "The part of the unit, if not all.", minimum=0, maximum=1),
    ),
    key=("Activity", "Resource", "Unit"),
    required=False,
)

PLAN_TABLES = (SCHEDULE, UNITS)
