"""The commands that the Plan menu and the Gantt chart share."""

from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from ....core.messages import Message
from ...widgets.basics import action
from ...widgets.canvas import NOTHING
from . import days_off, tracking
from .project import Project


class Commands(QObject):
    def __init__(self, project: Project, page: QWidget) -> None:
        super().__init__(page)
        self.project, self._page = project, page
        self.indent = action(self, "Indent", partial(self._shift, True), "Alt+Shift+Right", "right")
        self.outdent = action(
            self, "Outdent", partial(self._shift, False), "Alt+Shift+Left", "left"
        )
        self.new_phase = action(self, "Put into a new phase", self._new_phase)
        self.replan = action(self, "Replan from today…", self._replan)
        self.set_baseline = action(
            self, "Set the baseline", partial(tracking.set_baseline, project)
        )
        self.clear_baseline = action(
            self, "Clear the baseline", partial(tracking.clear_baseline, project)
        )
        self.absence = action(self, "Add an absence…", self._absence)
        self.holidays = action(self, "Add public holidays…", self._holidays)
        self.phasing = [self.indent, self.outdent, self.new_phase]
        self.tracking = [self.replan, self.set_baseline, self.clear_baseline]
        self.tracking += [self.absence, self.holidays]
        project.selection_changed.connect(self._offer)
        project.document.state_changed.connect(self._offer)
        self._offer()

    def _offer(self) -> None:
        project = self.project
        for command in self.phasing:
            command.setEnabled(project.selected != NOTHING)
        self.replan.setEnabled(bool(project.activities.names) and not project.document.solving)
        self.set_baseline.setEnabled(project.is_movable)
        self.clear_baseline.setVisible(tracking.has_baseline(project))

    def _shift(self, inwards: bool) -> None:
        if not self.project.activities.shift(self.project.selected_rows, inwards):
            why = "No row above it can be its phase." if inwards else "It lies in no phase."
            self.project.refused.emit(Message(why, "note"))

    def _new_phase(self) -> None:
        self.project.select(self.project.activities.add_phase(self.project.selected_rows))

    def _replan(self) -> None:
        tracking.ask_to_replan(self.project, self._page.window())

    def _absence(self) -> None:
        days_off.ask_for_absence(self.project, self._page.window())

    def _holidays(self) -> None:
        days_off.ask_for_holidays(self.project, self._page.window())
