"""Turning a stage and a scene into what the map draws."""

from dataclasses import dataclass, replace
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
from .overlays import Rings
from .scene import Scene
from .stage import Stage


@dataclass(frozen=True, eq=False)
class Picture:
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


def compose(
    stage: Stage,
    instance: Any,
    plan: Any,
    scene: Scene,
    broken: tuple[Message, ...],
    earlier_inks: dict[str, int],
) -> Picture:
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
            keys.append(Key(overlay.symbol, overlay.label, overlay.colour))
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
        opened=opened,
        pair_client=service.client,
        pair_site=service.site,
        shows_candidates=stage.shows_candidates,
        levels=scene.levels if scene.has_gauges else None,
        badges=scene.badges,
        outlines=[item for item in drawn if isinstance(item, Outlines)],
        highlights=[item for item in drawn if not isinstance(item, Outlines)],
        keys=keys,
        title=scene.title,
        unit=stage.scale_unit,
    )
    inks = earlier_inks | dict(zip(names, chosen.tolist(), strict=True))
    return Picture(stage, instance, plan, scene, content, inks)


def _inks(stage: Stage, scene: Scene, of_opened: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """By site and by client. A shared client looks like the site that has most of it."""
    service, opened = scene.service, scene.opened
    if scene.colour_by_level and scene.levels is not None:
        band = np.nan_to_num(scene.levels[opened]) * len(LEVEL_INKS)
        of_opened = LEVEL_INKS[0] + band.clip(0, len(LEVEL_INKS) - 1).astype(int)
    site_ink = np.full(len(stage.sites), PLAIN_INK)
    site_ink[opened] = of_opened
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
            rows.get("Sites" if as_site else message.table, []).append(message.row)
    sizes = len(territory.sites), len(territory.clients), len(territory.rules.regions)
    return [
        np.array([row for row in found if row < size], np.int64)
        for found, size in zip(rows.values(), sizes, strict=True)
    ]


def _keys(stage: Stage, scene: Scene, unserved: bool) -> list[Key]:
    territory, first = stage.territory, SITE_INKS[0]
    forced, is_open = territory.rules.forced, len(scene.opened) > 0
    sized = "Client, sized by demand" if np.ptp(territory.demand) else "Client"
    sites = [Key("site", "Open site", first)]
    if scene.colour_by_level:
        sites = [
            Key("site", f"{scene.level_name * (at == 0)} {20 * at}–{20 * at + 20} %".strip(), ink)
            for at, ink in enumerate(LEVEL_INKS)
        ]
    wanted = {
        **dict.fromkeys(sites, is_open),
        Key("forced", "Must open", first): forced[scene.opened].any(),
        Key("badge", scene.badge_name, first): bool(scene.badges),
        Key("gauge", scene.level_name): scene.has_gauges,
        Key("candidate", "Candidate"): stage.shows_candidates,
        Key("pinned", "Must open", "text"): forced.sum() > forced[scene.opened].sum(),
        Key("closed", "Forbidden"): territory.rules.closed.any(),
        Key("dot", sized, first): True,
        Key("dot", scene.unserved_name, PLAIN_INK): unserved,
        Key("area", "Region"): bool(stage.regions),
    }
    return [key for key, shown in wanted.items() if shown]
