import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner_app.location.mobile.methods import interchange


@given(seed=st.integers(0, 10**6), count=st.integers(1, 4))
def test_swaps_cost_what_they_were_priced_at(seed, count):
    random = np.random.default_rng(seed)
    distance = random.integers(0, 9, (6, 10)) * random.random(10)
    opened, loss = np.arange(count), np.zeros(6)
    nearest = interchange.nearest_of(distance, opened)
    for slot in random.integers(count, size=5):
        entering = random.choice(np.setdiff1d(range(6), opened))
        expected = nearest.first_distance.sum()
        expected -= interchange.evaluate_entering(distance, nearest, entering, opened, loss)
        expected += loss[opened[slot]]
        leaving, opened[slot] = opened[slot], entering
        interchange.open_site(distance, nearest, entering)
        interchange.close_site(distance, nearest, leaving, opened)
        assert distance[opened].min(axis=0).sum() == pytest.approx(expected)
