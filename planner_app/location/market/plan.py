"""A market plan to and from its tables."""

import numpy as np

from ...core.case import Tables
from ...core.messages import Findings
from ..plans import plan_tables, read_open, single_service, with_columns
from .instance import Instance
from .shares import shares_of


def read_plan(instance: Instance, tables: Tables, findings: Findings) -> np.ndarray:
    return read_open(instance.territory, tables["Open"], findings)


def write_plan(instance: Instance, opened: np.ndarray) -> Tables:
    """A site's Load is the demand that it wins from all clients. Each client is listed with the
    site of ours that pulls it most, and with what all of ours win of it together."""
    territory, opened = instance.territory, np.sort(opened)
    shares = shares_of(instance, opened)
    service = single_service(territory, shares.strongest)
    tables = plan_tables(territory, opened, service)
    won, has_today = shares.won[opened], territory.rules.existing.any()

    sites = tables["Open"].assign(Load=won)
    word = territory.distances.word
    sites[f"Average {word}"] = shares.travel[opened] / np.where(won > 0, won, np.nan)
    added = {"Share of demand": won / (territory.demand.sum() or 1)}
    if has_today:
        is_new = np.isin(opened, shares.new)
        added |= {
            "Load today": np.where(is_new, np.nan, shares.won_today[opened]),
            "From competitors": np.where(is_new, shares.from_competitors[opened], np.nan),
            "From our own sites": np.where(is_new, shares.from_our_sites[opened], np.nan),
        }
    sites = with_columns(sites, "Load", added).drop(columns=["Clients", f"Longest {word}"])

    ours = shares.ours[service.client]
    added = {"Demand won": territory.demand[service.client] * ours, "Our share": ours}
    if has_today:
        added["Our share today"] = shares.ours_today[service.client]
    return tables | {
        "Open": sites,
        "Assignments": with_columns(tables["Assignments"], "Demand", added),
    }
