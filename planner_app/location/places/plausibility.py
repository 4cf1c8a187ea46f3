"""Positions that are valid, but unlikely to be what the user meant."""

import numpy as np

from ...core.case import Case
from ...core.cures import Several, UseColumn
from ...core.messages import MOST_ALIKE, Findings
from ...core.text import amount_text
from ..geometry import geodesy
from ..geometry.coordinates import GEOGRAPHIC, PLANAR, Coordinates
from . import gazetteer
from .towns import nearest_towns

_PROBES = 200
_FEWEST_FOR_A_CROWD = 5
# How many times the radius of the crowd a point must lie from all of it. A slipped sign moves a
# point on the globe by less than a slipped digit moves one on a plane.
_FAR_ON_GLOBE, _FAR_ON_PLANE = 3, 8
_NEAR_KM = 50  # a place within this of the others is just out of town


def check_for_degrees(case: Case, at: Coordinates, findings: Findings) -> None:
    """Warn of X and Y that fall on the world's towns when they are read as degrees."""
    points = np.concatenate([at.clients, at.sites])
    points = np.unique(points[:: 1 + len(points) // _PROBES], axis=0)
    if len(points) < 2 or (points * 2 % 1 == 0).mean() > 0.5:
        return
    readings = [(_near_towns(points[:, order]), order) for order in ([0, 1], [1, 0])]
    kilometres, order = min(readings)
    if np.isinf(kilometres):
        return
    tables = [name for name in ("Clients", "Sites") if case.tables[name]["X"].notna().any()]
    label = "Use as longitude and latitude" if order[0] == 0 else "Use as latitude and longitude"
    moves = (
        UseColumn(label, table, PLANAR[source], column)
        for table in tables
        for source, column in zip(order, GEOGRAPHIC, strict=True)
    )
    findings.assumed(
        f"X and Y are taken as lengths on a plane, but they look like degrees, near "
        f"{nearest_towns(points[:1, order])[0]}. If they are, head them "
        f"{' and '.join(GEOGRAPHIC[axis] for axis in order)}, so that distances are true.",
        tables[0],
        column="X",
        cure=Several(label, tuple(moves)),
    )


def _near_towns(lon_lat: np.ndarray) -> float:
    """How far most of the points are from a town; infinite if chance would explain it."""
    if (np.abs(lon_lat) > (180, 90)).any():
        return np.inf
    # Invented coordinates start near 0, and those of a country or a continent seldom do.
    offset = (np.abs(lon_lat).min(axis=0) > np.ptp(lon_lat, axis=0).clip(min=10)).any()
    if not offset and len(lon_lat) < 2 * _FEWEST_FOR_A_CROWD:
        return np.inf
    kilometres = float(np.quantile(gazetteer.nearest(lon_lat)[1], 0.75))
    near = 25 if offset and len(lon_lat) >= _FEWEST_FOR_A_CROWD else 4
    return kilometres if kilometres < near else np.inf


def check_for_strays(at: Coordinates, listed_sites: int, findings: Findings) -> None:
    """Warn of the odd point far from all the others. Many such points are a second crowd."""
    points = np.concatenate([at.clients, at.sites[:listed_sites]])
    if at.geographic:
        points = geodesy.unit_vectors(points) * geodesy.EQUATOR_KM
    if len(points) < _FEWEST_FOR_A_CROWD:
        return
    radius = np.linalg.norm(points - np.median(points, axis=0), axis=1)
    few = min(max(1, len(points) // 10), max(3, len(points) // 200))
    ordered = np.sort(radius)[-few - 1 :]
    far, near = (_FAR_ON_GLOBE, _NEAR_KM) if at.geographic else (_FAR_ON_PLANE, 0)
    gaps = (np.diff(ordered) > np.maximum(far * ordered[:-1], near)) & (ordered[:-1] > 0)
    if not gaps.any():
        return
    crowd = radius <= ordered[gaps.argmax()]

    def describe(point: int) -> str:
        apart = np.linalg.norm(points[crowd] - points[point], axis=1).min()
        if at.geographic:
            apart = 2 * geodesy.EQUATOR_KM * np.arcsin(min(1, apart / 2 / geodesy.EQUATOR_KM))
        gap = amount_text(apart, "km" if at.geographic else "")
        return (
            f"This place lies far from all the others ({gap} from the nearest), "
            "and may pull a site towards it. Check its position."
        )

    swapped = {(m.table, m.row) for m in findings.messages if m.column == "Latitude"}
    for point in np.flatnonzero(~crowd)[:MOST_ALIKE].tolist():
        is_client = point < len(at.clients)
        table, row = ("Clients", point) if is_client else ("Sites", point - len(at.clients))
        if (table, row) not in swapped:
            findings.warning(describe(point), table, row, at.columns[0])
