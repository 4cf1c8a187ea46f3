"""The public Python interface."""

from collections.abc import Mapping
from dataclasses import fields, replace
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from .core import result, solving
from .core.case import Case
from .core.control import Control
from .core.evaluation import Evaluation
from .core.messages import InputError
from .core.schema import find
from .files.exporting import export
from .files.reading import read_case
from .problems import all_problems, problem_named

__all__ = ["Case", "InputError", "Result", "evaluate", "load", "solve"]


class Result(result.Result):
    """A solved case: `status`, `objective`, `bound`, `gap`, `seconds`, `tables` and `messages`."""

    def export(self, path: str | PathLike[str]) -> list[str]:
        """Write a report (`.xlsx`), a project (`.planner`) or a folder of CSV files. Returns notes
        for the user, such as where a table too long for Excel went."""
        return export(self, Path(path), Control())


def load(
    path: str | PathLike[str],
    problem: str | None = None,
    *,
    settings: Mapping[str, Any] | None = None,
    scenario: str | None = None,
) -> Case:
    """Read and check a workbook, a folder of tables, a project's `scenario`, or a file in one of
    the field's formats. `settings` override the file's, and may say how to read it.

    Raises InputError, which lists every fault with its sheet and cell.
    """
    case = read_case(Path(path), all_problems(), Control(), problem, settings, scenario)
    return _prepared(case).case


def solve(
    case: Case,
    method: str = "auto",
    *,
    time_limit: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    options: Mapping[str, Any] | None = None,
) -> Result:
    """Find a plan. `options` holds the method's options, and may override the case's settings."""
    case, method_options = apply_overrides(case, options or {})
    control = Control(time_limit, seed, threads)
    solved = solving.solve(prepared := _prepared(case), method, method_options, control)
    solved = replace(solved, messages=prepared.messages + solved.messages)
    return Result(**{field.name: getattr(solved, field.name) for field in fields(solved)})


def evaluate(case: Case, tables: Mapping[str, pd.DataFrame]) -> Evaluation:
    """Score any plan: its `objective`, its `figures`, and the hard rules that are `broken`."""
    prepared = _prepared(case)
    return solving.score(prepared, solving.read_plan(prepared, Case(case.problem, dict(tables))))


def apply_overrides(case: Case, overrides: Mapping[str, Any]) -> tuple[Case, dict[str, Any]]:
    """The case with those overrides that are settings, and the rest as options."""
    declared = problem_named(case.problem).settings
    settings, options = {}, {}
    for name, value in overrides.items():
        if setting := find(name, declared):
            settings[setting.name] = value
        else:
            options[name] = value
    return case.with_settings(settings), options


def _prepared(case: Case) -> solving.Prepared:
    return solving.prepare(problem_named(case.problem), case).require_valid()
