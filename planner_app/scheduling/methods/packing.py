"""A model in the builder's arrays, and the builder's drafts as plans."""

import numpy as np

from ..plan import Plan
from ..resources import MOBILE
from .builder import Draft, Links, Project, Timelines, Units
from .model import Model
from .units import name_units

_WORD = 64


class Packed:
    """One thread's own copy of everything that the builder reads and scribbles on."""

    def __init__(self, model: Model) -> None:
        self.model = model
        instance = model.instance
        self.counted = len(instance.sites) == 1
        self._first_bit = self._lay_out_units()
        demand, empty = self._packed_counts()
        unit_bits, closed = self._unit_bits()
        empty = empty if self.counted else closed
        activity, resource = np.nonzero(instance.needs)
        first_bit = self._first_bit[resource]
        end_word = (first_bit + instance.capacity[resource] - 1) // _WORD + 1
        needs = resource, instance.needs[activity, resource], first_bit // _WORD, end_word
        choices = instance.possible.sum(axis=1), np.argsort(~instance.possible, 1, kind="stable")
        pins = np.flatnonzero(model.release == model.latest)
        usual_need = max(1.0, instance.needs.sum() / model.count)
        travel = np.stack([model.transport, model.trip], axis=-1)
        self.project = Project(
            times=np.column_stack([model.duration, model.release, model.latest, model.tails]),
            pins=pins[np.lexsort((model.duration[pins], model.release[pins]))].astype(np.uint32),
            links=self._links(),
            travel=np.array([travel, travel.swapaxes(0, 1)]),
            site_choices=np.ascontiguousarray(np.column_stack(choices), np.uint32),
            empty=empty,
            demand=demand,
            units=Units(
                np.searchsorted(activity, np.arange(model.count + 1)).astype(np.int64),
                np.ascontiguousarray(np.column_stack(needs), np.uint32),
                unit_bits,
            ),
            late_fee=2.0 * model.horizon,
            mobile_price=float(model.transport.mean() * min(0.8, 6 / usual_need)),
        )
        (sites, self.width), segments = empty.shape, 2 * model.count + 3
        self.lines = Timelines(
            times=np.zeros(sites * segments, np.int64),
            words=np.zeros((sites * segments, self.width), np.int64),
            first=np.arange(sites) * segments,
            end=np.zeros(sites, np.int64),
            cursor=np.zeros(sites, np.int64),
            scratch=np.zeros((4, self.width), np.int64),
        )

    def _links(self) -> Links:
        before, after, offset = self.model.links.T
        mirrored = offset + self.model.duration[after] - self.model.duration[before]
        ranges, sources, offsets = [], [], []
        for source, target, lengths in ((before, after, offset), (after, before, mirrored)):
            by_target = np.argsort(target)
            ranges.append(np.searchsorted(target[by_target], np.arange(self.model.count + 1)))
            sources.append(source[by_target])
            offsets.append(lengths[by_target])
        return Links(np.array(ranges, np.int64), np.array(sources, np.uint32), np.array(offsets))

    def _packed_counts(self) -> tuple[np.ndarray, np.ndarray]:
        instance = self.model.instance
        demand, guards, empty, shift = [np.zeros(instance.count, np.int64)], [0], [0], 0
        for needs, capacity in zip(instance.needs.T, instance.capacity.tolist(), strict=True):
            bits = capacity.bit_length()
            if shift + bits + 1 >= _WORD:
                demand, guards, empty = [*demand, demand[0] * 0], [*guards, 0], [*empty, 0]
                shift = 0
            demand[-1] |= needs << shift
            guards[-1] |= 1 << shift + bits
            empty[-1] |= (capacity | 1 << bits) << shift
            shift += bits + 1
        return np.vstack([np.column_stack(demand), guards]), np.array([empty], np.int64)

    def _lay_out_units(self) -> np.ndarray:
        """Each resource's first bit, and the end. None lies across two words if it fits in one."""
        first_bits, bit = [], 0
        for units in self.model.instance.capacity.tolist():
            if bit % _WORD + units > _WORD:
                bit += -bit % _WORD
            first_bits.append(bit)
            bit += units
        return np.array([*first_bits, bit], np.int64)

    def _unit_bits(self) -> tuple[np.ndarray, np.ndarray]:
        instance = self.model.instance
        resource, home = np.full((2, max(1, -(-self._first_bit[-1] // _WORD)) * _WORD), MOBILE)
        for k, homes in enumerate(instance.homes):
            resource[self._first_bit[k] :][: len(homes)] = k
            home[self._first_bit[k] :][: len(homes)] = homes
        return (
            _words(
                np.vstack([resource == np.arange(len(instance.homes))[:, None], home == MOBILE])
            ),
            _words((home != MOBILE) & (home != np.arange(len(instance.sites))[:, None])),
        )

    def draft(self) -> Draft:
        """The activities in link order, each at the first site that it can use."""
        count = self.model.count
        return Draft(
            np.array(self.model.instance.order, np.uint32),
            self.project.site_choices[:, 1].copy(),
            np.zeros(count, np.uint8),
            np.zeros(count, np.int64),
            np.zeros((count, self.width), np.int64),
        )

    def draft_like(self, plan: Plan) -> Draft:
        """A draft with the plan's sites and units, wherever those are possible."""
        draft, instance = self.draft(), self.model.instance
        possible = instance.possible[np.arange(instance.count), plan.site]
        draft.site[possible] = plan.site[possible]
        draft.open_site[:] = ~possible
        if not self.counted:
            uses = plan.uses[plan.uses[:, 2] < instance.capacity[plan.uses[:, 1]]]
            bits = np.zeros((instance.count, self.width * _WORD), bool)
            bits[uses[:, 0], self._first_bit[uses[:, 1]] + uses[:, 2]] = True
            draft.held[:] = _words(bits)
        return draft

    def plan(self, record: np.ndarray) -> Plan:
        """`record` has each activity's start, its site and the words of its units."""
        start, site, held = record[:, 0], record[:, 1], np.ascontiguousarray(record[:, 2:])
        if self.counted:
            return self.model.plan(start, site, name_units(self.model, start, site))
        activity, bit = np.nonzero(np.unpackbits(held.view(np.uint8), 1, bitorder="little"))
        resource = np.searchsorted(self._first_bit, bit, "right") - 1
        uses = np.column_stack([activity, resource, bit - self._first_bit[resource]])
        return self.model.plan(start, site, uses)


def _words(bits: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(np.packbits(bits, -1, bitorder="little")).view(np.int64)
