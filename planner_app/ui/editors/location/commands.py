"""The map's commands, for its menus and the keyboard."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QObject, QPointF
from PySide6.QtWidgets import QMenu

from ....location.tables import CLOSED, MAY_OPEN, MUST_OPEN
from ...widgets.basics import action
from ...widgets.tools import passing_menu
from . import edits
from .region_commands import RegionCommands
from .tile_question import ask_for_tiles

if TYPE_CHECKING:
    from .editor import MapEditor


class Commands(QObject):
    """Those about sites act on the selection, whether it was made on the map or in a table."""

    def __init__(self, editor: "MapEditor") -> None:
        super().__init__(editor)
        self.editor, self.document, self.canvas = editor, editor.document, editor.canvas
        self.regions = RegionCommands(editor)
        self.toggle = action(self, "", self._toggle, "Ctrl+T")
        self.force = action(self, "Force open", partial(self._set_status, MUST_OPEN), icon="pin")
        self.forbid = action(self, "Forbid", partial(self._set_status, CLOSED), icon="close")
        self.free = action(self, "Leave it to the solver", partial(self._set_status, MAY_OPEN))
        self.for_sites = [self.toggle, self.force, self.forbid, self.free]
        self.next_site = action(self, "Select the next open site", self._next_site, "Ctrl+G")
        self.tiles = action(self, "Street tiles…", partial(ask_for_tiles, self.canvas))
        self.box = action(self, "Select with a box (Shift)", self._toggle_box, icon="select")
        self.box.setCheckable(True)

    def refresh(self) -> None:
        editor, view = self.editor, self.editor.view
        picture, sites = editor.picture, editor.selected.sites
        self.regions.refresh()
        self.box.setChecked(editor.gestures.tool == "box")
        self.next_site.setEnabled(bool(picture and len(picture.scene.opened)))
        closes = picture and len(sites) and picture.is_open(sites[0])
        self.toggle.setText((view.closing if closes else view.opening).format("the site"))
        self.toggle.setEnabled(len(sites) == 1 and editor.may_toggle(sites[0]))
        forced = closed = np.zeros(0, bool)
        if picture and editor.rows_match:
            forced, closed = picture.content.forced[sites], picture.content.closed[sites]
        stale = bool(len(forced)) and not editor.up_to_date
        self.force.setEnabled(stale or not forced.all())
        self.forbid.setEnabled(stale or not closed.all())
        self.free.setEnabled(stale or bool((forced | closed).any()))

    def menu_at(self, at: QPointF | None) -> QMenu:
        """For a pixel of the map, or else for the selection."""
        menu, editor = passing_menu(self.canvas), self.editor
        site, client = (-1, -1) if at is None else editor.gestures.under(at)
        if site >= 0 and site not in editor.selected.sites:
            editor.select_sites([site])
        elif site < 0 <= client and client not in editor.selected.clients:
            self.document.select("Clients", [client], editor)
        if at is None or max(site, client) >= 0:
            if len(editor.selected.sites) and (at is None or site >= 0):
                menu.addActions(self.for_sites)
            if len((selection := self.document.selection).rows):
                reveal = partial(self.document.reveal, selection.table, int(selection.rows[0]))
                menu.addAction("Show in the table", reveal)
            menu.addSeparator()
        if at is not None and site < 0:
            add = menu.addAction("Add a site here", partial(self._add_site, at))
            add.setEnabled(editor.may_add_sites)
        if at is not None and (row := editor.region_at(at)) >= 0:
            self.regions.add_to(menu, row)
        menu.addAction(self.regions.draw)
        menu.addAction("Zoom to fit", self.canvas.fit)
        return menu

    def _toggle_box(self) -> None:
        self.editor.gestures.use("box" if self.box.isChecked() else "move")

    def _toggle(self) -> None:
        self.editor.toggle(int(self.editor.selected.sites[0]))

    def _set_status(self, status: str) -> None:
        if picture := self.editor.picture:
            sites = self.editor.selected.sites
            edits.set_status(self.document, picture.territory, sites, status)
            self.document.select("Sites", sites, self.editor)

    def _next_site(self) -> None:
        if picture := self.editor.picture:
            opened = np.unique(picture.scene.opened)
            later = opened[opened > self.editor.selected.sites.max(initial=-1)]
            self.editor.select_sites((later if len(later) else opened)[:1])

    def _add_site(self, at: QPointF) -> None:
        if picture := self.editor.picture:
            edits.add_sites(self.document, picture.territory, self.editor.coordinates_at(at)[None])
            self.document.select("Sites", [len(picture.territory.sites)], self.editor)
