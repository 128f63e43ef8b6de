"""Geometry of the unit torus."""

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from memagg import torus


@given(st.floats(-1e18, 1e18))
@example(-1e-20)
@example(-0.0)
def test_wrapping_is_pythons_remainder_and_stays_inside(x):
    assert float(torus.wrap(np.array(x))).hex() == (x % 1 % 1).hex()


def test_only_a_span_along_one_axis_is_warned_of():
    torus.as_positions([[0.1, 5.2], [0.9, 5.7]])
    with pytest.warns(UserWarning, match="span 1.5"):
        torus.as_positions([[0.1, 5.2], [0.9, 6.7]])


def test_the_centre_of_points_across_the_seam():
    assert torus.centre(np.array([[0.9, 0.3], [0.2, 0.5], [0.05, 0.4]])) == pytest.approx([0.05, 0.4])
