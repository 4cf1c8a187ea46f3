"""What comes out: a method's outcome, and the result made of it and its evaluation."""

from collections.abc import Container, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Generic, Literal, TypeVar

from .case import Case, Tables
from .evaluation import Evaluation
from .messages import Message
from .problem import Problem
from .text import counted

Plan = TypeVar("Plan")
Status = Literal["optimal", "feasible", "infeasible", "no plan"]

PROVEN_GAP = 1e-6
CLOSE_GAP = 0.05


def relative_gap(objective: float, bound: float) -> float:
    difference = abs(bound - objective)
    return difference / abs(objective) if objective else float(difference > 1e-12)


@dataclass(frozen=True)
class Outcome(Generic[Plan]):
    """What a method returns. `infeasible` is a proof, and the messages then name the cause."""

    plan: Plan | None
    bound: float | None = None
    infeasible: bool = False
    messages: tuple[Message, ...] = ()
    details: dict[str, Any] = field(default_factory=dict)  # by-products, such as prices
    unproven: str = ""  # what a closed gap would still leave open, such as the rest of a front


@dataclass(frozen=True, eq=False)
class Result:
    status: Status
    method: str
    bound: float | None
    seconds: float
    problem: Problem[Any, Any] = field(repr=False)
    case: Case = field(repr=False)
    instance: Any = field(repr=False)
    plan: Any = field(repr=False)
    evaluation: Evaluation | None = field(repr=False)
    messages: tuple[Message, ...] = field(default=(), repr=False)
    details: dict[str, Any] = field(default_factory=dict, repr=False)
    unproven: str = field(default="", repr=False)
    account: tuple[Message, ...] = field(default=(), repr=False)  # what the plan rests on

    @property
    def objective(self) -> float | None:
        return None if self.evaluation is None else float(self.evaluation.objective)

    @property
    def gap(self) -> float | None:
        if self.objective is None or self.bound is None:
            return None
        return relative_gap(self.objective, self.bound)

    @cached_property
    def tables(self) -> Tables:
        return {} if self.plan is None else self.problem.write_plan(self.instance, self.plan)

    @property
    def caveats(self) -> list[Message]:
        """The warnings about the data that the user has neither cured nor accepted."""
        return caveats_among(self.account, self.case.accepted)

    @property
    def verdict(self) -> str:
        """How good the plan is, and whether it may answer another question than was meant."""
        return qualified(self.quality, len(self.caveats))

    @property
    def quality(self) -> str:
        """How good the plan is for the data as Planner read it."""
        if self.evaluation is not None and self.evaluation.broken:
            return "This plan breaks a hard rule"
        if self.status == "infeasible":
            return "No plan can meet all the hard rules"
        if self.status == "no plan":
            return "No plan was found"
        return self.unproven or quality_text(self.gap)


def quality_text(gap: float | None) -> str:
    if gap is None or gap == 1:  # a bound of 0 says nothing
        return "Meets all hard rules; how close it is to the best possible is not known"
    if gap <= PROVEN_GAP:
        return "Proven to be the best possible"
    # Rounded up, so that the claim stays true.
    step = 0.001 if gap < 1e-4 else 0.01 if gap < 0.01 else 0.1
    share = f"{-(-100 * gap // step) * step:,g} %"
    if gap > CLOSE_GAP:
        return f"Meets all hard rules; a plan up to {share} better is not ruled out"
    return f"Within {share} of the best possible"


def caveats_among(account: Iterable[Message], accepted: Container[str]) -> list[Message]:
    return [line for line in account if line.severity == "warning" and line.key not in accepted]


def qualified(quality: str, caveats: int) -> str:
    warnings = counted(caveats, "warning")
    return f"{quality}, subject to {warnings} about the data" if caveats else quality
