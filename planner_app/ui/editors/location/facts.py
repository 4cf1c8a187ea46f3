"""What the map says about whatever is under the pointer or selected. The first line is a title."""

import numpy as np

from ....core.text import counted, listed, number_text
from .picture import MapPicture
from .selection import Selected
from .view import ProblemView
from .wording import length_text

_MOST_SITES = 4


def about_places(picture: MapPicture, view: ProblemView, places: Selected) -> list[str]:
    """An open site speaks for the client under it, and many clients for one site among them."""
    sites, clients = places
    if len(sites) == 1 and len(clients) > 1:
        return _about_clients(picture, view, clients)
    first = _about_sites(picture, view, sites) if len(sites) else []
    if not len(clients) or (len(sites) == 1 and picture.is_open(sites[0])):
        return first
    second = _about_clients(picture, view, clients)
    if first[:1] == second[:1]:
        return [*first, *second[1:]]
    return [*first, "", *second] if first else second


def about_region(picture: MapPicture, row: int) -> list[str]:
    rules = picture.territory.rules
    sites, opened = (rules.by_region(some)[row] for some in (rules.allowed, picture.scene.opened))
    limits = [f"At least {rules.least[row]} must open"] * bool(rules.least[row])
    limits += [f"At most {rules.most[row]} may open"] * bool(rules.most[row] < len(rules.sites))
    return [rules.regions[row], f"{counted(sites, 'site')}, {opened:,} open", *limits]


def hints(picture: MapPicture, view: ProblemView) -> list[str]:
    """For when nothing is selected."""
    edits = [view.drag_hint] * bool(len(picture.scene.opened))
    edits += ["Drag a client to another site."] * (view.drags_clients and bool(edits))
    if picture.instance is None:
        edits = []
    elif reason := view.why_locked():
        edits = [reason]
    return ["On the map", "Click a place to see its figures.", *edits, view.menu_hint]


def _about_sites(picture: MapPicture, view: ProblemView, sites: np.ndarray) -> list[str]:
    territory, opened = picture.territory, np.intersect1d(sites, picture.scene.opened)
    served = _served(picture, view, opened) if len(opened) else []
    if len(sites) > 1:
        return [f"{counted(len(sites), 'site')}, {len(opened):,} open", *served]
    site, rules = int(sites[0]), territory.rules
    state = ["Open site" if len(opened) else "Candidate site"]
    state += ["must open"] * bool(rules.forced[site]) + ["forbidden"] * bool(rules.closed[site])
    if rules.existing[site] or rules.competitor[site]:
        state = ["Existing site" if rules.existing[site] else "Competitor"]
    state += [f"in {region}"] if (region := territory.site_region[site]) else []
    own = [] if picture.instance is None else view.site_lines(picture.instance, picture.plan, site)
    return [territory.sites[site], ", ".join(state), *served, *own]


def _about_clients(picture: MapPicture, view: ProblemView, clients: np.ndarray) -> list[str]:
    territory, service = picture.territory, picture.scene.service
    demand = f"Demand {number_text(territory.demand[clients].sum())}"
    pairs = np.flatnonzero(np.isin(service.client, clients))
    if len(clients) > 1:
        sites = listed(territory.sites[np.unique(service.site[pairs])], most=_MOST_SITES)
        served = [f"{view.served_by} {sites}", *_trips(picture, pairs)] if len(pairs) else []
        return [counted(len(clients), "client"), demand, *served]
    lines = [territory.clients[clients[0]], demand]
    for pair in pairs[:_MOST_SITES]:
        share, distance = service.share[pair], service.distance[pair]
        part = "" if share > 1 - 1e-9 else f" ({100 * share:.3g} %)"
        away = f", {length_text(territory, distance)} away" if np.isfinite(distance) else ""
        lines.append(f"{view.served_by} {territory.sites[service.site[pair]]}{part}{away}")
    if not len(pairs) and len(picture.scene.opened):
        lines.append(picture.scene.unserved_name)
    if picture.instance is not None:
        lines += view.client_lines(picture.instance, picture.plan, int(clients[0]))
    return lines


def _served(picture: MapPicture, view: ProblemView, sites: np.ndarray) -> list[str]:
    service = picture.scene.service
    pairs = np.flatnonzero(np.isin(service.site, sites))
    demand = number_text(_demand(picture, pairs).sum())
    clients = counted(len(np.unique(service.client[pairs])), "client")
    return [f"{view.serves} {clients}, demand {demand}", *_trips(picture, pairs)]


def _trips(picture: MapPicture, pairs: np.ndarray) -> list[str]:
    distance, demand = picture.scene.service.distance[pairs], _demand(picture, pairs)
    if not (demand.sum() and np.isfinite(distance).all()):
        return []
    word = picture.territory.distances.word
    return [
        f"Average {word} {length_text(picture.territory, demand @ distance / demand.sum())}",
        f"Longest {word} {length_text(picture.territory, distance.max())}",
    ]


def _demand(picture: MapPicture, pairs: np.ndarray) -> np.ndarray:
    service = picture.scene.service
    return picture.territory.demand[service.client[pairs]] * service.share[pairs]
