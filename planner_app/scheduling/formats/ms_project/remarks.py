"""What an import tells the user: which dates move and why, and what plays no part in the plan."""

from collections import defaultdict
from datetime import datetime

from ....core.messages import MOST_ALIKE, Message
from ....core.text import listed


def day_text(when: datetime, timed: bool = False) -> str:
    return f"{when:%a} {when.day} {when:%b %Y}" + f" {when:%H:%M}" * timed


class Remarks:
    def __init__(self, file_name: str) -> None:
        self._place = file_name
        self._moves: dict[tuple[str, bool], list[tuple[str, str]]] = defaultdict(list)
        self._lists: dict[tuple[str, bool], dict[str, None]] = defaultdict(dict)
        self.others: list[Message] = []

    def moved(self, task: str, what: str, cause: str, matters: bool = True) -> None:
        self._moves[cause, matters].append((task, what))

    def warn(self, what: str, name: str) -> None:
        """For something that could change the plan."""
        self._lists[what, True][name] = None

    def note(self, what: str, name: str) -> None:
        self._lists[what, False][name] = None

    def messages(self) -> tuple[Message, ...]:
        """Every task whose date may move is named, however many there are."""
        said: dict[bool, list[str]] = {True: [], False: []}
        for (cause, matters), moves in self._moves.items():
            said[matters] += [f"{task} {what}: {cause}." for task, what in moves[:MOST_ALIKE]]
            if rest := [task for task, _ in moves[MOST_ALIKE:]]:
                said[matters] += [
                    f"For that reason these move too: {listed(rest, most=len(rest))}."
                ]
        for (what, matters), names in self._lists.items():
            said[matters] += [f"{what}: {listed(names, most=len(names) if matters else 5)}."]
        warnings, notes = said.values()
        return (
            *self.others,  # first, since they offer a cure
            *(Message(text, "warning", place=self._place, part="assumed") for text in warnings),
            *(Message(text, "note", place=self._place) for text in notes),
        )
