"""The long-term correction of one site."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from os import PathLike
from typing import TYPE_CHECKING, Any

import pandas as pd

from longwind.commands.correct import messages as remarks
from longwind.commands.correct.long_term import extend, references_for
from longwind.commands.correct.references import synchronise
from longwind.commands.correct.result import CorrectionResult
from longwind.commands.correct.settings import CorrectSettings, of_reference
from longwind.commands.correct.uncertainty import assess
from longwind.commands.result import Input, Run
from longwind.core.errors import InputError
from longwind.core.messages import warning
from longwind.core.paths import own_outputs
from longwind.core.period import Period
from longwind.core.series import WindSeries, placed
from longwind.core.settings import takes
from longwind.estimators.base import Estimator, with_power_curve
from longwind.estimators.registry import make_estimator
from longwind.io.loader import load
from longwind.prepare.consistency import RatioCheck, check_ratio
from longwind.prepare.pairing import Pairs
from longwind.prepare.site import prepare_site
from longwind.validation.uncertainty import UncertaintyConstants

if TYPE_CHECKING:
    from longwind.power.turbine import Turbine


@takes(CorrectSettings)
def correct(
    *, site: Any, reference: Any, method: str | Estimator = "auto", **options: Any
) -> CorrectionResult:
    """Correct a site's measurements to the long term.

    Reads, cleans, averages to a common step, finds the time shift, pairs, fits and predicts.

    Parameters
    ----------
    site, reference : WindSeries, DataFrame, path or dict
        A path may be a file, folder or pattern. A dict holds ``path`` and options of
        `longwind.read`. A list of references is several references, of which the first sets the
        stamps and the period. From a reference's file the height nearest the site's is taken.
    method : str or Estimator
        A name from `longwind.list_methods`, or a model whose settings are to be used.
    **options

    Returns
    -------
    CorrectionResult
    """
    return run(
        CorrectSettings.from_keywords(site=site, reference=reference, method=method, **options)
    )


def run(settings: CorrectSettings) -> CorrectionResult:
    """The steps of a correction, in order."""
    years = Period.parse(settings.period)
    stated_shift = (
        None if settings.shift == "auto" else pd.Timedelta(seconds=round(60 * settings.shift))
    )
    machine = _turbine(settings.turbine)
    stated = _model(settings.method, settings.method_settings or {})
    model = with_power_curve(stated, machine.curve) if machine else stated

    measured = _load_site(settings)
    prepared = prepare_site(placed(measured, settings.at), settings)
    loaded = _load_references(settings, prepared.series.height)
    pairs, references = synchronise(
        prepared.series,
        loaded,
        stated_shift=stated_shift,
        skip_checks=settings.skip_checks,
        period=years,
        several=model.several_references,
    )
    own = references_for(model, pairs)
    long_term = extend(model.fit(site=own.site, reference=own.references), own, years)
    wind = _as_wind(long_term.frame, pairs.site)
    checks = [entry.check for entry in references if entry.used]
    uncertainty, assumed = assess(
        settings, model, own, wind, years, prepared.height_uncertainty, checks
    )
    energy = None
    if machine is not None:
        from longwind.commands.correct.energy import estimate_energy

        energy = estimate_energy(
            wind,
            machine,
            uncertainty,
            air_density=settings.air_density,
            sources=[prepared.series, *(entry.series for entry in references)],
            height_assumed=settings.hub_height is None,
        )

    curve_files = machine.files if machine else ()
    constants = asdict(UncertaintyConstants(**settings.uncertainty_constants or {}))
    stored = settings.changed(
        method=model.name, method_settings=stated.settings(), uncertainty_constants=constants
    )
    inputs = [found for series in (measured, *loaded) for found in _inputs(series)]
    inputs += [Input(path.name, (path,)) for path in (*prepared.files, *curve_files)]
    result = CorrectionResult(
        run=Run("correct", stored, tuple(inputs)),
        model=model,
        uncertainty=uncertainty,
        references=references,
        energy=energy,
        site=prepared,
        pairs=pairs,
        period=years,
        long_term=long_term,
        wind=wind,
        ratio_check=_ratio_check(pairs),
    )
    result.warnings, result.notes = remarks.warnings(result), remarks.notes(result)
    result.notes += assumed
    return result


def _load_site(settings: CorrectSettings) -> WindSeries:
    series = load(settings.site, "site", at=settings.at)
    if settings.site.data is None and series.record and own_outputs(list(series.record.files)):
        doubt = warning(
            "site.own_output",
            f"{series.source} was written by longwind. If it holds predictions, they now pass for "
            "measurements, and the uncertainty comes out far too small.",
        )
        return replace(series, warnings=(doubt, *series.warnings))
    return series


def _load_references(settings: CorrectSettings, height: float | None) -> list[WindSeries]:
    """The references at the height nearest the site's, each under a name of its own."""
    loaded = []
    for number, source in enumerate(settings.reference, 1):
        role = f"reference {number}" if len(settings.reference) > 1 else "reference"
        loaded.append(load(source, role, at=settings.at, near_height=height, rename=of_reference))
    names = [series.source for series in loaded]
    return [
        replace(series, source=f"{name} ({number})") if names.count(name) > 1 else series
        for number, (series, name) in enumerate(zip(loaded, names, strict=True), 1)
    ]


def _inputs(series: WindSeries) -> list[Input]:
    files = tuple(path for path in series.record.files if path.is_file()) if series.record else ()
    return [Input(series.source, files)] if files else []


def _turbine(name: Any) -> "Turbine | None":
    if name is None:
        return None
    if not isinstance(name, str | PathLike):
        raise InputError(f"turbine must be a name or a file, not {name!r}.")
    from longwind.power.catalogue import find_turbine

    return find_turbine(name)


def _model(method: str | Estimator, settings: Mapping[str, Any]) -> Estimator:
    if isinstance(method, Estimator):
        if settings:
            raise InputError("method_settings go with a method's name; a model has its own.")
        return method.clone()
    if not isinstance(method, str) or not isinstance(settings, Mapping):
        raise InputError("method must be a name or an Estimator, and method_settings a dict.")
    return make_estimator(method, **settings)


def _as_wind(frame: pd.DataFrame, site: WindSeries) -> WindSeries:
    return WindSeries(
        frame=frame[["speed", "direction"]],
        step=site.step,
        height=site.height,
        source=site.source,
        latitude=site.latitude,
        longitude=site.longitude,
    )


def _ratio_check(pairs: Pairs) -> RatioCheck:
    site = replace(pairs.site, frame=pairs.site.frame.iloc[pairs.site_rows])
    first = pairs.references[0]
    return check_ratio(site, replace(first, frame=first.frame.iloc[pairs.rows]))
