"""What an evaluator says of a plan."""

from dataclasses import dataclass
from typing import Literal

from .messages import Message
from .text import amount_text


@dataclass(frozen=True)
class Figure:
    """A headline number."""

    label: str
    value: float
    unit: str = ""
    better: Literal["higher", "lower"] | None = None

    def __str__(self) -> str:
        return amount_text(self.value, self.unit)


@dataclass(frozen=True)
class Evaluation:
    """A plan's true worth. The first of the `figures` is the objective, in the planner's words."""

    objective: float
    figures: tuple[Figure, ...]
    broken: tuple[Message, ...] = ()  # hard rules only

    @property
    def feasible(self) -> bool:
        return not self.broken
