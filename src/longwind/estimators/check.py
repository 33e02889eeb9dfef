"""The checks that every sound method passes, for the authors of plug-ins."""

import json
from copy import deepcopy

import numpy as np
import pandas as pd

from longwind.core.directions import from_components
from longwind.core.errors import InputError
from longwind.core.series import as_series, wind_frame
from longwind.core.statistics import ar1
from longwind.core.stored import to_json
from longwind.estimators.base import Estimator, References
from longwind.estimators.description import describe
from longwind.estimators.registry import make_estimator
from longwind.estimators.storage import restore
from longwind.prepare.pairing import align_references

_SAVED = "Keep numbers, text, arrays, lists and dicts, in attributes that end in an underscore."


def check_estimator(estimator: Estimator | str) -> None:
    """Check that a method keeps the estimator contract, on three years of synthetic wind.

    The method must predict a speed wherever the first reference has one, despite gaps, calms and
    missing directions, and come within 10 % of the true mean. It must leave its settings and inputs
    alone, give the same answer every time and after saving, and be `stepwise` if it says so.

    Parameters
    ----------
    estimator : Estimator or str
        A model with the settings to check, which is left as it is, or a registered name.

    Returns
    -------
    None
        If the method passes.

    Raises
    ------
    AssertionError
        At the first fault, saying what is wrong. An exception of the method itself is passed on,
        with a note on the data that caused it.
    """
    model = estimator.clone() if isinstance(estimator, Estimator) else make_estimator(estimator)
    index = pd.date_range("2010", "2013", freq="h", inclusive="left", tz="UTC")
    generator = np.random.default_rng(0)
    east, north, noise = (ar1(generator, len(index), r) for r in (0.97, 0.97, 0.8))
    reference = wind_frame(index, *from_components(6 * east, 6 * north))
    truth = reference.assign(speed=1.25 * reference["speed"] * np.exp(0.1 * noise))
    gaps, rounded = reference.drop(index[9000:9400]), (reference / 2).round() * 2
    gaps.iloc[::7, 0] = gaps.iloc[::5, 1] = rounded.loc[rounded["speed"] == 0, "direction"] = np.nan
    cases = {
        "complete data": [reference],
        "gaps in speed and direction": [gaps],
        "whole numbers with calms": [rounded],
        "no directions": [reference[["speed"]]],
    }
    if model.several_references:
        cases["a second reference with gaps"] = [reference, gaps]
    for case, references in cases.items():
        try:
            _check(model, truth[references[0].columns], references)
        except Exception as error:
            error.add_note(f"Found by check_estimator in {type(model).__name__}, on {case}.")
            raise


def _require(sound: object, fault: str) -> None:
    if not sound:
        raise AssertionError(fault)


def _check(model: Estimator, truth: pd.DataFrame, frames: list[pd.DataFrame]) -> None:
    def speed(fitted: Estimator, given: References) -> pd.Series:
        return fitted.predict(given)["speed"]

    site, *references = inputs = [as_series(frame) for frame in (truth.loc["2011"], *frames)]
    settings, before = to_json(model.settings()), deepcopy([series.frame for series in inputs])
    try:
        model.fit(site=site, reference=references)
    except InputError:
        if "direction" in truth:
            raise
        return  # A method may refuse to work without directions.
    whole, known = speed(model, references), references[0].frame["speed"].notna()
    _require(to_json(model.settings()) == settings, "_fit changes the settings.")
    unchanged = all(own.frame.equals(frame) for own, frame in zip(inputs, before, strict=True))
    _require(unchanged, "The method changes the data that it is given.")
    _require(np.isfinite(whole[known]).all(), "It gives no speed where the reference has one.")
    bias = whole.mean() / truth["speed"].mean() - 1
    _require(abs(bias) < 0.1, f"The long-term mean is off by {100 * bias:+.0f} %.")
    again = speed(model.clone().fit(site=site, reference=references), references)
    _require(again.equals(whole), "The same data give another answer. Seed what is random.")
    try:
        loaded = speed(restore(model.clone(), json.loads(to_json(model.to_dict()))), references)
    except (AttributeError, TypeError, ValueError) as error:
        raise AssertionError(f"The fit does not survive saving ({error}). {_SAVED}") from error
    _require(np.allclose(loaded, whole, equal_nan=True), f"A saved fit differs. {_SAVED}")
    part = speed(model, [frame.loc["2010-02":"2010-04"] for frame in frames])
    same = np.allclose(part, whole[part.index], equal_nan=True)
    _require(same or not model.stepwise, "A step depends on the others. Set stepwise = False.")
    mask = model.fallback_mask(align_references(references))
    _require(np.shape(mask) == whole.shape, "fallback_mask must have one entry for each step.")
    describe(model).to_frame()
