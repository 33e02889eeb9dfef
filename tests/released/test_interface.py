"""Public names keep their arguments, defaults and attributes."""

import inspect
import pickle
from dataclasses import replace
from importlib import import_module
from operator import attrgetter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import longwind as lw
from longwind import power, synthesis
from longwind.report import figures

SAMPLES = Path(__file__).resolve().parents[2] / "sample_data"
COAST = SAMPLES / "synthetic" / "coast.parquet"
GRID = {"path": SAMPLES / "synthetic" / "grid.nc", "at": (57.3, 12.05)}
MODULES = ["longwind", "longwind.power", "longwind.synthesis", "longwind.report.figures"]
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")

READING = """speed direction u v height unit time date_order tz stamp step missing encoding
    separator decimal header_line sheet metadata at interpolation"""
SITE = "hub_height shear exclusions exclusions_date_order calibration vane_offset"
CORRECTION = """mean_speed interval measured_mean adjustment series scaled weibull.scale
    weibull.shape uncertainty.correction uncertainty.parts uncertainty.measurement
    uncertainty.height uncertainty.other uncertainty.reference_period
    uncertainty.reference_consistency p_values energy.p_values energy.left_out method model
    references evidence.methods evidence.references evidence.method_spread
    evidence.reference_spread residuals.pattern residuals.effects residuals.p_values"""
COMPARISON = """errors summary by_site by_start_month error_correlations
    error_correlations_by_site differences sites methods"""
SIMULATION = """power capacity long_run_power long_run variant statistics plants regions
    alternatives"""


def describe(function):
    """Each parameter's kind and default, in order."""
    return {
        name: [p.kind.name, "required" if p.default is p.empty else repr(p.default)]
        for name, p in inspect.signature(function).parameters.items()
    }


def assert_callable_as_before(function, then, where):
    now = describe(function)
    for position, (name, (kind, default)) in enumerate(then.items()):
        if kind.startswith("VAR_"):
            continue  # Other tests pass the keywords that it stood for.
        assert name in now, f"{where} lost {name}"
        assert now[name][0] in (kind, "POSITIONAL_OR_KEYWORD"), f"{where}: kind of {name}"
        assert default in ("required", now[name][1]), f"{where}: default of {name}"
        assert kind not in POSITIONAL or list(now).index(name) == position, f"{where}: {name} moved"
    for name, (kind, default) in now.items():
        assert name in then or default != "required" or kind.startswith("VAR_"), f"{where}: {name}"


def shapes(thing, names):
    """That each attribute exists, with the columns of those that are tables."""
    found = {name: attrgetter(name)(thing) for name in names.split()}
    return {
        name: dict.fromkeys(map(str, value.columns), True) if hasattr(value, "columns") else True
        for name, value in found.items()
    }


def assert_text(thing, kind):
    for messages in (thing.warnings, thing.notes):
        assert isinstance(messages, kind)
        assert all(isinstance(message, str) for message in messages)


def assert_result(result):
    assert_text(result, list)
    assert result._repr_html_
    copy = pickle.loads(pickle.dumps(result))
    assert (copy.warnings, copy.notes) == (result.warnings, result.notes)
    result.warnings.append("text")
    result.notes.append("text")
    return copy


@pytest.fixture(scope="module")
def grid():
    return lw.read(GRID["path"], at=GRID["at"])


@pytest.fixture(scope="module")
def site():
    return lw.read(COAST).frame.loc["2019":"2019"]


@pytest.mark.parametrize("module", MODULES)
def test_names(module, released):
    home = import_module(module)
    for name, then in released.items():
        assert name.split(".")[0] in home.__all__
        found = attrgetter(name)(home)
        if then is not None:
            assert_callable_as_before(found, then, name)


def test_errors():
    assert issubclass(lw.InputError, ValueError)
    with pytest.raises(lw.InputError, match="text"):
        raise lw.InputError("text")
    with pytest.raises(lw.InputError):
        lw.make_estimator("no-such-method")
    with pytest.raises(lw.NotFittedError):
        lw.make_estimator("linear").predict(lw.read(COAST))


def test_method_settings(frozen):
    frozen({name: lw.make_estimator(name).settings() for name in lw.list_methods()})


def test_estimators(released, site, grid):
    for name, flags in released.items():
        model = lw.make_estimator(name, **lw.make_estimator(name).settings())
        assert model.fit(site=site, reference=grid) is model
        assert {flag: getattr(model, flag) for flag in flags} == flags
        assert all(isinstance(message, str) for message in model.warnings_ + model.notes_)
        assert model.clone().settings() == model.settings()
        assert pickle.loads(pickle.dumps(model)).predict(site).equals(model.predict(site))


def test_options_behind_keywords(site, grid):
    unset = dict.fromkeys(READING.split())
    assert lw.read(COAST, **unset).frame.equals(lw.read(COAST).frame)
    assert len(lw.synthesize(COAST, method="weibull", years=1, **unset).wind) == 8760
    given = {"site": site, "reference": grid, "method": "bulk-ratio", "shift": 0}
    stated = lw.correct(**given, **dict.fromkeys(SITE.split()), skip_checks=())
    assert stated.mean_speed == lw.correct(**given).mean_speed


def test_options_take_python_values(grid, frozen):
    result = lw.correct(
        site={"path": COAST, "speed": "speed_100m", "tz": "UTC", "missing": [-99, 88.8]},
        reference=[GRID],
        method="linear",
        method_settings={"group": ["sector", "month"], "sectors": [0, 90, 200]},
        shift=0,
        period=(2016, "2021-06"),
        hub_height=120,
        shear=0.2,
        skip_checks=["icing", "stuck"],
        calibration={"speed_100m": (1.02, 0.1)},
        vane_offset={"direction_100m": 10},
    )
    frozen([result.mean_speed, result.measured_mean, result.adjustment, result.weibull.shape])


def test_wind_series(site, grid, frozen):
    step = pd.Timedelta("1h")
    series = lw.WindSeries(frame=site, step=step, notes=("text",), warnings=("doubt",))
    assert (series.notes, series.warnings, series.step) == (("text",), ("doubt",), step)
    shorter = replace(series, frame=site[:5000])
    assert (len(shorter.speed), shorter.notes, shorter.warnings) == (5000, ("text",), ("doubt",))
    changed = replace(series, warnings=(*series.warnings, "more"))
    assert (changed.notes, changed.warnings) == (("text",), ("doubt", "more"))
    assert replace(series, notes=("other",)).notes == ("other",)
    assert pickle.loads(pickle.dumps(changed)).warnings == changed.warnings
    assert replace(grid, frame=grid.frame[:100]).notes == grid.notes
    assert_text(grid, tuple)
    result = lw.correct(site=changed, reference=grid, method="bulk-ratio", shift=0)
    assert any("more" in warning for warning in result.warnings)
    names = """frame step height source instant latitude longitude index speed direction
        speed_column direction_column alone"""
    assert len(grid.record.table.columns)
    frozen(shapes(grid, names))


def test_turbine(frozen):
    curve = power.PowerCurve([3, 8, 13, 16], [0, 800, 2000, 2000])
    turbine = power.Turbine(name="Synthetic", curve=curve, nameplate=2000, notes=("text",))
    assert turbine.notes == replace(turbine, nameplate=2100).notes == ("text",)
    assert replace(turbine, notes=("other",)).notes == ("other",)
    assert turbine.warnings  # The curve ends early.
    assert_text(turbine, tuple)
    assert pickle.loads(pickle.dumps(turbine)).warnings == turbine.warnings
    names = "name nameplate density manufacturer diameter hub_heights files curve.speed curve.power"
    names += " coefficient.speed coefficient.ratio thrust"
    listed = power.find_turbine("E-82/2000")
    frozen({name: attrgetter(name)(listed) for name in names.split()})


def test_power_steps(frozen):
    turbine, speed = power.find_turbine("E-82/2000"), np.array([4.0, 7.5, 11.0])
    curve = turbine.curve
    frozen(
        [
            power.hourly_exponent(speed, 10, speed + 2, 50),
            power.power_law(100, speed, 50, 0.2),
            power.log_profile(100, speed, 50, 0.1),
            power.between_levels(80, speed, 50, speed + 1, 100),
            power.air_density(power.temperature_at(100, 283.0), power.pressure_at(100, 1e5)),
            power.density_corrected_power(curve, speed, 1.1),
            power.coefficient_power(turbine.coefficient, 82, speed, 1.2),
            power.smooth_curve(curve, sigma=1.5, normalise=True)(speed),
            power.farm_curve([curve], [6])(speed),
            power.mean_hub_height([80, 120], [2, 3]),
            power.wind_efficiency()(speed),
            power.with_efficiency(curve, power.RatioCurve([0, 25], [0.8, 1]))(speed),
            power.mean_wind_efficiency([[1, 0.9], [0.8, 1]], [2, 3], [0.4, 0.6]),
            power.derive_power_efficiency(speed, [1, 2, 3], [1.8, 3, 6], 2).to_dict("list"),
            power.clean_power([-1, 5, 50], 10)[0][1],
            power.power_factors(speed, speed + 1, [0, 0, 1]),
            power.score([1, 2, 4, 4, 6, 5], [1, 3, 3, 5, 7, 4]),
        ]
    )


def test_long_term_production(frozen):
    months = pd.read_csv(SAMPLES / "fleet" / "monthly.csv", index_col=0, parse_dates=True)
    reference = lw.read(SAMPLES / "merra2_ne.parquet")
    found = power.long_term_production(months["energy_mwh"]["2015":], reference)
    assert all(isinstance(warning, str) for warning in found.warnings)
    names = ("annual_mwh", "measured_annual_mwh", "form", "forms", "correlation")
    frozen({name: getattr(found, name) for name in names} | shapes(found, "months"))


def test_result_of_correct(site, grid, frozen):
    reference = replace(grid, frame=grid.frame.loc["2018":"2020"])
    result = lw.correct(
        site=site, reference=reference, method="bias-hour", shift=0, turbine="MM92/2050"
    )
    assert assert_result(result).mean_speed == result.mean_speed
    uncertainty, first = result.uncertainty, result.references[0]
    assert 0 < uncertainty.future(years=10) < uncertainty.total(years=10)
    assert all(isinstance(term, str) for term in uncertainty.left_out())
    assert result.interval[0] < result.mean_speed < result.interval[1]
    assert list(result.p_values.index) == list(result.energy.p_values.index) == [1, 10, 20]
    assert figures.bias_factors(result).axes
    frozen(shapes(result, CORRECTION) | shapes(first, "name correlation shift_minutes used"))


def test_result_of_compare(frozen):
    study = {"site": [{"measured": COAST, "reference": [GRID]}]}
    result = lw.compare(
        study,
        workers=1,
        methods=["linear", "bulk-ratio"],
        months=[12],
        spacing=24,
        min_coverage=0.8,
        reference_sets=[[1]],
        clean=False,
        shift=0,
        uncertainty={"drift": 0.01},
    )
    assert assert_result(result).errors.equals(result.errors)
    frozen(shapes(result, COMPARISON))


def test_result_of_simulate(frozen):
    result = lw.simulate(
        {
            "weather": {"path": SAMPLES / "merra2_ne.parquet", "period": [2016, 2016]},
            "farm": [{"turbine": "E-82/2300", "count": 8, "hub_height": 85, "region": "North"}],
            "production": {"path": SAMPLES / "fleet" / "production.csv", "column": "power_kw"},
        }
    )
    assert assert_result(result).power.equals(result.power)
    frozen(shapes(result, SIMULATION))


def test_result_of_synthesize(frozen):
    result = lw.synthesize(preset="south-west-australia", years=1)
    assert assert_result(result).wind.equals(result.wind)
    model = result.model
    assert isinstance(model, synthesis.WindModel)
    assert all(isinstance(warning, str) for warning in model.warnings)
    made = synthesis.WindModel(sites=model.sites, process=model.process, warnings=("text",))
    assert pickle.loads(pickle.dumps(made)).warnings == ("text",)
    names = "wind power capacity_factors model.method model.sites model.utc_offset"
    frozen(shapes(result, names))
