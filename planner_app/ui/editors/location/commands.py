"""The map's commands, for its menus and the keyboard."""

from functools import partial

import numpy as np
from PySide6.QtCore import QObject, QPoint, QPointF
from PySide6.QtWidgets import QMenu

from ....location.tables import CLOSED, COMPETITOR, EXISTING, MAY_OPEN, MUST_OPEN
from ...widgets.basics import action
from ...widgets.tools import passing_menu
from . import edits
from .gestures import Gestures
from .map_state import MapState
from .region_commands import RegionCommands
from .tile_question import ask_for_tiles


class Commands(QObject):
    """Those about sites act on the selection, whether it was made on the map or in a table."""

    def __init__(self, state: MapState, gestures: Gestures) -> None:
        super().__init__(state)
        self.state, self.gestures = state, gestures
        self.document, self.canvas = state.document, state.canvas
        self.regions = RegionCommands(state, gestures)
        self.toggle = action(self, "", self._toggle, "Ctrl+T")
        self.force = action(self, "Force open", partial(self._set_status, MUST_OPEN), icon="pin")
        self.forbid = action(self, "Forbid", partial(self._set_status, CLOSED), icon="close")
        self.free = action(self, "Leave it to the solver", partial(self._set_status, MAY_OPEN))
        self.for_sites = [self.toggle, self.force, self.forbid, self.free]
        self.keep = action(self, "Mark as existing", partial(self._set_status, EXISTING))
        self.rival = action(self, "Mark as a competitor", partial(self._set_status, COMPETITOR))
        self.next_site = action(self, "Select the next open site", self._next_site, "Ctrl+G")
        self.tiles = action(self, "Street tiles…", partial(ask_for_tiles, self.canvas))
        self.box = action(self, "Select with a box (Shift)", self._toggle_box, icon="select")
        self.box.setCheckable(True)
        gestures.menu_wanted.connect(self._open_menu)

    def refresh(self) -> None:
        state, view = self.state, self.state.view
        picture, sites = state.picture, state.selected.sites
        self.regions.refresh()
        self.box.setChecked(self.gestures.tool == "box")
        self.next_site.setEnabled(state.open_count() > 0)
        closes = picture and len(sites) and picture.is_open(sites[0])
        self.toggle.setText((view.closing if closes else view.opening).format("the site"))
        self.toggle.setEnabled(len(sites) == 1 and state.may_toggle(sites[0]))
        masks = np.zeros((4, 0), bool)
        if picture and state.rows_match:
            rules = picture.territory.rules
            masks = np.array([rules.forced, rules.closed, rules.existing, rules.competitor])[
                :, sites
            ]
        stale = bool(masks.size) and not state.up_to_date
        for does, has_it in zip(
            (self.force, self.forbid, self.keep, self.rival), masks, strict=True
        ):
            does.setEnabled(stale or not has_it.all())
        self.free.setEnabled(stale or bool(masks.any()))

    def _open_menu(self, at: QPointF | None, on_screen: QPoint) -> None:
        self.menu_at(at).popup(on_screen)

    def menu_at(self, at: QPointF | None) -> QMenu:
        """For a pixel of the map, or else for the selection."""
        menu, state = passing_menu(self.canvas), self.state
        site, client = (-1, -1) if at is None else self.gestures.under(at)
        chosen = site in state.selected.sites if site >= 0 else client in state.selected.clients
        if at is not None and max(site, client) >= 0 and not chosen:
            state.click(site, client, at)
        if at is None or max(site, client) >= 0:
            if len(state.selected.sites) and (at is None or site >= 0):
                menu.addActions([*self.for_sites, self.keep, self.rival])
            if len((selection := self.document.selection).rows):
                reveal = partial(self.document.reveal, selection.table, int(selection.rows[0]))
                menu.addAction("Show in the table", reveal)
            menu.addSeparator()
        if at is not None and site < 0:
            add = menu.addAction("Add a site here", partial(self._add_site, at))
            add.setEnabled(state.rows_match)
        if at is not None and (row := state.region_at(at)) >= 0:
            self.regions.add_to(menu, row)
        menu.addAction(self.regions.draw)
        menu.addAction("Zoom to fit", self.canvas.fit)
        return menu

    def _toggle_box(self) -> None:
        self.gestures.use("box" if self.box.isChecked() else "move")

    def _toggle(self) -> None:
        self.state.toggle(int(self.state.selected.sites[0]))

    def _set_status(self, status: str) -> None:
        if picture := self.state.picture:
            sites = self.state.selected.sites
            rows = edits.set_status(self.document, picture.territory, sites, status)
            self.document.select("Sites", rows, self.state)

    def _next_site(self) -> None:
        if picture := self.state.picture:
            opened = np.unique(picture.scene.opened)
            later = opened[opened > self.state.selected.sites.max(initial=-1)]
            self.state.select_sites((later if len(later) else opened)[:1])

    def _add_site(self, at: QPointF) -> None:
        state, view = self.state, self.state.view
        if (picture := state.picture) is None:
            return
        xy = state.coordinates_at(at)
        if why := picture.territory.distances.why_no_new_site:
            state.say(f"No site can be added here. {why}")
        elif state.editable and view.places_freely(picture.instance):
            plan = view.place_site(picture.instance, picture.plan, -1, xy)
            self.document.set_plan(plan, "Add a site")
        else:
            rows = edits.add_sites(self.document, picture.territory, xy[None])
            self.document.select("Sites", rows, state)
