"""What one problem adds to the map editor.

The module of this package that has the problem's name defines `View`, a subclass of ProblemView.
A problem without one gets ProblemView itself.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from ....core.result import Evaluation, Result
from ....location.plans import nearest_service
from ....location.territory import Territory
from ..base import Editor
from .scene import Scene


class ProblemView(Editor):
    """As it stands, it suits a plan that is an array of open sites serving their nearest clients.

    The `pictures`, `details`, `actions`, `exports` and `report_extras` of an editor join the map's
    own. The other methods are given an instance and a plan because in mid-drag these are not the
    document's. They change neither, and an edit that returns None is refused.
    """

    changed = Signal()  # emit it when `scene` would now differ, as after moving a slider
    map_requested = Signal()

    drags_clients = False
    click_hint = "Click a site to open or close it."
    draws_lines = True  # whether assignment lines show at first

    def controls(self) -> QWidget | None:
        """One line above the map."""
        return None

    def beside(self) -> QWidget | None:
        """A panel to the right of the map."""
        return None

    def scene(self, instance: Any, plan: Any) -> Scene:
        """For a large case this runs on a job's thread, so it must touch no widget."""
        return Scene(plan, nearest_service(instance.territory, plan))

    def idle_scene(self, instance: Any) -> Scene | None:
        """What to show while there is no plan, such as where facilities stand today."""
        return None

    def site_lines(self, instance: Any, plan: Any, site: int) -> list[str]:
        """More to say about a site under the pointer or selected. `plan` may be None."""
        return []

    def client_lines(self, instance: Any, plan: Any, client: int) -> list[str]:
        return []

    def open_site(self, instance: Any, plan: Any, site: int) -> Any:
        """`plan` is None if there is none yet."""
        return np.union1d(np.arange(0) if plan is None else plan, [site])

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

    def with_new_site(self, instance: Any, territory: Territory) -> Any:
        """The instance for a drag over empty ground: `territory` has one more site, the last, with
        the capacity and fixed cost of the one being dragged."""
        return replace(instance, territory=territory)

    def preview(self, instance: Any, plan: Any) -> Evaluation:
        """The headline figures in mid-drag."""
        return self.document.problem.evaluate(instance, plan)

    def count_settings(self, count: int) -> dict[str, Any]:
        """The settings for one point of the chart against the number of sites."""
        return {"Open": count}

    def count_figures(self, result: Result) -> dict[str, dict[str, float]]:
        """What that chart can show: for each title, a value for each named line. Runs in a job."""
        figures = result.evaluation.figures if result.evaluation else ()
        return {
            f"{f.label} ({f.unit})" if f.unit else f.label: {f.label: f.value}
            for f in figures
            if f.better
        }
