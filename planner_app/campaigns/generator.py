"""Invented cases of any size, in the shape of the generated instances in the paper's Table 1.10.

As there, campaigns of one to four activities share a channel, a product and a profit for each
customer, and customers fall into a limited number of eligibility patterns.
"""

import numpy as np
import pandas as pd

from ..core.case import Case
from ..core.values import names_from
from .rules import ConflictRule, Contacts
from .tables import ACTIVITIES, ALL, CONFLICT_RULES, CONSTRAINTS, ELIGIBILITY, Type

DAYS = 120
CHANNEL_COSTS = {"call center": 9.1, "direct mail": 1.4, "email": 0.0, "text message": 0.035}

_LAGS = (
    ("call center", "call center", 90),
    ("direct mail", "direct mail", 80),
    ("text message", "text message", 90),
    ("email", "email", 90),
    ("call center", "direct mail", 70),
    ("direct mail", "call center", 80),
    ("email", "text message", 70),
    ("text message", "email", 70),
)
_CUSTOMERS_PER_BATCH = 50_000


def generate(
    customers: int, activities: int, eligible: float = 0.15, patterns: int = 300, seed: int = 0
) -> Case:
    """`eligible` is the share of the activities that a customer may get, on average."""
    random = np.random.default_rng(seed)
    campaign = np.repeat(np.arange(activities), random.integers(1, 5, activities))[:activities]
    campaigns = campaign[-1] + 1
    channel = np.array(list(CHANNEL_COSTS))[random.permutation(campaigns) % 4][campaign]
    side_product = random.choice(["", "; 11", "; 12"], campaigns, p=[0.7, 0.15, 0.15])
    products = np.char.add(random.integers(1, 11, campaigns).astype(str), side_product)
    calendar = pd.DataFrame(
        {
            "Activity": np.arange(1, activities + 1).astype(str),
            "Day": random.integers(1, DAYS + 1, activities),
            "Channel": channel,
            "Target products": products[campaign],
            "Cost": [CHANNEL_COSTS[name] for name in channel],
            "Campaign": np.char.add("Campaign ", (campaign + 1).astype(str)),
        }
    )
    allowed = _patterns(random, campaign, eligible, min(patterns, customers))
    pattern = random.permutation(customers) % len(allowed)
    reach = np.bincount(pattern) @ allowed
    offers = _offers(random, calendar, campaign, allowed, pattern)
    rules = [(first, ALL, second, ALL, lag) for first, second, lag in _LAGS]
    tables = {
        ACTIVITIES.name: calendar,
        ELIGIBILITY.name: offers,
        CONSTRAINTS.name: _constraints(calendar, reach, customers),
        CONFLICT_RULES.name: pd.DataFrame(rules, columns=[c.name for c in CONFLICT_RULES.columns]),
    }
    return Case("campaigns", tables)


def _patterns(
    random: np.random.Generator, campaign: np.ndarray, eligible: float, count: int
) -> np.ndarray:
    """Pattern by activity, none of them empty, with the wanted share of true cells."""
    luck = random.random((count, campaign[-1] + 1))
    luck[np.arange(count), luck.argmin(axis=1)] = 0
    luck = luck[:, campaign]
    return luck <= np.quantile(luck, eligible)


def _offers(
    random: np.random.Generator,
    calendar: pd.DataFrame,
    campaign: np.ndarray,
    allowed: np.ndarray,
    pattern: np.ndarray,
) -> pd.DataFrame:
    total = int(allowed.sum(axis=1)[pattern].sum())
    customer, activity = np.empty(total, np.int32), np.empty(total, np.int16)
    profit, probability = np.empty(total), np.empty(total)
    cost, done = calendar["Cost"].to_numpy(), 0
    appeal = random.uniform(0.5, 1.5, campaign[-1] + 1)[campaign] * (1 + cost / 6)
    for start in range(0, len(pattern), _CUSTOMERS_PER_BATCH):
        who, what = np.nonzero(allowed[pattern[start : start + _CUSTOMERS_PER_BATCH]])
        is_new = np.diff(who * len(campaign) + campaign[what], prepend=-1) != 0
        draw = np.cumsum(is_new) - 1  # one for each customer and campaign
        chance = np.minimum(random.beta(0.8, 25, draw[-1] + 1)[draw] * appeal[what], 1).round(5)
        revenue = random.lognormal(4.0, 1.2, draw[-1] + 1)[draw]
        rows = slice(done, done := done + len(who))
        customer[rows], activity[rows], probability[rows] = start + who, what, chance
        profit[rows] = (chance * revenue - cost[what]).round(4)
    names = pd.Index(np.arange(1, len(pattern) + 1)).astype("str")
    columns = {
        "Customer": names_from(customer, names),
        "Activity": names_from(activity, pd.Index(calendar["Activity"])),
        "Expected profit": profit,
        "Response probability": probability,
    }
    return pd.DataFrame(columns, copy=False)


def _constraints(calendar: pd.DataFrame, reach: np.ndarray, customers: int) -> pd.DataFrame:
    """The published rule set, with bounds scaled to how many customers each rule can reach."""

    def audience(first: int, last: int, channels: str, product: str = "") -> float:
        counts = calendar["Day"].between(first, last)
        counts &= calendar["Target products"].str.endswith(product)
        counts &= calendar["Channel"].isin(channels.split("; ")) | (channels == ALL)
        return customers * -np.expm1(-reach[counts].sum() / customers / 2.5)

    written = "direct mail; email; text message"
    rows = (
        (Type.MINIMUM_ASSIGNMENT, 31, 60, "direct mail", "", 0.35),
        (Type.MINIMUM_ASSIGNMENT, 1, 30, "email", "", 0.5),
        (Type.MAXIMUM_ASSIGNMENT, 61, 90, "call center", "", 0.04),
        (Type.MAXIMUM_ASSIGNMENT, 91, DAYS, "text message", "", 0.2),
        (Type.BUDGET, 1, DAYS, "call center", "", 0.9),
        (Type.BUDGET, 1, DAYS, written, "", 0.45),
        (Type.MINIMUM_SALES, 1, DAYS, ALL, "11", 0.03),
        (Type.MAXIMUM_SALES, 1, DAYS, ALL, "12", 0.012),
    )
    cells = []
    for kind, first, last, channels, product, rate in rows:
        bound = round(rate * audience(first, last, channels, product), 2)
        cells.append((kind.value, first, last, channels, product or ALL, bound))
    cells.append((Type.MAXIMUM_CONTACT.value, 1, DAYS, ALL, ALL, 3))
    return pd.DataFrame(cells, columns=[c.name for c in CONSTRAINTS.columns[:6]])


def generate_tight(customers: int, rules: int, slack: float = 0.005, seed: int = 0) -> Case:
    """Many hard limits, each within the share `slack` of what a hidden plan uses. That plan pays
    no heed to profit, so the case has a solution, but none near the most profitable plan."""
    random, count, channels = np.random.default_rng(seed), 40, ("call", "mail", "sms")
    calendar = pd.DataFrame(
        {
            "Activity": [f"a{number}" for number in range(count)],
            "Day": random.integers(1, 15, count),
            "Channel": random.choice(channels, count),
            "Target products": random.choice(["a", "b", "c", "a; b", "a; c", "b; c"], count),
            "Cost": (random.uniform(0, 8, count) * (random.random(count) < 0.9)).round(2),
        }
    )
    contacts = Contacts.of(calendar.assign(Campaign=""))
    conflict = ConflictRule(0, ALL, ALL, ALL, "a; b", 3).forbids(contacts, contacts)
    eligible, hidden = random.random((customers, count)) < 0.8, np.zeros((customers, count), bool)
    everyone = np.arange(customers)
    for wish in np.argsort(random.random(hidden.shape) + random.random(count), axis=1).T:
        hidden[everyone, wish] = eligible[everyone, wish] & ~(hidden & conflict[wish]).any(axis=1)
    probability = (0.3 * random.random(hidden.shape)).round(3)
    limits = []
    for _ in range(rules):
        kind = list(Type)[random.integers(len(Type))]
        start, end = ((1, 14), (1, 7), (8, 14), (4, 10))[random.integers(4)]
        scope = random.choice([ALL, "mail; sms", *channels]), random.choice([ALL, ALL, *"abc"])
        counted = (
            hidden & contacts.matching(*scope) & calendar["Day"].between(start, end).to_numpy()
        )
        use = calendar["Cost"].to_numpy() if kind is Type.BUDGET else 1
        used = (counted * (probability if kind.counts_sales else use)).sum(axis=1)
        bound = used.sum() * (1 - slack if kind.is_minimum else 1 + slack)
        if kind.per_customer:
            bound = used.min() if kind.is_minimum else used.max()
        limits.append((kind.value, start, end, *scope, bound, "", True))
    who, what = np.nonzero(eligible)
    offers = {
        "Customer": who,
        "Activity": calendar["Activity"].to_numpy()[what],
        "Expected profit": random.normal(6, 8, len(who)).round(1),
        "Response probability": probability[who, what],
    }
    tables = {
        ACTIVITIES.name: calendar,
        ELIGIBILITY.name: pd.DataFrame(offers),
        CONSTRAINTS.name: pd.DataFrame(limits, columns=[c.name for c in CONSTRAINTS.columns[:8]]),
        CONFLICT_RULES.name: pd.DataFrame(
            [(ALL, ALL, ALL, "a; b", 3)], columns=[c.name for c in CONFLICT_RULES.columns]
        ),
    }
    return Case("campaigns", tables)
