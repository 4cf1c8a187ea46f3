"""What one problem adds to the map editor. A problem with no module in `views` adds nothing."""

from typing import Any

import numpy as np
from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from ....core.result import Result
from ....location.plans import nearest_service
from ...state.document import Document
from ..base import ExportChoice
from .overlays import NOTHING
from .scene import Scene

ChartValues = dict[str, dict[str, float]]  # for each title of a chart, a value for each named line


class ProblemView(QObject):
    """As it stands, it suits a plan that is an array of open sites serving their nearest clients.

    Its methods are given an instance and a plan because in mid-drag these are not the document's.
    They change neither, and an edit that returns None is refused.
    """

    changed = Signal()  # emit it when `scene` would now differ, as after moving a slider

    drags_clients = False
    draws_lines = True  # whether assignment lines show at first
    serves, served_by = "Serves", "Served by"
    opening, closing = "Open {}", "Close {}"
    drag_hint = "Drag an open site to move it."
    click_hint = "Click a site to open or close it."

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.document = document
        self.above: QWidget | None = None  # one line over the map, usually a Strip
        self.beside: QWidget | None = None
        # These join the map editor's own.
        self.pictures: dict[str, QWidget] = {}
        self.actions: list[QAction] = []
        self.exports: list[ExportChoice] = []

    def first_plan(self, instance: Any) -> Any:
        """What is shown, and edited, while there is no plan."""
        return NOTHING

    def scene(self, instance: Any, plan: Any) -> Scene:
        """For a large case this runs on a job's thread, so it must touch no widget."""
        return Scene(plan, nearest_service(instance.territory, plan))

    def site_lines(self, instance: Any, plan: Any, site: int) -> list[str]:
        """More to say about a site under the pointer or selected."""
        return []

    def client_lines(self, instance: Any, plan: Any, client: int) -> list[str]:
        return []

    def why_locked(self) -> str:
        """What must be done before the document's plan can be edited, if anything."""
        return ""

    def open_site(self, instance: Any, plan: Any, site: int) -> Any:
        return np.union1d(plan, [site])

    def may_close(self, instance: Any, plan: Any, site: int) -> bool:
        return True

    def close_site(self, instance: Any, plan: Any, site: int) -> Any:
        return np.setdiff1d(plan, [site])

    def move_site(self, instance: Any, plan: Any, site: int, target: int) -> Any:
        """Called for each new place in a drag. `target` may be open already."""
        if target in plan:
            return None
        return self.open_site(instance, self.close_site(instance, plan, site), target)

    def assign_client(self, instance: Any, plan: Any, client: int, site: int) -> Any:
        """With `drags_clients`: a client has been dragged to a site, open or not."""
        return None

    def count_figures(self, result: Result) -> ChartValues:
        """What the chart against the number of sites can show. Runs in a job."""
        figures = result.evaluation.figures if result.evaluation else ()
        return {
            f"{f.label} ({f.unit})" if f.unit else f.label: {f.label: f.value}
            for f in figures
            if f.better
        }
