"""Invented Microsoft Project files for the tests. Their days are in March 2027, from Monday 1."""

from pathlib import Path

import planner_app as planner

FILES = Path(__file__).parent / "project_xml"
WEEKDAYS = ("sun", "mon", "tue", "wed", "thu", "fri", "sat")


def element(tag, *inner, **children):
    parts = [*inner, *(f"<{name}>{value}</{name}>" for name, value in children.items())]
    return f"<{tag}>{''.join(parts)}</{tag}>"


def at(day, hour=8):
    return f"2027-03-{day:02}T{hour:02}:00:00"


def link(before, lag=0, kind=1, form=7):
    return element("PredecessorLink", PredecessorUID=before, Type=kind, LinkLag=lag, LagFormat=form)


def task(uid, hours, *inner, days=None, level=1, **more):
    """`days` are its first and last, as Project would have worked them out."""
    dates = {"Start": at(days[0]), "Finish": at(days[1], 17)} if days else {}
    facts = {"UID": uid, "ID": uid, "Name": f"T{uid}", "OutlineLevel": level, **dates}
    return element("Task", *inner, **facts | {"Duration": f"PT{hours}H0M0S"} | more)


def person(uid, name, *inner, **more):
    return element("Resource", *inner, **{"UID": uid, "Name": name, "Type": 1} | more)


def assignment(task, resource, *inner, units=1, **more):
    facts = {"UID": 10 * task + resource, "TaskUID": task, "ResourceUID": resource, "Units": units}
    return element("Assignment", *inner, **facts, **more)


def working(*shifts):
    times = (element("WorkingTime", FromTime=f"{a}:00:00", ToTime=f"{b}:00:00") for a, b in shifts)
    return f"<DayWorking>{int(bool(shifts))}</DayWorking>" + element("WorkingTimes", *times)


def week(**days):
    numbers = {name: n for n, name in enumerate(WEEKDAYS, 1)}
    stated = (element("WeekDay", working(*s), DayType=numbers[day]) for day, s in days.items())
    return element("WeekDays", *stated)


def period(first, last):
    return element("TimePeriod", FromDate=at(first, 0), ToDate=at(last, 23))


def exception(first, last, *shifts, **more):
    return element(
        "Exceptions", element("Exception", period(first, last), working(*shifts), **more)
    )


def calendar(uid, *inner):
    """Number 1 is the project's, and the base of the others."""
    base = {"IsBaseCalendar": 1} if uid == 1 else {"BaseCalendarUID": 1}
    return element("Calendar", *inner, UID=uid, Name=f"C{uid}", **base)


def project(*parts, **facts):
    lists = (
        element(f"{tag}s", *(part for part in parts if part.startswith(f"<{tag}>")))
        for tag in ("Calendar", "Task", "Resource", "Assignment")
    )
    return element("Project", *lists, **{"StartDate": at(1), "CalendarUID": 1} | facts)


def opened(folder, text, name="p.xml"):
    (folder / name).write_text(text)
    return planner.load(folder / name)


def days_of(result):
    """Each activity's first and last day of the month."""
    rows = result.tables["Schedule"].to_dict("records")
    return {row["Activity"]: (row["Start date"].day, row["Finish date"].day) for row in rows}


def warnings_of(case):
    return [remark.text for remark in case.remarks if remark.severity == "warning"]
