"""Puts the project's tabs, details and exports together."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from ...state.document import Document
from ...widgets.basics import action
from ...widgets.canvas import NOTHING
from ..base import Editor, ExportChoice, Extras
from ..pictures import picture_exports
from .activity_facts import finish_text
from .details import Details
from .gantt_page import GanttPage
from .network_page import NetworkPage
from .project import Project
from .resources_page import ResourcesPage
from .what_if_page import WhatIfPage


class SchedulingEditor(Editor):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.project = Project(document)
        self.gantt_page = GanttPage(self.project, self._add_activity)
        self.network_page = NetworkPage(self.project)
        self.resources_page = ResourcesPage(self.project)
        self.what_if_page = WhatIfPage(self.project)
        self.panel = Details(self.project)
        self._was_solving = self._has_begun = False
        document.state_changed.connect(self._follow_solving)
        self.project.changed.connect(self._show_finish)
        self._show_finish()
        self.gantt_page.shown.connect(self._begin, Qt.ConnectionType.QueuedConnection)

    def pictures(self) -> dict[str, QWidget]:
        return {
            "Gantt chart": self.gantt_page,
            "Network": self.network_page,
            "Sites and units": self.resources_page,
            "What if": self.what_if_page,
        }

    def details(self) -> QWidget:
        return self.panel

    def actions(self) -> list[QAction]:
        return [
            action(self, "Add activity", self._add_activity, icon="add"),
            action(self, "Pin or unpin the selected activity", self.project.toggle_pin, icon="pin"),
            *self.gantt_page.commands.phasing,
            *self.gantt_page.commands.tracking,
        ]

    def exports(self) -> list[ExportChoice]:
        return [
            *picture_exports("Gantt chart", self.gantt_page.drawing, needs_plan=True),
            *picture_exports("Network", self.network_page.drawing),
        ]

    def report_extras(self) -> Extras:
        sheets = self.what_if_page.sheets()
        return lambda control: sheets

    def _show_finish(self) -> None:
        insight = self.project.insight
        has_dates = insight and insight.instance.calendar.start is not None
        self.document.show_fact(("Finish", finish_text(insight)) if insight and has_dates else None)

    def _begin(self) -> None:
        """Without a plan, the network is the more useful picture to open with."""
        is_first, self._has_begun = not self._has_begun, True
        if is_first and not (self.document.result or self.document.solving):
            self.picture_requested.emit(self.network_page)

    def _follow_solving(self) -> None:
        """A solve that is begun while drawing leads to the whole Gantt chart, with no bar paled."""
        began = self.document.solving and not self._was_solving
        self._was_solving = self.document.solving
        if began and (self.network_page.isVisible() or self.resources_page.isVisible()):
            self.project.select(NOTHING)
            self.picture_requested.emit(self.gantt_page)

    def _add_activity(self) -> None:
        self.picture_requested.emit(self.network_page)
        self.network_page.add()
