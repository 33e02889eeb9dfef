"""The shared style and the general plots."""

import matplotlib
import numpy as np
import pytest

from longwind.report.figures import general
from longwind.report.figures.style import legend, new_figure


def test_drawing_neither_takes_nor_changes_the_users_settings():
    with matplotlib.rc_context({"font.size": 30, "text.usetex": True}):
        before = dict(matplotlib.rcParams)
        figure, [axes] = new_figure()
        general.hour_lines(axes, {"a": np.arange(24.0)}, "Speed [m/s]")
        assert figure._repr_png_().startswith(b"\x89PNG")
        assert dict(matplotlib.rcParams) == before
    assert axes.yaxis.label.get_fontsize() < 10
    assert figure.canvas.manager is None


def test_distributions_are_weighted_percentages():
    _, [axes] = new_figure()
    speed, weight = np.array([0.5, 1.5, np.nan]), np.array([3.0, 1.0, 9.0])
    general.distributions(axes, {"a": speed, "b": speed}, edges=np.arange(3), weights={"a": weight})
    assert [list(patch.get_data().values) for patch in axes.patches] == [[75, 25], [50, 50]]


def test_a_diverging_map_is_centred():
    _, [axes] = new_figure()
    values = np.full((12, 24), np.nan)
    values[0, :2] = 0.9, 1.3
    general.hour_month_map(axes, values, "Factor", centre=1)
    assert axes.collections[0].get_clim() == pytest.approx((0.7, 1.3))


def test_a_density_of_whole_numbers_counts_every_pair_and_has_no_stripes():
    _, [axes] = new_figure()
    values = np.arange(3000.0) % 10
    general.scatter(axes, values, values, "x", "y")
    assert (axes.collections[0].get_array().filled(0) == 300 * np.eye(10)).all()


def test_the_legend_lists_each_name_once():
    figure, both = new_figure(1, 2)
    for axes in both:
        axes.plot([1, 2])
        axes.plot([2, 1], label="_mast")
        axes.bar([1], [1], label="bars")
    legend(figure)
    assert sorted(text.get_text() for text in figure.legends[0].get_texts()) == ["_mast", "bars"]
