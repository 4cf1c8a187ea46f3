"""The scheduling sample."""

import pandas as pd

from planner_app.core.case import Case

ABOUT = """An invented preclinical study of a drug candidate, across three laboratories.
The activities, durations, staff and transport times are all invented.
Durations and transport times are working days. A resource with no site is mobile."""

# Activity, name, duration, predecessors, sites, then what it needs.
STUDY = """
P1 | Write the study protocol      | 3 |                |       | Toxicologist, Statistician
P2 | Order starting materials      | 1 |                |       | Chemist
P3 | Prepare the ethics dossier    | 4 | P1             |       | Toxicologist
P4 | Ethics approval               | 0 | P3+5           |       |
C1 | Scout the synthesis route     | 5 |                |       | 2 Chemist
C2 | Make the reference standard   | 4 | C1; P2+3       |       | Chemist, Reactor
C3 | Make the pilot batch          | 6 | C1; P2+3       |       | 2 Chemist, Reactor
C4 | Purify the pilot batch        | 3 | C3             |       | Chemist, HPLC
C5 | Screen salts and crystals     | 5 | C4             |       | Chemist, Analyst
C6 | Make the toxicology batch     | 7 | C4; A3         |       | 2 Chemist, Reactor
C7 | Release the toxicology batch  | 2 | C6; A2         |       | Analyst, HPLC, Quality auditor
C8 | Make the labelled compound    | 5 | C2             |       | Chemist, Reactor
A1 | Develop the purity method     | 4 | C2             |       | Analyst, HPLC
A2 | Validate the purity method    | 3 | A1             |       | Analyst, HPLC, Quality auditor
A3 | Identify impurities           | 3 | C4             |       | Analyst, Mass spectrometer
A4 | Develop the plasma assay      | 5 | C2             |       | Analyst, Mass spectrometer
A5 | Validate the plasma assay     | 3 | A4             |       | Analyst, Mass spectrometer
F1 | Measure solubility            | 2 | C5 SS+2        |       | Analyst, HPLC
F2 | Develop the formulation       | 5 | F1; C5         |       | 2 Chemist
F3 | Test stability under stress   | 8 | F2; A2         |       | HPLC
F4 | Prepare dosing solutions      | 2 | F2; C7         |       | Chemist
B1 | Grow the cell lines           | 6 | P1             |       | Biologist, Cell lab
B2 | Measure potency in cells      | 4 | B1; C4         |       | Biologist, Cell lab
B3 | Screen for off-target effects | 5 | B2             |       | Biologist, Cell lab
B4 | Test liver metabolism         | 4 | B1; C8         |       | Biologist, Mass spectrometer
B5 | Test heart channel safety     | 3 | B1; C4         |       | Biologist, Cell lab
B6 | Test for gene toxicity        | 5 | B1; C7         |       | Biologist, Toxicologist, Cell lab
B7 | Measure protein binding       | 2 | C8             |       | Biologist, Analyst
T1 | Find the dose range           | 5 | P4; C4; B5     | Lyon  | Toxicologist, Biologist
T2 | Run the single-dose study     | 3 | T1; A5         | Lyon  | Toxicologist, Biologist
T3 | Analyse single-dose plasma    | 3 | T2             |       | Analyst, Mass spectrometer
T4 | Run the repeat-dose study     | 10 | T1; F4        | Lyon  | Toxicologist, 2 Biologist
T5 | Analyse repeat-dose plasma    | 5 | T4 SS+4; T4 FF+1; A5 | | Analyst, Mass spectrometer
T6 | Examine tissues               | 4 | T4             |       | Toxicologist, Biologist
R1 | Model exposure                | 3 | T3; B4; B7     |       | Statistician
R2 | Analyse the safety data       | 3 | T5; T6 FF; B6  |       | Statistician
R3 | Write the chemistry report    | 4 | F3; C7         |       | Chemist, Analyst
R4 | Write the safety report       | 4 | R1; R2; B3     |       | Toxicologist, Statistician
R5 | Audit the study records       | 2 | R3; R4 SS+2    |       | Quality auditor
R6 | Dossier ready                 | 0 | R4; R5         | Basel |
"""

RESOURCES = [
    ("Chemist", 1, "Basel"),
    ("Chemist", 1, None),
    ("Analyst", 1, "Leiden"),
    ("Analyst", 1, None),
    ("Biologist", 1, "Lyon"),
    ("Biologist", 2, None),
    ("Toxicologist", 1, "Lyon"),
    ("Toxicologist", 1, None),
    ("Statistician", 1, None),
    ("Quality auditor", 1, None),
    ("Reactor", 1, "Basel"),
    ("HPLC", 1, "Basel"),
    ("Mass spectrometer", 1, "Leiden"),
    ("Cell lab", 1, "Leiden"),
]


def study() -> tuple[Case, str]:
    activities, requirements = [], []
    for line in STUDY.strip().splitlines():
        activity, name, duration, predecessors, sites, needs = map(str.strip, line.split("|"))
        activities.append((activity, name, int(duration), predecessors, sites))
        for need in filter(None, needs.split(", ")):
            units, resource = need.split(" ", 1) if need[0].isdigit() else ("1", need)
            requirements.append((activity, resource, int(units)))
    frame = pd.DataFrame(
        activities, columns=["Activity", "Name", "Duration", "Predecessors", "Sites"]
    )
    frame["Earliest start"] = pd.to_datetime(frame["Activity"].map({"B1": "2027-03-08"}))
    frame["Deadline"] = pd.to_datetime(frame["Activity"].map({"P4": "2027-03-31"}))
    trips = [("Basel", "Leiden", 2), ("Basel", "Lyon", 1), ("Leiden", "Lyon", 2)]
    holidays = ["2027-03-26", "2027-03-29", "2027-05-06", "2027-05-17"]
    tables = {
        "Activities": frame,
        "Requirements": pd.DataFrame(requirements, columns=["Activity", "Resource", "Units"]),
        "Resources": pd.DataFrame(RESOURCES, columns=["Resource", "Units", "Site"]),
        "Transport": pd.DataFrame(trips, columns=["From", "To", "Time"]),
        "Holidays": pd.DataFrame({"Date": pd.to_datetime(holidays)}),
    }
    settings = {"Start date": "2027-03-01", "Time unit": "days", "Working days": "Mon-Fri"}
    return Case("scheduling", tables, settings), ABOUT
