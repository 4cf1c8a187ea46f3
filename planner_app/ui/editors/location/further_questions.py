"""The menu that leads from a planner's next question to the settings that ask it."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QMenu

from ....core.messages import InputError, Message
from ....core.schema import Field, Kind, find
from ....core.text import counted
from ....location.roads.tables import BY_TIME
from ....location.statuses import as_existing
from ....location.tables import (
    ANYWHERE,
    CANDIDATES,
    COMPETITOR,
    EXISTING,
    NEW_SITES,
)
from ...widgets.question import Question
from . import edits
from .map_state import MapState

_IN_A_FILE = "in a file, to choose next"


class _AwaitedFile(NamedTuple):
    status: str  # of the sites in it
    answers: dict[str, Any]
    rows_before: int


class FurtherQuestions(QObject):
    """Each entry is one undo step. One that belongs to another problem switches to it."""

    def __init__(self, state: MapState) -> None:
        super().__init__(state)
        self.state, self.document = state, state.document
        self.menu = QMenu("Ask a further question", state.canvas)
        self.menu.aboutToShow.connect(self._fill)
        self._awaited: _AwaitedFile | None = None
        self._had_sites = len(self.document.case.tables["Sites"]) > 0
        self.document.checked.connect(self._notice_new_sites)
        self._fill()

    def _field(self, name: str) -> Field | None:
        return find(name, self.document.problem.settings)

    def _fill(self) -> None:
        menu, picture, settings = self.menu, self.state.picture, self.document.case.settings
        problem = self.document.problem.name
        menu.clear()

        def add(text: str, does: Callable[[], object], ticked: object = False) -> None:
            entry = menu.addAction(text, does)
            entry.setCheckable(bool(ticked))
            entry.setChecked(bool(ticked))

        def elsewhere(name: str) -> Callable[[], object]:
            return partial(self.document.problem_requested.emit, name)

        if self._field(NEW_SITES.name):
            add("Keep my sites and add new ones…", partial(self._ask_for_sites, EXISTING))
        if problem == "median":
            free = settings[CANDIDATES.name] == ANYWHERE
            add("Let new sites go anywhere", self._toggle_anywhere, free)
        if self._field("Max distance"):
            add("Limit the longest trip…", self._ask_for_limit, settings["Max distance"])
        if problem == "coverage":
            add("Find the fewest sites that reach a share…", self._ask_for_share)
            use = bool(settings["Use capacity"])
            add("Count the sites' capacities", partial(self._set, {"Use capacity": not use}), use)
        if problem == "market":
            add("Add competitors…", partial(self._ask_for_sites, COMPETITOR))
        menu.addSeparator()
        add("Measure by drive time…", self._ask_for_drive_time, settings["Measure"] == BY_TIME)
        summed = bool(settings["Sum by place"])
        add("Sum the rows at each place", partial(self._set, {"Sum by place": not summed}), summed)
        at = picture and picture.territory.coordinates
        if at and at.complete and not at.geographic:
            add("Put X and Y on the base map…", self._ask_for_system)
        menu.addSeparator()
        for name, text in (
            ("median", "Shorten the trips, if need be from anywhere"),
            ("coverage", "Reach most demand, or a share with the fewest sites"),
            ("market", "Win most demand from competitors"),
        ):
            if name != problem:
                add(text, elsewhere(name))

    def _set(self, changes: Mapping[str, Any]) -> None:
        with self.document.step(f"Change {next(iter(changes))}"):
            for name, value in changes.items():
                if self._field(name):
                    self.document.set_setting(name, value)

    def _ask(
        self,
        title: str,
        text: str,
        names: list[str],
        act: Callable[[dict[str, Any]], object],
        **suggested: Any,
    ) -> None:
        fields = [field for name in names if (field := self._field(name))]
        settings = self.document.case.settings
        values = {name: settings[name] or suggested.get(name) for name in names}
        Question(self.state.canvas, title, text, fields, values, act)

    def _toggle_anywhere(self) -> None:
        free = self.document.case.settings[CANDIDATES.name] == ANYWHERE
        self._set({CANDIDATES.name: None if free else ANYWHERE})

    def _ask_for_limit(self) -> None:
        text = "No client may be farther from its site than this, such as 50 km or 30 min."
        self._ask("Longest trip", text, ["Max distance"], self._set)

    def _ask_for_share(self) -> None:
        def use(values: dict[str, Any]) -> None:
            self._set({**values, "Open": None, NEW_SITES.name: None})

        text = "Find the fewest sites that have this share of the demand within the radius."
        self._ask("Fewest sites", text, ["Target share", "Radius"], use, **{"Target share": "90%"})

    def _ask_for_drive_time(self) -> None:
        def use(values: dict[str, Any]) -> None:
            tables = self.document.case.tables
            listed = any(tables[name]["Time"].notna().any() for name in ("Links", "Roads"))
            if not (listed or any(values.values())):
                raise InputError("Choose a Road map, or enter a Speed.")
            self._set({"Measure": BY_TIME, **values})

        text = (
            "Choose an OpenStreetMap extract (.osm.pbf) of the area, for times by car. Or enter a "
            "speed, such as 50 km/h, for a rough estimate. Limits then count in minutes."
        )
        self._ask("Drive time", text, ["Road map", "Speed"], use)

    def _ask_for_system(self) -> None:
        text = "Enter the code of the system that X and Y are in, such as EPSG:25832."
        self._ask("Base map", text, ["Coordinate system"], self._set)

    def _ask_for_sites(
        self, status: str, answers: Mapping[str, Any] | None = None, added: np.ndarray | None = None
    ) -> None:
        """`added` are the rows of Sites that a file has just brought."""
        document, picture = self.document, self.state.picture
        listed, sources = np.arange(len(document.case.tables["Sites"])), {}
        if added is not None:
            sources[f"the {counted(len(added), 'row')} just read"] = added, True
        if picture and self.state.rows_match and len(sites := self.state.selected.sites):
            sources[f"the {counted(len(sites), 'site')} selected"] = sites, False
        has_status = (document.case.tables["Sites"]["Status"] == status).to_numpy(bool)
        if has_status.any():
            sources[f"the {has_status.sum():,} marked {status}"] = listed[has_status], True
        elif len(listed) and added is None and status == EXISTING:
            sources[f"all {counted(len(listed), 'row')} of Sites"] = listed, True
        name = "My sites are" if status == EXISTING else "Competitors are"
        fields = [
            Field(name, Kind.CHOICE, "Where they are listed.", choices=(*sources, _IN_A_FILE))
        ]
        if status == EXISTING:
            fields.append(replace(NEW_SITES, required=True))

        def use(values: dict[str, Any]) -> None:
            source = sources.get(values.pop(name))
            if source is None:
                self._awaited = _AwaitedFile(status, values, len(listed))
                ask = partial(document.table_file_requested.emit, "Sites", bool(len(listed)))
                QTimer.singleShot(0, self, ask)  # once this dialog has closed
                return
            with document.step("Keep my sites" if status == EXISTING else "Add competitors"):
                which, are_rows = source
                if are_rows:
                    document.set_cells("Sites", which, {"Status": status})
                elif picture:
                    edits.set_status(document, picture.territory, which, status)
                if values:
                    self._set({**values, "Open": None, "Target share": None})

        title, text = "Competitors", "Competitors draw clients away, and are never opened."
        if status == EXISTING:
            title = "Keep my sites"
            text = (
                "Your sites stay open, and the plan is compared with them. New ones go to other "
                "rows of Sites or, if there are none, to clients' places."
            )
        start = {name: next(iter(sources), _IN_A_FILE), NEW_SITES.name: 3}
        if document.case.settings.get(NEW_SITES.name) is not None:
            start[NEW_SITES.name] = document.case.settings[NEW_SITES.name]
        Question(self.state.canvas, title, text, fields, {**start, **(answers or {})}, use)

    def _notice_new_sites(self) -> None:
        """After an awaited file the question is asked again, since the rows might have come some
        other way. A first list of sites that nobody asked for may well be today's."""
        document, case = self.document, self.document.case
        sites, had_sites, awaited = case.tables["Sites"], self._had_sites, self._awaited
        self._had_sites, self._awaited = len(sites) > 0, None
        if awaited and len(sites) > awaited.rows_before:
            added = np.arange(awaited.rows_before, len(sites))
            if awaited.answers or (sites["Status"].iloc[added] != awaited.status).any():
                self._ask_for_sites(awaited.status, awaited.answers, added)
        elif not (had_sites or case.settings[CANDIDATES.name]) and (cure := as_existing(case)):
            text = "The rows of Sites are now the only candidates, in place of the clients."
            document.tell([*document.notices, Message(text, "note", "Sites", cure=cure)])
