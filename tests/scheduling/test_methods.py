from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

import planner_app as planner
from benchmarks.scheduling import invented_project
from planner_app.core import solving
from planner_app.core.control import Control
from planner_app.core.messages import Findings
from planner_app.problems import sample_named
from planner_app.scheduling.analysis.repair import moved
from planner_app.scheduling.analysis.what_if import NO_SHARING, what_if
from planner_app.scheduling.evaluate import evaluate
from planner_app.scheduling.methods.auto import solve_model
from planner_app.scheduling.methods.auto.squeezing import Squeezer
from planner_app.scheduling.methods.baselines.relax_and_fix import initial_sites, priority_ranks
from planner_app.scheduling.methods.model import model_of
from planner_app.scheduling.methods.pace import CountedControl
from planner_app.scheduling.methods.search import Search, first_plan
from planner_app.scheduling.problem import PROBLEM
from planner_app.scheduling.schedule import Plan
from tests.scheduling.projects import (
    EXAMPLE,
    instance_of,
    project,
    shortest_makespan,
    small_projects,
)


def unchecked_instance(case):
    """The instance, even if the checks find that it has no plan."""
    return PROBLEM.build(solving.prepare(PROBLEM, case).case, Findings())


@settings(max_examples=30)
@given(small_projects())
def test_methods_agree_with_exhaustive_search(case):
    prepared, best = solving.prepare(PROBLEM, case), shortest_makespan(unchecked_instance(case))
    if prepared.instance is None:
        assert best == np.inf
        return
    exact = [("auto", {}), ("continuous-time", {}), ("continuous-time", {"starts": "whole"})]
    for method, options in [*exact, ("relax-and-fix", {})]:
        result = solving.solve(prepared, method, options, Control(threads=1))
        assert result.status == ("infeasible" if best == np.inf else "optimal"), method
        assert best == np.inf or result.objective == pytest.approx(best)
    result = solving.solve(prepared, "relax-and-fix", {"c": 2, "s": 1}, Control(threads=1))
    if result.plan is not None:
        assert result.evaluation.feasible
        assert result.bound - 1e-6 <= best <= result.objective + 1e-6


@pytest.mark.parametrize("method", ["auto", "continuous-time", "relax-and-fix"])
def test_example(method):
    result = planner.solve(planner.load(EXAMPLE / "input"), method)
    assert (result.status, result.objective) == ("optimal", 11)


@pytest.mark.parametrize("sites", [1, 3])
@pytest.mark.parametrize("units", [1, 37])
def test_search_stays_feasible_with_many_units_odd_times_and_pins(sites, units):
    instance, random = instance_of(invented_project(70, sites)), np.random.default_rng(1)
    fixed_start = np.full(70, np.nan)
    fixed_start[:2] = 30.5, 61
    instance = replace(
        instance,
        duration=instance.duration * random.random(70) * (random.random(70) < 0.9),
        needs=instance.needs * units,
        homes=tuple(np.repeat(homes, units) for homes in instance.homes),
        fixed_start=fixed_start,
    )
    model = model_of(instance)
    search = Search(model, 0)
    search.begin()
    for _ in search.round(0.004, CountedControl(None, Control()), search.best_plan):
        score = evaluate(instance, search.best_plan())
        assert score.broken == ()
        assert score.objective == pytest.approx(search.score / model.scale)
        assert score.objective >= model.true_bound(model.lower_bound)


@pytest.mark.parametrize("method", ["auto", "continuous-time", "relax-and-fix"])
def test_there_is_a_plan_even_without_time(method):
    result = planner.solve(invented_project(40, 2), method, time_limit=0.001)
    assert result.evaluation.feasible
    assert result.bound <= result.objective


def test_a_plan_is_found_among_many_tight_pins_and_deadlines():
    instance, random = instance_of(invented_project(90, 3)), np.random.default_rng(0)
    known = first_plan(model_of(instance)).start
    tight = replace(
        instance,
        fixed_start=np.where(random.random(90) < 0.1, known, np.nan),
        deadline=np.where(random.random(90) < 0.2, known + instance.duration + 3, np.inf),
    )
    model = model_of(tight)
    assert first_plan(model) is None
    control = Control(threads=1, listener=lambda progress: progress.plan and control.stop())
    with control.running():
        assert evaluate(tight, solve_model(model, 0, control).plan).feasible


@pytest.mark.parametrize("seed", range(3))
def test_squeezing_among_pins_finds_the_shortest_plan_and_no_shorter(seed):
    random = np.random.default_rng(seed)
    pins = [("P", 2, "", {"R": 2, "Fixed start": 3}), ("Q", 1, "A0", {"R": 1, "Fixed start": 7})]
    tasks = [
        (f"A{i}", random.integers(1, 4), "A1 SS+1" * (i == 2), {"R": random.integers(1, 3)})
        for i in range(3)
    ]
    instance = instance_of(project(tasks + pins, [("R", 2, None)]))
    model, best = model_of(instance), shortest_makespan(instance)
    anyhow = Plan(np.zeros(5), np.zeros(5, int), np.zeros((0, 3), int))

    def within(limit):
        attempts = Squeezer(model, seed).attempts(
            anyhow, int(limit), CountedControl(0.02, Control())
        )
        return next(filter(None, attempts), None)

    score = evaluate(instance, within(best))
    assert (score.objective, score.broken, within(best - 1)) == (best, (), None)


def test_a_project_that_fits_one_site_stays_there():
    activities = [("A", 2, "", {"R": 2}), ("B", 1, "A", {"R": 1, "Sites": "Y"})]
    result = planner.solve(project(activities, [("R", 1, "Y"), ("R", 1, None)], [("X", "Y", 5)]))
    assert (result.status, result.objective) == ("optimal", 3)
    assert result.tables["Schedule"]["Site"].tolist() == ["Y", "Y"]


def test_a_milestone_gets_its_units_beside_another_milestone():
    activities = [
        ("Gate", 0, "", {"Fixed start": 4, "Sites": "X"}),
        ("A", 4, "", {"Q": 1, "Sites": "X"}),
        ("B", 2, "A", {"Q": 1, "Sites": "X"}),
        ("Check", 0, "", {"Q": 1, "Sites": "X"}),
    ]
    instance = instance_of(project(activities, [("Q", 1, None)], [("X", "Y", 1)]))
    check_last = Plan(np.arange(4.0), np.zeros(4, int), np.zeros((0, 3), int))
    assert evaluate(instance, first_plan(model_of(instance), check_last)).broken == ()


def test_a_warm_start_is_never_lost():
    prepared = solving.prepare(PROBLEM, planner.load(sample_named("scheduling").path))
    first = solving.solve(prepared, control=Control(0.15))
    again = solving.solve(prepared, control=Control(0.001, start_from=first.plan))
    assert again.objective <= first.objective


def test_deadlines_that_only_clash_through_a_resource_are_named():
    due = {"Crane": 1, "Deadline": 5}
    activities = [("A", 3, "", due), ("Idle", 1, "", {"Deadline": 9}), ("B", 3, "", due)]
    result = planner.solve(project(activities, [("Crane", 1, None)]))
    assert result.status == "infeasible"
    assert "the deadline of A and the deadline of B together" in result.messages[0].text


def test_the_papers_priority_and_site_rules():
    case = project(
        [("A", 1, "", {"R": 1}), ("B", 3, "", {"Q": 1}), ("C", 1, "B", {"R": 1, "Q": 1})],
        [("R", 2, "X"), ("Q", 1, "Y"), ("Q", 1, None)],
        [("X", "Y", 1)],
    )
    instance = instance_of(case)
    assert initial_sites(instance).tolist() == [0, 1, 0]
    assert priority_ranks(model_of(instance)).tolist() == [1, 0, 2]
    with pytest.raises(planner.InputError, match="cannot be more than c"):
        planner.solve(case, "relax-and-fix", options={"c": 2, "s": 3})


@pytest.fixture(scope="module")
def example():
    return planner.solve(planner.load(EXAMPLE / "input"))


def test_every_move_is_repaired_or_refused_by_name(example):
    instance, repaired = example.instance, 0
    for activity, site in np.ndindex(instance.allowed.shape):
        start = example.plan.start[activity] + 3.5
        try:
            plan = moved(instance, example.plan, activity, start, site)
        except planner.InputError as refusal:
            assert not instance.possible[activity, site]
            assert "(1 short)" in str(refusal.messages[0])
            continue
        repaired += 1
        assert evaluate(instance, plan).feasible
        assert (plan.start[activity], plan.site[activity]) == (start, site)
    assert repaired == instance.possible.sum()


def test_a_second_move_keeps_the_first():
    result = planner.solve(project([("A", 1, ""), ("B", 1, ""), ("C", 1, "B")]))
    first = moved(result.instance, result.plan, 0, 4, 0)
    second = moved(result.instance, first, 1, 2, 0)
    assert second.start.tolist() == [4, 2, 3]
    assert moved(result.instance, second, 1, 0, 0).start.tolist() == [4, 0, 1]


@pytest.mark.parametrize(
    ("activity", "start", "words"),
    [
        (1, 1, "cannot start before time 2: it waits for A"),
        (0, 9, "B would miss its deadline"),
        (2, 0, "Unpin it first"),
        (0, 5, "Crane is busy with"),
    ],
)
def test_clashes_are_named(activity, start, words):
    activities = [
        ("A", 2, "", {"Crane": 1}),
        ("B", 1, "A", {"Deadline": 10}),
        ("C", 2, "", {"Crane": 1, "Fixed start": 4}),
    ]
    result = planner.solve(project(activities, [("Crane", 1, None)]))
    with pytest.raises(planner.InputError) as refusal:
        moved(result.instance, result.plan, activity, start, 0)
    assert words in refusal.value.messages[0].text


def test_what_ifs_agree_with_exhaustive_search():
    activities = [
        ("A", 3, "", {"R": 2, "Q": 1}),
        ("B", 3, "", {"R": 1, "Sites": "Y"}),
        ("C", 2, "A", {"R": 1, "Q": 1}),
        ("D", 4, "", {"R": 1}),
    ]
    resources = [("R", 1, "X"), ("R", 2, None), ("Q", 1, "X")]

    def best(units):
        return shortest_makespan(unchecked_instance(project(activities, units, [("X", "Y", 1)])))

    result = planner.solve(project(activities, resources, [("X", "Y", 1)]))
    answers = what_if(result.instance, result.plan, 60, Control()).table.set_index("What if")
    stationed = [[("R", 1 + n, "X"), ("R", 2 - n, "Y"), ("Q", 1, "X")] for n in range(3)]
    assert answers["Project length"].to_dict() == {
        "As it is": best(resources),
        "One more R (mobile)": best([*resources, ("R", 1, None)]),
        "One more Q at X": best([*resources, ("Q", 1, "X")]),
        NO_SHARING: min(map(best, stationed)),
    }


def test_sharing_can_be_indispensable():
    activities = [("A", 1, "", {"R": 1, "Sites": "X"}), ("B", 1, "", {"R": 1, "Sites": "Y"})]
    result = planner.solve(project(activities, [("R", 1, None)], [("X", "Y", 1)]))
    answers = what_if(result.instance, result.plan, 60, Control())
    assert (answers.table["How sure"].iloc[-1], answers.are_proven) == ("Impossible", True)
    assert answers.summary.endswith("cannot be done without sharing units.")
