"""A site or a client in mid-drag: the plan it would make, and what dropping it does."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ....core.evaluation import Evaluation
from ....core.messages import InputError
from ...widgets.map.content import Marks, Strokes
from . import edits
from .map_state import MapState
from .picture import MapPicture, compose
from .selection import Selected


@dataclass(frozen=True, eq=False)
class Trial:
    picture: MapPicture
    evaluation: Evaluation
    target: int


class Drag:
    """`site` or `client` is what is held, and the other is -1. Each `try_` shows its outcome."""

    def __init__(
        self, state: MapState, start: MapPicture, site: int = -1, client: int = -1
    ) -> None:
        self.state, self.view, self.start = state, state.view, start
        self.site, self.client = site, client
        self.trail: Sequence[Marks | Strokes] = ()
        self.trial: Trial | None = None
        self._new_name = edits.new_site_names(start.territory)[0]
        self._note, self._dropped = "", False

    def try_site(self, target: int, note: str = "") -> None:
        """The pointer has snapped to a site."""
        instance, plan = self.start.instance, self.start.plan
        self.state.drag_job.cancel()
        if self.trial and self.trial.target == target:
            self._show(self.trial, note)
            return
        if self.client >= 0:
            plan = self.view.assign_client(instance, plan, self.client, target)
        elif target == self.site or self.start.territory.rules.competitor[target]:
            plan = None
        else:
            plan = self.view.move_site(instance, plan, self.site, target)
        self._show(self._trial(instance, plan, target), note)

    def try_position(self, xy: np.ndarray) -> None:
        """Where sites may stand anywhere."""
        instance = self.start.instance
        plan = self.view.place_site(instance, self.start.plan, self.site, xy)
        last = len(self.view.territory(instance, plan).sites) - 1
        self._show(self._trial(instance, plan, last))

    def try_new_site(self, xy: np.ndarray) -> None:
        """The pointer is over empty ground, where a site would be made. On a road map that takes
        a search, so the last trial stays until a job has the next."""
        start, target = self.start, len(self.start.stage.sites)

        def work(_: object = None) -> tuple[Trial | None, str]:
            try:
                territory = start.territory.with_site(self._new_name, xy, self.site)
            except InputError as fault:
                return None, str(fault)
            instance = replace(start.instance, territory=territory)
            plan = self.view.move_site(instance, start.plan, self.site, target)
            return self._trial(instance, plan, target), ""

        def done(found: tuple[Trial | None, str]) -> None:
            self._show(*found)
            if self._dropped:
                self._keep()

        if start.stage.on_road_map:
            self._show(self.trial)
            self.state.drag_job.start(work, done)
        else:
            done(work())

    def _trial(self, instance: Any, plan: Any, target: int) -> Trial | None:
        if plan is None:
            return None
        evaluation = self.view.document.problem.evaluate(instance, plan)
        start, inks = self.start, self.start.inks
        stage = start.stage.with_sites_of(self.view.territory(instance, plan))
        if self.site >= 0 and (stage is not start.stage or not start.is_open(target)):
            inks = inks | {stage.territory.sites[target]: inks[start.territory.sites[self.site]]}
        scene = self.view.scene(instance, plan)
        picture = compose(stage, instance, plan, scene, evaluation.broken, inks)
        return Trial(picture, evaluation, target)

    def _show(self, trial: Trial | None, note: str = "") -> None:
        """The map and the headline figures; without a trial, as they were."""
        state, canvas = self.state, self.state.canvas
        self.trial, self._note = trial, note
        picture = trial.picture if trial else state.picture
        if picture and picture.content is not canvas.content:
            canvas.show_content(picture.content)
            state.document.show_preview(trial.evaluation if trial else None)
            state.trial_shown.emit(picture)
        canvas.selected = self.trail
        canvas.update()
        broken = trial.evaluation.broken if trial and not note else ()
        state.say(broken[0].text if broken else note, is_fault=bool(broken))

    def abandon(self) -> None:
        self.state.drag_job.cancel()
        self._show(None)
        self.state.mark_selection()

    def drop(self) -> None:
        self._dropped = True
        if not self.state.drag_job.busy:
            self._keep()

    def _keep(self) -> None:
        state, trial, note = self.state, self.trial, self._note
        if trial is None or state.picture is not self.start or not state.editable:
            self.abandon()
            state.say(note)
            return
        state.say(note)
        state.picture, state.canvas.selected = replace(self.start, inks=trial.picture.inks), ()
        document, picture, before = state.document, trial.picture, self.start.territory
        held = before.clients[self.client] if self.client >= 0 else before.sites[self.site]
        text = f"Move {held} to {picture.territory.sites[trial.target]}"
        if picture.instance is self.start.instance:
            document.set_plan(picture.plan, text)
            if self.client >= 0:
                state.select(Selected(clients=np.array([self.client])))
            else:
                state.select_sites([trial.target])
            return
        tables = document.problem.write_plan(picture.instance, picture.plan)
        with document.step(text):
            xy = picture.territory.coordinates.sites[-1:]
            rows = edits.add_sites(document, before, xy, like=self.site)
            document.set_plan_tables(tables, text)
        document.select("Sites", rows, state)
