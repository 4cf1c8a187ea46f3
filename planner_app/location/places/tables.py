"""The columns and settings that say where rows are when they have no latitude and longitude."""

import numpy as np
import pandas as pd

from ...core.case import Case
from ...core.schema import Field, Kind
from ...core.values import is_blank

STOP, LEAVE_OUT = "stop", "leave out"

_PROJECTED_FROM = 50_000  # national grids and UTM count in metres or feet

# No problem reads these unless it places rows by them, which it then says.
ADDRESS_COLUMNS = (
    Field(
        "Postcode",
        Kind.TEXT,
        "Places a row that has no coordinates, by the Postcode file.",
        False,
        aliases=("Postal code", "ZIP", "ZIP code", "PLZ", "Postleitzahl", "Code postal"),
        read_by=(),
    ),
    Field(
        "Town",
        Kind.TEXT,
        "Places a row that has no coordinates and no known postcode.",
        False,
        aliases=("City", "Locality", "Ort", "Stadt", "Ville"),
        read_by=(),
    ),
    Field(
        "State",
        Kind.TEXT,
        "Tells towns of one name apart: a name or a code.",
        False,
        aliases=("Province", "Canton", "Bundesland"),
        advanced=True,
        read_by=(),
    ),
    Field(
        "Country",
        Kind.TEXT,
        "A name or an ISO code. Blank: the setting Country.",
        False,
        aliases=("Country code",),
        advanced=True,
        read_by=(),
    ),
)


def _filled(column: pd.Series) -> np.ndarray:
    return column.notna().to_numpy() & ~is_blank(column)


def _is_placed_by(case: Case, *columns: str) -> bool:
    """Whether some row has one of these columns in place of coordinates."""
    for frame in (case.tables.get(table, pd.DataFrame()) for table in ("Clients", "Sites")):
        bare = frame.filter(["X", "Latitude"]).isna().all(axis=1).to_numpy()
        if any(column in frame and (bare & _filled(frame[column])).any() for column in columns):
            return True
    return False


def _looks_projected(case: Case) -> bool:
    clients = case.tables.get("Clients", {})
    north = clients["Y"] if "Y" in clients else pd.Series()
    return north.dtype.kind == "f" and bool(north.abs().max() > _PROJECTED_FROM)


PLACING_SETTINGS = (
    Field(
        "Coordinate system",
        Kind.TEXT,
        "Of X and Y, such as EPSG:2056. They are then placed on the globe, and measured there.",
        False,
        advanced=True,
        aliases=("CRS",),
        wanted_if=_looks_projected,
    ),
    Field(
        "Country",
        Kind.TEXT,
        "For towns and postcodes in rows that give none: a name or an ISO code.",
        False,
        wanted_if=lambda case: _is_placed_by(case, "Town", "Postcode"),
        advanced=True,
    ),
    Field(
        "Postcode file",
        Kind.TEXT,
        "A GeoNames postcode file, such as DE.txt or DE.zip. Separate several with semicolons.",
        False,
        file_types=(".zip", ".txt"),
        wanted_if=lambda case: _is_placed_by(case, "Postcode"),
        advanced=True,
    ),
    Field(
        "Unplaced",
        Kind.CHOICE,
        "What to do about rows that cannot be placed.",
        False,
        default=STOP,
        choices=(STOP, LEAVE_OUT),
        advanced=True,
        label="Unplaced rows",
    ),
    Field(
        "Sum by place",
        Kind.FLAG,
        "Count all rows of Clients at one position as one client, with their demand summed.",
        False,
        default=False,
        advanced=True,
    ),
)
