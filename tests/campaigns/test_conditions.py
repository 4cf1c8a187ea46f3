import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner_app.campaigns.conditions import (
    Comparison,
    ConditionError,
    People,
    parse_condition,
    write_condition,
)

PEOPLE = People(
    pd.DataFrame(
        {
            "Customer": ["1", "2", "3", "4"],
            "Segment": ["Senior", "student", "Food and Drink", None],
            "Age": [70, 17, None, 18],
            "Terms and conditions": [True, False, True, None],
            "Joined": ["2020-01-05", "2026-06-01", None, "2024-01-01"],
        }
    )
)


@pytest.mark.parametrize(
    ("condition", "who"),
    [
        ("", "1234"),
        ("segment = SENIOR; Student AND Age >= 18", "1"),
        ("Segment <> Senior; Student", "34"),
        ("Age < 18", "2"),
        ("Age = 18.0", "4"),
        ("Age <> 17", "134"),
        ("Segment = Food and Drink and Terms and conditions = Y", "3"),
        ("Joined <= 2024-01-01", "14"),
    ],
)
def test_who_passes(condition, who):
    assert "".join(PEOPLE.frame["Customer"][PEOPLE.passes(condition)]) == who


@pytest.mark.parametrize("condition", ["Age", "Age >", "Age > 1; 2", "Age = 1 or Age = 2", "= 1"])
def test_what_cannot_be_read_is_refused(condition):
    with pytest.raises(ConditionError):
        PEOPLE.count(condition)


def test_a_value_that_nobody_has_today_is_only_doubted():
    assert PEOPLE.count("Segment = Premium") == 0
    assert 'No customer has "Premium"' in PEOPLE.doubts("Segment = Premium")[0]


words = st.lists(st.sampled_from(["a", " and ", ";", '"', "<", "=", "7"]), min_size=1, max_size=4)
words = words.map(lambda parts: "".join(parts).strip())


@settings(max_examples=60)
@given(st.lists(st.builds(Comparison, words, st.just("<>"), st.tuples(words, words)), max_size=3))
def test_a_written_condition_reads_back(comparisons):
    assert list(parse_condition(write_condition(comparisons))) == comparisons
