"""A balanced case as arrays."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ...core.case import SETTINGS, Case
from ...core.messages import Findings
from ...core.text import counted, number_text
from ..candidates import required_count
from ..territory import Territory, build_territory
from .decay import Decay
from .tables import CURVE_SETTINGS

FULL = 1 + 1e-9  # the utilisation that methods keep to; the excess forgives rounding

_BLOCK_PAIRS = 100_000
_PROBES = 16
_MOST_CHECKED = 30_000_000  # pairs; a larger case is left to the methods
_NOT_OURS = 1e-100  # a competitor's capacity: nothing to the objective, but safe to divide by


@dataclass(frozen=True, eq=False)
class Instance:
    territory: Territory
    count: int  # the most sites that may be open
    decay: Decay

    @cached_property
    def urban(self) -> np.ndarray:
        """By client. One with no area type counts as rural."""
        return self.territory.area_type == "urban"

    @property
    def open_count(self) -> int:
        """How many sites methods open. An idle site costs what a closed one does, so this many is
        never worse than fewer."""
        return min(self.count, self.territory.rules.most_open)

    def preference(self, clients: ArrayLike, sites: ArrayLike) -> np.ndarray:
        """NaN for a pair that cannot be used. The two broadcast together."""
        who, where = np.atleast_1d(clients), np.atleast_1d(sites)
        links = self.territory.links
        if links is not None:
            at = links.find(who, where)
            return np.where(at >= 0, self.link_preference[at], np.nan)
        distance = self.territory.distances.pairs(who, where)
        return np.where(
            np.isinf(distance), np.nan, self.decay.preference(self.urban[who], distance)
        )

    @cached_property
    def link_preference(self) -> np.ndarray:
        """For each of the territory's links: as given, or else from its distance."""
        links = self.territory.links
        assert links is not None
        preference = np.array(links.values.get("Preference", np.full(len(links.site), np.nan)))
        blank = np.isnan(preference)
        distance = self.territory.distances.pairs(links.client[blank], links.site[blank])
        preference[blank] = self.decay.preference(self.urban[links.client[blank]], distance)
        return preference

    def loads(self, clients: np.ndarray, sites: np.ndarray | int) -> np.ndarray:
        """What each client would bring to its site; infinite where it cannot go or cannot fit."""
        load = self.territory.demand[clients] * self.preference(clients, sites)
        return np.where(load <= FULL * self.territory.capacity[sites], load, np.inf)

    def client_blocks(self) -> Iterator[np.ndarray]:
        """Runs of clients, short enough to weigh against all sites at once."""
        clients, sites = len(self.territory.clients), len(self.territory.sites)
        yield from np.array_split(
            np.arange(clients), min(clients, 1 + clients * sites // _BLOCK_PAIRS)
        )


def build(case: Case, findings: Findings) -> Instance:
    links = case.tables["Links"]
    uses_curves = not len(links) or bool(links["Preference"].isna().any())
    territory = build_territory(
        case, findings, need_distances=bool(links["Preference"].isna().all())
    )
    capacity = np.where(territory.rules.competitor, _NOT_OURS, territory.capacity)
    territory, scale = replace(territory, capacity=capacity), territory.distances.kilometres
    count = required_count(case, territory.rules, findings, at_most=True)
    decay = Decay.from_settings(case.settings, 1.0 if np.isnan(scale) else scale)
    instance = Instance(territory, count, decay)
    _check_capacities(territory, findings)
    if uses_curves:
        _check_curves(instance, findings)
        if np.isnan(scale) and all(case.settings[f.name] == f.default for f in CURVE_SETTINGS):
            findings.assumed(
                "Trips are measured in minutes, but the usual decay curves are for kilometres, so "
                "a minute counts as one. Change the curves' settings, or measure distance.",
                SETTINGS,
                column="Measure",
            )
    elif (territory.area_type != "").any():
        text = "Links gives every Preference, so Area type and the decay curves are not used."
        findings.unused(text, "Clients", column="Area type", quiet=True)
    findings.raise_errors()
    _check_room(instance, findings)
    return instance


def _check_capacities(territory: Territory, findings: Findings) -> None:
    sites, table, blank = territory.sites, territory.site_table, np.isinf(territory.capacity)
    why = "Utilisation is load divided by capacity"
    findings.each(
        territory.capacity == 0,
        lambda row: (
            f'"{sites[row]}" has a Capacity of zero. {why}, so enter a number above 0, or remove '
            "the site."
        ),
        table,
        "Capacity",
    )
    if blank.all():
        text = f"No site has a Capacity. {why}, so add a Capacity column and fill it in."
        findings.error(text, table, column="Capacity")
        return
    findings.each(
        blank,
        lambda row: f'"{sites[row]}" has no Capacity. {why}, so enter a number above 0.',
        table,
        "Capacity",
    )


def _check_curves(instance: Instance, findings: Findings) -> None:
    territory, links = instance.territory, instance.territory.links
    if links is not None:
        given = ~np.isnan(links.values.get("Preference", np.nan))
        unknown = np.zeros(len(links.row), bool)
        unknown[links.row] = ~given & np.isnan(territory.distances.pairs(links.client, links.site))
        text = "Preference is blank, and there is no distance to work it out from. Enter either."
        findings.each(unknown, lambda _: text, "Links", "Preference")
    if (untyped := territory.area_type == "").any():
        findings.assumed(
            f"Area type is blank for {counted(int(untyped.sum()), 'client')}, so the rural decay "
            "curve is used. Enter urban or rural.",
            "Clients",
            int(untyped.argmax()),
            "Area type",
        )
    if links is None:
        some = np.linspace(0, len(territory.clients) - 1, _PROBES).astype(int)[:, None]
        preference = np.nan_to_num(instance.preference(some, territory.rules.allowed))
        if np.median(np.sort(preference)[:, -2:].min(axis=1)) < 1e-4:
            findings.warning(
                "At these distances almost nobody would travel to a site. The usual decay curves "
                "are for kilometres: convert the distances, or change the curves' settings.",
                SETTINGS,
                column="Far from",
            )


def _least_loads(instance: Instance, sites: np.ndarray) -> np.ndarray:
    links, clients = instance.territory.links, len(instance.territory.clients)
    if links is None:
        blocks = instance.client_blocks() if len(sites) > _PROBES else [np.arange(clients)]
        return np.concatenate([instance.loads(b[:, None], sites).min(axis=1) for b in blocks])
    least, usable = np.full(clients, np.inf), ~instance.territory.rules.closed[links.site]
    client = links.client[usable]
    np.minimum.at(least, client, instance.loads(client, links.site[usable]))
    return least


def _check_room(instance: Instance, findings: Findings) -> None:
    territory, allowed = instance.territory, instance.territory.rules.allowed
    room = territory.capacity[largest_sites(instance)].sum()
    # A few sites are nearly always enough to show that all is well.
    if _least_loads(instance, allowed[:: -(-len(allowed) // _PROBES)]).sum() <= FULL * room:
        return
    if territory.links is None and len(territory.clients) * len(allowed) > _MOST_CHECKED:
        return
    least = _least_loads(instance, allowed)
    findings.each(
        np.isinf(least),
        lambda row: (
            f'No site has room for client "{territory.clients[row]}": its load alone is above the '
            "Capacity of every site it can use. Raise a Capacity, or split the client."
        ),
        "Clients",
        "Demand",
    )
    if np.isfinite(least).all() and least.sum() > FULL * room:
        more = instance.count < territory.rules.most_open
        findings.error(
            f"There is too little capacity: with {counted(instance.open_count, 'site')} open it is "
            f"at most {number_text(room)}, but the clients bring a load of at least "
            f"{number_text(least.sum())} wherever they go. Raise a Capacity"
            f"{' or Open' if more else ', or let more sites open'}.",
            SETTINGS,
            column="Open",
        )


def largest_sites(instance: Instance) -> np.ndarray:
    """The valid choice of sites with the most capacity."""
    return instance.territory.rules.largest(instance.territory.capacity, instance.open_count)
