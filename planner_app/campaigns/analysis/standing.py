"""A result's plan in the model's terms, which the explanations share."""

import threading
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ...core.result import Result
from ..methods.building import build_model
from ..methods.model import Model
from ..plan import Picks


class Standing(NamedTuple):
    model: Model
    chosen: np.ndarray  # by item


# Looking up one customer after another must not build the model each time.
_latest: WeakKeyDictionary[Result, Standing] = WeakKeyDictionary()
_building = threading.Lock()


def standing_of(result: Result) -> Standing:
    with _building:
        if result not in _latest:
            _latest.clear()
            model = build_model(result.instance, explained=result.plan)
            slots = Picks(result.instance, result.plan).slot
            _latest[result] = Standing(model, model.chosen(result.plan.offers, slots))
        return _latest[result]
