"""Raising the bound with CP-SAT, one question at a time: is there a plan this short?"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...core.control import Control
from ...core.messages import Message
from ...core.text import listed
from ..clashes import without_deadlines
from .constraint_model import Answer, ConstraintModel, Detail, model_size
from .model import Model, model_of
from .pace import spend
from .timing import NEVER

# Python builds about this much of a model in a second, and cannot be stopped meanwhile.
_SIZE_PER_SECOND = 80_000
_LARGEST_SIZE = 80_000
_EXPLAINING_SECONDS = 3.0

NO_PLAN_FOUND = Message(
    "No plan that keeps every deadline and pin was found, though one may exist. Allow more time, "
    "or relax some of them.",
    table="Activities",
)


def affordable_size(seconds: float) -> float:
    """Of a model that takes at most half of the time to build."""
    return min(_LARGEST_SIZE, _SIZE_PER_SECOND * seconds / 2)


class Prover:
    def __init__(self, model: Model) -> None:
        self.model = model
        self._sizes = {detail: model_size(model, detail) for detail in Detail}
        self._met_at = dict.fromkeys(Detail, NEVER)  # each relaxation's shortest known makespan

    def detail_for(self, limit: int, seconds: float) -> Detail | None:
        """The plainest model that might refute `limit` and can be built in a part of the time."""
        affordable = affordable_size(seconds)
        usable = [d for d in Detail if self._met_at[d] > limit and self._sizes[d] <= affordable]
        # A relaxation knows nothing of absences, so it would seldom do.
        return next(iter(usable[:: -1 if self.model.timing else 1]), None)

    def ask(self, bound: int, limit: int, control: Control) -> Iterator[tuple[Answer, bool]]:
        """Answers from ever more detailed models, each with whether its plan is a real one."""
        while not control.stopped and bound <= limit:
            if (detail := self.detail_for(limit, control.remaining)) is None:
                return
            constraints = ConstraintModel(self.model, bound, limit, detail)
            spend(control, self._sizes[detail] / _SIZE_PER_SECOND)
            answer = constraints.solve(control)
            bound = answer.bound
            yield answer, constraints.is_exact
            if answer.plan is None or constraints.is_exact:
                return
            met_at = self.model.makespan(answer.plan)
            self._met_at.update({d: min(met_at, self._met_at[d]) for d in Detail if d <= detail})


def explain_infeasible(model: Model, control: Control) -> Message:
    """Drop deadlines and pins for as long as there is still no plan, and name those left."""
    instance = model.instance
    needed = np.flatnonzero((model.latest < NEVER) & ~instance.progress.finished).tolist()

    def impossible(kept: list[int], budget: Control) -> bool:
        free = ~np.isin(np.arange(model.count), kept) & ~instance.progress.finished
        deadline = np.where(free, np.inf, instance.deadline)
        fixed_start = np.where(free, np.nan, instance.fixed_start)
        eased = model_of(replace(instance, deadline=deadline, fixed_start=fixed_start))
        with budget.phase(_EXPLAINING_SECONDS / 4) as step:
            answers = Prover(eased).ask(0, eased.horizon, step)
            return any(answer.bound > eased.horizon for answer, _ in answers)

    with control.phase(_EXPLAINING_SECONDS) as budget:
        chunk = len(needed)
        while chunk > 1 and not budget.stopped:
            chunk, at = (chunk + 1) // 2, 0
            while at < len(needed) and not budget.stopped:
                rest = needed[:at] + needed[at + chunk :]
                needed, at = (
                    (rest, at) if rest and impossible(rest, budget) else (needed, at + chunk)
                )
    kinds = np.select([instance.progress.started, instance.pinned], ["progress", "pin"], "deadline")
    kinds[instance.progress.started & ~instance.pinned] = "deadline"
    limits = [f"the {kinds[i]} of {instance.titles[i]}" for i in needed]
    scarce = "units and transport times" if len(instance.sites) > 1 else "units"
    scarce = scarce.replace("units", "units and their absences") if instance.absences else scarce
    return Message(
        f"With these {scarce}, no plan can keep {listed(limits)}{' together' * (len(needed) > 1)}. "
        f"Move or remove {'one of them' if len(needed) > 1 else 'it'}, or add units.",
        table="Activities",
        row=needed[0],
        column="Fixed start" if instance.pinned[needed[0]] else "Deadline",
        cure=without_deadlines(instance, needed),
    )
