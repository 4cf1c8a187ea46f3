"""The campaign samples."""

from pathlib import Path

import numpy as np
import pandas as pd

import planner_app as planner
from planner_app.campaigns.invented_bank import generate_bank
from planner_app.campaigns.tables import CONFLICT_RULES, CONSTRAINTS

CUSTOMERS = 20_000
CALL, MAIL, EMAIL, TEXT = "Call", "Direct mail", "Email", "Text message"
COST = {CALL: 6.5, MAIL: 1.2, EMAIL: 0.02, TEXT: 0.06}
PERSUASION = {CALL: 3.6, MAIL: 1.5, EMAIL: 0.5, TEXT: 0.65}
CONSENT = {CALL: 0.55, MAIL: 0.8, EMAIL: 0.7, TEXT: 0.6}

# Campaign, products, share of customers, margin of a sale, and waves as (channel, month-day)
CAMPAIGNS = (
    ("Fibre upgrade", "Internet", 0.26, 210, ((MAIL, "03-02"), (CALL, "03-16"), (CALL, "04-27"))),
    ("Unlimited 5G", "Mobile", 0.34, 120, ((TEXT, "03-04"), (EMAIL, "04-01"), (TEXT, "05-06"))),
    ("Sports pass", "TV", 0.22, 90, ((EMAIL, "03-09"), (TEXT, "03-25"), (EMAIL, "05-18"))),
    ("Family bundle", "Mobile; TV", 0.14, 260, ((CALL, "03-03"), (MAIL, "04-06"), (CALL, "05-18"))),
    ("Phone trade-in", "Devices", 0.24, 140, ((MAIL, "03-18"), (EMAIL, "04-20"), (MAIL, "05-11"))),
    ("Renewal", "Mobile", 0.16, 240, ((CALL, "04-06"), (TEXT, "04-22"), (CALL, "05-05"))),
    ("Summer roaming", "Mobile", 0.28, 45, ((EMAIL, "05-04"), (TEXT, "05-25"))),
    ("Home Wi-Fi", "Internet; Devices", 0.18, 70, ((EMAIL, "03-23"), (MAIL, "04-22"))),
    ("Film club", "TV", 0.2, 60, ((TEXT, "04-08"), (MAIL, "05-27"))),
)
FIRST, LAST = "2027-03-01", "2027-05-31"
WRITTEN = f"{MAIL}; {EMAIL}; {TEXT}"
LIMITS = (
    ("Budget", FIRST, LAST, CALL, "ALL", 21_000, "Call budget"),
    ("Budget", FIRST, LAST, WRITTEN, "ALL", 9_000, "Print and digital budget"),
    ("Maximum assignment", FIRST, "2027-03-31", CALL, "ALL", 1_100, "Call centre capacity, March"),
    ("Minimum assignment", "2027-05-01", LAST, MAIL, "ALL", 2_500, "Print contract, May"),
    ("Minimum sales", FIRST, LAST, "ALL", "TV", 600, "TV sales target"),
    ("Minimum sales", FIRST, "2027-03-31", "ALL", "Devices", 260, "Device clearance", None, 120),
    ("Maximum sales", FIRST, LAST, "ALL", "Internet", 430, "Installer capacity", "yes"),
    ("Maximum contact", FIRST, LAST, "ALL", "ALL", 4, "Four contacts a quarter"),
    (
        "Maximum contact",
        "2027-02-15",
        "2027-03-31",
        "ALL",
        "ALL",
        2,
        "Two contacts by end of March",
    ),
)
CONFLICTS = (
    ("ALL", "ALL", "ALL", "ALL", 4),
    (CALL, "ALL", CALL, "ALL", 60),
    (CALL, "ALL", MAIL, "ALL", 21),
    (MAIL, "ALL", MAIL, "ALL", 30),
    (TEXT, "ALL", TEXT, "ALL", 20),
    ("ALL", "TV", "ALL", "TV", 25),
)


def telecom() -> tuple[planner.Case, str]:
    random = np.random.default_rng(2027)
    names = np.array([f"C{number:06d}" for number in range(100_001, 100_001 + CUSTOMERS)])
    spend = random.lognormal(0, 0.35, CUSTOMERS)
    consents = {channel: random.random(CUSTOMERS) < share for channel, share in CONSENT.items()}
    liking = {channel: random.lognormal(0, 0.3, CUSTOMERS) for channel in CONSENT}
    activities, offers = [], []
    for campaign, products, share, margin, waves in CAMPAIGNS:
        fits, interest = random.random(CUSTOMERS) < share, random.beta(1.3, 36, CUSTOMERS)
        for wave, (channel, day) in enumerate(waves, 1):
            name = f"{campaign} {wave}"
            date = pd.Timestamp(f"2027-{day}")
            activities.append((name, date, channel, products, COST[channel], campaign))
            chance = np.minimum(interest * PERSUASION[channel] * liking[channel], 0.8).round(3)
            columns = {
                "Customer": names,
                "Activity": name,
                "Expected profit": (chance * margin * spend - COST[channel]).round(2),
                "Response probability": chance,
            }
            offers.append(pd.DataFrame(columns)[fits & consents[channel]])
    recent = np.sort(random.choice(CUSTOMERS, 2_500, replace=False))
    history = {
        "Customer": names[recent],
        "Day": pd.Timestamp("2027-02-01") + pd.to_timedelta(random.integers(0, 26, 2_500), "D"),
        "Channel": random.choice(list(COST), 2_500),
        "Target products": random.choice(["Mobile", "Internet", "TV"], 2_500),
    }
    headings = [column.name for column in CONSTRAINTS.columns]
    constraints = pd.DataFrame([dict(zip(headings, row, strict=False)) for row in LIMITS])
    for column in "Start day", "End day":
        constraints[column] = pd.to_datetime(constraints[column])
    tables = {
        "Activities": pd.DataFrame(
            activities,
            columns=["Activity", "Day", "Channel", "Target products", "Cost", "Campaign"],
        ),
        "Eligibility": pd.concat(offers).sort_values("Customer", kind="stable"),
        "Constraints": constraints,
        "Conflict rules": pd.DataFrame(CONFLICTS, columns=[c.name for c in CONFLICT_RULES.columns]),
        "History": pd.DataFrame(history),
    }
    about = (
        "A telecom plans nine campaigns from March to May 2027. All of the data is invented.\n"
        "Budgets, the call centre and the installers limit what it can do, and customers must not\n"
        "be contacted too often. Who should get which call, letter, email or text?"
    )
    return planner.Case("campaigns", tables), about


def bank() -> tuple[planner.Case, str]:
    about = (
        "A bank plans six campaigns for five weeks from March 2027. All of the data is invented.\n"
        "It has a score for each customer and campaign, a customer table with consent, and limits\n"
        "for its call centre, its branches and each household. Who gets what, and on which day?"
    )
    return generate_bank(10_000, 12, seed=2027), about


def worked_example() -> tuple[planner.Case, str]:
    about = (
        "The illustrative example of T. Bigler, Model-based approaches for large-scale\n"
        "optimization in business operations (Bern, 2023), Tables 1.1 to 1.4.\n"
        "Its best plan is worth 2,959.56."
    )
    return planner.load(Path(__file__).parents[2] / "tests/campaigns/example"), about
