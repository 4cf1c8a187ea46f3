"""The tables and settings that all location problems share."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from ..core.case import Case
from ..core.checking import field_for
from ..core.schema import Field, Kind, Table, Written, find
from ..core.text import cell_text
from ..core.values import as_names
from .places.restating import restate_places
from .places.tables import ADDRESS_COLUMNS, PLACING_SETTINGS
from .roads.restating import note_axis_unit, restate_links
from .roads.tables import LINK_DISTANCE, LINK_TIME, ROADS, TRAVEL_SETTINGS, limit_field

MUST_OPEN, MAY_OPEN, CLOSED = "must open", "may open", "closed"
EXISTING, COMPETITOR = "existing", "competitor"
ONLY_SITES, SITES_AND_CLIENTS, ANYWHERE = "sites", "sites and clients", "anywhere"
LINK_MEASURES = ("Distance", "Cost", "Time", "Preference")

# Degrees have no declared range, so that swapped columns can be told from a slip in one cell.
_COORDINATES = (
    Field("X", Kind.NUMBER, "Position to the east, in any unit.", False, aliases=("Easting",)),
    Field("Y", Kind.NUMBER, "Position to the north, in X's unit.", False, aliases=("Northing",)),
    Field("Latitude", Kind.NUMBER, "Degrees north, from -90 to 90.", False, aliases=("Lat",)),
    Field(
        "Longitude",
        Kind.NUMBER,
        "Degrees east, from -180 to 180.",
        False,
        aliases=("Lon", "Long", "Lng", "Longitud"),
    ),
)
_COSTED = ("capacitated", "tradeoff")
_CLIENT_ALIASES = ("Customer", "User", "Demand point")
_SITE_ALIASES = ("Candidate", "Store", "Warehouse", "Depot")


def _restate(table: str, key: str, written: Written) -> pd.DataFrame:
    note_axis_unit(written)
    return restate_places(written, table, key)


def _is_set(name: str, case: Case) -> bool:
    return case.settings.get(name) is not None


def _adds_to_a_network(case: Case) -> bool:
    sites = case.tables.get("Sites", {})
    has_network = "Status" in sites and bool(sites["Status"].isin((EXISTING, COMPETITOR)).any())
    return has_network or _is_set("New sites", case)


CLIENTS = Table(
    "Clients",
    "The places to be served. Give X and Y, Latitude and Longitude, or a Town or Postcode, unless "
    "Links or Roads hold the distances.",
    (
        Field(
            "Client",
            Kind.NAME,
            "Its name. Blank: a number.",
            False,
            aliases=(*_CLIENT_ALIASES, "Name", "ID"),
        ),
        *_COORDINATES,
        Field(
            "Demand",
            Kind.NUMBER,
            "How much it counts: people, orders or tonnes.",
            False,
            default=1.0,
            minimum=0,
            aliases=("Weight", "Population"),
        ),
        Field(
            "Area type",
            Kind.CHOICE,
            "Chooses the decay curve in a balanced plan.",
            False,
            choices=("urban", "rural"),
            read_by=("balanced",),
        ),
        *ADDRESS_COLUMNS,
    ),
    key=("Client",),
    restate=partial(_restate, "Clients", "Client"),
    aliases=("Customers", "Demand points"),
)


def _not_competitors(sites: pd.DataFrame) -> pd.Series:
    return sites["Status"] != COMPETITOR


SITES = Table(
    "Sites",
    "The places where a facility may stand. Without this table every client is a site.",
    (
        Field(
            "Site",
            Kind.NAME,
            "Its name. Blank: a number.",
            False,
            aliases=(*_SITE_ALIASES, "Name", "ID"),
        ),
        *_COORDINATES,
        Field(
            "Capacity",
            Kind.NUMBER,
            "The most demand it can take, in problems that count it. Blank is unlimited.",
            False,
            minimum=0,
            placeholder="unlimited",
            read_by=(*_COSTED, "balanced"),
            counts_in=_not_competitors,
        ),
        Field(
            "Fixed cost",
            Kind.NUMBER,
            "What it costs to open, in problems that count it.",
            False,
            default=0.0,
            minimum=0,
            aliases=("Opening cost",),
            counts_in=_not_competitors,
            read_by=_COSTED,
        ),
        Field("Region", Kind.NAME, "Its region. Blank: the one whose Shape holds it.", False),
        Field(
            "Status",
            Kind.CHOICE,
            "Whether the plan must, may or may not use it. An existing site must open, and is part "
            "of today's network. A competitor is never ours.",
            False,
            default=MAY_OPEN,
            choices=(MUST_OPEN, MAY_OPEN, CLOSED, EXISTING, COMPETITOR),
        ),
        Field(
            "Attractiveness",
            Kind.NUMBER,
            "How strongly it draws clients against its rivals, such as its floor space.",
            False,
            default=1.0,
            minimum=0,
            read_by=("market",),
            advanced=True,
        ),
        *ADDRESS_COLUMNS,
    ),
    key=("Site",),
    restate=partial(_restate, "Sites", "Site"),
    required=False,
    aliases=("Candidates", "Candidate sites"),
)


def _links_from_matrix(frame: pd.DataFrame) -> pd.DataFrame:
    """A row for each filled cell of a matrix with clients down the side and sites across the top.

    Its corner may name the measure, or be `Site` if the sites run down the side.
    """
    if frame.shape[1] < 2 or any(find(name, LINKS.columns) for name in frame.columns[1:]):
        return frame
    corner = getattr(field_for(frame.columns[0], LINKS.columns), "name", "")
    down, across = ("Site", "Client") if corner == "Site" else ("Client", "Site")
    body = frame.iloc[:, 1:]
    if all(kind.kind in "fiu" for kind in body.dtypes):
        cells = body.to_numpy(float)
        filled = ~np.isnan(cells)
    else:
        cells = body.astype(object).map(cell_text).to_numpy()
        filled = ~np.isin(cells, ("", "-"))
    rows, columns = np.nonzero(filled)
    return pd.DataFrame(
        {
            down: as_names(frame.iloc[:, 0]).array.take(rows),
            across: as_names(pd.Series(body.columns, dtype=object)).array.take(columns),
            frame.columns[0] if corner in LINK_MEASURES else "Distance": cells[filled],
        }
    )


LINKS: Table = Table(
    "Links",
    "The pairs of client and site that may be used; a pair not listed cannot. A matrix with "
    "clients down the side and sites across the top will do: it holds distances unless its corner "
    "says Cost, Time or Preference.",
    (
        Field(
            "Client",
            Kind.NAME,
            "A client.",
            aliases=_CLIENT_ALIASES,
            refers_to=("Clients", "Client"),
        ),
        Field("Site", Kind.NAME, "A site that may serve it.", aliases=_SITE_ALIASES),
        LINK_DISTANCE,
        Field(
            "Cost",
            Kind.NUMBER,
            "Of serving the client's whole demand.",
            False,
            minimum=0,
            read_by=_COSTED,
        ),
        LINK_TIME,
        Field(
            "Preference",
            Kind.NUMBER,
            "The share of the client's demand that would use the site.",
            False,
            minimum=0,
            maximum=1,
            read_by=("balanced",),
        ),
    ),
    key=("Client", "Site"),
    required=False,
    advanced=True,
    aliases=("Distances", "Distance matrix"),
    reshape=_links_from_matrix,
    restate=restate_links,
)

REGIONS = Table(
    "Regions",
    "Limits on the number of open sites in each region.",
    (
        Field("Region", Kind.NAME, "Its name, as in Sites.", aliases=("Name",)),
        Field("Max open", Kind.WHOLE, "The most sites. Blank is no limit.", False, minimum=0),
        Field(
            "Min open",
            Kind.WHOLE,
            "The fewest sites.",
            False,
            default=0,
            minimum=0,
            plain_blank=True,
        ),
        Field(
            "Shape",
            Kind.TEXT,
            "Its outline as well-known text (WKT), X or longitude first. The map fills this in.",
            False,
            aliases=("WKT", "Geometry"),
        ),
    ),
    key=("Region",),
    required=False,
    strict=True,
)

TERRITORY_TABLES = (CLIENTS, SITES, LINKS, ROADS, REGIONS)

OPEN_COUNT = Field("Open", Kind.WHOLE, "How many sites to open.", minimum=1, label="Sites to open")

NEW_SITES = Field(
    "New sites",
    Kind.WHOLE,
    "Instead of Open: how many sites to add to those that exist or must open.",
    False,
    minimum=0,
    advanced=True,
    wanted_if=_adds_to_a_network,
)

# A problem that has Open declares both, and reads them with `candidates.open_count`.
COUNT_SETTINGS = (replace(OPEN_COUNT, required=False), NEW_SITES)

MAX_DISTANCE = limit_field(
    "Max distance",
    "No client is served from farther than this.",
    required=False,
    placeholder="no limit",
    advanced=True,
    wanted_if=partial(_is_set, "Max distance"),
)

CANDIDATES = Field(
    "Candidates",
    Kind.CHOICE,
    "Where a site may open: at the rows of Sites, at the clients too, or anywhere (for Shortest "
    "trips). Blank: the sites, and the clients too if Sites lists only today's network.",
    False,
    choices=(ONLY_SITES, SITES_AND_CLIENTS, ANYWHERE),
    placeholder=ONLY_SITES,
    advanced=True,
    wanted_if=partial(_is_set, "Candidates"),
)

NEW_ATTRACTIVENESS = Field(
    "New site attractiveness",
    Kind.NUMBER,
    "Of a site at a client's place, on the scale of Attractiveness in Sites.",
    False,
    minimum=0,
    placeholder="1",
    advanced=True,
    wanted_if=partial(_is_set, "New site attractiveness"),
)

TERRITORY_SETTINGS = (CANDIDATES, *TRAVEL_SETTINGS, *PLACING_SETTINGS)

OPEN = Table(
    "Open",
    "The sites to open.",
    (Field("Site", Kind.NAME, "An open site."),),
    key=("Site",),
    may_be_empty=True,
)

ASSIGNMENTS = Table(
    "Assignments",
    "Which site serves each client.",
    (
        Field("Client", Kind.NAME, "A client."),
        Field("Site", Kind.NAME, "The site that serves it.", blank_allowed=True),
        Field("Share", Kind.NUMBER, "Of its demand.", False, default=1.0, minimum=0),
    ),
    required=False,
)
