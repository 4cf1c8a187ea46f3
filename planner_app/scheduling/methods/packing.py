"""A model in the arrays of schedule generation, and its individuals as plans."""

import numpy as np

from ..project import MOBILE
from ..schedule import Plan
from .calendar_packing import pack_calendars
from .genetic import HELD, SITE, START
from .model import Model
from .serial_generation import Individual, Links, Project, Timelines, Units
from .units import name_units

_WORD = 64


class Packed:
    """One thread's own copy of everything that schedule generation reads and writes."""

    def __init__(self, model: Model) -> None:
        self.model = model
        instance = model.instance
        self.counted = len(instance.sites) == 1
        self._link_orders = [np.argsort(model.links[:, end]) for end in (1, 0)]
        self._first_bit = self._lay_out_units()
        demand, empty = self._packed_counts()
        unit_bits, closed = self._unit_bits()
        empty = empty if self.counted else closed
        activity, resource = np.nonzero(instance.needs)
        first_bit = self._first_bit[resource]
        end_word = (first_bit + instance.capacity[resource] - 1) // _WORD + 1
        needs = resource, instance.units_needed[activity, resource], first_bit // _WORD, end_word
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
            late_penalty=2.0 * model.horizon,
            mobile_penalty=float(model.transport.mean() * min(0.8, 6 / usual_need)),
        )
        (sites, self.width), segments = empty.shape, 2 * model.count + 3
        self.timelines: Timelines | None = Timelines(
            times=np.zeros(sites * segments, np.int64),
            words=np.zeros((sites * segments, self.width), np.int64),
            first=np.arange(sites) * segments,
            end=np.zeros(sites, np.int64),
            cursor=np.zeros(sites, np.int64),
            scratch=np.zeros((4, self.width), np.int64),
        )
        self.calendars = None
        if model.timing:
            self.calendars = pack_calendars(model, self._link_orders)
            self.timelines, self.width = None, self.calendars[1].chosen.shape[1]

    def _links(self) -> Links:
        before, after, offset = self.model.links.T
        mirrored = offset + self.model.duration[after] - self.model.duration[before]
        ranges, sources, offsets = [], [], []
        directions = (before, after, offset), (after, before, mirrored)
        for (source, target, lengths), by_target in zip(directions, self._link_orders, strict=True):
            ranges.append(np.searchsorted(target[by_target], np.arange(self.model.count + 1)))
            sources.append(source[by_target])
            offsets.append(lengths[by_target])
        return Links(np.array(ranges, np.int64), np.array(sources, np.uint32), np.array(offsets))

    def _packed_counts(self) -> tuple[np.ndarray, np.ndarray]:
        instance = self.model.instance
        demand, guards, empty, shift = [np.zeros(instance.count, np.int64)], [0], [0], 0
        for needs, capacity in zip(
            instance.units_needed.T, instance.capacity.tolist(), strict=True
        ):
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

    def individual(self) -> Individual:
        """The activities in link order, each at the first site that it can use."""
        count = self.model.count
        return Individual(
            np.array(self.model.instance.order, np.uint32),
            self.project.site_choices[:, 1].copy(),
            np.zeros(count, np.uint8),
            np.zeros(count, np.int64),
            self.model.duration.copy(),
            np.full((count, self.width), -bool(self.model.timing), np.int64),
        )

    def individual_like(self, plan: Plan) -> Individual:
        """An individual with the plan's sites and units, wherever those are possible."""
        individual, instance = self.individual(), self.model.instance
        possible = instance.possible[np.arange(instance.count), plan.site]
        individual.site[possible] = plan.site[possible]
        individual.open_site[:] = ~possible
        uses = plan.uses[plan.uses[:, 2] < instance.capacity[plan.uses[:, 1]]]
        if self.model.timing:
            first_slot = instance.units_needed.cumsum(axis=1) - instance.units_needed
            filled = np.zeros_like(first_slot)
            for activity, k, unit in uses.tolist():
                if filled[activity, k] < instance.units_needed[activity, k]:
                    slot = first_slot[activity, k] + filled[activity, k]
                    individual.held[activity, slot] = self.model.first_unit[k] + unit
                    filled[activity, k] += 1
        elif not self.counted:
            bits = np.zeros((instance.count, self.width * _WORD), bool)
            bits[uses[:, 0], self._first_bit[uses[:, 1]] + uses[:, 2]] = True
            individual.held[:] = _words(bits)
        return individual

    def plan(self, record: np.ndarray) -> Plan:
        """From the best plan that `evolve` has recorded."""
        start, site, held = (
            record[:, START],
            record[:, SITE],
            np.ascontiguousarray(record[:, HELD:]),
        )
        if self.model.timing:
            slots = self.model.instance.units_needed.sum(axis=1)
            activity, slot = np.nonzero(np.arange(self.width) < slots[:, None])
            number, first = held[activity, slot], self.model.first_unit
            resource = np.searchsorted(first, number, "right") - 1
            uses = np.column_stack([activity, resource, number - first[resource]])
            return self.model.plan(start, site, uses)
        if self.counted:
            uses = name_units(self.model, start, start + self.model.duration, site)
            return self.model.plan(start, site, uses)
        activity, bit = np.nonzero(np.unpackbits(held.view(np.uint8), 1, bitorder="little"))
        resource = np.searchsorted(self._first_bit, bit, "right") - 1
        uses = np.column_stack([activity, resource, bit - self._first_bit[resource]])
        return self.model.plan(start, site, uses)


def _words(bits: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(np.packbits(bits, -1, bitorder="little")).view(np.int64)
