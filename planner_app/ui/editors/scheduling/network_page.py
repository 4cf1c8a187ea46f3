"""The network's tab."""

from functools import partial

from PySide6.QtCore import QPoint

from ....core.messages import InputError
from ....core.text import counted
from ....scheduling.links import find_loop, loop_text
from ...widgets.basics import ElidedLabel, EmptyState, action, button, column
from ...widgets.canvas import NOTHING
from ...widgets.drawing import Drawing
from ...widgets.network.layout import lay_out
from ...widgets.network.painting import NetworkChart
from ...widgets.network.view import Network
from ...widgets.tools import local_action, passing_menu, tool_bar, zoom_buttons
from .activity_table import ACTIVITIES, ungrouped
from .network_chart import network_chart, network_layout
from .page import Page
from .project import Project
from .titled_drawing import titled

_HINT = "Drag between boxes to link them. Bold is critical."


class NetworkPage(Page):
    def __init__(self, project: Project) -> None:
        super().__init__(project)
        self._shape: object = None
        self._layout = lay_out(0, [])
        self.network = Network(NetworkChart(self._layout, [], [], [], [], [], [], set()))
        first = button("Add the first activity", self.add, "primary")
        table = button("Open the Activities table", partial(self.document.reveal, ACTIVITIES))
        advice = (
            "Name each activity and give it a duration, then drag from one to another to link them."
        )
        self.empty = EmptyState("No activities yet", advice, first, table)
        self._add = local_action(self.network, "Add activity", self.add, "Insert", "add")
        self._add_next = local_action(
            self.network, "Add next", self._add_after_selected, "Shift+Insert", "right"
        )
        self._delete = local_action(self.network, "Delete", self.delete, "Delete", "remove")
        self._edit = action(self, "Edit name and duration", self._edit_selected, icon="edit")
        self._reveal = action(self, "Show in the table", project.show_in_table)
        zooms = zoom_buttons(self.network, self.network.zoom, self.network.fit)
        hint = ElidedLabel(_HINT, "muted")
        tools = tool_bar(self._add, self._add_next, self._delete, hint, zooms)
        self.fill(column(tools, self.network, spacing=0), self.empty)
        self.setFocusProxy(self.network)

        self.network.activity_selected.connect(self._select)
        self.network.link_selected.connect(self._select_link)
        self.network.add_requested.connect(self.add)
        self.network.link_requested.connect(self.link)
        self.network.edit_requested.connect(self.edit)
        self.network.editor.edited.connect(self._rename)
        self.network.customContextMenuRequested.connect(self._open_menu)
        project.selection_changed.connect(self._follow_selection)

    def refresh(self) -> None:
        activities, insight = self.project.activities, self.project.insight
        shape = activities.phases.parent.tolist(), [link[:2] for link in activities.links]
        if shape != self._shape:
            self._shape, self._layout = shape, network_layout(activities)
        errors = () if self.document.checking else self.document.errors
        faulty = {m.row for m in errors if m.table == ACTIVITIES and m.row is not None}
        self.show_empty(not activities.names)
        self.network.say("")
        self.network.show_chart(network_chart(activities, self._layout, insight, faulty))
        self._show_selection()

    def _show_selection(self) -> None:
        network, link, selected = self.network, self.project.link, self.project.selected
        links = network.chart.links
        network.selected = selected
        network.selected_link = links.index(link) if link in links else NOTHING
        loop = find_loop(len(network.chart.titles), links) if network.chart.faulty else ()
        network.loop = tuple(loop)
        self._add_next.setEnabled(selected != NOTHING)
        self._delete.setEnabled(selected != NOTHING or link is not None)
        network.viewport().update()

    def _follow_selection(self) -> None:
        self._show_selection()
        if self.document.selection.by is not self:
            self.network.reveal(self.network.selected)

    def _select(self, activity: int) -> None:
        self.project.select(activity, by=self)

    def _select_link(self, index: int) -> None:
        self.project.select_link(None if index == NOTHING else self.network.chart.links[index])

    def add(self, after: int = NOTHING) -> None:
        self.network.editor.finish()
        added = self.project.activities.add(None if after == NOTHING else after)
        self.refresh()
        self._select(added)
        self.edit(added)

    def _add_after_selected(self) -> None:
        self.add(self.project.selected)

    def link(self, before: int, after: int) -> None:
        activities = self.project.activities
        if loop := activities.loop_closed_by(before, after):
            self.network.loop = tuple(loop)
            self.network.say(f"That link would close a loop: {loop_text(loop, activities.labels)}.")
            self.network.viewport().update()
        else:
            activities.link(before, after)
            self.refresh()

    def delete(self) -> None:
        if self.project.link:
            self.project.activities.change_link(self.project.link, None)
        elif self.project.selected != NOTHING:
            self.project.activities.remove(self.project.selected)
        self._select(NOTHING)
        self.refresh()

    def edit(self, activity: int) -> None:
        activities = self.project.activities
        self.network.reveal(activity)
        duration = activities.cell(activity, "Duration")
        self.network.editor.open(
            activity, activities.labels[activity], duration, activities.calendar.unit
        )

    def _edit_selected(self) -> None:
        self.edit(self.project.selected)

    def _rename(self, activity: int, name: str, duration: str) -> None:
        names = self.project.activities.names
        if activity < len(names):
            cells = {
                "Name": "" if name == names[activity] else name,
                "Duration": ungrouped(duration),
            }
            self.document.set_cells(
                ACTIVITIES, [activity], cells, f"Change {name or names[activity]}"
            )
            self.refresh()

    def _open_menu(self, at: QPoint) -> None:
        menu = passing_menu(self)
        if self.project.selected != NOTHING:
            menu.addActions([self._edit, self._add_next, self._reveal])
        menu.addAction(self._delete if self._delete.isEnabled() else self._add)
        menu.popup(self.network.viewport().mapToGlobal(at))

    def drawing(self) -> Drawing:
        self.refresh()
        if not (count := len(self.project.activities.names)):
            raise InputError("There is no activity to draw. Add one first.")
        facts = f"{counted(count, 'activity', 'activities')}. The critical path is bold."
        return titled(self.network.drawing(), self.project.title, facts)
