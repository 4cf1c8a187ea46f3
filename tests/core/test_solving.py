import threading
from pathlib import Path

import numpy as np
import pytest

import planner_app as planner
from planner_app.campaigns.plan import Plan
from planner_app.campaigns.problem import PROBLEM
from planner_app.core import solving
from planner_app.core.control import Control
from planner_app.core.linear import LinearModel
from planner_app.core.result import Outcome, quality_text

EXAMPLE = Path(__file__).parent.parent / "campaigns" / "example"


@pytest.fixture(scope="module")
def solved():
    prepared = solving.prepare(PROBLEM, planner.load(EXAMPLE))
    return prepared, solving.solve(prepared)


@pytest.mark.parametrize(
    ("claimed", "status", "bound"),
    [
        (2959.5599999, "optimal", 2959.56),
        (3000, "feasible", 3000),
        (2000, "feasible", None),
        (float("inf"), "feasible", None),
    ],
)
def test_a_bound_is_reported_only_if_the_plan_does_not_refute_it(solved, claimed, status, bound):
    prepared, result = solved
    judged = solving.judge(prepared, Outcome(result.plan, claimed), "test")
    assert (judged.status, judged.bound) == (status, bound and pytest.approx(bound, abs=1e-9))


def test_a_plan_that_breaks_a_rule_is_never_called_feasible(solved):
    prepared, result = solved
    everything = Plan(np.arange(len(result.instance.activity)))
    judged = solving.judge(prepared, Outcome(everything, 1e9), "test")
    assert judged.status == "no plan"
    assert judged.messages


def test_the_stated_gap_is_rounded_up():
    assert quality_text(0.000201) == "Within 0.03 % of the best possible"


def test_a_phase_ends_with_its_parent_but_not_the_reverse():
    control = Control()
    with control.phase() as phase:
        phase.stop()
    assert not control.stopped
    with control.phase() as phase:
        control.stop()
        assert phase.stopped


def test_work_that_ignores_a_stop_is_left_behind():
    control, release = Control(), threading.Event()
    assert control.detach(lambda: (control.stop(), release.wait())) is None
    release.set()


@pytest.mark.parametrize(("backend", "objective"), [("GLOP", 7.5), ("SCIP", 6), ("CP-SAT", 6)])
def test_every_backend_solves_the_same_model(backend, objective):
    model = LinearModel(maximise=True)
    model.add_row(model.add_variables([3, 2], 0, 10, whole=True), [2, 2], upper=5)
    solution = model.solve(Control(), backend=backend, relaxed=backend == "GLOP")
    assert (solution.status, solution.objective, solution.bound) == (
        "optimal",
        objective,
        objective,
    )
    assert backend != "GLOP" or solution.duals.tolist() == [1.5]
