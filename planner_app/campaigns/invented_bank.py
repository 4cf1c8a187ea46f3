"""An invented bank of any size, in the tables that a marketing department has: scores, customers
with consent, a calendar with send windows, and rules of every kind."""

import numpy as np
import pandas as pd

from ..core.case import Case
from ..core.values import names_from
from .tables import ACTIVITIES, CONFLICT_RULES, CONSTRAINTS, CUSTOMERS, EXCLUSIONS, HISTORY, SCORES

FIRST_DAY = pd.Timestamp("2027-03-01")  # a Monday
CALL, LETTER, EMAIL, TEXT = "Call", "Letter", "Email", "Text"

_COSTS = {CALL: 4.5, LETTER: 0.9, EMAIL: 0.02, TEXT: 0.05}
_SEGMENTS = {"Mass": 0.55, "Premium": 0.15, "Senior": 0.2, "Student": 0.1}
# Product, share of customers with a score, mean response probability
_CAMPAIGNS = {
    "Gold card": ("Cards", 0.6, 0.04),
    "Personal loan": ("Loans", 0.5, 0.025),
    "Savings": ("Savings", 0.7, 0.03),
    "Home insurance": ("Insurance", 0.45, 0.025),
    "Mobile app": ("Digital", 0.5, 0.08),
    "Mortgage": ("Loans", 0.25, 0.006),
}
# Campaign, channel, first and last day from 0, margin, audience, control share
_CALENDAR = (
    ("Gold card", CALL, 0, 11, 180, "Age >= 21", 0.1),
    ("Gold card", EMAIL, 15, 17, 60, "", None),
    ("Personal loan", CALL, 7, 25, 320, "Age >= 21 and Age < 70", 0.1),
    ("Personal loan", LETTER, 3, None, 150, "Segment <> Student", None),
    ("Savings", EMAIL, 1, 4, 40, "", 0.05),
    ("Savings", LETTER, 22, None, 70, "", None),
    ("Home insurance", CALL, 21, 32, 200, "Segment <> Student", None),
    ("Home insurance", EMAIL, 9, 11, 70, "", None),
    ("Mobile app", TEXT, 10, None, 12, "Segment = Mass; Student", None),
    ("Mortgage", LETTER, 29, 31, 900, "Age >= 25 and Age < 60", None),
)


def generate_bank(customers: int, branches: int, seed: int = 0) -> Case:
    """Five weeks from `FIRST_DAY`. Budgets and capacities grow with the number of customers."""
    random = np.random.default_rng(seed)
    names = _numbered("K", np.arange(customers), 7)
    scores = {
        campaign: np.where(
            random.random(customers) < share, random.beta(1.2, 1.2 / mean, customers), np.nan
        ).round(4)
        for campaign, (_, share, mean) in _CAMPAIGNS.items()
    }
    exclusions = [
        ("Do not contact = Y", "", "Do not contact"),
        ("Email consent <> Y", EMAIL, "No email consent"),
        ("Phone consent <> Y", f"{CALL}; {TEXT}", "No phone consent"),
    ]
    conflicts = [(CALL, CALL, 13), (LETTER, CALL, 4)]
    tables = {
        ACTIVITIES.name: _activities(),
        SCORES.name: pd.DataFrame({"Customer": names, **scores}),
        CUSTOMERS.name: _customers(names, branches, random),
        EXCLUSIONS.name: pd.DataFrame(exclusions, columns=["Customers", "Channels", "Name"]),
        CONSTRAINTS.name: _limits(customers, branches),
        CONFLICT_RULES.name: pd.DataFrame(conflicts, columns=["Channel 1", "Channel 2", "Lag"]),
        HISTORY.name: _history(names, random),
    }
    return Case("campaigns", tables)


def _numbered(prefix: str, numbers: np.ndarray, width: int) -> pd.Series:
    labels = prefix + pd.RangeIndex(1, numbers.max() + 2).astype("str").str.zfill(width)
    return names_from(numbers, labels)


def _activities() -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Activity": f"{campaign} {channel.lower()}",
            "Day": FIRST_DAY + pd.Timedelta(days=first),
            "Last day": pd.NaT if last is None else FIRST_DAY + pd.Timedelta(days=last),
            "Weekdays": "Mon-Fri" if channel == CALL else "",
            "Channel": channel,
            "Target products": _CAMPAIGNS[campaign][0],
            "Cost": _COSTS[channel],
            "Margin": margin,
            "Campaign": campaign,
            "Customers": audience,
            "Control share": control_share,
        }
        for campaign, channel, first, last, margin, audience, control_share in _CALENDAR
    )


def _customers(names: pd.Series, branches: int, random: np.random.Generator) -> pd.DataFrame:
    count = len(names)
    household = random.integers(0, count, count)
    segment = random.choice(list(_SEGMENTS), count, p=list(_SEGMENTS.values()))
    age = np.where(
        segment == "Senior", random.integers(65, 90, count), random.integers(22, 65, count)
    )
    size = random.uniform(0.5, 1.5, branches)

    def answers(share: float) -> np.ndarray:
        return np.where(random.random(count) < share, "Y", "N")

    columns = {
        "Customer": names,
        "Household": _numbered("H", household, 7).cat.remove_unused_categories(),
        "Segment": segment,
        "Branch": _numbered("B", random.choice(branches, count, p=size / size.sum())[household], 3),
        "Age": np.where(segment == "Student", random.integers(18, 27, count), age),
        "Email consent": answers(0.7),
        "Phone consent": answers(0.75),
        "Do not contact": answers(0.04),
    }
    return pd.DataFrame(columns)


def _limits(customers: int, branches: int) -> pd.DataFrame:
    def limit(name: str, kind: str, bound: float, **cells: object) -> dict[str, object]:
        return {"Name": name, "Type": kind, "Bound": max(1, round(bound)), **cells}

    most, each = "Maximum assignment", "Maximum contact"
    seniors = {"Channels": LETTER, "Customers": "Segment = Senior", "Hard": "yes"}
    weekly = {"Channels": CALL, "Each": "Branch", "Every": "week"}
    return pd.DataFrame(
        [
            limit("Total budget", "Budget", 1.1 * customers),
            limit("Loan budget", "Budget", 0.35 * customers, Campaigns="Personal loan"),
            limit("Calls a day", most, 0.005 * customers, Channels=CALL, Every="day"),
            limit("Calls per branch", most, 0.028 * customers / branches, **weekly),
            limit("Letters to seniors", "Minimum assignment", 0.15 * customers, **seniors),
            limit("Two in any seven days", each, 2, Within=7),
            limit("Two letters per household", each, 2, Channels=LETTER, Each="Household"),
            limit("One call per household", each, 1, Channels=CALL, Each="Household"),
            limit("Each campaign once", each, 1, Each="Campaign"),
        ]
    )


def _history(names: pd.Series, random: np.random.Generator) -> pd.DataFrame:
    count = len(names) // 5
    columns = {
        "Customer": names.iloc[np.sort(random.integers(0, len(names), count))].to_numpy(),
        "Day": FIRST_DAY - pd.to_timedelta(random.integers(1, 21, count), "D"),
        "Channel": random.choice(list(_COSTS), count),
        "Campaign": random.choice(["Winter saver", "Cashback", "Savings"], count),
    }
    return pd.DataFrame(columns)
