"""The plan that a document holds, and how it is carried over to edited inputs."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from ...core.case import Case, Tables
from ...core.messages import InputError
from ...core.result import Outcome, Result
from ...core.solving import Prepared, judge, read_plan

BY_HAND, ROLLED_FORWARD = "by hand", "rolled forward"


@dataclass(frozen=True, eq=False)
class HeldPlan:
    """A plan as it was made: by a method (`solved`), or by hand as a `plan` or as `tables`."""

    revision: int  # of the inputs that it was meant for
    prepared: Prepared  # what `plan` is expressed in
    plan: Any = None
    tables: Tables | None = None
    solved: Result | None = None
    made: str = BY_HAND  # stands for the method, if it was not solved

    def judged(self, prepared: Prepared, proof: Result | None) -> Result | None:
        """What the plan is worth under `prepared`, or failing that under its own inputs.
        `proof` is a solved result for the same inputs as `prepared`, whose bound still holds."""
        if self.solved and (prepared is self.prepared or self.plan is None):
            return self.solved
        method = self.solved.method if self.solved else self.made
        if prepared.instance is not None:
            with suppress(InputError):
                outcome = Outcome(self._carried(prepared))
                if proof:
                    outcome = replace(outcome, bound=proof.bound, unproven=proof.unproven)
                return with_tables(judge(prepared, outcome, method))
        if self.solved or self.plan is None:
            return self.solved
        return with_tables(judge(self.prepared, Outcome(self.plan), method))

    def _carried(self, prepared: Prepared) -> Any:
        if self.plan is not None and prepared.instance is self.prepared.instance:
            return self.plan
        tables = self.solved.tables if self.solved else self.tables
        if tables is None:
            tables = prepared.problem.write_plan(self.prepared.instance, self.plan)
        return read_plan(prepared, Case(prepared.problem.name, tables))


def with_tables(result: Result) -> Result:
    """The result with its tables already made, so that the window's thread need not."""
    _ = result.tables
    return result
