import pytest

from planner_app.core.control import Control
from planner_app.core.linear import LinearModel


@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize(("most", "status"), [(5, "unbounded"), (-1, "infeasible")])
def test_an_unbounded_model_is_told_from_an_infeasible_one(whole, most, status):
    model = LinearModel(maximise=True)
    free, held = model.add_variables([1, 1], whole=whole)
    model.add_row([free, held], lower=1)
    model.add_row([held], upper=most)
    assert model.solve(Control()).status == status


@pytest.mark.parametrize("backend", ["GLOP", "SCIP", "CP-SAT"])
def test_a_rejected_parameter_is_a_fault(backend):
    model = LinearModel()
    model.add_binaries([1])
    with pytest.raises(ValueError, match="no_such"):
        model.solve(Control(), backend=backend, parameters="no_such: 1")


@pytest.mark.parametrize("unit", [1e-12, 1.0, 1e15])
def test_the_size_of_the_costs_does_not_matter(unit):
    model = LinearModel(maximise=True)
    items = model.add_binaries([6 * unit, 5 * unit, 4.5 * unit])
    model.add_row(items, [3, 2, 2], upper=4)
    solution = model.solve(Control())
    assert (solution.objective / unit, solution.bound / unit) == pytest.approx((9.5, 9.5))
    assert model.solve(Control(), relaxed=True).duals[0] / unit == pytest.approx(2, abs=0.26)
