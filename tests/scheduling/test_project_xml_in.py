from datetime import date
from xml.etree.ElementTree import fromstring

import pytest

import planner_app as planner
from planner_app.core.curing import cured
from planner_app.scheduling.formats.ms_project.calendars import exception_days
from tests.scheduling.xml_projects import (
    FILES,
    assignment,
    at,
    calendar,
    days_of,
    element,
    exception,
    link,
    opened,
    period,
    person,
    project,
    task,
    warnings_of,
    week,
)

ANN = person(1, "Ann", CalendarUID=2), assignment(1, 1)


def worked(first, last, hours):
    facts = {"Type": 1, "Start": at(first), "Finish": at(last, 17), "Value": f"PT{hours}H0M0S"}
    return element("TimephasedData", **facts)


def available(first, last="2049-12-31T23:59:00"):
    stated = {"AvailableFrom": at(first, 0), "AvailableTo": last}
    periods = element("AvailabilityPeriod", **stated, AvailableUnits=1)
    return element("AvailabilityPeriods", periods)


@pytest.mark.parametrize(
    ("name", "end"),
    [
        ("ten_hour_days", date(2027, 3, 10)),
        ("split", date(2027, 3, 10)),
        ("away_day_two", date(2027, 3, 8)),
        ("recurring_holiday", date(2027, 3, 8)),
        ("elapsed_cure", date(2027, 3, 5)),
        ("half_time", date(2027, 3, 5)),
        ("manual", date(2027, 6, 8)),
        ("half_done", date(2027, 3, 19)),
    ],
)
def test_a_file_ends_when_project_says(name, end):
    result = planner.solve(planner.load(FILES / f"{name}.xml"), time_limit=2)
    assert result.tables["Schedule"]["Finish date"].max().date() == end
    assert not result.caveats


# The parts of a file, the days of its last task, and words of the one warning that it earns.
KINDS = {
    "percentage lag": ([task(1, 32, days=(1, 4)), task(2, 8, link(1, 50, form=19))], (9, 9), ""),
    "elapsed task": ([task(1, 144, DurationFormat=8), task(2, 8, link(1))], (8, 8), ""),
    "short Friday": ([calendar(1, week(fri=[(8, 12)])), task(1, 40)], (1, 8), ""),
    "worked Saturday": ([calendar(1, exception(6, 6, (8, 16))), task(1, 48)], (1, 6), ""),
    "work week": (
        [
            calendar(1, element("WorkWeeks", element("WorkWeek", period(1, 7), week(tue=[])))),
            task(1, 80),
        ],
        (1, 15),
        "",
    ),
    "four-day week": ([calendar(2, week(fri=[])), task(1, 72, days=(1, 15)), *ANN], (1, 15), ""),
    "afternoon off": ([calendar(2, exception(1, 1, (8, 12))), task(1, 8), *ANN], (1, 2), ""),
    "leave within its duration": (
        [calendar(2, exception(2, 2)), task(1, 32, days=(1, 4)), *ANN],
        (1, 4),
        "is away: T1 (1) from 4 days to 3 days",
    ),
    "dates set without the leave": (
        [
            *(calendar(2, exception(2, 2)), task(1, 32, days=(1, 4))),
            *(ANN[0], assignment(1, 1, Work="PT32H0M0S")),
        ],
        (1, 5),
        "to Fri 5 Mar 2027: it does no work while Ann is away",
    ),
    "joins later": ([task(1, 8), person(1, "Ann", available(10)), ANN[1]], (10, 10), ""),
    "has left": (
        [task(1, 40, days=(1, 5)), person(1, "Ann", available(1, at(2))), ANN[1]],
        (1, 5),
        "count as staying: Ann",
    ),
    "split by its work": (
        [task(1, 24, days=(1, 5)), assignment(1, -65535, worked(1, 1, 8), worked(4, 5, 16))],
        (1, 5),
        "",
    ),
    "resumed": (
        [task(1, 32, days=(1, 10), PercentComplete=50, Stop=at(2, 17), Resume=at(9))],
        (1, 10),
        "",
    ),
    "begun before the project": (
        [
            task(
                1, 8, Start="2027-02-24T08:00:00", Finish="2027-02-24T17:00:00", PercentComplete=100
            ),
            task(2, 8, days=(1, 1)),
        ],
        (1, 1),
        "",
    ),
    "link to a phase": (
        [task(1, 8), task(2, 0, link(1), Summary=1), task(3, 16, level=2), task(4, 8, link(2))],
        (4, 4),
        "",
    ),
    "finish no earlier": ([task(1, 16, ConstraintType=6, ConstraintDate=at(9, 17))], (8, 9), ""),
    "as late as possible": ([task(1, 8, days=(5, 5), ConstraintType=1)], (5, 5), "as late as"),
    "task calendar": (
        [calendar(2, week(tue=[])), task(1, 24, days=(1, 4), CalendarUID=2)],
        (1, 4),
        "calendar of its own",
    ),
    "date against a link": (
        [
            task(1, 24, days=(1, 3)),
            task(2, 8, link(1), days=(2, 2), ConstraintType=2, ConstraintDate=at(2)),
        ],
        (2, 2),
        "overrules the links of: T2",
    ),
    "missed deadline": ([task(1, 24, days=(1, 3), Deadline=at(2, 17))], (1, 3), "misses"),
    "levelled": (
        [task(1, 8, days=(3, 3), LevelingDelay=28800)],
        (1, 1),
        "T1 (1) moves its start from Wed 3 Mar 2027 to Mon 1 Mar 2027: Project's levelling",
    ),
    "date without a reason": ([task(1, 8, days=(1, 4))], (1, 1), "T1 (1) moves its finish"),
}


@pytest.mark.parametrize("kind", KINDS)
def test_a_date_is_kept_or_its_move_is_named(tmp_path, kind):
    parts, days, words = KINDS[kind]
    case = opened(tmp_path, project(*parts))
    assert [*days_of(planner.solve(case, time_limit=2)).values()][-1] == days
    assert [words in warning for warning in warnings_of(case)] == [True] * bool(words)


def test_a_start_in_the_afternoon_keeps_the_hours(tmp_path):
    case = opened(tmp_path, project(task(1, 9), StartDate=at(1, 13)))
    row = planner.solve(case).tables["Schedule"].iloc[0]
    assert (row["Start date"].isoformat(), row["Finish date"].isoformat()) == (at(1, 13), at(2, 14))


def test_every_task_that_moves_is_named_however_many(tmp_path):
    tasks = (task(uid, 8, days=(3, 3), LevelingDelay=1) for uid in range(1, 40))
    said = " ".join(warnings_of(opened(tmp_path, project(*tasks))))
    assert all(f"T{uid} ({uid})" in said for uid in range(1, 40))


def test_manual_tasks_that_overload_somebody_still_get_a_plan(tmp_path):
    tasks = (task(uid, 8, days=(3, 3), Manual=1) for uid in (1, 2))
    last = task(3, 8, link(1), link(2), days=(4, 4), Manual=1)
    case = opened(tmp_path, project(*tasks, last, *ANN, assignment(2, 1)))
    assert sorted(days_of(planner.solve(case, time_limit=2)).values()) == [(3, 3), (4, 4), (5, 5)]
    assert "may start later" in warnings_of(case)[0]


def test_a_status_date_that_would_move_work_is_offered(tmp_path):
    case = opened(tmp_path, project(task(1, 8, days=(1, 1)), StatusDate=at(3, 17)))
    assert days_of(planner.solve(case)) == {"1": (1, 1)}
    assert days_of(planner.solve(cured(case, case.remarks[0].cure))) == {"1": (4, 4)}


def test_baselines_give_slip(tmp_path):
    baselines = (element("Baseline", Number=n, Start=at(1), Finish=at(n + 1, 17)) for n in (1, 0))
    case = opened(tmp_path, project(task(1, 24, *baselines)))
    assert planner.solve(case).tables["Schedule"]["Slip"].tolist() == [2]


@pytest.mark.parametrize(
    ("rule", "days"),
    [
        ({"Type": 7, "Period": 40}, ["01-01", "02-10", "03-22"]),
        ({"Type": 6, "Period": 6, "DaysOfWeek": 32}, ["01-01", "02-12", "03-26"]),
        ({"Type": 4, "MonthDay": 31}, ["01-31", "02-28", "03-31"]),
        ({"Type": 5, "Period": 2, "MonthItem": 4, "MonthPosition": 1}, ["01-11", "03-08"]),
        ({"Type": 3, "Month": 1, "MonthItem": 1, "MonthPosition": 4}, ["02-26"]),
        ({"Type": 2, "Month": 2, "MonthDay": 3}, ["03-03"]),
    ],
)
def test_recurring_holidays_fall_on_their_days(rule, days):
    quarter = element("TimePeriod", FromDate="2027-01-01T00:00:00", ToDate=at(31, 23))
    found = exception_days(fromstring(element("Exception", quarter, **rule)))
    assert [f"{day:%m-%d}" for day in found] == days


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("p.xml", project(task(1, 8))[:80], "Microsoft Project XML"),
        ("p.xml", "<Invoice/>", "no tasks"),
        ("p.xml", project(task(1, 8), task(1, 8)), "no UID of its own"),
        ("p.xml", project(task(1, 8, Duration="soon")), "not a duration"),
        ("p.mpp", "binary", "Save As and the type XML"),
    ],
)
def test_unusable_files_are_refused_in_plain_words(tmp_path, name, text, words):
    with pytest.raises(planner.InputError, match=words):
        opened(tmp_path, text, name)
