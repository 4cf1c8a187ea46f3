"""The map's commands, for its menus and the keyboard."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from PySide6.QtCore import QObject, QPoint, QPointF, Qt
from PySide6.QtWidgets import QFileDialog, QMenu

from ....core.messages import InputError, Message
from ....core.schema import Field, Kind
from ....core.text import counted
from ....location.geometry import regions
from ....location.report import round_step
from ....location.tables import CLOSED, MAY_OPEN, MUST_OPEN, REGIONS
from ... import preferences
from ...widgets.basics import action, literal
from ...widgets.map.tiles import TileSource
from . import edits
from .questions import Question

if TYPE_CHECKING:
    from .editor import MapEditor

_TILE_FIELDS = (
    Field("Show tiles", Kind.FLAG, "Whether to fetch and draw them.", False, default=False),
    Field("Address", Kind.TEXT, "With {z}, {x} and {y} where the tile's numbers go.", False),
    Field("Credit", Kind.TEXT, "Shown on the map and in its pictures.", False),
)
_GRID_POINTS = 50  # what the suggested spacing gives, roughly


class Commands(QObject):
    """Those about sites act on the selection, whether it was made on the map or in a table."""

    def __init__(self, editor: "MapEditor") -> None:
        super().__init__(editor)
        self.editor, self.document, self.canvas = editor, editor.document, editor.canvas
        self._reading = self.document.new_job()
        self.toggle = action(self, "Open or close the site", self._toggle, "Ctrl+T")
        self.force = action(self, "Force open", partial(self._set_status, MUST_OPEN), icon="pin")
        self.forbid = action(self, "Forbid", partial(self._set_status, CLOSED), icon="close")
        self.free = action(self, "Leave it to the solver", partial(self._set_status, MAY_OPEN))
        self.next_site = action(self, "Select the next open site", self._next_site, "Ctrl+J")
        self.draw = action(self, "Draw a region", self._start_drawing, icon="edit")
        self.load = action(self, "Regions from GeoJSON…", self._choose_regions, icon="open")
        self.grid = action(self, "Grid of sites in a region…", self.ask_for_grid, icon="add")
        self.tiles = action(self, "Street tiles…", self._ask_for_tiles)
        self.for_sites = [self.toggle, self.force, self.forbid, self.free]
        self.for_regions = [self.draw, self.load, self.grid]

    def refresh(self) -> None:
        picture, sites = self.editor.picture, self.editor.selected_sites
        territory = picture.stage.territory if picture else None
        placed = bool(territory and territory.coordinates.complete)
        self.toggle.setEnabled(len(sites) == 1 and self.editor.editable)
        self.next_site.setEnabled(bool(picture and len(picture.content.opened)))
        self.draw.setEnabled(placed)
        self.load.setEnabled(placed)
        self.grid.setEnabled(self._may_add_sites and bool(picture and picture.stage.regions))
        forced = closed = np.zeros(0, bool)
        if picture and self.editor.rows_match:
            forced, closed = picture.content.forced[sites], picture.content.closed[sites]
            is_open = np.isin(sites, picture.content.opened).any()
            self.toggle.setText("Close the site" if is_open else "Open the site")
        stale = bool(len(forced)) and not self.editor.up_to_date
        self.force.setEnabled(stale or not forced.all())
        self.forbid.setEnabled(stale or not closed.all())
        self.free.setEnabled(stale or bool((forced | closed).any()))

    @property
    def _may_add_sites(self) -> bool:
        picture = self.editor.picture
        straight = bool(picture and picture.stage.territory.distances.from_coordinates)
        return straight and self.editor.rows_match

    def menu_at(self, at: QPointF | None) -> QMenu:
        """For a pixel of the map, or else for the selection."""
        menu, editor = QMenu(self.canvas), self.editor
        site = -1 if at is None else editor.gestures.under(at)[0]
        if site >= 0 and site not in editor.selected_sites:
            editor.select_sites([site])
        self.refresh()
        if len(editor.selected_sites) and (at is None or site >= 0):
            menu.addActions(self.for_sites)
            menu.addSeparator()
        if at is not None and site < 0:
            add = menu.addAction("Add a site here", partial(self._add_site, at))
            add.setEnabled(self._may_add_sites)
        if at is not None and editor.picture and (row := editor.region_at(at)) >= 0:
            name = literal(editor.picture.stage.territory.rules.regions[row])
            menu.addAction(f"Limits for {name}…", partial(self._ask_for_limits, row))
            grid = menu.addAction(f"Grid of sites in {name}…", partial(self.ask_for_grid, row))
            grid.setEnabled(self._may_add_sites)
            menu.addAction(f"Delete {name}", partial(self.document.delete_rows, "Regions", [row]))
        menu.addAction(self.draw)
        menu.addAction("Zoom to fit", self.canvas.fit)
        return menu

    def show_menu(self, at: QPointF | None, on_screen: QPoint) -> None:
        menu = self.menu_at(at)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.popup(on_screen)

    def _toggle(self) -> None:
        self.editor.toggle(int(self.editor.selected_sites[0]))

    def _set_status(self, status: str) -> None:
        if picture := self.editor.picture:
            sites = self.editor.selected_sites
            edits.set_status(self.document, picture.stage.territory, sites, status)
            self.document.select("Sites", sites, self.editor)

    def _next_site(self) -> None:
        if picture := self.editor.picture:
            opened = np.unique(picture.content.opened)
            later = opened[opened > self.editor.selected_sites.max(initial=-1)]
            self.editor.select_sites((later if len(later) else opened)[:1])

    def _add_site(self, at: QPointF) -> None:
        if picture := self.editor.picture:
            territory, like = (
                picture.stage.territory,
                self.canvas.nearest(picture.stage.sites, at)[0],
            )
            names = edits.unused_names("New site", 1, territory.sites, territory.clients)
            edits.add_sites(
                self.document, territory, names, self.editor.coordinates_at(at)[None], like
            )
            self.document.select("Sites", [len(territory.sites)], self.editor)

    def _start_drawing(self) -> None:
        self.editor.show_map()
        self.editor.gestures.use("draw")

    def add_drawn_region(self, corners: np.ndarray) -> None:
        import shapely

        picture, shape = self.editor.picture, shapely.Polygon()
        if picture and len(corners) >= 3:
            outline = shapely.Polygon(picture.stage.projection.from_world(corners))
            shape = shapely.make_valid(outline, method="structure", keep_collapsed=False)
        if picture is None or not shape.area:
            self.document.tell(Message("A region needs at least three corners.", "note"))
            return
        name = edits.unused_names("Region", 1, picture.stage.territory.rules.regions)[0]

        def add(values: dict[str, Any]) -> None:
            with self.document.step(f"Draw {values['Region']}"):
                rows = edits.set_shapes(
                    self.document, {values["Region"]: regions.shape_text(shape)}
                )
                limits = {"Max open": values["Max open"], "Min open": values["Min open"] or None}
                if limits := {key: limit for key, limit in limits.items() if limit is not None}:
                    self.document.set_cells("Regions", rows, limits)

        text = "Sites inside it belong to it, unless their Region column says otherwise."
        Question(self.canvas, "New region", text, REGIONS.columns[:3], {"Region": name}, add)

    def _ask_for_limits(self, row: int) -> None:
        values = self.document.case.tables["Regions"].iloc[row].to_dict()
        text = f"How many sites may open in {values['Region']}?"
        change = partial(self.document.set_cells, "Regions", [row])
        Question(self.canvas, "Limits", text, REGIONS.columns[1:3], values, change)

    def _choose_regions(self) -> None:
        kinds = "GeoJSON (*.geojson *.json);;All files (*)"
        name = QFileDialog.getOpenFileName(
            self.canvas, "Regions", str(preferences.folder()), kinds
        )[0]
        if name:
            self.load_regions(Path(name))

    def load_regions(self, path: Path) -> None:
        def add(shapes: dict[str, str]) -> None:
            edits.set_shapes(self.document, shapes)
            text = f"{counted(len(shapes), 'region')} read from {path.name}. Set their limits here."
            self.document.tell(Message(text, "note", "Regions"))

        self._reading.start(lambda _: regions.read_geojson_regions(path), add, "Reading regions")

    def ask_for_grid(self, row: int | None = None) -> None:
        if (picture := self.editor.picture) is None:
            return
        territory, geographic = picture.stage.territory, picture.stage.projection.geographic
        shapes = {territory.rules.regions[at]: territory.shapes[at] for at in picture.stage.regions}
        name = next(iter(shapes)) if row is None else territory.rules.regions[row]
        area = shapes[name].area / regions.grid_steps(shapes[name], geographic).prod()
        unit = f"in {territory.unit}" if territory.unit else "in the unit of X and Y"
        fields = (
            Field("Region", Kind.CHOICE, "One that has an outline.", choices=tuple(shapes)),
            Field("Spacing", Kind.NUMBER, f"Between neighbouring sites, {unit}.", minimum=1e-9),
        )

        def add(values: dict[str, Any]) -> None:
            xy = regions.grid_in(shapes[values["Region"]], values["Spacing"], geographic)
            if not len(xy):
                raise InputError("No point of that grid falls in the region. Use a closer spacing.")
            names = edits.unused_names(
                values["Region"], len(xy), territory.sites, territory.clients
            )
            like = int(
                np.square(territory.coordinates.sites - xy.mean(axis=0)).sum(axis=1).argmin()
            )
            edits.add_sites(self.document, territory, names, xy.round(9), like)

        values = {"Region": name, "Spacing": round_step(np.sqrt(area / _GRID_POINTS))}
        text = (
            f"Adds candidate sites on a square grid, with the spacing {unit}. They take the "
            "capacity and fixed cost of the site nearest to its middle."
        )
        Question(self.canvas, "Grid of sites", text, fields, values, add)

    def _ask_for_tiles(self) -> None:
        def use(values: dict[str, Any]) -> None:
            source = TileSource(
                values["Address"] or "", values["Credit"] or "", values["Show tiles"]
            )
            if source.shown and source.fault:
                raise InputError(source.fault)
            source.remember()
            self.canvas.show_tiles(source)

        now = TileSource.remembered()
        values = {
            "Show tiles": now.shown or not now.address,
            "Address": now.address,
            "Credit": now.credit,
        }
        text = (
            "Enter the address of a tile server that you may use, in the form "
            "https://server/{z}/{x}/{y}.png. The server learns which areas you look at. Tiles "
            "are kept on this computer, and show under latitude and longitude only."
        )
        Question(self.canvas, "Street tiles", text, _TILE_FIELDS, values, use)
