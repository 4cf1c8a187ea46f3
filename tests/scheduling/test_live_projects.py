from dataclasses import replace
from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import planner_app as planner
from benchmarks.scheduling import staffed_project
from planner_app.core import solving
from planner_app.core.control import Control
from planner_app.scheduling.analysis import editing
from planner_app.scheduling.analysis.insight import Insight
from planner_app.scheduling.analysis.repair import moved
from planner_app.scheduling.evaluate import evaluate
from planner_app.scheduling.methods.constraint_model import ConstraintModel, Detail
from planner_app.scheduling.methods.model import model_of
from planner_app.scheduling.methods.pace import counted
from planner_app.scheduling.methods.search import Search
from planner_app.scheduling.problem import PROBLEM
from tests.scheduling.live_projects import all_plans, case_of, drawn, shortest
from tests.scheduling.projects import errors_of, instance_of, project, warnings_of

MARCH = {"Start date": "2027-03-01"}
ANN = {"Resources": "Ann"}


def solved(case, start_from=None):
    prepared = solving.prepare(PROBLEM, case)
    return solving.solve(prepared, control=Control(threads=1, start_from=start_from))


def insight_of(case):
    result = solved(case)
    assert result.status == "optimal"
    return Insight(result.instance, result.plan)


def edited(case, columns):
    activities = solving.prepare(PROBLEM, case).case.tables["Activities"]
    return case.with_table("Activities", activities.assign(**columns))


@settings(max_examples=10)
@given(st.integers(0, 10**6))
def test_leave_shares_and_progress_agree_with_exhaustive_search(seed):
    live = drawn(seed)
    case, best = case_of(live), shortest(live)
    if errors_of(case):
        assert best is None
        return
    result = solved(case)
    assert (result.status, result.objective) == ("infeasible" if best is None else "optimal", best)
    if best is None:
        return
    assert planner.evaluate(case, result.tables).broken == ()
    # The search alone usually settles such a case, so the exact model is asked as well.
    model = model_of(result.instance)
    answer = ConstraintModel(model, 0, model.horizon, Detail.EXACT).solve(Control())
    score = evaluate(result.instance, answer.plan)
    assert (answer.bound / model.scale, score.objective, score.broken) == (best, best, ())


@settings(max_examples=4)
@given(st.integers(0, 10**6))
def test_replanning_moves_least_among_the_shortest_plans(seed):
    live = drawn(seed)
    live.status = 3
    if (best := shortest(live)) is None:
        return
    case = case_of(live)
    free = [i for i, task in enumerate(live.tasks) if not task.actual]
    were = np.random.default_rng(seed).integers(3, best + 2, len(live.tasks)).astype(float)
    result = solved(case, replace(solved(case).plan, start=were))
    least = min(abs(starts - were)[free].sum() for starts, _ in all_plans(live, [best]))
    assert (result.status, result.objective) == ("optimal", best)
    assert abs(result.plan.start - were)[free].sum() == pytest.approx(least)


@pytest.mark.parametrize("scale", [1, 1e-3, 1e4, 2**0.5])
def test_the_search_stays_feasible_with_calendars_at_any_scale(scale):
    instance, random = instance_of(staffed_project(60, 6)), np.random.default_rng(2)
    elapsed = random.random(60) < 0.1 * (scale < 10)
    instance = replace(
        instance,
        duration=instance.duration * scale * (random.random(60) < 0.9),
        absences=tuple(
            a._replace(start=a.start * scale, end=a.end * scale) for a in instance.absences
        ),
        may_pause=instance.may_pause & ~elapsed,
    )
    instance = replace(instance, elapsed=elapsed & (instance.duration > 0))
    model = model_of(instance)
    search = Search(model, 0)
    search.begin()
    with counted(Control(), None) as clock:
        list(search.round(0.01, clock, search.best_plan))
    score = evaluate(instance, search.best_plan())
    assert score.broken == ()
    assert model.true_bound(model.lower_bound) <= score.objective + 1e-6
    assert score.objective == pytest.approx(search.score / model.scale)


@pytest.mark.parametrize(("may_pause", "start", "finish"), [("yes", 1, 8), ("no", 3, 9)])
def test_work_pauses_over_leave_or_waits_for_its_end(may_pause, start, finish):
    leave = [("ann", None, "2027-03-02", "2027-03-02")]
    case = project([("A", 5, "", ANN | {"May pause": may_pause})], settings=MARCH, absences=leave)
    insight = insight_of(case)
    assert (insight.start_dates[0].day, insight.finish_dates[0].day) == (start, finish)
    assert insight.pauses(0) == [(1, 2)] * (may_pause == "yes")
    assert [hold.text for hold in insight.holds(0)] == ["Ann is away: Tue 2 Mar 2027."]
    with pytest.raises(planner.InputError, match="relax-and-fix cannot plan with absences"):
        planner.solve(case, "relax-and-fix")
    with pytest.raises(planner.InputError) as refusal:
        moved(insight.instance, insight.plan, 0, 1, 0)
    assert "in an absence" in refusal.value.messages[0].text


@pytest.mark.parametrize("lag", [2.5, 2.2857141234])
def test_a_finish_that_must_wait_into_an_absence_comes_after_it(lag):
    activities = [("A", 1, ""), ("B", 2, f"A SF+{lag}", ANN | {"May pause": "yes"})]
    result = solved(project(activities, absences=[("Ann", 1, 2, 4)]))
    assert result.evaluation.broken == ()
    assert 4 < result.objective <= 4.5


def test_no_work_waits_for_somebody_who_has_left():
    result = solved(project([("A", 3, "", ANN), ("B", 3, "", ANN)], absences=[("Ann", 1, 4, None)]))
    assert result.status == "infeasible"
    assert "Ann is away for good" in result.messages[0].text


def test_a_weekday_off_recurs():
    case = project([("A", 9, "", ANN | {"May pause": "yes"})], settings=MARCH)
    fridays = {"Resource": ["Ann"], "From": [None], "To": ["2027-12-31"], "Weekdays": ["Fri"]}
    assert insight_of(case.with_table("Absences", pd.DataFrame(fridays))).pauses(0) == [
        (4, 5),
        (9, 10),
    ]


@pytest.mark.parametrize(
    ("starts", "words"),
    [([0, 0, 0], "Ann has 120% to do"), ([0, 0, 5], "who is away"), ([0, 0, 2], None)],
)
def test_overloads_and_work_in_an_absence_are_broken_rules(starts, words):
    activities = [(name, 2, "", {"Resources": "Ann[40%]"}) for name in "ABC"]
    schedule = pd.DataFrame({"Activity": list("ABC"), "Start": starts})
    plan = {"Schedule": schedule, "Units": schedule[["Activity"]].assign(Resource="Ann", Unit=1)}
    broken = planner.evaluate(project(activities, absences=[("Ann", 1, 6, 7)]), plan).broken
    assert [words in message.text for message in broken] == [True] * bool(words)


def test_what_has_happened_stands_even_against_a_link():
    activities = [
        ("A", 4, "", ANN),
        ("B", 2, "A", ANN | {"Actual start": "2027-02-25", "Actual finish": "2027-03-02"}),
        ("C", 5, "B", ANN | {"Actual start": "2027-03-03", "Percent complete": 60}),
        ("D", 1, "C SS+5"),
    ]
    case = project(activities, settings=MARCH | {"Status date": "2027-03-08"})
    result = solved(case)
    schedule = result.tables["Schedule"]
    assert schedule[["Start", "Finish"]].to_numpy().tolist() == [[7, 11], [-2, 2], [2, 7], [7, 8]]
    assert warnings_of(case) == []
    rewritten = {**result.tables, "Schedule": schedule.assign(Start=[7, 0, 2, 7])}
    assert "B really started" in planner.evaluate(case, rewritten).broken[0].text


@pytest.mark.parametrize(
    ("status", "length", "words"), [(2, 8, "cannot go on"), (None, 5, "stand")]
)
def test_overloaded_work_under_way_still_has_a_plan(status, length, words):
    begun = ANN | {"Actual start": 0, "Remaining": 3}
    case = project([("A", 5, "", begun), ("B", 5, "", begun)], settings={"Status date": status})
    assert solved(case).objective == length
    assert [words in message.text for message in warnings_of(case)] == [True]


def test_splits_resumes_and_manual_dates():
    activities = [
        ("Split", 4, "", {"Splits": "2+3"}),
        ("Resumed", 4, "", {"Actual start": 0, "Remaining": 1, "Resume": 6}),
        ("Fair", 2, "Split", {"Fixed start": 3, "Manual": "yes"}),
    ]
    insight = insight_of(project(activities))
    assert insight.finish.tolist() == [7, 7, 5]
    assert [insight.pauses(i) for i in range(3)] == [[(2, 5)], [(3, 6)], []]


def test_elapsed_time_runs_through_the_weekend():
    activities = [
        ("Pour", 5, ""),
        ("Cure", "2ed", "Pour"),
        ("Strip", 1, "Cure"),
        ("Paint", 1, "Pour+3ed"),
        ("Check", "4h", "Pour SS+26eh"),
    ]
    insight = insight_of(project(activities, settings=MARCH))
    assert insight.start.tolist() == [0, 5, 5, 6, 1.25]
    assert insight.finish_dates[1] == datetime(2027, 3, 7, 16)


def test_working_times_special_days_and_an_afternoon_start():
    hours = {"Working times": "08:00-12:00, 13:00-17:00; Fri 8-12", "Start time": "13:00"}
    case = project([("A", 4, ""), ("B", "6h", "A")], settings=MARCH | hours)
    saturday = pd.DataFrame({"Date": ["2027-03-06"], "Working times": ["09:00-11:00"]})
    insight = insight_of(case.with_table("Holidays", saturday))
    assert insight.start_dates == [datetime(2027, 3, 1, 13), datetime(2027, 3, 6, 9)]
    assert insight.finish_dates == [datetime(2027, 3, 5, 12), datetime(2027, 3, 8, 12)]


def test_public_holidays_by_country():
    settings = {"Start date": "2027-03-25", "Public holidays": "Germany, Bayern"}
    assert insight_of(project([("A", 2, "")], settings=settings)).finish_dates[0].day == 30
    (message,) = errors_of(
        project([("A", 2, "")], settings=settings | {"Public holidays": "Germny"})
    )
    assert 'Did you mean "Germany"' in message.text
    known = pd.DataFrame({"Date": ["2027-01-01"]})
    rows = editing.new_holidays(known, "DE-BY", date(2027, 1, 1), date(2027, 3, 27))
    assert rows["Name"].tolist() == ["Epiphany", "Good Friday"]


def test_floats_count_links_units_and_deadlines():
    activities = [
        ("Long", 10, ""),
        ("A", 2, "", ANN | {"Deadline": 3}),
        ("B", 3, "", ANN),
        ("C", 1, ""),
        ("D", 2, "C; B"),
    ]
    schedule = solved(project(activities)).tables["Schedule"]
    assert schedule["Total float"].tolist() == [0, 1, 3, 7, 3]
    assert schedule["Free float"].tolist() == [0, 0, 0, 4, 3]


def test_a_baseline_shows_the_slip_of_a_replan():
    case = project([("A", 3, "", ANN), ("B", 2, "A", ANN), ("M", 0, "B")], settings=MARCH)
    first = insight_of(case)
    case = edited(case, editing.baseline(first) | editing.progress_as_planned(first, 4))
    case = case.with_settings(editing.status_settings(first.instance.calendar, date(2027, 3, 5)))
    assert insight_of(case).slip.tolist() == [0, 0, 0]
    late = insight_of(edited(case, {"Remaining": [None, 3, None]}))
    assert late.slip.tolist() == [0, 2, 2]
    assert late.critical.tolist() == [False, True, True]


def test_indent_and_outdent():
    case = project([("P", 1, ""), ("A", 2, "P"), ("B", 3, "A"), ("C", 1, "P")])

    def step(edit, rows):
        activities = solving.prepare(PROBLEM, case).case.tables["Activities"]
        return edited(case, edit(activities, rows))

    case = step(editing.indented, [0, 1, 2])
    assert instance_of(case).phases.parent.tolist() == [-1, 0, 0, -1]
    assert insight_of(case).finish.tolist() == [5, 2, 5, 6]
    case = step(editing.outdented, [1, 2])
    assert instance_of(case).phases.parent.tolist() == [-1] * 4
