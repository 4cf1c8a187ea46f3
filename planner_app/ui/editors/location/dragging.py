"""A site or a client in mid-drag: the plan it would make, and what dropping it does."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ....core.result import Evaluation
from . import edits
from .picture import Picture, compose
from .stage import Stage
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
        self._new_name = edits.new_site_names(start.territory)[0]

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
        start, target = self.start, len(self.start.stage.sites)
        stage = start.stage.with_site(self._new_name, xy, self.site)
        instance = replace(start.instance, territory=stage.territory)
        plan = self.view.move_site(instance, start.plan, self.site, target)
        self._try(stage, instance, plan, target)

    def _try(self, stage: Stage, instance: Any, plan: Any, target: int) -> None:
        if plan is None:
            self.trial = None
            return
        evaluation = self.view.document.problem.evaluate(instance, plan)
        names, inks = stage.territory.sites, self.start.inks
        if self.site >= 0 and not self.start.is_open(target):
            inks = inks | {names[target]: inks[names[self.site]]}
        scene = self.view.scene(instance, plan)
        picture = compose(stage, instance, plan, scene, evaluation.broken, inks)
        self.trial = Trial(picture, evaluation, target)

    def keep(self, trial: Trial) -> None:
        document, picture = self.view.document, trial.picture
        before, territory = self.start.territory, picture.territory
        held = territory.clients[self.client] if self.client >= 0 else territory.sites[self.site]
        text = f"Move {held} to {territory.sites[trial.target]}"
        if territory is before:
            document.set_plan(picture.plan, text)
            return
        tables = document.problem.write_plan(picture.instance, picture.plan)
        with document.step(text):
            edits.add_sites(document, before, territory.coordinates.sites[-1:], like=self.site)
            document.set_plan_tables(tables, text)
