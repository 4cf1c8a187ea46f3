"""Who gets each client's demand under a plan, and who has it today."""

from dataclasses import dataclass

import numpy as np

from .instance import Instance


@dataclass(frozen=True, eq=False)
class Shares:
    """The market is our open sites and the competitors. Today's lacks our `new` sites: those
    whose Status is not existing."""

    ours: np.ndarray  # by client: our share of its demand
    ours_today: np.ndarray
    strongest: np.ndarray  # by client: the site of ours that pulls it most, or -1
    leading: np.ndarray  # by client: whether no competitor pulls it more
    won: np.ndarray  # by site: the demand that it gets, competitors included
    won_today: np.ndarray
    travel: np.ndarray  # by site: that demand times its distance
    new: np.ndarray
    old: np.ndarray  # our existing sites and then the competitors
    taken: np.ndarray  # new by old: the demand that the one takes from the other
    from_competitors: np.ndarray  # by site, as is the next; zero unless it is new
    from_our_sites: np.ndarray


def shares_of(instance: Instance, opened: np.ndarray) -> Shares:
    """A competitor among `opened`, which breaks a rule, stays a competitor."""
    territory, rules = instance.territory, instance.territory.rules
    opened = opened[~rules.competitor[opened]]
    new, existing = opened[~rules.existing[opened]], opened[rules.existing[opened]]
    old = np.append(existing, instance.competitors)
    sites = np.append(new, old)
    ours, ours_today = np.zeros((2, len(territory.clients)))
    strongest, leading = np.full(len(ours), -1), np.zeros(len(ours), bool)
    won, won_today, travel, from_competitors, from_our_sites = np.zeros((5, len(territory.sites)))
    taken = np.zeros((len(new), len(old)))
    for rows, distance, log_pull in instance.log_pulls(sites):
        share, today = _in_proportion(log_pull), _in_proportion(log_pull[:, len(new) :])
        demand = territory.demand[rows]
        flow = demand[:, None] * share
        ours[rows] = share[:, : len(opened)].sum(axis=1)
        ours_today[rows] = today[:, : len(existing)].sum(axis=1)
        won[sites] += flow.sum(axis=0)
        won_today[old] += demand @ today
        travel[sites] += (flow * np.where(share > 0, distance, 0)).sum(axis=0)
        # A new site draws on the old ones in proportion to what they have of each client.
        taken += flow[:, : len(new)].T @ today
        if len(opened):
            own = log_pull[:, : len(opened)]
            reached = np.isfinite(own.max(axis=1))
            strongest[rows] = np.where(reached, sites[own.argmax(axis=1)], -1)
            leading[rows] = reached & (log_pull.argmax(axis=1) < len(opened))
    from_our_sites[new] = taken[:, : len(existing)].sum(axis=1)
    from_competitors[new] = taken[:, len(existing) :].sum(axis=1)
    return Shares(
        ours=ours,
        ours_today=ours_today,
        strongest=strongest,
        leading=leading,
        won=won,
        won_today=won_today,
        travel=travel,
        new=new,
        old=old,
        taken=taken,
        from_competitors=from_competitors,
        from_our_sites=from_our_sites,
    )


def _in_proportion(log_pull: np.ndarray) -> np.ndarray:
    """Rows that add up to 1, or to 0 where nothing pulls."""
    top = log_pull.max(axis=1, keepdims=True, initial=-np.finfo(float).max)
    pull = np.exp(log_pull - top)
    return pull / np.maximum(pull.sum(axis=1, keepdims=True), 1)
