"""Turning a stage and a scene into what the map draws."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from ....core.messages import Message
from ....location.pictures.schematic import distinct_colours
from ....location.territory import Territory
from ...widgets.map.content import (
    ALERT_INK,
    LEVEL_INKS,
    PLAIN_INK,
    SITE_INKS,
    Content,
    Key,
    Outlines,
)
from .overlays import Reach, Rings
from .scene import Scene
from .stage import Stage

_SHARE_BANDS = (0, 10, 25, 50, 75, 100)  # per cent; most shares of a market are small


@dataclass(frozen=True, eq=False)
class MapPicture:
    """All that is on the map at one moment. A case with errors gives no instance or plan."""

    stage: Stage
    instance: Any
    plan: Any
    scene: Scene
    content: Content
    inks: dict[str, int]  # by the names of open sites, so that they keep their colours

    @property
    def territory(self) -> Territory:
        return self.stage.territory

    def is_open(self, site: int) -> bool:
        return site in self.scene.opened

    def is_marked(self, site: int) -> bool:
        """Whether a site that is not open has a symbol of its own."""
        content = self.content
        return bool(content.candidate[site] or content.closed[site] or content.forced[site])


def compose(
    stage: Stage,
    instance: Any,
    plan: Any,
    scene: Scene,
    broken: tuple[Message, ...],
    earlier_inks: dict[str, int],
) -> MapPicture:
    territory, service, opened = stage.territory, scene.service, scene.opened
    rules, names = territory.rules, territory.sites[opened].tolist()
    earlier = np.array([earlier_inks.get(name, -1) for name in names], np.int64)
    chosen = distinct_colours(stage.sites[opened], earlier, len(SITE_INKS))
    site_ink, client_ink = _inks(stage, scene, chosen)
    keys = _keys(stage, scene, unserved=bool((client_ink == PLAIN_INK).any()))

    bad_sites, bad_clients, bad_regions = _at_fault(territory, broken)
    bad_sites = np.union1d(bad_sites, opened[np.isin(rules.region[opened], bad_regions)])
    site_ink[bad_sites] = client_ink[bad_clients] = ALERT_INK
    drawn: list[Any] = [
        replace(outlines, colour="bad") if row in bad_regions else outlines
        for row, outlines in stage.regions.items()
    ]
    for overlay in (*scene.overlays, Rings("Breaks a rule", "bad", bad_sites, bad_clients)):
        if items := overlay.drawn(stage):
            drawn += items
        if items or (isinstance(overlay, Reach) and overlay.applies and stage.on_road_map):
            keys.append(Key(overlay.symbol, overlay.label, overlay.colour))
    hollow = np.zeros(len(stage.clients), bool)
    hollow[scene.moved] = True
    content = Content(
        projection=stage.projection,
        clients=stage.clients,
        client_names=territory.clients,
        demand=territory.demand,
        client_ink=client_ink,
        sites=stage.sites,
        site_names=territory.sites,
        site_ink=site_ink,
        forced=rules.forced,
        closed=rules.closed,
        existing=rules.existing,
        competitor=rules.competitor,
        candidate=stage.candidates,
        opened=opened,
        pair_client=service.client,
        pair_site=service.site,
        least_radius=0 if scene.client_levels is None else 4,
        hollow=hollow,
        levels=scene.levels if scene.has_gauges else None,
        badges=scene.badges,
        outlines=[item for item in drawn if isinstance(item, Outlines)],
        highlights=[item for item in drawn if not isinstance(item, Outlines)],
        keys=keys,
        title=scene.title,
        unit=stage.scale_unit,
    )
    inks = earlier_inks | dict(zip(names, chosen.tolist(), strict=True))
    return MapPicture(stage, instance, plan, scene, content, inks)


def _inks(stage: Stage, scene: Scene, of_opened: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """By site and by client. A shared client looks like the site that has most of it."""
    service, opened = scene.service, scene.opened
    if scene.colour_by_level and scene.levels is not None:
        band = np.nan_to_num(scene.levels[opened]) * len(LEVEL_INKS)
        of_opened = LEVEL_INKS[0] + band.clip(0, len(LEVEL_INKS) - 1).astype(int)
    site_ink = np.full(len(stage.sites), PLAIN_INK)
    site_ink[opened] = of_opened
    if scene.client_levels is not None:
        site_ink[opened] = SITE_INKS[0]
        return site_ink, LEVEL_INKS[0] + np.digitize(100 * scene.client_levels, _SHARE_BANDS[1:-1])
    client_ink = np.full(len(stage.clients), PLAIN_INK if len(opened) else SITE_INKS[0])
    main = slice(None) if (service.share == 1).all() else np.argsort(service.share)
    client_ink[service.client[main]] = site_ink[service.site[main]]
    return site_ink, client_ink


def _at_fault(territory: Territory, broken: tuple[Message, ...]) -> list[np.ndarray]:
    """The sites, clients and regions that the broken rules point to."""
    rows: dict[str | None, list[int]] = {"Sites": [], "Clients": [], "Regions": []}
    for message in broken:
        as_site = message.table == territory.site_table and message.column in ("Status", "Capacity")
        if message.row is not None:
            rows.get("Sites" if as_site else message.table, []).extend(
                message.more_rows or [message.row]
            )
    sizes = len(territory.sites), len(territory.clients), len(territory.rules.regions)
    return [
        np.array([row for row in found if row < size], np.int64)
        for found, size in zip(rows.values(), sizes, strict=True)
    ]


def _keys(stage: Stage, scene: Scene, unserved: bool) -> list[Key]:
    territory, first = stage.territory, SITE_INKS[0]
    rules, kept = territory.rules, territory.rules.existing[scene.opened]
    forced, is_open = rules.forced & ~rules.existing, np.zeros(len(stage.sites), bool)
    is_open[scene.opened] = True
    sized = "Client, sized by demand" if np.ptp(territory.demand) else "Client"
    sites = [Key("site", "New site" if kept.any() else "Open site", first)] * (not kept.all())
    clients = [Key("dot", sized, first)]
    if scene.client_levels is not None:
        bands = (f"{low}–{high} %" for low, high in pairwise(_SHARE_BANDS))
        clients = [
            Key("dot", f"{scene.client_level_name * (ink == LEVEL_INKS[0])} {band}".strip(), ink)
            for band, ink in zip(bands, LEVEL_INKS, strict=True)
        ]
    if scene.colour_by_level:
        sites = [
            Key("site", f"{scene.level_name * (at == 0)} {20 * at}–{20 * at + 20} %".strip(), ink)
            for at, ink in enumerate(LEVEL_INKS)
        ]
    wanted = {
        Key("existing", "Existing site", first): kept.any(),
        **dict.fromkeys(sites, len(scene.opened) > 0),
        Key("competitor", "Competitor"): rules.competitor.any(),
        Key("forced", "Must open", first): forced[scene.opened].any(),
        Key("badge", scene.badge_name, first): bool(scene.badges),
        Key("gauge", scene.level_name): scene.has_gauges,
        Key("candidate", "Candidate"): (stage.candidates & ~rules.closed & ~is_open).any(),
        Key("pinned", "Must open", "text"): (rules.forced & ~is_open).any(),
        Key("closed", "Forbidden"): (rules.closed & ~rules.competitor).any(),
        **dict.fromkeys(clients, True),
        Key("hollow", "Client moved", first): len(scene.moved) > 0,
        Key("dot", scene.unserved_name, PLAIN_INK): unserved,
        Key("area", "Region"): bool(stage.regions),
    }
    return [key for key, shown in wanted.items() if shown]
