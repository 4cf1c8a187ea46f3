"""What Planner tells the user about their data, and the exceptions that carry it."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partialmethod
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from .control import Control
from .cures import Cure

Severity = Literal["error", "warning", "note"]
Part = Literal["used", "not used", "assumed", "outside every rule", "looks alike"]

MOST_ALIKE = 20
_MOST_SUMMED_UP = 1_000_000


@dataclass(frozen=True)
class Message:
    """A finding and its cure. `row` counts a table's data rows from 0; a setting is a `column` of
    the table `Settings`. `place` is the same spot in the user's own file. One with a `part` is a
    line of the account of what a plan rests on."""

    text: str
    severity: Severity = "error"
    table: str | None = None
    row: int | None = None
    column: str | None = None
    place: str = ""
    part: Part | None = None
    cure: Cure | None = None
    more_rows: tuple[int, ...] = field(default=(), compare=False, repr=False)  # that it sums up

    def __str__(self) -> str:
        place = self.place or self.table
        return f"{place}: {self.text}" if place else self.text

    @property
    def sheet(self) -> str:
        """The sheet or file of its `place`."""
        return re.sub(r", (cell [A-Z]+|row )\d+$", "", self.place)

    @property
    def key(self) -> str:
        """By which a warning is accepted. It outlasts a move of its row."""
        return f"{self.table or self.place}: {self.text}"

    @property
    def is_quiet(self) -> bool:
        return self.part is not None and self.severity == "note"


def renumbered(message: Message, renumbering: Mapping[str, np.ndarray]) -> Message:
    rows = renumbering.get(message.table or "")
    if rows is None or message.row is None or message.place:
        return message
    row = int(rows[message.row]) if message.row < len(rows) else -1
    return replace(message, row=row if row >= 0 else None)


class InputError(ValueError):
    """The input cannot be used as it is. `messages` lists everything found."""

    def __init__(self, messages: str | Iterable[Message]) -> None:
        self.messages = [Message(messages)] if isinstance(messages, str) else list(messages)
        super().__init__("\n".join(str(m) for m in self.messages if m.severity == "error"))


class Findings:
    """Collects messages, so that the user hears of every fault at once."""

    def __init__(self, locate: Callable[[Message], Message] = lambda message: message) -> None:
        self.messages: list[Message] = []
        self.control = Control()  # for a slow check to show progress, and to heed Stop
        self.renumbering: dict[str, np.ndarray] = {}
        self._locate = locate

    def add(self, message: Message) -> None:
        self.messages.append(self._locate(renumbered(message, self.renumbering)))

    def renumber(self, table: str, rows: np.ndarray) -> None:
        """From here on, and in the evaluator, row `r` of the table stands for the user's `rows[r]`.
        One that is negative or beyond the end is none of theirs."""
        self.renumbering[table] = rows

    def _tell(
        self,
        severity: Severity,
        part: Part | None,
        text: str,
        table: str | None = None,
        row: int | None = None,
        column: str | None = None,
        cure: Cure | None = None,
        quiet: bool = False,
    ) -> None:
        """A `quiet` line could not change the answer, and shows only in the opened account."""
        self.add(Message(text, "note" if quiet else severity, table, row, column, "", part, cure))

    error = partialmethod(_tell, "error", None)
    warning = partialmethod(_tell, "warning", None)
    used = partialmethod(_tell, "note", "used")
    unused = partialmethod(_tell, "warning", "not used")
    assumed = partialmethod(_tell, "warning", "assumed")
    outside = partialmethod(_tell, "warning", "outside every rule")
    alike = partialmethod(_tell, "warning", "looks alike")

    def each(
        self,
        faulty: ArrayLike,
        describe: Callable[[int], str],
        table: str,
        column: str | None = None,
        severity: Severity = "error",
    ) -> None:
        """One message for each row where `faulty` is true; a long run is summed up."""
        rows = np.flatnonzero(faulty)
        for row in rows[:MOST_ALIKE].tolist():
            self.add(Message(describe(row), severity, table, row, column))
        if len(rows) > MOST_ALIKE:
            text = f"{len(rows) - MOST_ALIKE:,} more rows, starting here, have the same problem."
            more = tuple(rows[MOST_ALIKE:_MOST_SUMMED_UP].tolist())
            self.add(Message(text, severity, table, more[0], column, more_rows=more))

    @property
    def failed(self) -> bool:
        return any(message.severity == "error" for message in self.messages)

    def raise_errors(self) -> None:
        if self.failed:
            raise InputError(self.messages)
