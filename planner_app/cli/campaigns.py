"""The commands that ask about a campaign plan or put it to work."""

import json
import sys
from argparse import Namespace
from collections.abc import Callable

import pandas as pd

from ..campaigns import analysis, results
from ..campaigns.report import results_sheet, what_if_sheet
from ..campaigns.what_if_range import bounds_between
from ..core import solving
from ..core.control import Control
from ..core.messages import InputError, Message
from ..core.report import Sheet
from ..core.result import Outcome, Result
from ..core.text import cell_text, number_text
from ..files.case_writing import write_case
from ..files.exporting import export
from ..files.reports.csv_writing import write_csv
from .status import NO_PLAN, OK
from .steps import open_case, open_plan, search
from .terminal import tell, watched

# By name, what a command has to say. The last table is the one that --out writes.
Answer = dict[str, Sheet | list[str]]


def run_campaign_command(arguments: Namespace) -> int:
    prepared, options = open_case(arguments)
    if prepared.problem.name != "campaigns":
        raise InputError(
            f"{arguments.command} is for campaigns, and this is {prepared.problem.name}."
        )
    if arguments.plan:
        result = solving.judge(prepared, Outcome(open_plan(prepared, arguments)), "given")
        tell(result.messages)
    else:
        result = search(prepared, options, arguments)
    if result.plan is None:
        print(f"{result.verdict}.", file=sys.stderr)
        return NO_PLAN
    if result.status == "no plan" and arguments.command == "contacts" and not arguments.anyway:
        print(
            f"{result.verdict}, so no lists were written. Add --anyway for them.", file=sys.stderr
        )
        return NO_PLAN
    with watched(threads=arguments.threads) as control:
        answer = _ANSWERS[arguments.command](result, arguments, control)
    if arguments.json:
        print(json.dumps({name: _as_json(part) for name, part in answer.items()}))
    else:
        print(*filter(None, map(_as_text, answer.values())), sep="\n\n")
    sheets = [part for part in answer.values() if isinstance(part, Sheet)]
    if arguments.out and sheets:
        with watched() as control:
            if arguments.out.suffix.lower() == ".xlsx":
                notes = export(result, arguments.out, control, sheets[-1:])
            else:
                notes = write_csv(sheets[-1].frame, arguments.out, control)
        tell(Message(note, "note") for note in notes)
    return NO_PLAN if result.status == "no plan" and not arguments.plan else OK


def _explain(result: Result, arguments: Namespace, control: Control) -> Answer:
    if arguments.customer is not None:
        offers = analysis.customer_offers(result, arguments.customer, control)
        return {"offers": Sheet("Customer", offers, f"The offers of {arguments.customer}.")}
    if arguments.by is not None:
        return {"results": results_sheet(analysis.results_by(result, arguments.by))}
    if arguments.constraint is not None:
        cases = results.worst_cases(result, arguments.constraint)
        return {"cases": Sheet("Worst cases", cases, alert="Missed")}
    constraints = results.constraint_results(result, analysis.prices(result, control))
    reasons, funnel = analysis.totals_and_funnel(result, control)
    return {
        "gain": [analysis.gain_over_greedy(result)],
        "constraints": Sheet("Constraint results", constraints.drop(columns="Rule")),
        "funnel": Sheet("Funnel", funnel),
        "reasons": Sheet("Why not", reasons),
    }


def _what_if(result: Result, arguments: Namespace, control: Control) -> Answer:
    rule = results.find_constraint(result.instance, arguments.constraint)
    bounds = bounds_between(rule, arguments.low, arguments.high, arguments.points)
    curve = analysis.what_if(result, rule, bounds, control)
    return {"curve": what_if_sheet(rule.label, curve)}


def _contacts(result: Result, arguments: Namespace, control: Control) -> Answer:
    notes: list[str] = []
    choices = {name: getattr(arguments, name) for name in ("columns", "format", "anyway")}
    files = analysis.write_contact_lists(
        result, arguments.out, arguments.by, control, notes.append, **choices
    )
    return {"files": list(map(str, files)), "notes": notes}


def _roll_forward(result: Result, arguments: Namespace, control: Control) -> Answer:
    notes = write_case(analysis.roll_forward(result, arguments.until), arguments.out, control)
    return {"files": [str(arguments.out)], "notes": notes}


def _as_json(part: Sheet | list[str]) -> object:
    if isinstance(part, list):
        return part
    return json.loads(part.frame.to_json(orient="records", date_format="iso"))


def _as_text(part: Sheet | list[str]) -> str:
    if isinstance(part, list):
        return "\n".join(part)

    def lined_up(name: str, column: pd.Series) -> list[str]:
        is_number = column.dtype.kind in "fiu"
        cells = [name, *map(number_text if is_number else cell_text, column)]
        width = max(map(len, cells))
        return [cell.rjust(width) if is_number else cell.ljust(width) for cell in cells]

    columns = [lined_up(name, column) for name, column in part.frame.items()]
    return "\n".join("  ".join(line).rstrip() for line in zip(*columns, strict=True))


_ANSWERS: dict[str, Callable[[Result, Namespace, Control], Answer]] = {
    "explain": _explain,
    "what-if": _what_if,
    "contacts": _contacts,
    "roll-forward": _roll_forward,
}
