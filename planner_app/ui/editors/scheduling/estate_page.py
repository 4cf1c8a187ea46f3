"""The tab for sites, units and needs: three matrices over the long tables."""

from collections.abc import Callable

from PySide6.QtWidgets import QCheckBox, QFrame, QHBoxLayout, QScrollArea, QWidget

from ....core.messages import Message
from ...widgets.basics import ElidedLabel, button, column, label, row
from .grid import Cells, Grid
from .outline import ACTIVITIES
from .project import Page, Project


class EstatePage(Page):
    def __init__(self, project: Project) -> None:
        super().__init__(project)
        self.transport, self.units, self.needs = (
            Grid("Transport times", 12),
            Grid("Units", 30),
            Grid("Needs", 12),
        )
        self.both_ways = QCheckBox("Same time both ways")
        self.both_ways.setChecked(True)
        self.add_site = button("Add site", self._add_site, "link")
        self.add_resource = button("Add resource", self._add_resource, "link")
        self._remove_site = button("Remove", self._remove_selected_site, "link")
        self._remove_resource = button("Remove", self._remove_selected_resource, "link")
        self._notes = [ElidedLabel(role="muted") for _ in range(3)]
        parts = (
            self._heading("Sites", 0, self.both_ways, self.add_site, self._remove_site),
            self.transport,
            self._heading("Units", 1, self.add_resource, self._remove_resource),
            self.units,
            self._heading("Needs", 2),
            self.needs,
        )
        inside = QFrame()
        inside.setProperty("role", "surface")
        inside.setLayout(column(*parts, None, margin=(14, 8), spacing=6))
        scroller = QScrollArea(widgetResizable=True)
        scroller.setFrameShape(QFrame.Shape.NoFrame)
        scroller.setWidget(inside)
        self.setLayout(column(scroller))
        for grid in (self.transport, self.units):
            grid.selectionModel().currentChanged.connect(self._offer_removal)

    def _heading(self, title: str, note: int, *tools: QWidget) -> QHBoxLayout:
        heading = row(label(title, "heading"), self._notes[note], *tools)
        heading.setStretch(1, 1)
        return heading

    def refresh(self) -> None:
        estate, outline = self.project.estate, self.project.outline
        sites, resources, homes = estate.sites, estate.resources, ["", *estate.sites]

        def time(r: int, c: int) -> str | None:
            return (
                sites[r]
                if c == 0
                else None
                if c - 1 == r
                else estate.transport(sites[r], sites[c - 1])
            )

        def set_time(r: int, c: int, text: str) -> None:
            if c == 0:
                self._rename(sites[r], text, sites, estate.replace_site)
            elif text:
                estate.set_transport(sites[r], sites[c - 1], text, self.both_ways.isChecked())
            self.refresh()

        def units(r: int, c: int) -> str:
            return estate.units(resources[r], homes[c - 1]) if c else resources[r]

        def set_units(r: int, c: int, text: str) -> None:
            if c == 0:
                self._rename(resources[r], text, resources, estate.replace_resource)
            else:
                estate.set_units(resources[r], homes[c - 1], text)
            self.refresh()

        def need(r: int, c: int) -> str:
            return estate.need(r, outline.names[r], resources[c - 1]) if c else outline.labels[r]

        def set_need(r: int, c: int, text: str) -> None:
            if c == 0:
                self.document.set_cell(ACTIVITIES, r, "Name", text)
            else:
                estate.set_need(r, outline.names[r], resources[c - 1], text)
            self.refresh()

        self.transport.show_cells(
            Cells(["From", *(f"To {site}" for site in sites)], len(sites), time, set_time)
        )
        places = ["Mobile" if sites else "Units", *(f"At {site}" for site in sites)]
        self.units.show_cells(Cells(["Resource", *places], len(resources), units, set_units))
        self.needs.show_cells(
            Cells(["Activity", *resources], len(outline.names) * bool(resources), need, set_need)
        )
        notes = (
            f"Transport times in {outline.calendar.unit}."
            if sites
            else "Everything runs at one site.",
            "People and equipment. Mobile units travel; the others stay at their site.",
            "The units that each activity holds while it runs."
            if resources
            else "Add a resource first.",
        )
        for line, text in zip(self._notes, notes, strict=True):
            line.setText(text)
        self.both_ways.setVisible(len(sites) > 1)
        self._offer_removal()

    def _rename(
        self, old: str, new: str, taken: list[str], replace: Callable[[str, str], None]
    ) -> None:
        if new in taken:
            self.document.tell(Message(f'"{new}" exists already. Choose another name.', "warning"))
        elif new:
            replace(old, new)

    def _offer_removal(self) -> None:
        self._remove_site.setEnabled(self.transport.currentIndex().isValid())
        self._remove_resource.setEnabled(self.units.currentIndex().isValid())

    def _add_site(self) -> None:
        first_new = len(self.project.estate.sites)
        self.project.estate.add_site()
        self.refresh()
        self.transport.type_into(first_new, 0)

    def _add_resource(self) -> None:
        self.project.estate.add_resource()
        self.refresh()
        self.units.type_into(len(self.project.estate.resources) - 1, 0)

    def _remove_selected_site(self) -> None:
        estate = self.project.estate
        estate.replace_site(estate.sites[self.transport.currentIndex().row()], None)
        self.refresh()

    def _remove_selected_resource(self) -> None:
        estate = self.project.estate
        estate.replace_resource(estate.resources[self.units.currentIndex().row()], None)
        self.refresh()
