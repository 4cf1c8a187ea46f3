"""The one adapter to OR-Tools' LP and MIP solvers.

Models are built in blocks of arrays, because building them row by row in Python is slow. GLOP, SCIP
and CP-SAT are used through pywraplp, the one interface on which all three can be interrupted.
"""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from ortools.linear_solver import linear_solver_pb2, pywraplp
from ortools.linear_solver.python import model_builder_helper
from scipy import sparse

from .control import Control

INFINITY = float("inf")

Backend = Literal["GLOP", "SCIP", "CP-SAT"]


@dataclass(frozen=True)
class Solution:
    """`bound` is true whenever it is given. `duals` is each row's worth per unit of its limit."""

    status: Literal["optimal", "feasible", "infeasible", "unbounded", "unknown"]
    values: np.ndarray | None = None
    objective: float | None = None
    bound: float | None = None
    duals: np.ndarray | None = None

    def divided(self, scale: float) -> "Solution":
        worth = self.objective, self.bound, self.duals
        scaled: list[Any] = [None if part is None else part / scale for part in worth]
        return Solution(self.status, self.values, *scaled)


class LinearModel:
    def __init__(self, maximise: bool = False) -> None:
        self.maximise = maximise
        self.variable_count = 0
        self.row_count = 0
        self._variables: list[np.ndarray] = []  # cost, lower, upper, whole
        self._limits = [np.zeros((2, 0))]
        self._terms = [(np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0))]

    def add_variables(
        self,
        cost: ArrayLike,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = INFINITY,
        whole: ArrayLike = False,
    ) -> np.ndarray:
        """One variable for each cost. Returns their numbers, in the shape of `cost`."""
        block = np.array(np.broadcast_arrays(cost, lower, upper, whole), float)
        self._variables.append(block.reshape(4, -1))
        first, self.variable_count = self.variable_count, self.variable_count + block[0].size
        return np.arange(first, self.variable_count).reshape(block.shape[1:])

    def add_binaries(self, cost: ArrayLike) -> np.ndarray:
        return self.add_variables(cost, 0.0, 1.0, True)

    def add_rows(
        self, count: int, lower: ArrayLike = -INFINITY, upper: ArrayLike = INFINITY
    ) -> np.ndarray:
        """Empty rows, to be filled by `add_terms`. Returns their numbers."""
        self._limits.append(np.array([np.broadcast_to(x, count) for x in (lower, upper)], float))
        self.row_count += count
        return np.arange(self.row_count - count, self.row_count)

    def add_terms(self, rows: ArrayLike, variables: ArrayLike, weights: ArrayLike = 1.0) -> None:
        """The three are broadcast together. Terms for the same row and variable add up."""
        row, variable, weight = (a.ravel() for a in np.broadcast_arrays(rows, variables, weights))
        self._terms.append((row.astype(np.int32), variable.astype(np.int32), weight.astype(float)))

    def add_row(
        self,
        variables: ArrayLike,
        weights: ArrayLike = 1.0,
        lower: float = -INFINITY,
        upper: float = INFINITY,
    ) -> int:
        row = int(self.add_rows(1, lower, upper)[0])
        self.add_terms(row, variables, weights)
        return row

    def solve(
        self,
        control: Control,
        *,
        relaxed: bool = False,
        gap: float = 0.0,
        hint: tuple[np.ndarray, np.ndarray] | None = None,
        backend: Backend | None = None,
        parameters: str = "",
    ) -> Solution:
        """Solve until done or until `control` ends; give it a `Control.phase` for a shorter limit.

        `hint` is (variables, values). `parameters` is in the backend's own text format.
        """
        if control.stopped:
            return Solution("unknown")
        cost, lower, upper, whole = np.concatenate([np.zeros((4, 0)), *self._variables], axis=1)
        integers = np.flatnonzero(np.zeros(0) if relaxed else whole)
        backend = backend or ("SCIP" if len(integers) else "GLOP")
        solver = pywraplp.Solver.CreateSolver(backend)
        scale = _objective_scale(cost, parameters)
        gain = cost if self.maximise else -cost
        may_be_unbounded = np.isinf(np.where(gain > 0, upper, lower)[gain != 0]).any()

        def work() -> Solution:
            model = self._proto(cost * scale, lower, upper, integers)
            if hint is not None:
                model.solution_hint.var_index.extend(np.ravel(hint[0]).tolist())
                model.solution_hint.var_value.extend(np.ravel(hint[1]).astype(float).tolist())
            if fault := solver.LoadModelFromProto(model):
                raise RuntimeError(f"The solver refused the model: {fault}")
            if control.stopped:
                return Solution("unknown")
            solution = _run(solver, backend, control, gap, parameters)
            if solution.status == "infeasible" and may_be_unbounded:
                return _infeasible_or_unbounded(solver, backend, control)
            return solution.divided(scale)

        return control.detach(work, solver.InterruptSolve) or Solution("unknown")

    def _proto(
        self, cost: np.ndarray, lower: np.ndarray, upper: np.ndarray, integers: np.ndarray
    ) -> Any:
        rows, variables, weights = map(np.concatenate, zip(*self._terms, strict=True))
        shape = (self.row_count, self.variable_count)
        matrix = sparse.csr_matrix((weights, (rows, variables)), shape)
        matrix.eliminate_zeros()
        helper = model_builder_helper.ModelBuilderHelper()
        low, high = np.concatenate(self._limits, axis=1)
        helper.fill_model_from_sparse_data(lower, upper, cost, low, high, matrix)
        for variable in integers.tolist():
            helper.set_var_integrality(variable, True)
        helper.set_maximize(self.maximise)
        return model_builder_helper.to_mpmodel_proto(helper)


def _objective_scale(cost: np.ndarray, parameters: str) -> float:
    """A power of two that brings the costs to where the solvers' absolute tolerances suit them."""
    largest = np.abs(cost).max(initial=0.0)
    if 0 < largest < 1:
        return 2.0 ** round(math.log2(1e3 / largest))
    if largest > 1e9 and "absgap" not in parameters:  # which would grow with it
        return 2.0 ** round(math.log2(1e9 / largest))
    return 1.0


def _infeasible_or_unbounded(solver: Any, backend: Backend, control: Control) -> Solution:
    """Presolve reports either as infeasible. Without an objective, only one can be the case."""
    solver.Objective().Clear()
    status = _run(solver, backend, control, 0.0, "").status
    return Solution("unbounded" if status in ("optimal", "feasible") else status)


def _run(solver: Any, backend: Backend, control: Control, gap: float, parameters: str) -> Solution:
    settings = pywraplp.MPSolverParameters()
    if backend != "GLOP":
        settings.SetDoubleParam(settings.RELATIVE_MIP_GAP, gap)
    # Ctrl+C is Planner's to handle.
    own = {
        "GLOP": "",
        "SCIP": f"misc/catchctrlc = FALSE\nrandomization/randomseedshift = {control.seed % 2**30}",
        "CP-SAT": f"catch_sigint_signal:false num_workers:{control.threads} "
        f"random_seed:{control.seed % 2**30} relative_gap_limit:{gap}",
    }
    if not solver.SetSolverSpecificParametersAsString(f"{own[backend]}\n{parameters}"):
        raise ValueError(f"{backend} rejects these parameters: {parameters}")
    if control.time_limit is not None:
        solver.SetTimeLimit(max(1, int(1000 * min(control.remaining, 1e9))))
    status = solver.Solve(settings)
    if status == solver.INFEASIBLE:
        # An interrupted solver can report infeasibility that it has not proven.
        return Solution("unknown" if control.stopped else "infeasible")
    if status == solver.UNBOUNDED:
        return Solution("unbounded")
    if status not in (solver.OPTIMAL, solver.FEASIBLE):
        return Solution("unknown")
    response = linear_solver_pb2.MPSolutionResponse()
    solver.FillSolutionResponseProto(response)
    values, objective = np.array(response.variable_value), response.objective_value
    if backend != "GLOP":
        bound = response.best_objective_bound if abs(response.best_objective_bound) < 1e19 else None
        return Solution(
            "optimal" if status == solver.OPTIMAL else "feasible", values, objective, bound
        )
    if status != solver.OPTIMAL:
        return Solution("feasible", values, objective)
    return Solution("optimal", values, objective, objective, np.array(response.dual_value))
