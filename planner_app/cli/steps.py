"""The steps that commands share: opening a case or a plan, and searching."""

from argparse import Namespace
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

from ..api import apply_overrides
from ..core import solving
from ..core.control import start_detached
from ..core.result import Result
from ..core.schema import find
from ..core.text import slug
from ..files.conventions import READING_SETTINGS
from ..files.reading import read_case, read_plan_tables
from ..problems import all_problems, problem_named, sample_named
from .terminal import tell, watched

_SLOW_TO_CHECK = 1_000_000  # rows


def problem_and_overrides(arguments: Namespace) -> tuple[str | None, dict[str, str]]:
    """The problem that `--set` names, if any, and its other values."""
    overrides = {name: value for name, value in arguments.set if slug(name) != "problem"}
    return next((value for name, value in arguments.set if name not in overrides), None), overrides


def open_case(arguments: Namespace) -> tuple[solving.Prepared, dict[str, Any]]:
    """The valid case that the arguments name, and those `--set` values that are not settings."""
    path = arguments.input or sample_named(arguments.sample).path
    problem, overrides = problem_and_overrides(arguments)
    reading = {n: overrides.pop(n) for n in list(overrides) if find(n, READING_SETTINGS)}
    with watched() as control:
        case = read_case(path, all_problems(), control, problem, reading, arguments.scenario)
        case, options = apply_overrides(case, overrides)
        if arguments.command == "solve" and sum(map(len, case.tables.values())) > _SLOW_TO_CHECK:
            start_detached(problem_named(case.problem).method(arguments.method).preload)
        control.step("Checking the tables")
        prepared = solving.prepare(problem_named(case.problem), case, control).require_valid()
        control.step("Checked")
    tell(m for m in prepared.messages if m.key not in case.accepted)
    return prepared, options


def open_plan(prepared: solving.Prepared, arguments: Namespace) -> Any:
    with watched() as control:
        tables = read_plan_tables(arguments.plan, prepared.problem, control, arguments.scenario)
    return solving.read_plan(prepared, tables)


def search(prepared: solving.Prepared, options: dict[str, Any], arguments: Namespace) -> Result:
    # Python hears Ctrl+C on the main thread only, so the search must not keep that one busy.
    with (
        watched(arguments.time_limit, arguments.seed, arguments.threads) as control,
        ThreadPoolExecutor(1) as pool,
    ):
        job = pool.submit(solving.solve, prepared, arguments.method, options, control)
        while not job.done():
            wait([job], timeout=0.1)
    tell(job.result().messages)
    return job.result()
