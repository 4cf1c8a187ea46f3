import pandas as pd
import pytest

import planner_app as planner
from planner_app.problems import sample_named
from tests.scheduling.xml_projects import opened

PSPLIB = """jobs (incl. supersource/sink ):  4
  - nonrenewable              :  0   N
****
PRECEDENCE RELATIONS:
jobnr.    #modes  #successors   successors
   1        1          2           2   3
   2        1          1           4
   3        1          1           4
   4        1          0
****
REQUESTS/DURATIONS:
jobnr. mode duration  R 1  R 2
------------------------------
  1      1     0       0    0
  2      1     8       4    0
  3      1     4       2    1
  4      1     0       0    0
****
RESOURCEAVAILABILITIES:
  R 1  R 2
    5    1
****
"""


@pytest.fixture(scope="module")
def study():
    return planner.solve(planner.load(sample_named("scheduling").path), time_limit=0.1)


def test_psplib_opens_directly(tmp_path):
    assert planner.solve(opened(tmp_path, PSPLIB, "p.sm")).objective == 12


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("p.sm", PSPLIB[:300], "missing or empty"),
        ("p.sm", PSPLIB.replace("   2        1 ", "   2        3 "), "several modes"),
    ],
)
def test_unusable_files_are_refused_in_plain_words(tmp_path, name, text, words):
    with pytest.raises(planner.InputError, match=words):
        opened(tmp_path, text, name)


def test_the_workbook_has_dates_trips_and_a_plan_that_reads_back(tmp_path, study):
    study.export(tmp_path / "study.xlsx")
    sheets = pd.read_excel(tmp_path / "study.xlsx", None, engine="calamine")
    assert sheets["Schedule"]["Start date"].min() == pd.Timestamp("2027-03-01")
    trips = {figure.label: figure.value for figure in study.evaluation.figures}["Trips by units"]
    assert (sheets["By unit"]["What"] == "Trip").sum() == trips > 0
    scored = planner.evaluate(study.case, {name: sheets[name] for name in ("Schedule", "Units")})
    assert (scored.objective, scored.broken) == (study.objective, ())
