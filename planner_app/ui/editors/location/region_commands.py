"""The map's commands for regions: drawing or reading them, their limits, and grids of sites."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from PySide6.QtCore import QObject
from PySide6.QtWidgets import QMenu

from ....core.messages import InputError, Message
from ....core.schema import Field, Kind
from ....core.text import counted
from ....files.formats.gis import GIS_SUFFIXES
from ....location.geometry import regions
from ....location.report import round_step
from ....location.tables import REGIONS
from ...widgets import dialogs
from ...widgets.basics import action, literal
from ...widgets.question import Question
from . import edits
from .gestures import Gestures
from .map_state import MapState

_GRID_POINTS = 50  # what the suggested spacing gives, roughly


class RegionCommands(QObject):
    def __init__(self, state: MapState, gestures: Gestures) -> None:
        super().__init__(state)
        self.state, self.document, self.canvas = state, state.document, state.canvas
        self._reading = self.document.new_job()
        self.draw = action(self, "Draw a region", partial(gestures.use, "draw"), icon="edit")
        self.load = action(self, "Regions from a GIS file…", self._choose_file, icon="open")
        self.grid = action(self, "Grid of sites in a region…", self._ask_for_grid, icon="add")
        self.actions = [self.draw, self.load, self.grid]
        gestures.outline_drawn.connect(self._add_drawn)

    def refresh(self) -> None:
        picture = self.state.picture
        placed = bool(picture and picture.territory.coordinates.complete)
        self.draw.setEnabled(placed)
        self.load.setEnabled(placed)
        self.grid.setEnabled(bool(picture and picture.stage.regions) and self.state.may_add_sites)

    def add_to(self, menu: QMenu, row: int) -> None:
        """What can be done with one region."""
        name = literal(self.document.case.tables["Regions"]["Region"].iloc[row])
        menu.addAction(f"Limits for {name}…", partial(self._ask_for_limits, row))
        grid = menu.addAction(f"Grid of sites in {name}…", partial(self._ask_for_grid, row))
        grid.setEnabled(self.grid.isEnabled())
        menu.addAction(f"Delete {name}", partial(self.document.delete_rows, "Regions", [row]))

    def _add_drawn(self, corners: np.ndarray) -> None:
        import shapely

        picture, shape = self.state.picture, shapely.Polygon()
        if picture and len(corners) >= 3:
            outline = shapely.Polygon(picture.stage.projection.from_world(corners))
            shape = shapely.make_valid(outline, method="structure", keep_collapsed=False)
        if picture is None or not shape.area:
            self.document.tell(Message("A region needs at least three corners.", "note"))
            return
        name = edits.unused_names("Region", 1, picture.territory.rules.regions)[0]
        outline_text = regions.shape_text(shape)

        def add(values: dict[str, Any]) -> None:
            limits = {"Max open": values["Max open"], "Min open": values["Min open"] or None}
            given = {key: limit for key, limit in limits.items() if limit is not None}
            with self.document.step(f"Draw {values['Region']}"):
                rows = edits.set_shapes(self.document, {values["Region"]: outline_text})
                if given:
                    self.document.set_cells("Regions", rows, given)

        text = "Sites inside it belong to it, unless their Region column says otherwise."
        Question(self.canvas, "New region", text, REGIONS.columns[:3], {"Region": name}, add)

    def _ask_for_limits(self, row: int) -> None:
        values = self.document.case.tables["Regions"].iloc[row].to_dict()
        text = f"How many sites may open in {values['Region']}?"
        change = partial(self.document.set_cells, "Regions", [row])
        Question(self.canvas, "Limits", text, REGIONS.columns[1:3], values, change)

    def _choose_file(self) -> None:
        if path := dialogs.choose_file(self.canvas, (*GIS_SUFFIXES, ".json"), "GIS files"):
            self.read_file(path)

    def read_file(self, path: Path) -> None:
        def add(shapes: dict[str, str]) -> None:
            edits.set_shapes(self.document, shapes)
            text = f"{counted(len(shapes), 'region')} read from {path.name}. Set their limits here."
            self.document.tell(Message(text, "note", "Regions"))

        picture = self.state.picture
        on_globe = picture is None or picture.stage.projection.geographic
        self._reading.start(lambda _: regions.read_regions(path, on_globe), add, "Reading regions")

    def _ask_for_grid(self, row: int | None = None) -> None:
        if (picture := self.state.picture) is None:
            return
        territory, geographic = picture.territory, picture.stage.projection.geographic
        shapes = {territory.rules.regions[at]: territory.shapes[at] for at in picture.stage.regions}
        name = next(iter(shapes)) if row is None else territory.rules.regions[row]
        area = shapes[name].area / regions.grid_steps(shapes[name], geographic).prod()
        known = "km" if geographic else picture.stage.scale_unit
        unit = f"in {known}" if known else "in the unit of X and Y"
        fields = (
            Field("Region", Kind.CHOICE, "One that has an outline.", choices=tuple(shapes)),
            Field("Spacing", Kind.NUMBER, f"Between neighbouring sites, {unit}.", minimum=1e-9),
        )

        def add(values: dict[str, Any]) -> None:
            xy = regions.grid_in(shapes[values["Region"]], values["Spacing"], geographic)
            if not len(xy):
                raise InputError("No point of that grid falls in the region. Use a closer spacing.")
            edits.add_sites(self.document, territory, xy.round(9), values["Region"])

        values = {"Region": name, "Spacing": round_step(np.sqrt(area / _GRID_POINTS))}
        text = (
            f"Adds candidate sites on a square grid, with the spacing {unit}. They take the "
            "capacity and fixed cost of the site nearest to its middle."
        )
        Question(self.canvas, "Grid of sites", text, fields, values, add)
