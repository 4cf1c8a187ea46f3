"""From a case to a result: the steps that the command line, the window and scripts share."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .account import give_account
from .case import Case
from .checking import check_case, check_settings
from .control import Control
from .evaluation import Evaluation
from .memory import OUT_OF_MEMORY, USE_AUTO
from .messages import Findings, InputError, Message, renumbered
from .problem import Method, Options, Problem
from .result import PROVEN_GAP, Outcome, Result, Status, relative_gap
from .schema import find
from .text import listed


@dataclass(frozen=True, eq=False)
class Prepared:
    """A checked case with every message about it. It has an instance unless one is an error."""

    problem: Problem[Any, Any]
    case: Case
    instance: Any
    messages: tuple[Message, ...]
    account: tuple[Message, ...] = ()  # what a plan would rest on: all but errors, quiet lines too
    renumbering: Mapping[str, np.ndarray] = field(default_factory=dict)  # see `Findings.renumber`

    def locate(self, message: Message) -> Message:
        """A message about the instance, with its place in the user's file."""
        return self.case.locate(renumbered(message, self.renumbering))

    def require_valid(self) -> "Prepared":
        if self.instance is None:
            raise InputError(self.messages)
        return self


def prepare(problem: Problem[Any, Any], case: Case, control: Control | None = None) -> Prepared:
    """Check a case and build its instance. Bad input gives messages, not an exception."""
    checked, findings = check_case(case, problem.tables, problem.settings)
    findings.control = control or findings.control
    instance = None
    if not findings.failed:
        try:
            instance = problem.build(checked, findings)
        except InputError as fault:
            for message in fault.messages:
                if message not in findings.messages:
                    findings.add(message)
        except MemoryError:
            findings.error(OUT_OF_MEMORY)
    renumbering, findings.renumbering = findings.renumbering, {}
    if not findings.failed:
        give_account(checked, problem.title, problem.tables, findings)
    messages = tuple(message for message in findings.messages if not message.is_quiet)
    account = tuple(message for message in findings.messages if message.severity != "error")
    return Prepared(
        problem, checked, None if findings.failed else instance, messages, account, renumbering
    )


def check_options(method: Method, given: Mapping[str, Any]) -> Options:
    for name in given:
        if find(name, method.options) is None:
            known = listed(option.name for option in method.options) or "none"
            raise InputError(
                f'"{name}" is neither a setting nor an option of {method.name}, whose options '
                f"are: {known}."
            )
    findings = Findings(lambda message: Message(message.text))
    options = check_settings(given, method.options, findings)
    findings.raise_errors()
    return options


def solve(
    prepared: Prepared,
    method: str = "auto",
    options: Mapping[str, Any] | None = None,
    control: Control | None = None,
) -> Result:
    """Run a method, and have the evaluator judge what it returns."""
    prepared.require_valid()
    control = control or Control()
    chosen = prepared.problem.method(method)
    typed_options = check_options(chosen, options or {})
    control.say("Getting the solver ready (this takes longer the first time)")
    module = control.detach(lambda: chosen.load(prepared.instance))
    if module is None:
        return judge(prepared, Outcome(None), chosen.name)
    control.say("Solving")
    try:
        with control.running():
            outcome = module.run(prepared.instance, typed_options, control)
    except MemoryError as fault:
        raise InputError(OUT_OF_MEMORY + f" {USE_AUTO}" * (chosen.name != "auto")) from fault
    return judge(prepared, outcome, chosen.name, control.elapsed)


def judge(prepared: Prepared, outcome: Outcome[Any], method: str, seconds: float = 0.0) -> Result:
    """The result for a plan from a method or from the user's hand.

    A plan that breaks a hard rule has the status `no plan`, but is kept so that it can be shown.
    """
    problem, plan = prepared.problem, outcome.plan
    messages = list(outcome.messages)
    known = outcome.bound is not None and math.isfinite(outcome.bound) and not outcome.infeasible
    bound = float(outcome.bound or 0.0) if known else None
    evaluation = None if plan is None else problem.evaluate(prepared.instance, plan)
    status: Status = "infeasible" if outcome.infeasible else "no plan"
    if evaluation is not None and evaluation.broken:
        messages += evaluation.broken
    elif evaluation is not None:
        objective = float(evaluation.objective)
        proven = bound is not None and relative_gap(objective, bound) <= PROVEN_GAP
        if bound is not None and (objective > bound) == problem.maximises(prepared.instance):
            # A plan beyond its bound is rounding if it is close, and discredits the bound if not.
            bound = objective if proven else None
        status = "optimal" if proven and not outcome.unproven else "feasible"
    return Result(
        status=status,
        method=method,
        bound=bound,
        seconds=seconds,
        problem=problem,
        case=prepared.case,
        instance=prepared.instance,
        plan=plan,
        evaluation=evaluation,
        messages=tuple(map(prepared.locate, messages)),
        details=outcome.details,
        unproven=outcome.unproven,
        account=prepared.account,
    )


def read_plan(prepared: Prepared, tables: Case) -> Any:
    """The plan that a set of plan tables describes. Raises InputError if they cannot be read."""
    problem = prepared.require_valid().problem
    checked, findings = check_case(tables, problem.plan_tables)
    findings.raise_errors()
    plan = problem.read_plan(prepared.instance, checked.tables, findings)
    findings.raise_errors()
    return plan


def score(prepared: Prepared, plan: Any) -> Evaluation:
    """A plan's evaluation, with each broken rule's place in the user's file."""
    evaluation = prepared.problem.evaluate(prepared.instance, plan)
    return replace(evaluation, broken=tuple(map(prepared.locate, evaluation.broken)))
