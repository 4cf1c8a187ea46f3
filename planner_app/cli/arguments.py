"""The grammar of the command line."""

import math
from argparse import ArgumentParser, ArgumentTypeError, Namespace, RawDescriptionHelpFormatter
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

DEFAULT_SAMPLE = "campaigns"

_EPILOG = """\
With no command, or with just a FILE, the window opens.

exit status:
  0  a plan            1  check found a broken hard rule
  2  bad input         3  infeasible, or no plan found
"""


def parse(arguments: Sequence[str]) -> Namespace:
    parser = ArgumentParser(
        prog="planner",
        usage="planner [FILE] | planner COMMAND ...",
        description="Turn a workbook into an optimised plan.",
        epilog=_EPILOG,
        formatter_class=RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="store_true", help="print the version")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", prog="planner")

    def command(name: str, summary: str) -> ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary)

    demo = command(
        "demo", "open a sample and solve it; with no display or any flag, in the terminal"
    )
    demo.add_argument("sample", metavar="NAME", nargs="?", default=DEFAULT_SAMPLE)
    demo.set_defaults(input=None, scenario=None)
    _add_search(demo)

    solve = command("solve", "find a plan")
    _add_case(solve)
    _add_search(solve)

    check = command("check", "validate a case; score a plan and list what it breaks")
    check.add_argument("input", metavar="INPUT", type=Path, help="a workbook, folder or project")
    check.add_argument("plan", metavar="PLAN", type=Path, nargs="?", help="a plan to score")
    check.set_defaults(sample=None)
    _add_scenario(check)
    _add_common(check)

    _add_import(command("import", "read files that are not in Planner's layout, and remember how"))

    template = command("template", "write a workbook to fill in")
    template.add_argument("problem", metavar="PROBLEM")
    template.add_argument("file", metavar="FILE.xlsx", type=Path)

    _add_campaign_commands(command)

    command("list", "show problems, methods, their options, and samples")
    compiling = command("compile", "compile the solvers now, so that no first solve waits")
    compiling.add_argument("problems", metavar="PROBLEM", nargs="*", help="default: all")
    _add_self_test(command("self-test", "check this installation: solve and show every sample"))

    first = arguments[0] if arguments else None
    if first is None or not (first in commands.choices or first.startswith("-")):
        if len(arguments) > 1:
            parser.error(f"unknown command {first!r}; choose from {', '.join(commands.choices)}")
        return Namespace(command="open", input=Path(first) if first else None)
    chosen = parser.parse_args(arguments)
    if chosen.command is None:
        chosen.command = "version"
    if chosen.command == "demo":
        # The window has no use for the flags.
        chosen.in_window = not any(word.startswith("--") for word in arguments)
    return chosen


def _add_campaign_commands(command: Callable[[str, str], ArgumentParser]) -> None:
    def about_a_plan(name: str, summary: str, out: str, required: bool = False) -> ArgumentParser:
        parser = command(name, f"campaigns: {summary}")
        _add_case(parser)
        parser.add_argument("--plan", type=Path, help="use this plan instead of solving")
        _add_search(parser, out, required)
        return parser

    a_table = "also write the table: .xlsx for the whole report, else as a CSV file"
    explain = about_a_plan("explain", "prices, results, and why offers were left", a_table)
    add = explain.add_mutually_exclusive_group().add_argument
    add("--customer", metavar="NAME", help="this customer's offers instead of the totals")
    add("--by", metavar="NAME", help="results by channel, campaign, week or a column of Customers")
    add("--constraint", metavar="NAME", help="the worst cases of this repeated limit")

    add = about_a_plan("what-if", "profit against a constraint's bound", a_table).add_argument
    add("--constraint", metavar="NAME", required=True, help="its name, or its number from 1")
    add("--from", dest="low", metavar="BOUND", type=_at_least(float, 0))
    add("--to", dest="high", metavar="BOUND", type=_at_least(float, 0))
    add("--points", metavar="N", type=_at_least(int, 1), default=10)

    add = about_a_plan("contacts", "write contact lists", "a folder", True).add_argument
    add("--by", choices=("activity", "channel", "campaign", "day"), default="activity")
    add("--columns", metavar="NAME", nargs="+", default=(), help="columns of Customers to add")
    add("--format", choices=("csv", "xlsx"), default="csv")
    add("--anyway", action="store_true", help="even if the plan breaks a hard rule")

    summary, out = "move contacts into History", "the new case: a workbook or a folder"
    add = about_a_plan("roll-forward", summary, out, True).add_argument
    add("--until", metavar="DAY", required=True, help="the last day that has been carried out")


def _add_case(parser: ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument(
        "input", metavar="INPUT", type=Path, nargs="?", help="a workbook, folder or project"
    )
    source.add_argument("--sample", metavar="NAME", help="a shipped sample in place of INPUT")
    _add_scenario(parser)


def _add_scenario(parser: ArgumentParser) -> None:
    parser.add_argument("--scenario", metavar="NAME", help="of a project (default: the last open)")


def _add_import(parser: ArgumentParser) -> None:
    add = parser.add_argument
    pairs: dict[str, Any] = {"type": _assignment, "action": "append", "default": []}
    add("inputs", metavar="INPUT", type=Path, nargs="+", help="workbooks, table files or folders")
    add("--map", metavar="TABLE[.COLUMN]=NAME", help="correct a sheet or heading", **pairs)
    add("--set", metavar="NAME=VALUE", help="give the problem or a setting", **pairs)
    add("--out", metavar="CASE", type=Path, help="also write a workbook, project or folder")
    declined = "do not add the rule that this column suggests"
    add("--decline", metavar="COLUMN", action="append", default=[], help=declined)
    add("--forget", action="store_true", help="forget how these files were read")


def _add_self_test(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("samples", metavar="SAMPLE", nargs="*", help="default: all")
    add("--log", metavar="FILE", type=Path, help="default: self-test.log in the user's folder")
    add("--screenshots", metavar="FOLDER", type=Path, help="keep a picture of each sample")
    seconds = _at_least(float, 1)
    add("--time-limit", metavar="SECONDS", type=seconds, default=5, help="for each (default: 5)")


def _add_search(
    parser: ArgumentParser,
    out: str = "a workbook (.xlsx), project (.planner) or folder",
    out_required: bool = False,
) -> None:
    add = parser.add_argument
    add("--out", metavar="PATH", type=Path, required=out_required, help=out)
    add("--method", metavar="NAME", default="auto", help="see planner list (default: auto)")
    add("--time-limit", metavar="SECONDS", type=_at_least(float, 0), help="for solving alone")
    add("--seed", metavar="N", type=_at_least(int, 0), default=0)
    add("--threads", metavar="N", type=_at_least(int, 1), help="default: every core")
    _add_common(parser)


def _add_common(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--set",
        metavar="NAME=VALUE",
        type=_assignment,
        action="append",
        default=[],
        help="override a setting or a method's option",
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def _assignment(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals or not name.strip():
        raise ArgumentTypeError(f"write {text!r} as NAME=VALUE")
    return name.strip(), value.strip()


def _at_least(kind: Callable[[str], float], least: int) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not least <= kind(text) < math.inf:
            raise ArgumentTypeError(f"must be at least {least}")
        return kind(text)

    return number
