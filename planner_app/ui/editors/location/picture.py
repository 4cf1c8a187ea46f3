"""Turning a territory and a scene into what the map draws."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ....core.messages import Findings, InputError, Message
from ....core.solving import Prepared
from ....location.geometry.metrics import StraightLines
from ....location.pictures.basemap import mercator
from ....location.pictures.schematic import distinct_colours, picture_positions
from ....location.plans import Service
from ....location.territory import Territory, build_territory
from ...widgets.map.content import (
    ALERT_INK,
    LEVEL_INKS,
    PLAIN_INK,
    SITE_INKS,
    Content,
    Key,
    Marks,
    Outlines,
    Strokes,
)
from ...widgets.map.viewport import Projection
from .scene import Arrows, Circles, Overlay, Scene, Trips

SITE_RING, CLIENT_RING = 13.0, 6.5

_QUICK_CLIENTS = 25_000
_NONE = np.arange(0)
EMPTY_SCENE = Scene(_NONE, Service(_NONE, _NONE, np.zeros(0), np.zeros(0)))


@dataclass(frozen=True, eq=False)
class Stage:
    """A territory, placed in the map's world."""

    territory: Territory
    projection: Projection
    clients: np.ndarray
    sites: np.ndarray
    regions: dict[int, Outlines]  # by row of Regions, for those with a shape

    @classmethod
    def of(cls, territory: Territory) -> Self:
        clients, sites = picture_positions(territory)
        real = territory.coordinates.complete
        projection = Projection()
        if real and territory.coordinates.geographic:
            projection = Projection.around(np.concatenate([clients, sites]))
        regions = {
            row: _outlines(shape, territory.rules.regions[row], projection)
            for row, shape in enumerate(territory.shapes)
            if shape is not None and real and not shape.is_empty
        }
        return cls(
            territory, projection, projection.to_world(clients), projection.to_world(sites), regions
        )

    @property
    def shows_candidates(self) -> bool:
        """Not where every client is one, since their squares would hide the clients."""
        namesakes = np.count_nonzero(self.territory.distances.site_as_client >= 0)
        return bool(namesakes < len(self.clients) or len(self.sites) > namesakes)

    def with_last_site(self, territory: Territory) -> Self:
        """For `Territory.with_site`."""
        new = self.projection.to_world(territory.coordinates.sites[-1:])
        return replace(self, territory=territory, sites=np.concatenate([self.sites, new]))


def _outlines(shape: Any, name: str, projection: Projection) -> Outlines:
    import shapely

    rings = map(shapely.get_coordinates, shapely.get_rings(shapely.get_parts(shape)))
    middle = projection.to_world(shapely.get_coordinates(shape.representative_point())[0])
    return Outlines([projection.to_world(ring) for ring in rings], "muted", name, middle)


@dataclass(frozen=True, eq=False)
class Picture:
    """All that is on the map at one moment. `instance` is None while the case has errors."""

    stage: Stage
    instance: Any
    plan: Any
    scene: Scene
    content: Content
    inks: dict[str, int]  # by the names of open sites, so that they keep their colours


def compose(
    stage: Stage,
    instance: Any,
    plan: Any,
    scene: Scene,
    broken: tuple[Message, ...],
    earlier_inks: dict[str, int],
) -> Picture:
    territory, service, opened = stage.territory, scene.service, np.asarray(scene.opened, np.int64)
    rules, names = territory.rules, territory.sites[opened].tolist()
    earlier = np.array([earlier_inks.get(name, -1) for name in names], np.int64)
    chosen = distinct_colours(stage.sites[opened], earlier, len(SITE_INKS))
    site_ink = np.full(len(stage.sites), PLAIN_INK)
    site_ink[opened] = chosen
    if scene.colour_by_level and scene.levels is not None:
        band = np.nan_to_num(scene.levels[opened]) * len(LEVEL_INKS)
        site_ink[opened] = LEVEL_INKS[0] + band.clip(0, len(LEVEL_INKS) - 1).astype(int)
    client_ink = np.full(len(stage.clients), PLAIN_INK if len(opened) else SITE_INKS[0])
    main = slice(None) if (service.share == 1).all() else np.argsort(service.share)
    client_ink[service.client[main]] = site_ink[service.site[main]]
    unserved = bool(len(opened) and (client_ink == PLAIN_INK).any())

    bad_sites, bad_clients, bad_regions = _at_fault(territory, broken)
    bad_sites = np.union1d(bad_sites, opened[np.isin(rules.region[opened], bad_regions)])
    site_ink[bad_sites] = client_ink[bad_clients] = ALERT_INK
    regions = [
        replace(outlines, colour="bad") if row in bad_regions else outlines
        for row, outlines in stage.regions.items()
    ]
    overlays = [pair for overlay in scene.overlays if (pair := _drawn(stage, overlay))]
    drawn = [item for items, _ in overlays for item in items]
    alerts = (
        Marks(stage.sites[bad_sites], "bad", SITE_RING),
        Marks(stage.clients[bad_clients], "bad", CLIENT_RING),
    )
    keys = [*_keys(stage, scene, unserved), *(key for _, key in overlays if key.text)]
    if len(bad_sites) or len(bad_clients):
        keys.append(Key("ring", "Breaks a rule", "bad"))
    content = Content(
        projection=stage.projection,
        clients=stage.clients,
        demand=territory.demand,
        client_ink=client_ink,
        sites=stage.sites,
        open_names=names,
        site_ink=site_ink,
        forced=rules.forced,
        closed=rules.closed,
        opened=opened,
        pair_client=service.client,
        pair_site=service.site,
        shows_candidates=stage.shows_candidates,
        levels=None if scene.colour_by_level else scene.levels,
        badges=scene.badges,
        outlines=[*regions, *(item for item in drawn if isinstance(item, Outlines))],
        highlights=[*(item for item in drawn if not isinstance(item, Outlines)), *alerts],
        keys=list(dict.fromkeys(keys)),
        unit=_scale_unit(stage),
    )
    inks = earlier_inks | dict(zip(names, chosen.tolist(), strict=True))
    return Picture(stage, instance, plan, scene, content, inks)


def _at_fault(territory: Territory, broken: tuple[Message, ...]) -> list[np.ndarray]:
    """The sites, clients and regions that the broken rules point to."""
    rows: dict[str | None, list[int]] = {"Sites": [], "Clients": [], "Regions": []}
    for message in broken:
        as_site = message.table == territory.site_table and message.column in ("Status", "Capacity")
        if message.row is not None:
            rows.get("Sites" if as_site else message.table, []).append(message.row)
    sizes = len(territory.sites), len(territory.clients), len(territory.rules.regions)
    return [
        np.array([row for row in found if row < size], np.int64)
        for found, size in zip(rows.values(), sizes, strict=True)
    ]


def _scale_unit(stage: Stage) -> str | None:
    territory = stage.territory
    if not territory.coordinates.complete:
        return None
    if stage.projection.geographic:
        return "km"
    return territory.unit if _is_straight(territory) else ""


def _is_straight(territory: Territory) -> bool:
    return isinstance(territory.distances.metric, StraightLines) and not territory.distances.listed


def _drawn(stage: Stage, overlay: Overlay) -> tuple[list[Outlines | Strokes | Marks], Key] | None:
    def sites(chosen: Any) -> np.ndarray:
        return stage.sites[np.asarray(chosen, np.int64)]

    def clients(chosen: Any) -> np.ndarray:
        return stage.clients[np.asarray(chosen, np.int64)]

    colour, label = overlay.colour, overlay.label
    if isinstance(overlay, Circles):
        if not (
            _is_straight(stage.territory) and np.isfinite(overlay.radius) and len(overlay.sites)
        ):
            return None
        rings = _circles(stage.projection, sites(overlay.sites), overlay.radius)
        return [Outlines(list(rings), colour, merged=True)], Key("area", label, colour)
    if isinstance(overlay, Arrows):
        arrows = Strokes(sites(overlay.origins), sites(overlay.targets), colour, arrows=True)
        return [arrows], Key("line", label * bool(len(overlay.origins)), colour)
    if isinstance(overlay, Trips):
        trips = Strokes(clients(overlay.clients), sites(overlay.sites), colour)
        return [trips], Key("line", label * bool(len(overlay.clients)), colour)
    marks: list[Outlines | Strokes | Marks] = [
        Marks(sites(overlay.sites), colour, SITE_RING),
        Marks(clients(overlay.clients), colour, CLIENT_RING if len(overlay.clients) < 30 else 4),
    ]
    return marks, Key("ring", label * bool(len(overlay.sites) + len(overlay.clients)), colour)


def _circles(projection: Projection, centres: np.ndarray, radius: float) -> np.ndarray:
    """On the globe they are drawn on a sphere, which is true to half a per cent."""
    turn = np.linspace(0, 2 * np.pi, 97 if len(centres) < 100 else 33)
    if not projection.geographic:
        return centres[:, None] + radius * np.column_stack([np.cos(turn), np.sin(turn)])
    angle, latitude = min(radius / 6371, 1.5), np.radians(projection.from_world(centres)[:, 1:])
    sine = np.sin(latitude) * np.cos(angle) + np.cos(latitude) * np.sin(angle) * np.cos(turn)
    east = np.arctan2(
        np.sin(turn) * np.sin(angle) * np.cos(latitude), np.cos(angle) - np.sin(latitude) * sine
    )
    degrees = centres[:, :1] + np.degrees(east), np.degrees(np.arcsin(sine))
    return mercator(np.stack(degrees, axis=-1))


def _keys(stage: Stage, scene: Scene, unserved: bool) -> list[Key]:
    territory, first = stage.territory, SITE_INKS[0]
    rules, is_open = territory.rules, len(scene.opened) > 0
    by_level = scene.colour_by_level and is_open
    gauges = scene.levels is not None and np.isfinite(scene.levels[scene.opened]).any()
    sized = "Client, sized by demand" if np.ptp(territory.demand) else "Client"
    bands = [
        Key("site", f"{scene.level_name} {20 * band} to {20 * band + 20} %", ink)
        for band, ink in enumerate(LEVEL_INKS)
    ]
    wanted = {
        Key("site", "Open site", first): is_open and not by_level,
        **dict.fromkeys(reversed(bands), by_level),
        Key("forced", "Must open", first): rules.forced[scene.opened].any(),
        Key("gauge", scene.level_name): gauges and not by_level,
        Key("candidate", "Candidate site"): stage.shows_candidates,
        Key("pinned", "Must open", "text"): rules.forced.sum() > rules.forced[scene.opened].sum(),
        Key("closed", "Forbidden site"): rules.closed.any(),
        Key("dot", sized, first): True,
        Key("dot", scene.unserved_name, PLAIN_INK): unserved,
        Key("area", "Region"): bool(stage.regions),
    }
    return [key for key, shown in wanted.items() if shown]


def territory_of(prepared: Prepared) -> Territory | None:
    """A case with errors in its settings alone still has a territory to show."""
    if prepared.instance is not None:
        return prepared.instance.territory
    case = prepared.case
    if not any(m.severity == "error" and m.table in case.tables for m in prepared.messages):
        with suppress(InputError):
            return build_territory(case, Findings(), need_distances=False, need_reach=False)
    return None


def is_quick(prepared: Prepared, staged: bool) -> bool:
    """Whether a picture can be made at once, rather than in a job."""
    tables = prepared.case.tables
    clients, sites = len(tables["Clients"]), len(tables["Sites"]) or len(tables["Clients"])
    if clients * sites <= 10_000:
        return True
    if prepared.instance is None:
        return False
    distances = prepared.instance.territory.distances
    straight = distances.links is None and isinstance(distances.metric, StraightLines)
    return clients <= _QUICK_CLIENTS if straight else staged and clients * sites <= 1_000_000
