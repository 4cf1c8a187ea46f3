"""What a family of problems adds to the window.

`problems.editor_module` names a module that defines `create_editor(document) -> Editor`. It is
imported on a job's thread, so it must make no Qt objects while being imported.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from ...core.control import Control
from ...core.report import Picture, Sheet
from ..state.document import Document

Writer = Callable[[Path, Control], Sequence[str] | None]  # may return notes for the user
Extras = Callable[[Control], Sequence[Sheet | Picture]]


@dataclass(frozen=True)
class ExportChoice:
    """An entry of the Export menu. Once the user has chosen a name, `prepare` runs on the window's
    thread, to draw or to take hold of the result; the writer it returns runs in a job."""

    title: str
    suffix: str  # ".png", or "" for a folder
    prepare: Callable[[], Writer]
    needs_plan: bool = True
    subject: str = "plan"  # ends the suggested name. Only the plan itself counts as saving it.
    is_acted_on: bool = False  # as contact lists are, so that a broken hard rule is asked about
    ask: Callable[[], bool] = lambda: True  # for options, before the name; False cancels


class Editor(QObject):
    """The window supplies tables, settings, Solve, figures, messages, undo and the usual exports.
    It asks for the parts below once, and owns the widgets from then on."""

    picture_requested = Signal(QWidget)  # emit it to bring one of `pictures` to the front

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.document = document

    def build(self) -> Iterator[None]:
        """An editor that takes more than a tenth of a second to make does so here, with a `yield`
        between its parts, at which the window catches up."""
        yield from ()

    def pictures(self) -> dict[str, QWidget]:
        """Tabs by title, the main picture first. Each must work in 760 x 380 pixels."""
        return {}

    def details(self) -> QWidget | None:
        """Shown under Solve, about 270 pixels wide, in a panel that scrolls."""
        return None

    def actions(self) -> list[QAction]:
        """For the Plan menu. Their shortcuts work throughout the window."""
        return []

    def exports(self) -> list[ExportChoice]:
        return []

    def report_extras(self) -> Extras:
        """Called on the window's thread before each Excel export. What it returns runs in the
        export's job, and gives further sheets for the workbook."""
        return lambda control: ()
