"""The tables and settings of a project, and of its plan."""

from ..core.schema import Field, Kind, Table

_MOST_UNITS = 100_000
_LONGEST = 10_000_000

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
            "Working time, in the time unit. 0 makes a milestone.",
            minimum=0,
            maximum=_LONGEST,
        ),
        Field(
            "Predecessors",
            Kind.TEXT,
            "What it waits for, separated by semicolons: A3 (finish to start), A3+2, A3 SS+1, "
            "A3 FF or A3 SF-1.",
            blank_allowed=True,
            aliases=("Predecessor", "Depends on"),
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
    ),
    key=("Activity",),
    aliases=("Tasks",),
)

REQUIREMENTS = Table(
    "Requirements",
    "The units that each activity holds from its start to its finish.",
    (
        Field("Activity", Kind.NAME, "The activity.", refers_to=("Activities", "Activity")),
        Field("Resource", Kind.NAME, "What it needs.", refers_to=("Resources", "Resource")),
        Field("Units", Kind.WHOLE, "How many at once.", minimum=0, maximum=_MOST_UNITS),
    ),
    key=("Activity", "Resource"),
    required=False,
)

RESOURCES = Table(
    "Resources",
    "People and equipment. A resource may have several rows; its units are numbered down them.",
    (
        Field("Resource", Kind.NAME, "A kind of person or equipment."),
        Field(
            "Units",
            Kind.WHOLE,
            "How many there are.",
            minimum=0,
            maximum=_MOST_UNITS,
            aliases=("Capacity",),
        ),
        Field("Site", Kind.NAME, "Where they stay. Blank makes them mobile.", required=False),
    ),
    required=False,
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
    required=False,
)

HOLIDAYS = Table(
    "Holidays",
    "Days on which nobody works.",
    (Field("Date", Kind.DATE, "A day off."),),
    required=False,
)

TABLES = (ACTIVITIES, REQUIREMENTS, RESOURCES, TRANSPORT, HOLIDAYS)

TIME_UNITS = ("days", "hours", "weeks", "months", "minutes")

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
)

SCHEDULE = Table(
    "Schedule",
    "When and where each activity runs.",
    (
        Field("Activity", Kind.NAME, "The activity."),
        Field("Start", Kind.NUMBER, "Working time from 0."),
        Field("Finish", Kind.NUMBER, "Start plus duration.", required=False),
        Field("Site", Kind.NAME, "Where it runs.", required=False),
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
    ),
    key=("Activity", "Resource", "Unit"),
    required=False,
)

PLAN_TABLES = (SCHEDULE, UNITS)
