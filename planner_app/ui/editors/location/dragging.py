"""A site or a client in mid-drag: the plan it would make, and what dropping it does."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ....core.result import Evaluation
from . import edits
from .picture import Picture, Stage, compose
from .view import ProblemView


@dataclass(frozen=True, eq=False)
class Trial:
    picture: Picture
    evaluation: Evaluation
    target: int


class Drag:
    """`site` or `client` is what is held, and the other is -1."""

    def __init__(self, view: ProblemView, start: Picture, site: int = -1, client: int = -1) -> None:
        self.view, self.start, self.site, self.client = view, start, site, client
        self.trial: Trial | None = None
        territory = start.stage.territory
        self._new_name = edits.unused_names("New site", 1, territory.sites, territory.clients)[0]

    def try_site(self, target: int) -> None:
        """The pointer has snapped to a site."""
        start = self.start
        if self.trial and self.trial.target == target:
            return
        if self.client >= 0:
            plan = self.view.assign_client(start.instance, start.plan, self.client, target)
        elif target == self.site:
            plan = None
        else:
            plan = self.view.move_site(start.instance, start.plan, self.site, target)
        self._try(start.stage, start.instance, plan, target)

    def try_ground(self, xy: np.ndarray) -> None:
        """The pointer is over empty ground, where a site would be made."""
        stage = self.start.stage
        territory = stage.territory.with_site(self._new_name, xy, self.site)
        instance = self.view.with_new_site(self.start.instance, territory)
        target = len(stage.sites)
        plan = self.view.move_site(instance, self.start.plan, self.site, target)
        self._try(stage.with_last_site(territory), instance, plan, target)

    def _try(self, stage: Stage, instance: Any, plan: Any, target: int) -> None:
        if plan is None or plan is self.start.plan:
            self.trial = None
            return
        evaluation, inks = self.view.preview(instance, plan), self.start.inks
        names = stage.territory.sites
        if self.site >= 0 and target not in self.start.content.opened:
            inks = inks | {names[target]: inks[names[self.site]]}
        scene = self.view.scene(instance, plan)
        picture = compose(stage, instance, plan, scene, evaluation.broken, inks)
        # The legend holds still under the pointer.
        content = replace(picture.content, keys=self.start.content.keys)
        self.trial = Trial(replace(picture, content=content), evaluation, target)

    def drop(self) -> None:
        if self.trial is None:
            return
        document, picture, target = self.view.document, self.trial.picture, self.trial.target
        before, territory = self.start.stage.territory, picture.stage.territory
        held = territory.clients[self.client] if self.client >= 0 else territory.sites[self.site]
        text = f"Move {held} to {territory.sites[target]}"
        if territory is before:
            document.set_plan(picture.plan, text)
            return
        with document.step(text):
            edits.add_sites(
                document, before, [self._new_name], territory.coordinates.sites[-1:], self.site
            )
            document.set_plan_tables(
                document.problem.write_plan(picture.instance, picture.plan), text
            )
