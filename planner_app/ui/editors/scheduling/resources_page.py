"""The tab for sites, units and needs: three matrices over the long tables."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtWidgets import QCheckBox, QFrame, QHBoxLayout, QScrollArea, QWidget

from ....core.messages import Message
from ....core.text import counted
from ...widgets.basics import ElidedLabel, button, column, frame, label, row
from .activity_table import ACTIVITIES
from .grid import Cells, Grid
from .grid_paste import PasteTarget, paste
from .page import Page
from .project import Project

_ABOUT_UNITS = "People and equipment. Mobile units travel; the others stay at their site."


class ResourcesPage(Page):
    def __init__(self, project: Project) -> None:
        super().__init__(project)
        self.transport = Grid("Transport times", 12)
        self.units, self.needs = Grid("Units", 30), Grid("Needs", 12)
        self.both_ways = QCheckBox("Same time both ways")
        self.both_ways.setChecked(True)
        self.add_site = button("Add site", self._add_site, "link")
        self.add_resource = button("Add resource", self._add_resource, "link")
        self.delete_site = button("Delete site", self._delete_site, "link")
        self.delete_resource = button("Delete resource", self._delete_resource, "link")
        self._about_sites, self._about_needs = ElidedLabel(role="muted"), ElidedLabel(role="muted")
        about_units = ElidedLabel(_ABOUT_UNITS, "muted")
        parts = (
            _heading("Sites", self._about_sites, self.both_ways, self.add_site, self.delete_site),
            self.transport,
            _heading("Units", about_units, self.add_resource, self.delete_resource),
            self.units,
            _heading("Needs", self._about_needs),
            self.needs,
        )
        self._scroller = QScrollArea(widgetResizable=True)
        self._scroller.setFrameShape(QFrame.Shape.NoFrame)
        self._scroller.setWidget(frame("surface", column(*parts, None, margin=(14, 8), spacing=6)))
        self.fill(column(self._scroller))
        for grid in (self.transport, self.units, self.needs):
            grid.edited.connect(self.refresh)
            grid.filled.connect(partial(self._paste, grid))
            grid.selectionModel().currentChanged.connect(self._offer_deleting)
            grid.selectionModel().currentChanged.connect(partial(self._follow, grid))

    def refresh(self) -> None:
        sites, resources = (
            self.project.resource_tables.sites,
            self.project.resource_tables.resources,
        )
        self.transport.show_cells(self._transport_cells())
        self.units.show_cells(self._unit_cells())
        self.needs.show_cells(self._need_cells() if resources else Cells())
        times = f"Transport times in {self.project.activities.calendar.unit}."
        self._about_sites.setText(times if sites else "Everything runs at one site.")
        needs = "The units that each activity holds while it runs."
        self._about_needs.setText(needs if resources else "Add a resource first.")
        self.both_ways.setVisible(len(sites) > 1)
        self._offer_deleting()

    def _transport_cells(self, both_ways: bool | None = None) -> Cells:
        tables = self.project.resource_tables
        sites = tables.sites

        def read(origin: int, target: int) -> str | None:
            return None if origin == target else tables.transport(sites[origin], sites[target])

        def write(origin: int, target: int, text: str) -> None:
            if text:
                both = self.both_ways.isChecked() if both_ways is None else both_ways
                tables.set_transport(sites[origin], sites[target], text, both)

        rename = partial(self._rename, sites, tables.replace_site)
        return Cells("From", [f"To {site}" for site in sites], sites, rename, read, write)

    def _unit_cells(self) -> Cells:
        tables = self.project.resource_tables
        sites, resources = tables.sites, tables.resources
        homes = ["", *sites]
        return Cells(
            "Resource",
            ["Mobile" if sites else "Units", *(f"At {site}" for site in sites)],
            resources,
            partial(self._rename, resources, tables.replace_resource),
            lambda at, home: tables.units(resources[at], homes[home]),
            lambda at, home, text: tables.set_units(resources[at], homes[home], text),
        )

    def _need_cells(self) -> Cells:
        tables, activities = self.project.resource_tables, self.project.activities
        names, resources = activities.names, tables.resources
        return Cells(
            "Activity",
            resources,
            activities.labels,
            lambda at, name: self.document.set_cell(ACTIVITIES, at, "Name", name),
            lambda at, k: tables.need(at, names[at], resources[k]),
            lambda at, k, text: tables.set_need(at, names[at], resources[k], text),
        )

    def _rename(
        self, names: Sequence[str], replace: Callable[[str, str], None], at: int, new: str
    ) -> None:
        if new in names:
            self.document.tell(Message(f'"{new}" exists already. Choose another name.', "warning"))
        elif new:
            replace(names[at], new)

    def _paste(self, grid: Grid, step: str, block: list[list[str]], top: int, left: int) -> None:
        project = self.project
        if grid is self.transport:
            target = PasteTarget(
                self._transport_cells,
                lambda: project.resource_tables.add_site(),
                partial(self._transport_cells, False),
            )
        elif grid is self.units:
            target = PasteTarget(self._unit_cells, lambda: project.resource_tables.add_resource())
        else:
            target = PasteTarget(self._need_cells)
        with self.document.step(step):
            left_out = paste(target, block, top, left)
        self.refresh()
        if left_out:
            text = f"The grid had no place for {counted(left_out, 'pasted cell')}."
            advice = "Add their sites, resources or activities, and paste again."
            self.document.tell(Message(f"{text} {advice}", "warning"))

    def _follow(self, grid: Grid, *_: object) -> None:
        """Scroll the page to the current cell, which its grid alone cannot bring into view."""
        index, inside = grid.currentIndex(), self._scroller.widget()
        if index.isValid() and inside:
            grid.scrollTo(index)
            cell = grid.viewport().mapTo(inside, grid.visualRect(index).center())
            self._scroller.ensureVisible(cell.x(), cell.y(), 0, 20)

    def _offer_deleting(self) -> None:
        self.delete_site.setEnabled(self.transport.currentIndex().isValid())
        self.delete_resource.setEnabled(self.units.currentIndex().isValid())

    def _add_site(self) -> None:
        first_new = len(self.project.resource_tables.sites)
        self.project.resource_tables.add_site()
        self.refresh()
        self.transport.type_into(first_new, 0)

    def _add_resource(self) -> None:
        self.project.resource_tables.add_resource()
        self.refresh()
        self.units.type_into(len(self.project.resource_tables.resources) - 1, 0)

    def _delete_site(self) -> None:
        tables = self.project.resource_tables
        tables.replace_site(tables.sites[self.transport.currentIndex().row()], None)
        self.refresh()

    def _delete_resource(self) -> None:
        tables = self.project.resource_tables
        tables.replace_resource(tables.resources[self.units.currentIndex().row()], None)
        self.refresh()


def _heading(title: str, note: ElidedLabel, *tools: QWidget) -> QHBoxLayout:
    heading = row(label(title, "heading"), note, *tools)
    heading.setStretchFactor(note, 1)
    return heading
