"""What each command does."""

import json
import math
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable
from typing import Any

from ..core import solving
from ..core.control import Cancelled
from ..core.evaluation import Evaluation
from ..core.memory import OUT_OF_MEMORY
from ..core.messages import InputError, Message
from ..core.result import caveats_among
from ..core.text import cell_text, counted
from ..files.exporting import export
from ..problems import all_problems, problem_named
from .status import BAD_INPUT, FAILED, INTERRUPTED, NO_PLAN, OK
from .steps import open_case, open_plan, search
from .terminal import print_account, tell, watched


def run_command(arguments: Namespace) -> int:
    try:
        return _COMMANDS[arguments.command](arguments)
    except InputError as fault:
        tell(fault.messages)
        if arguments.command == "check" and arguments.json:
            print(json.dumps({"valid": False, "messages": _as_json(fault.messages)}))
        return BAD_INPUT
    except MemoryError:
        tell([Message(OUT_OF_MEMORY)])
        return BAD_INPUT
    except Cancelled:
        print("Stopped.", file=sys.stderr)
        return INTERRUPTED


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
            print_account(result.account, brief=True)
    if found and arguments.out:
        with watched() as control:
            notes = export(result, arguments.out, control, scenario=arguments.scenario or "")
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
    answer["messages"] = _as_json(prepared.messages)
    answer["account"] = _as_json(prepared.account)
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
        caveats = caveats_among(prepared.account, prepared.case.accepted)
        but = f", with {counted(len(caveats), 'warning')}" * bool(caveats)
        print(f"{prepared.problem.title}: the case is valid{but}.")
        for name, count in rows.items():
            print(f"  {name}: {counted(count, 'row')}")
    else:
        print(
            "The plan meets" if evaluation.feasible else "The plan does not meet", "all hard rules."
        )
        _print_figures(evaluation)
    if not arguments.json:
        print_account(prepared.account)
    return FAILED if evaluation and evaluation.broken else OK


def _as_json(messages: Iterable[Message]) -> list[dict[str, Any]]:
    facts = ("text", "severity", "table", "row", "column", "place", "part")
    return [{f: getattr(m, f) for f in facts} | {"cure": m.cure and m.cure.label} for m in messages]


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


def _compile(arguments: Namespace) -> int:
    from ..warming import compile_all

    with watched() as control:
        control.say("Compiling")
        for problem in list(map(problem_named, arguments.problems)):
            for method in problem.methods:
                method.load()
        if not arguments.problems:
            compile_all()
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
    "compile": _compile,
    "version": _version,
}
