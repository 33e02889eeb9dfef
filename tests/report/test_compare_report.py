import numpy as np
import pandas as pd
import pytest

import longwind as lw
from longwind.commands.compare.report import document
from longwind.report.document import Plot

INDEX = pd.date_range("2018", "2021", freq="6h", inclusive="left")


def site(name, seed):
    rng = np.random.default_rng(seed)
    speed, direction = 8 * rng.weibull(2, len(INDEX)), rng.uniform(0, 360, len(INDEX))
    reference = pd.DataFrame({"speed": speed, "direction": direction}, INDEX)
    measured = reference.assign(speed=speed * rng.uniform(0.9, 1.3, len(INDEX)))
    return {"name": name, "measured": measured, "reference": reference}


def draw_all(report):
    blocks = [block for section in report.sections for block in section.blocks]
    return {block.caption: block.draw() for block in blocks if isinstance(block, Plot)}


@pytest.fixture(scope="module")
def result():
    sites = [site("<b>$x^$", 1), site("=1+1", 2)]
    return lw.compare(
        {"methods": ["linear", "weibull"], "months": [6, 12], "site": sites}, workers=1
    )


def test_the_tables_hold_the_results_numbers(result):
    tables = {table.sheet: table for table in document(result).tables()}
    mae = result.summary.set_index(["months", "method"])["speed_mae"]
    assert {(row[0], row[1]): row[4] for row in tables["Pooled errors"].rows} == mae.to_dict()
    assert len(tables["Errors by site"].rows) == (2 + 1) * 2 * 3
    assert len(tables["Differences in speed"].rows) == 2 * 2
    for months, method, best, difference, low, high, _ in tables["Differences in speed"].rows:
        assert difference == pytest.approx(mae[months, method] - mae[months, best])
        assert low < difference < high


def test_each_sites_errors_are_drawn_in_percent_beside_its_factors(result):
    figure = draw_all(document(result))["Errors and bias factors at <b>$x^$ and =1+1."]
    years, _, factors = figure.axes[3:6]
    line = next(line for line in years.lines if line.get_label() == "weibull")
    expected = result.errors.query("site == '=1+1' and method == 'weibull' and months == 12")
    assert list(line.get_xdata()) == [2018, 2019, 2020]
    assert list(line.get_ydata()) == pytest.approx(list(100 * expected["speed_error"]))
    assert factors.collections[0].get_array().mean() == pytest.approx(1.1, abs=0.01)


def test_names_stay_text(result, tmp_path):
    lw.write(result, tmp_path, report="html")
    assert "<b>$x" not in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "'=1+1" in (tmp_path / "errors.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize("stuck", [False, True])
def test_one_site_and_one_method_make_a_report_even_if_it_always_fails(stuck):
    only = site("only", 3)
    if stuck:
        only["measured"] = only["measured"].assign(speed=4.0)
    result = lw.compare({"methods": "linear", "months": [24, 36], "site": only}, workers=1)
    assert result.summary["failed"].sum() == 3 * stuck
    assert "Errors and bias factors at only." in draw_all(document(result))
