import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from longwind.core.directions import (
    from_components,
    normalise,
    sector_edges,
    sector_of,
    to_components,
    wrap,
)


def test_components_give_the_direction_that_the_wind_comes_from():
    speed, direction = from_components(np.array([3.4, 0, 5, 0]), np.array([-4.65, -2, 0, 0]))
    assert speed == approx([5.7604, 2, 5, 0], abs=1e-4)
    assert direction == approx([323.83, 0, 270, np.nan], abs=0.005, nan_ok=True)


@given(st.floats(0.01, 60), st.floats(-720, 720))
def test_components_come_back_as_they_went(speed, direction):
    found, turned = from_components(*to_components(np.array([speed]), np.array([direction])))
    assert found == approx([speed])
    assert 0 <= turned[0] < 360
    assert wrap(turned - direction) == approx([0], abs=1e-6)


def test_a_tiny_negative_angle_is_north():
    assert normalise(np.array([-1e-18, 360, -90])).tolist() == [0, 0, 270]


def test_sector_edges_may_pass_through_north():
    directions = np.array([345, 0, 360, 14.9, 15, 344.9, np.nan])
    for sectors in (12, [345, *range(15, 346, 30)]):
        assert sector_of(directions, sectors).tolist() == [0, 0, 0, 0, 1, 11, 12]


def test_every_edge_opens_its_sector():
    for sectors in range(1, 361):
        assert sector_of(sector_edges(sectors), sectors).tolist() == list(range(sectors))
