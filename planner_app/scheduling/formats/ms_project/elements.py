"""The vocabulary of Microsoft Project XML, and reading and writing its values."""

import re
from datetime import datetime
from enum import IntEnum
from xml.etree.ElementTree import Element

NAMESPACE = "http://schemas.microsoft.com/project"
LINK_TYPES = ("FF", "FS", "SF", "SS")  # by their code
FORMATS = {"minutes": 3, "hours": 5, "days": 7, "weeks": 9, "months": 11}  # elapsed: one more

SITE_FIELD, ACTIVITY_FIELD = "Site", "Planner activity"  # the custom fields that an export fills
TEXT_FIELDS = (*range(188743731, 188743747, 3), *range(188743747, 188743751))  # Text1 to Text10
TEXT_FIELDS += tuple(range(188743997, 188744017))  # Text11 to Text30
PLANNED_NOTE = "Held at the start that Planner chose."
OWN_DATE_NOTE = "Its own earliest start is"

_ESTIMATED = 32  # added to a format
# Some programs write "no date" as 1 January 2000, or as Project's first day or a day before it.
_NO_DATE, _FIRST_DAY = datetime(2000, 1, 1), datetime(1984, 1, 1)
_DURATION = re.compile(r"P(?:0Y)?(?:0M)?(?:(\d+)D)?T?(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.]+)S)?")
_ILLEGAL = dict.fromkeys((*range(9), 11, 12, *range(14, 32), 0xFFFE, 0xFFFF), " ")

# The schema prescribes the order of children. These are the ones that an export sets, with as
# many others as are needed to place them.
_ORDER = {
    "Project": "SaveVersion Name Title ScheduleFromStart StartDate FinishDate FYStartDate "
    "CurrencyCode CalendarUID DefaultStartTime DefaultFinishTime MinutesPerDay MinutesPerWeek "
    "DaysPerMonth DefaultTaskType DurationFormat WorkFormat StatusDate CurrentDate OutlineCodes "
    "ExtendedAttributes Calendars Tasks Resources Assignments",
    "Calendar": "UID GUID Name IsBaseCalendar IsBaselineCalendar BaseCalendarUID WeekDays "
    "Exceptions WorkWeeks",
    "Task": "UID GUID ID Name Active Manual Type IsNull CreateDate Contact WBS WBSLevel "
    "OutlineNumber OutlineLevel Priority Start Finish Duration ManualStart ManualFinish "
    "ManualDuration DurationFormat FreeformDurationFormat Work Stop Resume ResumeValid "
    "EffortDriven Recurring OverAllocated Estimated Milestone Summary DisplayAsSummary Critical "
    "PercentComplete PercentWorkComplete Cost ActualStart ActualFinish ActualDuration ActualCost "
    "ActualWork RegularWork RemainingDuration RemainingCost RemainingWork ConstraintType "
    "CalendarUID ConstraintDate Deadline LevelAssignments LevelingDelay IgnoreResourceCalendar "
    "Notes HideBar PredecessorLink IsPublished ExtendedAttribute Baseline OutlineCode "
    "TimephasedData",
    "Resource": "UID GUID ID Name Type IsNull Initials MaxUnits PeakUnits CalendarUID Notes BCWS "
    "IsGeneric ExtendedAttribute Baseline OutlineCode AvailabilityPeriods Rates TimephasedData",
    "Assignment": "UID GUID TaskUID ResourceUID PercentWorkComplete ActualCost ActualFinish "
    "ActualStart ActualWork Cost Delay Finish FinishVariance RegularWork RemainingWork Start Stop "
    "Resume StartVariance Units UpdateNeeded Work WorkContour BCWS ExtendedAttribute Baseline "
    "TimephasedData",
}
_RANKS = {tag: {c: at for at, c in enumerate(order.split())} for tag, order in _ORDER.items()}


class Constraint(IntEnum):
    AS_SOON_AS_POSSIBLE = 0
    AS_LATE_AS_POSSIBLE = 1
    MUST_START_ON = 2
    MUST_FINISH_ON = 3
    START_NO_EARLIER = 4
    START_NO_LATER = 5
    FINISH_NO_EARLIER = 6
    FINISH_NO_LATER = 7


def text(element: Element, tag: str) -> str:
    return (element.findtext(tag) or "").strip()


def number(element: Element, tag: str, default: float = 0) -> float:
    written = text(element, tag).lower()
    return float({"true": "1", "false": "0"}.get(written, written) or default)


def moment(element: Element, tag: str) -> datetime | None:
    written = text(element, tag)
    if written in ("", "NA"):
        return None
    found = datetime.fromisoformat(written).replace(tzinfo=None)
    is_none = found == _NO_DATE or found <= _FIRST_DAY
    return None if is_none and not tag.endswith(("FromDate", "ToDate")) else found


def minutes(element: Element, tag: str) -> float:
    """`PT7H30M0S` is 450."""
    span = text(element, tag) or "PT"
    if not (parts := _DURATION.fullmatch(span)):
        raise ValueError(f'"{span}" is not a duration')
    days, hours, whole, seconds = (float(part or 0) for part in parts.groups())
    return 60 * (24 * days + hours) + whole + seconds / 60


def span_text(length: float) -> str:
    """450 minutes are `PT7H30M0S`."""
    whole, seconds = divmod(round(60 * length), 60)
    return f"PT{whole // 60}H{whole % 60}M{seconds}S"


def is_elapsed(element: Element, tag: str) -> bool:
    return number(element, tag) % _ESTIMATED in (4, 6, 8, 10, 12, 20)


def is_percentage(link: Element) -> bool:
    return number(link, "LagFormat") % _ESTIMATED in (19, 20)


def field_named(project: Element, alias: str) -> str:
    """The number of a custom field, if the file has it."""
    return text(project, f"ExtendedAttributes/ExtendedAttribute[Alias='{alias}']/FieldID")


def place(parent: Element, child: Element) -> Element:
    """Add a child where the schema wants it."""
    ranks = _RANKS.get(parent.tag, {})
    rank = ranks.get(child.tag, len(ranks))
    later = (at for at, other in enumerate(parent) if ranks.get(other.tag, -1) > rank)
    parent.insert(next(later, len(parent)) if ranks else len(parent), child)
    return child


def part(parent: Element, tag: str) -> Element:
    """The child of that name, which is added if there is none."""
    found = parent.find(tag)
    return place(parent, Element(tag)) if found is None else found


def remove(parent: Element, *paths: str) -> None:
    for path in paths:
        for child in parent.findall(path):
            parent.remove(child)


def fill(element: Element, **children: object) -> Element:
    """Set children's values. None removes one."""
    for tag, value in children.items():
        if value is None:
            remove(element, tag)
        else:
            written = value.isoformat("T", "seconds") if isinstance(value, datetime) else str(value)
            part(element, tag).text = written.translate(_ILLEGAL)
    return element


def add(parent: Element, tag: str, **children: object) -> Element:
    return fill(place(parent, Element(tag)), **children)
