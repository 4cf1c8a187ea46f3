"""A median plan to and from its tables."""

import numpy as np
import pandas as pd

from ...core.case import Tables
from ...core.messages import Findings
from ...core.values import positions
from ..plans import nearest_service, plan_tables, read_open
from ..territory import Territory
from .free_sites import FreeSites, Plan, sites_of
from .instance import Instance


def read_plan(instance: Instance, tables: Tables, findings: Findings) -> Plan:
    read = _read_free_sites if instance.anywhere else read_open
    return read(instance.territory, tables["Open"], findings)


def _read_free_sites(territory: Territory, rows: pd.DataFrame, findings: Findings) -> FreeSites:
    """A row is a site of the case if it has its name, and its position or none."""
    at = territory.coordinates
    xy, site = rows[list(at.columns)].to_numpy(float), positions(rows["Site"], territory.sites)
    same = np.abs(xy - at.sites[site]) <= 1e-7 * (1 if at.geographic else np.ptp(at.clients))
    listed = (site >= 0) & (same | np.isnan(xy)).all(axis=1)
    findings.each(
        ~listed & np.isnan(xy).any(axis=1),
        lambda row: (
            f'"{rows["Site"].iloc[row]}" is not in {territory.site_table}, so it needs '
            f"{' and '.join(at.columns)} here."
        ),
        "Open",
        "Site",
    )
    if at.geographic:
        text = "This is no place on the globe. Latitude goes up to 90, and Longitude to 180."
        findings.each((np.abs(xy) > (180, 90)).any(axis=1), lambda _: text, "Open", "Latitude")
    findings.raise_errors()
    names = tuple(rows["Site"][~listed])
    return FreeSites(territory, site[listed].astype(np.int64), xy[~listed], names)


def write_plan(instance: Instance, plan: Plan) -> Tables:
    territory, opened = sites_of(instance, plan)
    return plan_tables(territory, np.sort(opened), nearest_service(territory, opened))
