"""The report of a market plan."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.control import Control
from ...core.report import Chart, Picture, Report, Sheet
from ...core.result import Result
from ...core.text import counted, number_text
from ..report import plan_sheet, territory_sheets
from .instance import Instance
from .shares import Shares, shares_of

_MOST_BARS = 60
_LEAST_PART = 0.01  # of a new site's demand; smaller takings are summed


def report(result: Result, control: Control) -> Report:
    instance, tables = result.instance, result.tables
    territory, shares = instance.territory, shares_of(instance, np.sort(result.plan))
    about = "Our open sites. Load is the demand that each wins."
    chart = Chart("Demand won by each site", "bar", "Site", ("Load",), on_summary=True)
    charts = (chart,) if 0 < len(result.plan) <= _MOST_BARS else ()
    opened = plan_sheet(territory, "Open", tables["Open"], about, *charts)
    about = "Each client with the site of ours that pulls it most, and what all of ours win of it."
    clients = plan_sheet(territory, "Assignments", tables["Assignments"], about)
    percent = dict.fromkeys(clients.frame.filter(like="Our share"), "0.0%")
    sheets: list[Sheet | Picture] = [opened, replace(clients, formats=percent)]
    if len(shares.new) and len(shares.old):
        sheets.append(_taken_from(instance, shares))
    if len(instance.competitors):
        sheets.append(_competitors(instance, shares))
    # The other shared sheets take each client to be served by one site.
    shared = territory_sheets(territory, tables, baseline=False)
    sheets += [sheet for sheet in shared if sheet.name in ("By region", "Places to check", "Map")]
    return Report(tuple(sheets), _remarks(instance, shares))


def _taken_from(instance: Instance, shares: Shares) -> Sheet:
    territory, rows = instance.territory, []
    is_rival = territory.rules.competitor[shares.old]
    for site, taken in zip(territory.sites[shares.new], shares.taken, strict=True):
        large = taken > _LEAST_PART * taken.sum()
        for owner, theirs in (("ours", ~is_rival), ("competitor", is_rival)):
            named = np.flatnonzero(large & theirs)
            for old in named[np.argsort(-taken[named])]:
                rows.append((site, territory.sites[shares.old[old]], owner, taken[old]))
            if len(rest := taken[~large & theirs & (taken > 0)]):
                rows.append((site, counted(len(rest), "other site"), owner, rest.sum()))
    table = pd.DataFrame(rows, columns=["New site", "Takes from", "Owner", "Demand"])
    return Sheet("Taken from", table, "Where the demand of each new site goes today.")


def _competitors(instance: Instance, shares: Shares) -> Sheet:
    rivals = instance.competitors
    before, after = shares.won_today[rivals], shares.won[rivals]
    table = pd.DataFrame(
        {
            "Competitor": instance.territory.sites[rivals],
            "Demand today": before,
            "With this plan": after,
            "Loses": before - after,
            "Share lost": 1 - after / np.where(before > 0, before, np.nan),
        }
    ).sort_values("Loses", ascending=False, ignore_index=True)
    about = "What each competitor loses to our new sites, the hardest hit first."
    return Sheet("Competitors", table, about, {"Share lost": "0.0%"})


def _remarks(instance: Instance, shares: Shares) -> tuple[str, ...]:
    demand, won = instance.territory.demand, shares.won[shares.new].sum()
    if not (won and instance.territory.rules.existing.any()):
        return ()
    rivals, own = shares.from_competitors.sum(), shares.from_our_sites.sum()
    unserved = won - rivals - own
    before, after = (
        100 * demand @ part / demand.sum() for part in (shares.ours_today, shares.ours)
    )
    return (
        f"Our market share goes from {before:.1f} % today to {after:.1f} %.",
        f"With {counted(len(shares.new), 'new site')}, a demand of {number_text(rivals)} is won "
        f"from competitors, and {number_text(own)} only moves from our own sites."
        + f" Another {number_text(unserved)} has no site today."
        * bool(unserved > 1e-9 * won),
    )
