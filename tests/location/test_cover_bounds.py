"""The bounds on the number of sites that cover everyone."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from planner_app.core.control import Control
from planner_app.location.search import cover_decomposition
from planner_app.location.search.cover_bound import cover_ascent


def raised(covers, forced, points, steps, sites_an_area):
    matrix = sparse.csr_array(covers.astype(float))
    ascent = cover_ascent(matrix, forced)
    ascent.climb(steps, len(covers), np.inf, Control())
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cover_decomposition, "_FIRST_SITES", sites_an_area)
        bounds = cover_decomposition.raised_bounds(
            matrix, forced, ascent.best, points, 0, Control()
        )
        return ascent.best.bound, list(bounds)


@given(st.integers(0, 10**6), st.sampled_from([0, 5, 200]), st.sampled_from([0.7, 1.5, 20]))
def test_no_bound_exceeds_the_fewest_sites_of_exhaustive_search(seed, steps, sites_an_area):
    random = np.random.default_rng(seed)
    covers = random.random((10, 18)) < 0.2
    covers[random.integers(10, size=18), range(18)] = True
    forced = random.random(10) < 0.1
    choices = np.array(list(product((0, 1), repeat=10)))
    valid = (choices @ covers).all(axis=1) & (choices >= forced).all(axis=1)
    plain, bounds = raised(covers, forced, random.random((10, 2)), steps, sites_an_area)
    assert bounds == sorted(bounds)
    assert plain <= bounds[-1] <= choices[valid].sum(axis=1).min() + 1e-9


def test_each_of_several_triangles_needs_two_sites_where_the_relaxation_has_one_and_a_half():
    covers = np.kron(np.eye(4), 1 - np.eye(3)) > 0
    points = np.repeat(np.arange(4.0), 3)[:, None]
    plain, bounds = raised(covers, np.zeros(12, bool), points, 0, 1.5)
    assert plain == pytest.approx(6)
    assert bounds[-1] == pytest.approx(8)
