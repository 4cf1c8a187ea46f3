"""The Gantt chart's tab."""

from collections.abc import Callable
from functools import partial
from itertools import compress
from typing import get_args

from PySide6.QtCore import QPoint, QPointF
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QComboBox, QMenu, QToolButton

from ....core.messages import InputError, Message
from ....scheduling.analysis.insight import Insight
from ....scheduling.phases import TOP
from ...state.jobs import Job
from ...widgets.basics import (
    ElidedLabel,
    EmptyState,
    action,
    button,
    column,
    literal,
    row,
    tool_button,
)
from ...widgets.canvas import NOTHING
from ...widgets.drawing import Drawing
from ...widgets.gantt.chart import GanttChart
from ...widgets.gantt.view import Gantt
from ...widgets.tools import local_action, passing_menu, tool_bar, zoom_buttons
from . import days_off
from .activity_facts import finish_text
from .activity_table import ACTIVITIES
from .cell_edits import CellEdit
from .commands import Commands
from .gantt_chart import ALL_UNITS, ChartChoices, Grouping, gantt_chart
from .gantt_columns import OPTIONAL
from .page import Page
from .project import WORKED_OUT_AT_ONCE, Project
from .titled_drawing import titled
from .tracking import is_overdue

_HINTS = {
    "activity": "Drag a bar, or edit a cell.",
    "site": "Drag a bar to another site.",
    "unit": "Drag over free time to add an absence.",
}


def _menu_button(title: str, menu: QMenu) -> QToolButton:
    made = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
    made.setText(f"{title} ▾")
    made.setAccessibleName(title)
    made.setMenu(menu)
    return made


class GanttPage(Page):
    def __init__(self, project: Project, add_activity: Callable[[], None]) -> None:
        super().__init__(project)
        self._add = button("Add the first activity", add_activity, "primary")
        self.gantt, self.empty = Gantt(), EmptyState("", "", self._add)
        self.grouping: Grouping = "activity"
        self.commands = Commands(project, self)
        self.folded: set[str] = set()
        self._column_choices: dict[str, bool] = {}
        self._drawn: Insight | None = None
        self._preparing = Job(self, queued=True)
        group = QActionGroup(self)
        self.groupings = {
            grouping: group.addAction(
                action(self, f"By {grouping}", partial(self.group_by, grouping))
            )
            for grouping in get_args(Grouping)
        }
        self._links = action(self, "Links", self._toggle_links)
        self._baseline = action(self, "Baseline", self.invalidate)
        self.columns = {
            title: action(self, title, partial(self._toggle_column, title)) for title in OPTIONAL
        }
        for choice in (*self.groupings.values(), *self.columns.values()):
            choice.setCheckable(True)
        for choice in (self.groupings["activity"], self._links, self._baseline):
            choice.setCheckable(True)
            choice.setChecked(True)
        self._folding = [
            action(self, "Fold all phases", partial(self._fold_all, True)),
            action(self, "Unfold all phases", partial(self._fold_all, False)),
        ]
        self._pin = local_action(self.gantt, "Pin", project.toggle_pin, "P", "pin")
        self.load = QComboBox(self.gantt.viewport())
        self.load.setAccessibleName("Resource whose load is shown")
        self.load.setToolTip("The resource whose load is shown under the chart")
        self.more = button("", self.gantt.toggle_spare_columns, "link")
        self.more.setParent(self.gantt.viewport())
        self.more.setStyleSheet("padding: 0 4px; min-height: 0; font-size: 12px")
        self.overdue = button("Overdue: replan…", self.commands.replan.trigger, "link")
        self.overdue.setToolTip("This plan ends unfinished work before today.")
        self.hint = ElidedLabel(role="muted")
        self._shifts = [tool_button(does, False) for does in self.commands.phasing[1::-1]]
        choices = row(*map(tool_button, self.groupings.values()), spacing=0)
        zooms = zoom_buttons(self.gantt, self.gantt.zoom, self.gantt.fit)
        commands = *self._menus(), *self._shifts, self.overdue
        tools = tool_bar(choices, 8, self._pin, *commands, self.hint, zooms)
        self.fill(column(tools, self.gantt, spacing=0), self.empty)
        self.setFocusProxy(self.gantt)

        self.load.activated.connect(self.invalidate)
        self.gantt.activity_selected.connect(self._select)
        self.gantt.move_requested.connect(project.move)
        self.gantt.absence_drawn.connect(partial(days_off.add_absence, project))
        self.gantt.fold_requested.connect(self._toggle_fold)
        self.gantt.range_selected.connect(self._select_up_to)
        self.gantt.cell_edited.connect(self._edit_cell)
        self.gantt.laid_out.connect(self._place_load)
        self.gantt.laid_out.connect(self._offer_columns)
        self.gantt.customContextMenuRequested.connect(self._open_menu)
        self._preparing.failed.connect(self.document.tell)
        project.refused.connect(self._name_clash)
        project.selection_changed.connect(self._follow_selection)
        self.document.state_changed.connect(self._show_state)

    def _menus(self) -> list[QToolButton]:
        show, track = QMenu(self), QMenu(self)
        for group in ([self._links, self._baseline], [*self.columns.values()], self._folding):
            show.addActions(group)
            show.addSeparator()
        track.addActions(self.commands.tracking)
        track.insertSeparator(self.commands.absence)
        return [_menu_button("Show", show), _menu_button("Track", track)]

    def group_by(self, grouping: Grouping) -> None:
        self.grouping = grouping
        self.groupings[grouping].setChecked(True)
        self._links.setEnabled(grouping != "unit")
        self.gantt.verticalScrollBar().setValue(0)
        self.invalidate()

    def _toggle_links(self) -> None:
        self.gantt.shows_links = self._links.isChecked()
        self.gantt.viewport().update()

    def _toggle_column(self, title: str) -> None:
        """Spare columns that were dragged into view stay."""
        ticked = {name: True for name, choice in self.columns.items() if choice.isChecked()}
        self._column_choices |= ticked | {title: title in ticked}
        self.gantt.table_width = None
        self.invalidate()

    def _toggle_fold(self, phase: int) -> None:
        if self.gantt.chart:
            self.folded ^= {self.gantt.chart.names[phase]}
            self.invalidate()

    def _fold_all(self, is_folded: bool) -> None:
        table = self.project.activities
        self.folded = set(compress(table.names, table.phases.is_summary & is_folded))
        self.invalidate()

    def _place_load(self) -> None:
        """Over the title of the load."""
        if chart := self.gantt.chart:
            page = self.gantt.page()
            width = min(170, round(page.label_width) - 12)
            self.load.setGeometry(6, round(page.body.bottom()) + 5, width, 28)
        self.load.setVisible(bool(chart and chart.load))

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
        shows_baseline = self._baseline.isChecked() and not document.compared
        folded, columns = frozenset(self.folded), dict(self._column_choices)
        choices = ChartChoices(grouping, resource, folded, columns, shows_baseline)
        return partial(gantt_chart, insight, choices, broken, other, title)

    def refresh(self) -> None:
        insight = self.project.insight
        resources = [ALL_UNITS, *insight.instance.resources] if insight else []
        if resources != [self.load.itemText(index) for index in range(self.load.count())]:
            self.load.clear()
            self.load.addItems(resources)
        self.groupings["unit"].setEnabled(len(resources) > 1)
        make = self._chart_maker()
        if make and insight and insight.instance.count > WORKED_OUT_AT_ONCE:
            self._preparing.start(lambda control: make(), partial(self._show, insight))
        else:
            self._preparing.cancel()
            self._show(insight, make() if make else None)

    def _show(self, insight: Insight | None, chart: GanttChart | None) -> None:
        self._drawn = insight
        self.show_empty(chart is None)
        self._offer_choices(chart)
        self.gantt.say("")
        self.gantt.show_chart(chart)
        self._show_selection()
        self._show_state()

    def _offer_columns(self) -> None:
        chart = self.gantt.chart
        self.more.setText("Fewer columns" if self.gantt.shows_spare_columns else "More columns")
        self.more.setGeometry(8, 2, self.more.sizeHint().width(), 18)
        self.more.setVisible(bool(chart and any(column.is_spare for column in chart.columns)))
        shown = [column.title for column in chart.columns if not column.is_spare] if chart else []
        shown += [placed.column.title for placed in self.gantt.page().columns] if chart else []
        for title, choice in self.columns.items():
            choice.setVisible(bool(shown))
            choice.setChecked(title in shown)

    def _offer_choices(self, chart: GanttChart | None) -> None:
        self._baseline.setVisible(self.commands.clear_baseline.isVisible())
        parts: list[QAction | QToolButton] = [*self._folding, *self._shifts]
        for part in parts:
            part.setVisible(bool(chart and chart.has_phases))

    def _show_state(self) -> None:
        self.gantt.editable = self.project.is_movable
        self._add.setVisible(not self.project.activities.names)
        self.empty.say(*self._why_empty())
        is_late = bool(self.gantt.editable and self._drawn and is_overdue(self._drawn))
        self.overdue.setVisible(is_late)
        self.hint.setText(_HINTS[self.grouping] if self.gantt.editable and not is_late else "")
        self._show_pin()

    def _why_empty(self) -> tuple[str, str]:
        if not self.project.activities.names:
            return "No activities yet", "Draw them as a network, or fill in the Activities table."
        if self.document.solving:
            return "Looking for a first plan", ""
        if self.document.errors:
            return "The project has errors", "The messages below say what to mend."
        result = self.document.result
        if result and result.plan is None and not self.document.out_of_date:
            return "No plan was found", "The messages below say what stands in the way."
        return "No plan yet", "Press Solve. Then drag bars to try other times and sites."

    def _show_pin(self) -> None:
        selected = self.project.selected
        pinned = selected != NOTHING and self.project.activities.is_pinned(selected)
        self._pin.setText("Unpin" if pinned else "Pin")
        self._pin.setEnabled(pinned or self.project.can_pin(selected))

    def _select(self, activity: int) -> None:
        names = self.gantt.chart.names if self.gantt.chart else ()
        name = names[activity] if activity != NOTHING else ""
        self.project.select(self.project.activities.rows.get(name, NOTHING), by=self)

    def _select_up_to(self, activity: int) -> None:
        if self.project.is_movable and (first := self.project.selected) != NOTHING:
            order = self.document.instance.phases.order
            low, high = sorted(map(order.index, (first, activity)))
            others = [row for row in order[low : high + 1] if row != first]
            self.document.select(ACTIVITIES, [first, *others], self)

    def _edit_cell(self, activity: int, title: str, text: str) -> None:
        insight = self._drawn
        row = (
            self.project.activities.rows.get(insight.instance.names[activity]) if insight else None
        )
        if insight and row is not None:
            try:
                CellEdit(self.project, insight, activity, row).enter(title, text)
            except ValueError as fault:
                self.gantt.say(str(fault))

    def _show_selection(self) -> None:
        insight, activity = self.project.insight, self.project.planned(self.project.selected)
        holds = insight.holds(activity) if insight and activity != NOTHING else []
        self.gantt.selected = activity
        rows = self.project.selected_rows if self.project.is_movable else ()
        self.gantt.also_selected = frozenset(rows)
        inside = insight.instance.phases.leaves[activity] if insight and activity != NOTHING else ()
        self.gantt.holders = frozenset([*inside, *(h.by for h in holds if h.by is not None)])
        self.gantt.viewport().update()

    def _follow_selection(self) -> None:
        self._show_selection()
        self._show_pin()
        if self.document.selection.by is not self:
            self._unfold_to(self.project.selected)
            self.gantt.reveal(self.gantt.selected)

    def _unfold_to(self, row: int) -> None:
        table, before = self.project.activities, len(self.folded)
        while self.folded and row != NOTHING and (row := table.phases.parent[row]) != TOP:
            self.folded.discard(table.names[row])
        if len(self.folded) < before:
            self.invalidate()

    def _name_clash(self, clash: Message) -> None:
        if self.isVisible():
            self.gantt.say(clash.text)
        else:
            self.document.tell(clash)

    def _open_menu(self, at: QPoint) -> None:
        menu, chart, point = passing_menu(self), self.gantt.chart, QPointF(at)
        if (selected := self.project.selected) != NOTHING:
            menu.addAction(self._pin)
            for site, move in self.project.site_moves(selected).items():
                menu.addAction(action(menu, literal(f"Move to {site}"), move))
            menu.addActions(self.commands.phasing)
            menu.addAction(action(menu, "Show in the table", self.project.show_in_table))
            menu.addSeparator()
        away = self.gantt.absence_at(point) if self.gantt.editable else None
        if chart and away and (unit := chart.rows[away[0]].unit):
            time = self.gantt.page().time(point.x())
            remove = partial(days_off.remove_absence, self.project, unit, time)
            menu.addAction(action(menu, "Remove this absence", remove))
        menu.addAction(self.commands.absence)
        menu.popup(self.gantt.viewport().mapToGlobal(at))

    def drawing(self) -> Drawing:
        if (make := self._chart_maker()) is None or not (insight := self.project.insight):
            raise InputError("There is no plan to draw. Solve first.")
        self._show(insight, chart := make())
        facts = f"Project length {chart.calendar.span_text(chart.end)}"
        if chart.calendar.start is not None:
            facts += f", {chart.calendar.moment_text(chart.begin)} to {finish_text(insight)}"
        return titled(self.gantt.drawing(), self.project.title, facts)
