"""What each command does."""

import json
import math
import sys
from argparse import Namespace
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import asdict
from typing import Any

from ..api import apply_overrides
from ..core import solving
from ..core.messages import Cancelled, InputError
from ..core.result import Evaluation, Result
from ..core.schema import find
from ..core.text import cell_text, counted, slug
from ..files.conventions import READING_SETTINGS
from ..files.exporting import export
from ..files.reading import read_case, read_plan_tables
from ..problems import all_problems, problem_named, sample_named
from .status import BAD_INPUT, FAILED, INTERRUPTED, NO_PLAN, OK
from .terminal import tell, watched


def run_command(arguments: Namespace) -> int:
    try:
        return _COMMANDS[arguments.command](arguments)
    except InputError as fault:
        tell(fault.messages)
        if arguments.command == "check" and arguments.json:
            print(json.dumps({"valid": False, "messages": [asdict(m) for m in fault.messages]}))
        return BAD_INPUT
    except Cancelled:
        print("Stopped.", file=sys.stderr)
        return INTERRUPTED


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
        control.step("Checking the tables")
        prepared = solving.prepare(problem_named(case.problem), case, control).require_valid()
        control.step("Checked")
    tell(prepared.messages)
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


def _solve(arguments: Namespace) -> int:
    prepared, options = open_case(arguments)
    result = search(prepared, options, arguments)
    found = result.status in ("optimal", "feasible")
    if arguments.json:
        facts = ("method", "status", "objective", "bound", "gap", "seconds")
        summary = {"problem": result.problem.name} | {name: getattr(result, name) for name in facts}
        print(json.dumps(summary if found else summary | {"objective": None, "gap": None}))
    else:
        print(f"{result.problem.title}: {result.verdict} ({result.seconds:.1f} s).")
        if result.evaluation and found:
            _print_figures(result.evaluation)
    if found and arguments.out:
        with watched() as control:
            notes = export(result, arguments.out, control)
        print(*notes, f"Wrote {arguments.out}", sep="\n", file=sys.stderr)
    return OK if found else NO_PLAN


def _print_figures(evaluation: Evaluation) -> None:
    width = max(len(figure.label) for figure in evaluation.figures)
    for figure in evaluation.figures:
        print(f"  {figure.label:<{width}}  {figure}")


def _check(arguments: Namespace) -> int:
    prepared, unknown = open_case(arguments)
    if unknown:
        raise InputError(f'{prepared.problem.name} has no setting "{next(iter(unknown))}".')
    rows = {name: len(frame) for name, frame in prepared.case.tables.items() if len(frame)}
    answer: dict[str, Any] = {"problem": prepared.problem.name, "valid": True, "rows": rows}
    answer["messages"] = [asdict(message) for message in prepared.messages]
    evaluation = None
    if arguments.plan:
        evaluation = solving.score(prepared, open_plan(prepared, arguments))
        answer |= {
            "objective": _json_number(evaluation.objective),
            "feasible": evaluation.feasible,
            "figures": {figure.label: _json_number(figure.value) for figure in evaluation.figures},
            "broken": [str(message) for message in evaluation.broken],
        }
        tell(evaluation.broken)
    if arguments.json:
        print(json.dumps(answer))
    elif evaluation is None:
        print(f"{prepared.problem.title}: the case is valid.")
        for name, count in rows.items():
            print(f"  {name}: {counted(count, 'row')}")
    else:
        print(
            "The plan meets" if evaluation.feasible else "The plan does not meet", "all hard rules."
        )
        _print_figures(evaluation)
    return FAILED if evaluation and evaluation.broken else OK


def _json_number(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _template(arguments: Namespace) -> int:
    from ..files.templates import write_template

    if arguments.file.suffix.lower() != ".xlsx":
        raise InputError("A template is a workbook: give it a name that ends in .xlsx.")
    if arguments.file.exists():
        raise InputError(
            f"{arguments.file} exists already. Choose another name, or delete it first."
        )
    write_template(problem_named(arguments.problem), arguments.file)
    print(f"Wrote {arguments.file}", file=sys.stderr)
    return OK


def _import(arguments: Namespace) -> int:
    from .importing import run_import

    return run_import(arguments)


def _campaign_command(arguments: Namespace) -> int:
    from .campaigns import run_campaign_command

    return run_campaign_command(arguments)


def _list(arguments: Namespace) -> int:
    def entry(indent: int, name: str, text: str, default: object = None) -> None:
        usual = "" if default is None else f" (default: {cell_text(default)})"
        print(f"{' ' * indent}{name:<{27 - indent}} {text}{usual}")

    for problem in all_problems():
        entry(0, problem.name, problem.question)
        for setting in problem.settings:
            entry(2, f"setting {setting.name}", setting.help, setting.default)
        for method in problem.methods:
            entry(2, f"method {method.name}", method.summary)
            for option in method.options:
                entry(4, f"option {option.name}", option.help, option.default)
        for sample in problem.samples:
            entry(2, f"sample {sample.name}", sample.title)
        print()
    return OK


def _version(arguments: Namespace) -> int:
    from ..core.notices import version

    print("Planner", version())
    return OK


_COMMANDS: dict[str, Callable[[Namespace], int]] = {
    "demo": _solve,
    "solve": _solve,
    "check": _check,
    "import": _import,
    "template": _template,
    **dict.fromkeys(("explain", "what-if", "contacts", "roll-forward"), _campaign_command),
    "list": _list,
    "version": _version,
}
