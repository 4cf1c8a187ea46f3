import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner_app.location.mobile.methods import interchange


@given(seed=st.integers(0, 10**6), count=st.integers(1, 4))
def test_swaps_cost_what_they_were_priced_at(seed, count):
    random = np.random.default_rng(seed)
    distance, weight = random.integers(0, 9, (6, 10)).astype(float), random.random(10)
    opened, nearest, loss = np.arange(count), interchange.new_nearest(10), np.zeros(6)
    interchange.assign_all(distance, nearest, opened, count)
    for slot in random.integers(count, size=5):
        entering = random.choice(np.setdiff1d(range(6), opened))
        expected = weight @ nearest.first_distance
        expected -= interchange.swap_prices(distance, weight, nearest, entering, opened, loss)
        expected += loss[opened[slot]]
        leaving, opened[slot] = opened[slot], entering
        interchange.open_site(distance, nearest, entering)
        interchange.close_site(distance, nearest, leaving, opened, count)
        assert weight @ distance[opened].min(axis=0) == pytest.approx(expected)
