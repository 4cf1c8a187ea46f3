"""The Gantt chart's tab."""

from collections.abc import Callable
from functools import partial
from typing import get_args

from PySide6.QtCore import QPoint
from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QComboBox, QMenu, QStackedLayout, QWidget

from ....core.messages import InputError, Message
from ...jobs import Job
from ...pictures import Drawing
from ...widgets.basics import EmptyState, action, column, label, literal, row, tool_button
from ...widgets.canvas import NOTHING
from ...widgets.gantt import Gantt
from ...widgets.gantt_chart import GanttChart
from .charts import Grouping, gantt_chart
from .project import Page, Project
from .tools import local_action, zoom_buttons

_DRAWN_AT_ONCE = 150  # activities; a larger chart is prepared in the background


class GanttPage(Page):
    def __init__(self, project: Project) -> None:
        super().__init__(project)
        self.gantt, self.empty = Gantt(), EmptyState()
        self.grouping: Grouping = "activity"
        self._preparing = Job(self, queued=True)
        group = QActionGroup(self)
        self.groupings = {
            grouping: group.addAction(
                action(self, f"By {grouping}", partial(self.group_by, grouping))
            )
            for grouping in get_args(Grouping)
        }
        self._links = action(self, "Links", self._toggle_links)
        for choice in (*self.groupings.values(), self._links):
            choice.setCheckable(True)
        self.groupings["activity"].setChecked(True)
        self._links.setChecked(True)
        self._pin = local_action(self.gantt, "Pin", project.toggle_pin, "P", "pin")
        self.load = QComboBox()
        self.load.setAccessibleName("Resource whose load is shown")
        self.load.setFixedWidth(140)
        self._load_title = label("Load", "muted")
        choices = row(*map(tool_button, self.groupings.values()), spacing=0)
        tools = row(
            choices, tool_button(self._links), tool_button(self._pin), None,
            self._load_title, self.load, zoom_buttons(self.gantt), margin=(8, 3),
        )  # fmt: skip
        self._shown = QWidget()
        self._shown.setLayout(column(tools, self.gantt, spacing=0))
        self._stack = QStackedLayout(self)
        self._stack.addWidget(self.empty)
        self._stack.addWidget(self._shown)
        self.setFocusProxy(self.gantt)

        self.load.activated.connect(self.invalidate)
        self.gantt.activity_selected.connect(self._select)
        self.gantt.move_requested.connect(project.move)
        self.gantt.customContextMenuRequested.connect(self._open_menu)
        self._preparing.failed.connect(self.document.tell)
        project.refused.connect(self._name_clash)
        project.selection_changed.connect(self._follow_selection)
        self.document.state_changed.connect(self._show_state)

    def group_by(self, grouping: Grouping) -> None:
        self.grouping = grouping
        self.groupings[grouping].setChecked(True)
        self._links.setEnabled(grouping != "unit")
        self.gantt.verticalScrollBar().setValue(0)
        self.invalidate()

    def _toggle_links(self) -> None:
        self.gantt.shows_links = self._links.isChecked()
        self.gantt.viewport().update()

    def _chart_maker(self) -> Callable[[], GanttChart] | None:
        insight, document = self.project.insight, self.document
        if insight is None:
            return None
        result = document.result
        judged = result and result.plan is insight.plan and result.evaluation
        broken = (
            [message.row for message in judged.broken if message.row is not None] if judged else []
        )
        # A move by hand is drawn before it has been judged, when the result is still the old plan.
        other = document.baseline if judged or document.compared else document.solved
        title = "Compared scenario" if document.compared else "Previous plan"
        grouping = (
            self.grouping if insight.instance.resources or self.grouping != "unit" else "activity"
        )
        return partial(
            gantt_chart, insight, grouping, self.load.currentIndex() - 1, broken, other, title
        )

    def refresh(self) -> None:
        insight = self.project.insight
        resources = ["All units", *insight.instance.resources] if insight else []
        if resources != [self.load.itemText(index) for index in range(self.load.count())]:
            self.load.clear()
            self.load.addItems(resources)
        for part in (self.load, self._load_title):
            part.setVisible(len(resources) > 1)
        self.groupings["unit"].setEnabled(len(resources) > 1)
        make = self._chart_maker()
        if make and insight and insight.instance.count > _DRAWN_AT_ONCE:
            self._preparing.start(lambda control: make(), self._show)
        else:
            self._preparing.cancel()
            self._show(make() if make else None)

    def _show(self, chart: GanttChart | None) -> None:
        self._stack.setCurrentWidget(self._shown if chart else self.empty)
        self.gantt.say("")
        self.gantt.show_chart(chart)
        self._show_selection()
        self._show_state()

    def _show_state(self) -> None:
        self.gantt.editable = self.project.is_movable
        if self.document.solving:
            self.empty.say("Looking for a first plan")
        elif not self.project.outline.names:
            self.empty.say(
                "No activities yet",
                "Draw them in the Network tab, or fill in the Activities table.",
            )
        elif self.document.instance is None:
            self.empty.say("The project has errors", "The messages below say what to mend.")
        else:
            self.empty.say(
                "No plan yet", "Press Solve. Then drag bars to try other times and sites."
            )
        self._show_pin()

    def _show_pin(self) -> None:
        selected = self.project.selected
        pinned = selected != NOTHING and self.project.outline.is_pinned(selected)
        self._pin.setText("Unpin" if pinned else "Pin")
        self._pin.setEnabled(pinned or self.project.can_pin(selected))

    def _select(self, activity: int) -> None:
        insight = self.project.insight
        name = (
            insight.instance.names[activity]
            if insight and 0 <= activity < insight.instance.count
            else ""
        )
        self.project.select(self.project.outline.rows.get(name, NOTHING), by=self)

    def _show_selection(self) -> None:
        insight, activity = self.project.insight, self.project.planned(self.project.selected)
        holds = insight.holds(activity) if insight and activity != NOTHING else []
        self.gantt.selected = activity
        self.gantt.holders = frozenset(hold.by for hold in holds if hold.by is not None)
        self.gantt.viewport().update()

    def _follow_selection(self) -> None:
        self._show_selection()
        self._show_pin()
        if self.document.selection.by is not self:
            self.gantt.reveal(self.gantt.selected)

    def _name_clash(self, clash: Message) -> None:
        if self.isVisible():
            self.gantt.say(clash.text)
        else:
            self.document.tell(clash)

    def _open_menu(self, at: QPoint) -> None:
        if (selected := self.project.selected) == NOTHING:
            return
        menu = QMenu(self)
        menu.addAction(self._pin)
        for site, move in self.project.site_moves(selected).items():
            menu.addAction(action(menu, literal(f"Move to {site}"), move))
        menu.addAction(
            action(menu, "Show in the table", partial(self.document.reveal, "Activities", selected))
        )
        menu.aboutToHide.connect(menu.deleteLater)
        menu.popup(self.gantt.viewport().mapToGlobal(at))

    def drawing(self) -> Drawing:
        if (make := self._chart_maker()) is None:
            raise InputError("There is no plan to draw. Solve first.")
        self.gantt.show_chart(make())
        return self.gantt.drawing()
