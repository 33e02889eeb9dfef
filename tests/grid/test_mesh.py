"""Distances, nearest nodes and weights, against Mosshammer (2016), Gruber (2017) and algebra."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from longwind import InputError
from longwind.core.geodesy import distance
from longwind.io.grid.mesh import INTERPOLATIONS, Mesh, Node, inverse_distance_weights

MERRA = Mesh.of(np.arange(-90, 90.1, 0.5), np.arange(540) * 2 / 3 - 180)
MERRA2 = Mesh.of(np.arange(-90, 90.1, 0.5), np.arange(576) * 0.625 - 180)
CELLS = Mesh.of(np.arange(-1.0, 3), np.arange(-1.0, 3))
CELL = (0.25, 0.25)


def value(mesh, at, interpolation, field):
    return sum(weight * field(*node) for node, weight in mesh.stencil(at, interpolation, CELL))


def test_distance_is_an_arc_and_broadcasts():
    quarter = np.pi / 2 * 6378.388
    found = distance(0, 0, [0, 90, 0, 0], [0, 17, -90, 180])
    assert found == pytest.approx([0, quarter, quarter, 2 * quarter])
    assert distance(0, 179.5, 0, -179.5) == pytest.approx(quarter / 90)


@pytest.mark.parametrize(
    ("site", "node", "km"),
    [
        ((-45.7525, 168.271667), (-46, 168), [34.68, 35.18, 41.19]),
        ((-45.760556, 169.905), (-46, 170), [27.65, 29.93, 51.70]),
        ((-40.296111, 175.808333), (-40.5, 176), [27.9147, 36.78, 46.23]),
    ],
)
def test_nearest_nodes_of_new_zealand_farms(site, node, km):
    ranked = MERRA.nearest(site, 3)
    assert ranked[0][0] == node
    assert [away for _, away in ranked] == pytest.approx(km, abs=0.005)


def test_nearest_node_of_bacabal():
    assert MERRA2.nearest((-4.243056, -44.79499), 1) == [((-4, -45), pytest.approx(35.4, abs=0.05))]


def test_ties_go_to_the_lower_latitude_then_longitude():
    mesh = Mesh.of(np.array([0.5, -0.5]), np.array([1.0, 0.0]))
    ranked = [node for node, _ in mesh.nearest((0, 0.5))]
    assert ranked == [(-0.5, 0), (-0.5, 1), (0.5, 0), (0.5, 1)]


@given(st.floats(-80, 80), st.floats(-180, 180))
def test_ranking_agrees_with_a_search_of_every_node(latitude, longitude):
    north, east = np.meshgrid(MERRA2.latitudes, MERRA2.longitudes[::4])
    mesh = Mesh(MERRA2.latitudes, MERRA2.longitudes[::4])
    expected = np.partition(distance(latitude, longitude, north, east).ravel(), range(6))[:6]
    assert [km for _, km in mesh.nearest((latitude, longitude), 6)] == pytest.approx(
        expected, abs=1e-5
    )


def test_bilinear_example():
    corners = {(0, 0): 4, (0, 1): 6, (1, 0): 8, (1, 1): 12}
    assert value(CELLS, (0.5, 0.25), "bilinear", lambda *node: corners[node]) == pytest.approx(6.75)


def test_bicubic_example():
    weights = [weight for _, weight in CELLS.stencil((0, 0.5), "bicubic", CELL)]
    assert weights == pytest.approx([-0.0625, 0.5625, 0.5625, -0.0625])
    assert value(CELLS, (0.25, 0.5), "bicubic", lambda t, s: s**3 + t**2) == pytest.approx(0.1875)


@pytest.mark.parametrize(("power", "expected"), [(1, 3.2726), (2, 3.2690)])
def test_inverse_distance_example(power, expected):
    km = np.array([away for _, away in MERRA.nearest((-45.7525, 168.271667), 3)])
    found = inverse_distance_weights(km, power) @ [3.51, 2.94, 3.38]
    assert found == pytest.approx(expected, abs=5e-5)


def test_inverse_distance_takes_four_nodes_to_the_first_power():
    stencil = MERRA.stencil((-45.7525, 168.271667), "inverse-distance", CELL)
    assert len(stencil) == 4
    assert stencil[0][1] / stencil[2][1] == pytest.approx(41.19 / 34.68, abs=1e-3)


@pytest.mark.parametrize("interpolation", INTERPOLATIONS)
@pytest.mark.parametrize("site", [(0.0, 1.0), (2.0, -1.0)])
def test_a_site_on_a_node_takes_that_node_alone(interpolation, site):
    assert CELLS.stencil(site, interpolation, CELL) == [(site, 1.0)]


@given(st.floats(-88, 88), st.floats(-180, 360), st.sampled_from(INTERPOLATIONS))
def test_a_global_grid_has_no_seam(latitude, longitude, interpolation):
    def smooth(north, east):
        return np.cos(np.radians(north)) * np.sin(np.radians(east + 45))

    tolerance = {"bilinear": 1e-4, "bicubic": 1e-5}.get(interpolation, 1e-2)
    found = value(MERRA2, (latitude, longitude), interpolation, smooth)
    assert found == pytest.approx(smooth(latitude, longitude), abs=tolerance)


def test_conventions_give_one_mesh():
    eastward = Mesh.of(np.float32([52.6, 52.35]), np.float32([0, 0.25, 359.75]))
    assert eastward == Mesh.of(np.array([52.35, 52.6]), np.array([-0.25, -5.9e-13, 0.25]))
    assert Mesh.of(np.zeros(1), np.array([-179.75, -180, 179.75])).longitudes[0] == 179.75


def test_the_edge_allows_half_a_cell_to_methods_that_have_their_nodes():
    assert CELLS.stencil((2.49, -1.49), "nearest", CELL) == [(Node(2, -1), 1.0)]
    with pytest.raises(InputError, match=r"outside the grid.*latitudes -1 to 2.*4 × 4"):
        CELLS.stencil((2.51, 0), "nearest", CELL)
    with pytest.raises(InputError, match=r"needs 2 × 2.*interpolation='nearest'"):
        CELLS.stencil((2.2, 0.5), "bilinear", CELL)
    with pytest.raises(InputError, match=r"needs 4 × 4.*interpolation='bilinear'"):
        CELLS.stencil((1.5, 0.5), "bicubic", CELL)


@pytest.mark.parametrize(
    ("site", "hint"),
    [
        ((55.6, 7.9), "swapped"),
        ((7.9, -55.6), "signs"),
        ((7.9, -124.4), "download an area"),  # the far side of the globe
        ((97.0, 55.6), "not a latitude"),
        ((np.nan, 55.6), "not a latitude"),
    ],
)
def test_a_site_elsewhere_is_refused_with_the_likely_cause(site, hint):
    with pytest.raises(InputError, match=hint):
        Mesh.of(np.array([8, 7.75]), np.array([55.5, 55.75])).stencil(site, "nearest", CELL)


@pytest.mark.parametrize("east", [5.0, 1.3])
def test_a_hole_between_two_areas_is_not_bridged(east):
    mesh = Mesh.of(np.arange(2.0), np.array([0.0, 1, 9, 10]))
    with pytest.raises(InputError, match="the grid"):
        mesh.stencil((0.5, east), "bilinear", CELL)


def test_unknown_method_is_refused():
    with pytest.raises(InputError, match="Did you mean 'bicubic'"):
        CELLS.stencil((0, 0), "cubic", CELL)


def test_north_east_brazil_holds_888_merra2_nodes():
    places = [(-19 + n / 2, -49 + m / 2) for n in range(37) for m in range(31)]
    nodes = {MERRA2.nearest(at, 1)[0][0] for at in places}
    assert sum(-19 <= lat <= -1 and -49 <= lon <= -34 for lat, lon in nodes) == 24 * 37
