"""A model in the arrays of `calendar_generation`."""

import numpy as np

from .calendar_generation import Calendars, Diaries
from .model import Model
from .timing import NEVER, WORKING


def pack_calendars(model: Model, link_orders: list[np.ndarray]) -> tuple[Calendars, Diaries]:
    """`link_orders` has, for each direction, the model's links as `Links` lists them."""
    instance, timing, first_unit = model.instance, model.timing, model.first_unit
    assert timing is not None
    needs, first_need = [], [0]
    for row in model.demand:
        for k in np.flatnonzero(row).tolist():
            whole, share = divmod(int(row[k]), model.whole)
            parts = [(whole, model.whole)] * bool(whole) + [(1, share)] * bool(share)
            needs += [(first_unit[k], first_unit[k + 1], *part) for part in parts]
        first_need.append(len(needs))
    own = timing.usual, instance.may_pause, timing.elapsed, timing.evening_after, model.due
    units = [(k, unit) for k, homes in enumerate(instance.homes) for unit in range(len(homes))]
    away = [timing.away[unit] for unit in units if unit in timing.away]
    first_absence = np.cumsum([0, *(len(timing.away.get(unit, ())) for unit in units)])
    facts = [(model.size(unit), instance.homes[unit[0]][unit[1]]) for unit in units]
    mirrored = [(1 - t.to_finish, 1 - t.from_finish, t.lag, WORKING, NEVER) for t in timing.ties]
    ties = zip((timing.ties, mirrored), link_orders, strict=True)
    none = np.zeros((0, 2), np.int64)
    calendars = Calendars(
        activities=_table(np.column_stack([*(np.append(c, 0) for c in own), first_need]), 6),
        ties=np.array([_table(rows, 5)[order] for rows, order in ties]),
        needs=_table(needs, 4),
        units=_table(np.column_stack([[*facts, (0, 0)], first_absence]), 3),
        absences=np.array(
            [np.vstack([none, *away]), np.vstack([none, *(-a[::-1, ::-1] for a in away)])]
        ),
        shifts=model.shifts,
        longest_trip=int(model.trip.max()),
        slack=model.slack,
    )
    slots = instance.units_needed.sum(axis=1)
    shapes = (slots.sum(), 5), (len(units), 5), (3, max(1, slots.max()))
    return calendars, Diaries(*(np.zeros(shape, np.int64) for shape in shapes))


def _table(rows: object, width: int) -> np.ndarray:
    return np.array(rows, np.int64, order="C").reshape(-1, width)
