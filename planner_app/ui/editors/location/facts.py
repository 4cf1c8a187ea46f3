"""What the map says about whatever is under the pointer or selected. The first line is a title."""

import numpy as np

from ....core.text import counted, listed, number_text
from .picture import Picture
from .view import ProblemView

_MOST_SHARES = 4


def _length(picture: Picture, distance: float) -> str:
    return f"{number_text(distance)} {picture.stage.territory.unit}".strip()


def _trips(picture: Picture, pairs: np.ndarray) -> list[str]:
    service = picture.scene.service
    distance = service.distance[pairs]
    demand = picture.stage.territory.demand[service.client[pairs]] * service.share[pairs]
    if not (demand.sum() and np.isfinite(distance).all()):
        return []
    average = _length(picture, demand @ distance / demand.sum())
    return [f"Average distance {average}", f"Longest distance {_length(picture, distance.max())}"]


def _served(picture: Picture, sites: np.ndarray) -> list[str]:
    service = picture.scene.service
    pairs = np.flatnonzero(np.isin(service.site, sites))
    load = picture.stage.territory.demand[service.client[pairs]] @ service.share[pairs]
    clients = counted(len(np.unique(service.client[pairs])), "client")
    return [f"Serves {clients}, demand {number_text(load)}", *_trips(picture, pairs)]


def about_sites(picture: Picture, view: ProblemView, sites: np.ndarray) -> list[str]:
    territory, opened = picture.stage.territory, np.intersect1d(sites, picture.content.opened)
    served = _served(picture, opened) if len(opened) else []
    if len(sites) > 1:
        return [f"{counted(len(sites), 'site')}, {len(opened):,} open", *served]
    site, rules = int(sites[0]), territory.rules
    state = ["Open site" if len(opened) else "Candidate site"]
    state += ["must open"] * bool(rules.forced[site]) + ["forbidden"] * bool(rules.closed[site])
    state += [f"in {region}"] if (region := territory.site_region[site]) else []
    own = [] if picture.instance is None else view.site_lines(picture.instance, picture.plan, site)
    return [territory.sites[site], ", ".join(state), *served, *own]


def about_clients(picture: Picture, view: ProblemView, clients: np.ndarray) -> list[str]:
    territory, service = picture.stage.territory, picture.scene.service
    demand = f"Demand {number_text(territory.demand[clients].sum())}"
    pairs = np.flatnonzero(np.isin(service.client, clients))
    if len(clients) > 1:
        sites = listed(territory.sites[np.unique(service.site[pairs])], most=4)
        served = [f"Served by {sites}", *_trips(picture, pairs)] if len(pairs) else []
        return [counted(len(clients), "client"), demand, *served]
    lines = [territory.clients[clients[0]], demand]
    for pair in pairs[:_MOST_SHARES]:
        share, distance = service.share[pair], service.distance[pair]
        served_by = "Served by" if share > 1 - 1e-9 else f"{100 * share:.3g} % served by"
        away = f", {_length(picture, distance)} away" if np.isfinite(distance) else ""
        lines.append(f"{served_by} {territory.sites[service.site[pair]]}{away}")
    if not len(pairs) and len(picture.content.opened):
        lines.append(picture.scene.unserved_name)
    if picture.instance is not None:
        lines += view.client_lines(picture.instance, picture.plan, int(clients[0]))
    return lines


def about_region(picture: Picture, row: int) -> list[str]:
    rules = picture.stage.territory.rules
    sites, opened = (rules.by_region(some)[row] for some in (rules.allowed, picture.content.opened))
    limits = [f"At least {rules.least[row]} must open"] * bool(rules.least[row])
    limits += [f"At most {rules.most[row]} may open"] * bool(rules.most[row] < len(rules.sites))
    return [rules.regions[row], f"{counted(sites, 'site')}, {opened:,} open", *limits]
