"""The network's tab."""

from functools import partial

from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QMenu, QStackedLayout, QWidget

from ....scheduling.links import find_loop, loop_text
from ...pictures import Drawing
from ...widgets.basics import ElidedLabel, EmptyState, action, button, column, row, tool_button
from ...widgets.canvas import NOTHING
from ...widgets.network import Network
from ...widgets.network_layout import lay_out
from ...widgets.network_painting import NetworkChart
from .charts import network_chart
from .outline import ACTIVITIES
from .project import Page, Project
from .tools import local_action, zoom_buttons

_HINT = (
    "Drag from a box to another to link them, or into the open to add the next. Bold is critical."
)


class NetworkPage(Page):
    def __init__(self, project: Project) -> None:
        super().__init__(project)
        self._shape: object = None
        self._layout = lay_out(0, [])
        self.network = Network(NetworkChart(self._layout, [], [], [], [], [], [], set()))
        first = button("Add the first activity", self.add, "primary")
        advice = (
            "Name each activity and give it a duration, then drag from one to another to link them."
        )
        self.empty = EmptyState("Draw your project", advice, first)
        self._add = local_action(self.network, "Add activity", self.add, "Insert", "add")
        self._add_next = local_action(
            self.network, "Add next", self._add_after_selected, "Shift+Insert", "right"
        )
        self._delete = local_action(self.network, "Delete", self.delete, "Delete", "remove")
        self._edit = action(self, "Edit name and duration", self._edit_selected, icon="edit")
        buttons = map(tool_button, (self._add, self._add_next, self._delete))
        tools = row(*buttons, None, zoom_buttons(self.network), margin=(8, 3), spacing=2)
        self._shown = QWidget()
        hint = row(ElidedLabel(_HINT, "muted"), margin=(12, 4))
        self._shown.setLayout(column(tools, self.network, hint, spacing=0))
        self._stack = QStackedLayout(self)
        self._stack.addWidget(self.empty)
        self._stack.addWidget(self._shown)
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
        outline, insight = self.project.outline, self.project.insight
        if (shape := (len(outline.names), [link[:2] for link in outline.links])) != self._shape:
            self._shape, self._layout = shape, lay_out(len(outline.names), outline.links)
        sites = {}
        if insight and len(insight.instance.sites) > 1:
            placed = zip(
                insight.instance.names, insight.plan.site.tolist(), insight.plan.start, strict=True
            )
            sites = {name: site for name, site, start in placed if start >= 0}
        messages = () if self.document.checking else self.document.prepared.messages
        errors = (m for m in messages if m.severity == "error" and m.table == ACTIVITIES)
        faulty = {message.row for message in errors if message.row is not None}
        self._stack.setCurrentWidget(self._shown if outline.names else self.empty)
        self.network.say("")
        self.network.show_chart(network_chart(outline, self._layout, sites, faulty))
        self._show_selection()

    def _show_selection(self) -> None:
        network, link, selected = self.network, self.project.link, self.project.selected
        links = network.chart.links
        network.selected, network.selected_link = (
            selected,
            links.index(link) if link in links else NOTHING,
        )
        network.loop = (
            tuple(find_loop(len(network.chart.titles), links)) if network.chart.faulty else ()
        )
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
        added = self.project.outline.add(None if after == NOTHING else after)
        self.refresh()
        self._select(added)
        self.edit(added)

    def _add_after_selected(self) -> None:
        self.add(self.project.selected)

    def link(self, before: int, after: int) -> None:
        outline = self.project.outline
        if loop := outline.loop_closed_by(before, after):
            self.network.loop = tuple(loop)
            self.network.say(f"That link would close a loop: {loop_text(loop, outline.labels)}.")
            self.network.viewport().update()
        else:
            outline.link(before, after)
            self.refresh()

    def delete(self) -> None:
        if self.project.link:
            self.project.outline.change_link(self.project.link, None)
        elif self.project.selected != NOTHING:
            self.project.outline.remove(self.project.selected)
        self._select(NOTHING)
        self.refresh()

    def edit(self, activity: int) -> None:
        outline = self.project.outline
        self.network.reveal(activity)
        duration = outline.cell(activity, "Duration")
        self.network.editor.open(
            activity, outline.labels[activity], duration, outline.calendar.unit
        )

    def _edit_selected(self) -> None:
        self.edit(self.project.selected)

    def _rename(self, activity: int, name: str, duration: str) -> None:
        names = self.project.outline.names
        if activity < len(names):
            cells = {"Name": "" if name == names[activity] else name, "Duration": duration}
            self.document.set_cells(
                ACTIVITIES, [activity], cells, f"Change {name or names[activity]}"
            )
            self.refresh()

    def _open_menu(self, at: QPoint) -> None:
        menu, selected = QMenu(self), self.project.selected
        if selected != NOTHING:
            reveal = action(
                menu, "Show in the table", partial(self.document.reveal, ACTIVITIES, selected)
            )
            menu.addActions([self._edit, self._add_next, reveal])
        menu.addAction(self._delete if self._delete.isEnabled() else self._add)
        menu.aboutToHide.connect(menu.deleteLater)
        menu.popup(self.network.viewport().mapToGlobal(at))

    def drawing(self) -> Drawing:
        self.refresh()
        return self.network.drawing()
