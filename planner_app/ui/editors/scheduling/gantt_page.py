"""The Gantt chart's tab."""

from collections.abc import Callable
from functools import partial
from typing import get_args

from PySide6.QtCore import QPoint
from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QComboBox

from ....core.messages import InputError, Message
from ...state.jobs import Job
from ...widgets.basics import (
    ElidedLabel,
    EmptyState,
    action,
    button,
    column,
    label,
    literal,
    row,
    tool_button,
)
from ...widgets.canvas import NOTHING
from ...widgets.drawing import Drawing
from ...widgets.gantt.chart import GanttChart
from ...widgets.gantt.view import Gantt
from ...widgets.tools import local_action, passing_menu, tool_bar, zoom_buttons
from .gantt_chart import ALL_UNITS, Grouping, gantt_chart
from .page import Page
from .printing import titled
from .project import Project

_DRAWN_AT_ONCE = 150  # activities; a larger chart is prepared in the background


class GanttPage(Page):
    def __init__(self, project: Project, add_activity: Callable[[], None]) -> None:
        super().__init__(project)
        self._add = button("Add the first activity", add_activity, "primary")
        self.gantt, self.empty = Gantt(), EmptyState("", "", self._add)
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
        self.load.setFixedWidth(130)
        self.load.setToolTip("The resource whose load is shown under the chart")
        self._load_title = label("Load", "muted")
        self.hint = ElidedLabel(role="muted")
        choices = row(*map(tool_button, self.groupings.values()), spacing=0)
        zooms = zoom_buttons(self.gantt, self.gantt.zoom, self.gantt.fit)
        load = row(self._load_title, self.load, margin=(8, 0), spacing=6)
        tools = tool_bar(choices, 8, self._links, self._pin, load, self.hint, zooms)
        self.fill(column(tools, self.gantt, spacing=0), self.empty)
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
        judged = result.evaluation if result and result.plan is insight.plan else None
        broken = [m.row for m in judged.broken if m.row is not None] if judged else []
        # A move by hand is drawn before it has been judged, when the result is still the old plan.
        other = document.baseline if judged or document.compared else document.solved
        title = document.compared_name if document.compared else "Previous plan"
        resources, chosen = insight.instance.resources, self.load.currentText()
        resource = resources.index(chosen) if chosen in resources else None
        grouping = self.grouping if resources or self.grouping != "unit" else "activity"
        return partial(gantt_chart, insight, grouping, resource, broken, other, title)

    def refresh(self) -> None:
        insight = self.project.insight
        resources = [ALL_UNITS, *insight.instance.resources] if insight else []
        if resources != [self.load.itemText(index) for index in range(self.load.count())]:
            self.load.clear()
            self.load.addItems(resources)
        for part in (self._load_title, self.load):
            part.setVisible(len(resources) > 1)
        self.groupings["unit"].setEnabled(len(resources) > 1)
        make = self._chart_maker()
        if make and insight and insight.instance.count > _DRAWN_AT_ONCE:
            self._preparing.start(lambda control: make(), self._show)
        else:
            self._preparing.cancel()
            self._show(make() if make else None)

    def _show(self, chart: GanttChart | None) -> None:
        self.show_empty(chart is None)
        self.gantt.say("")
        self.gantt.show_chart(chart)
        self._show_selection()
        self._show_state()

    def _show_state(self) -> None:
        self.gantt.editable = self.project.is_movable
        self._add.setVisible(not self.project.outline.names)
        self.empty.say(*self._why_empty())
        hint = "Drag to another site." if self.grouping == "site" else "Drag a bar to move it."
        self.hint.setText(hint if self.gantt.editable else "")
        self._show_pin()

    def _why_empty(self) -> tuple[str, str]:
        if not self.project.outline.names:
            return "No activities yet", "Draw them as a network, or fill in the Activities table."
        if self.document.solving:
            return "Looking for a first plan", ""
        if self.document.errors:
            return "The project has errors", "The messages below say what to mend."
        return "No plan yet", "Press Solve. Then drag bars to try other times and sites."

    def _show_pin(self) -> None:
        selected = self.project.selected
        pinned = selected != NOTHING and self.project.outline.is_pinned(selected)
        self._pin.setText("Unpin" if pinned else "Pin")
        self._pin.setEnabled(pinned or self.project.can_pin(selected))

    def _select(self, activity: int) -> None:
        names = self.gantt.chart.names if self.gantt.chart else ()
        name = names[activity] if activity != NOTHING else ""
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
        menu = passing_menu(self)
        menu.addAction(self._pin)
        for site, move in self.project.site_moves(selected).items():
            menu.addAction(action(menu, literal(f"Move to {site}"), move))
        menu.addAction(action(menu, "Show in the table", self.project.show_in_table))
        menu.popup(self.gantt.viewport().mapToGlobal(at))

    def drawing(self) -> Drawing:
        if (make := self._chart_maker()) is None:
            raise InputError("There is no plan to draw. Solve first.")
        self.gantt.show_chart(chart := make())
        facts = f"Project length {chart.calendar.span_text(chart.end)}"
        if chart.calendar.start is not None:
            facts += f", {chart.calendar.period_text(0, chart.end)}"
        return titled(self.gantt.drawing(), self.project.title, facts)
