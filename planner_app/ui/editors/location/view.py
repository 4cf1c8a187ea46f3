"""What one problem adds to the map editor. A problem with no module in `views` adds nothing."""

from typing import Any

import numpy as np
from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from ....core.result import Result
from ....location.plans import nearest_service
from ....location.territory import Territory
from ...state.document import Document
from ..base import ExportChoice
from .baseline import Baseline, nearest_site_baseline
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
    menu_hint = "Right-click to open, close or add a site."
    compares_with_today = True  # where there are existing sites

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
        return np.flatnonzero(instance.territory.rules.existing)

    def territory(self, instance: Any, plan: Any) -> Territory:
        """The one in which the scene counts its sites. A plan may bring sites of its own."""
        return instance.territory

    def scene(self, instance: Any, plan: Any) -> Scene:
        """For a large case this runs on a job's thread, so it must touch no widget."""
        return Scene(plan, nearest_service(instance.territory, plan))

    def baseline(self, instance: Any, plan: Any, scene: Scene) -> Baseline | None:
        """The plan beside today's network, if there is one. Like `scene`, it touches no widget."""
        if not self.compares_with_today:
            return None
        return nearest_site_baseline(self.territory(instance, plan), scene)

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

    def places_freely(self, instance: Any) -> bool:
        """Whether a site on empty ground belongs to the plan alone, and gets no row in Sites."""
        return False

    def place_site(self, instance: Any, plan: Any, site: int, xy: np.ndarray) -> Any:
        """With `places_freely`: `site`, or a further one for -1, becomes the last site, at `xy`."""
        return None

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
