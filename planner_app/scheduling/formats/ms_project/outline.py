"""The tasks of a Project file, as a tree."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from xml.etree.ElementTree import Element

from .elements import ACTIVITY_FIELD, field_named, moment, number, text


@dataclass(eq=False)
class Task:
    element: Element
    uid: str
    parent: "Task | None"
    activity: str = ""  # its short name in the case
    children: list["Task"] = field(default_factory=list)

    @cached_property
    def start(self) -> datetime | None:
        return moment(self.element, "Start")

    @cached_property
    def finish(self) -> datetime | None:
        return moment(self.element, "Finish")

    @cached_property
    def actual_start(self) -> datetime | None:
        has_progress = number(self.element, "PercentComplete") or self.actual_finish
        return moment(self.element, "ActualStart") or (self.start if has_progress else None)

    @cached_property
    def actual_finish(self) -> datetime | None:
        is_done = number(self.element, "PercentComplete") >= 100
        return moment(self.element, "ActualFinish") or (self.finish if is_done else None)

    @property
    def title(self) -> str:
        name = text(self.element, "Name")
        return f"{name} ({self.activity})" if name else f"Task {self.activity}"

    def lineage(self) -> Iterator["Task"]:
        """Itself, then the summaries that it lies in."""
        task: Task | None = self
        while task:
            yield task
            task = task.parent


def is_whole_project(task: Element) -> bool:
    return text(task, "UID") == "0" and not number(task, "OutlineLevel", 1)


def is_row(task: Element) -> bool:
    """Blank lines, inactive tasks and the summary of the whole project are no rows of a case."""
    return bool(number(task, "Active", 1)) and not (
        number(task, "IsNull") or is_whole_project(task)
    )


def read_outline(project: Element) -> dict[str, Task]:
    """By UID, in the order of the file."""
    tasks: dict[str, Task] = {}
    above: list[tuple[float, Task]] = []
    for element in filter(is_row, project.iterfind("Tasks/Task")):
        uid, level = text(element, "UID"), number(element, "OutlineLevel", 1)
        if not uid or uid in tasks:
            raise ValueError(f'the task "{text(element, "Name")}" has no UID of its own')
        above = [summary for summary in above if summary[0] < level]
        tasks[uid] = task = Task(element, uid, above[-1][1] if above else None)
        if task.parent:
            task.parent.children.append(task)
        above.append((level, task))
    for task, name in zip(tasks.values(), _short_names(project, tasks), strict=True):
        task.activity = name
    return tasks


def _short_names(project: Element, tasks: dict[str, Task]) -> list[str]:
    """Those that an earlier export noted, or else the row numbers that Project shows."""
    noted = f"ExtendedAttribute[FieldID='{field_named(project, ACTIVITY_FIELD)}']/Value"
    numbers = [text(task.element, "ID") for task in tasks.values()]
    own = [text(task.element, noted) or text(task.element, "ID") for task in tasks.values()]
    usable = (names for names in (own, numbers) if len({*names} - {""}) == len(tasks))
    return next(usable, list(tasks))
