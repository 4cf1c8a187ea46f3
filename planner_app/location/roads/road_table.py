"""The Roads table as a network, and the places that it leaves out."""

import numpy as np
import pandas as pd

from ...core.messages import Findings
from ...core.text import counted, listed
from ...core.values import positions
from ..geometry.metrics import Links, RoadNetwork
from .places import Places


def read_roads(
    table: pd.DataFrame, length: np.ndarray, to_site: bool, places: Places, findings: Findings
) -> RoadNetwork:
    """`length` is each road's in the case's measure. Raises InputError unless the roads join all
    clients and allowed sites, whichever way they lead."""
    from scipy.sparse.csgraph import connected_components

    nodes = table["From"].cat.categories.union(table["To"].cat.categories)
    ends = np.column_stack([positions(table[end], nodes) for end in ("From", "To")])
    on_road = np.append(np.bincount(ends.ravel(), minlength=len(nodes)) > 0, False)
    client_node, site_node = nodes.get_indexer(places.clients), nodes.get_indexer(places.sites)
    cure = "it is on no road. Add a row to Roads that joins it to the network."
    findings.each(
        ~on_road[client_node],
        lambda row: f'No site can reach client "{places.clients[row]}": {cure}',
        "Clients",
        "Client",
    )
    if places.site_table == "Sites":
        findings.each(
            ~on_road[site_node],
            lambda row: f'Site "{places.sites[row]}" can reach no client: {cure}',
            "Sites",
            "Site",
        )
    findings.raise_errors()
    one_way = table["One way"].to_numpy(bool, na_value=False)
    network = RoadNetwork(ends, length, client_node, site_node, one_way, to_site)
    used = np.unique(np.concatenate([client_node, site_node[places.allowed]]))
    piece = connected_components(network.graph, directed=False)[1][used]
    apart = piece != np.bincount(piece).argmax()
    if apart.any():
        names = listed(f'"{name}"' for name in nodes[used[apart]])
        findings.error(
            f"The road network is in {counted(len(set(piece)), 'piece')} that are not connected: "
            f'no road leads from "{nodes[used[~apart][0]]}" to {names}. Add the missing road or '
            "ferry, or correct a misspelt name.",
            "Roads",
            int(np.isin(ends, used[apart]).any(axis=1).argmax()),
        )
    findings.raise_errors()
    return network


def usable_pairs(
    network: RoadNetwork,
    links: Links | None,
    column: str,
    places: Places,
    need_reach: bool,
    findings: Findings,
) -> Links | None:
    """The `links`, less the blank pairs that one-way roads make impossible. Without any, all the
    possible pairs become links, since that is how methods learn of pairs that cannot be used."""
    from scipy.sparse.csgraph import connected_components

    if not network.one_way.any():
        return links
    part = connected_components(network.graph, connection="strong")[1]
    if np.ptp(part[np.concatenate([network.client_node, network.site_node[places.allowed]])]) == 0:
        return links
    shape = len(places.clients), len(places.sites)
    if links is None:
        matrix = network.pairs(np.arange(shape[0])[:, None], np.arange(shape[1]))
        client, site = np.nonzero(np.isfinite(matrix))
        links = Links(shape, client, site, {column: matrix[client, site]})
    else:
        given = ~np.isnan(links.values.get(column, np.nan))
        links = links.subset(given | np.isfinite(network.pairs(links.client, links.site)))
    reached = np.bincount(links.client[np.isin(links.site, places.allowed)], minlength=shape[0]) > 0
    way = "from client {} to any site" if network.to_site else "from any site to client {}"

    def describe(row: int) -> str:
        trip = way.format(f'"{places.clients[row]}"')
        return (
            f"The one-way roads allow no trip {trip}. Add a road, or check One way and Direction."
        )

    severe = need_reach or not reached.any()
    findings.each(~reached, describe, "Clients", "Client", "error" if severe else "warning")
    findings.raise_errors()
    return links
