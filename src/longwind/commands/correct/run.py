"""The long-term correction of one site."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from longwind.commands.correct.messages import findings
from longwind.commands.correct.result import CorrectionResult
from longwind.commands.correct.settings import CorrectSettings
from longwind.commands.result import Input, Run
from longwind.commands.sources import (
    inputs_of,
    load_references,
    load_site,
    with_downloads,
    with_flags,
)
from longwind.core.errors import InputError
from longwind.core.messages import Message, Option, by_level
from longwind.core.period import Period
from longwind.core.series import WindSeries
from longwind.core.settings import takes
from longwind.core.turbine import Turbine
from longwind.estimators.base import Estimator, with_power_curve
from longwind.estimators.long_term import extend, mark_used, references_for
from longwind.estimators.registry import make_estimator
from longwind.power.catalogue import find_turbine
from longwind.power.energy import Energy, estimate_energy
from longwind.prepare.pairing import apply_time_shift
from longwind.prepare.references import ReferenceSummary, prepare_references
from longwind.prepare.site import PreparedSite, prepare_site
from longwind.validation.constants import UncertaintyConstants
from longwind.validation.exceedance import estimate_uncertainty
from longwind.validation.neighbours import Extension


@takes(CorrectSettings)
def correct(
    *, site: Any, reference: Any = None, method: str | Estimator = "auto", **options: Any
) -> CorrectionResult:
    r"""Correct a site's measurements to the long term by measure–correlate–predict (MCP).

    Reads, cleans, finds the time shift, averages to a common step, fits on the concurrent steps,
    and predicts the reference's period.

    Parameters
    ----------
    site : path, WindSeries, DataFrame or dict
        The measurements. A path may be a file, folder or pattern. A dict holds ``path`` (or
        ``data``) and options of `longwind.read`.
    reference : path, WindSeries, DataFrame, dict, or a list of them
        The long records, of which the first sets the timestamps and the period. From a file, the
        height nearest the site's is taken.
    method : str or Estimator, default 'auto'
        A name from `longwind.list_methods`, or a model whose settings are to be used.
    **options

    Returns
    -------
    CorrectionResult
        The long-term mean and series, their uncertainty and P-values, and the warnings.

    Notes
    -----
    The long-term series keeps the measured values. Its mean is the mean of monthly means (MoMM):
    with :math:`\bar u_m` the mean speed of calendar month :math:`m`, which has :math:`d_m` days,

    .. math:: \bar u = \frac{\sum_{m=1}^{12} d_m \bar u_m}{\sum_{m=1}^{12} d_m}

    References
    ----------
    E. Svensson (2012), *Performance of long term wind estimation method at wind power
    development*, master's thesis, Chalmers University of Technology.
    """
    return run(
        CorrectSettings.from_keywords(site=site, reference=reference, method=method, **options)
    )


def run(settings: CorrectSettings) -> CorrectionResult:
    """Read and clean the site, fetch what is asked for, and correct it."""
    turbine = None if settings.turbine is None else find_turbine(settings.turbine)
    _model(settings)  # A wrong name is better refused before the files are read.
    measured, messages = load_site(settings.site, settings.at), list[Message]()
    settings = with_flags(settings, settings.site.path)
    site = prepare_site(measured, settings)
    if settings.download and measured.latitude is not None:
        settings = settings.changed(at=(measured.latitude, measured.longitude))
    settings = with_downloads(settings, Period.parse(settings.period), measured.index, messages)
    return correct_site(settings, site, turbine, messages)


def correct_site(
    settings: CorrectSettings,
    site: PreparedSite,
    turbine: Turbine | None = None,
    messages: Sequence[Message] = (),
    extension: tuple[Extension, float] | None = None,
) -> CorrectionResult:
    """The steps of a correction, in order.

    With an `extension` from a neighbour and that one's own sigma, the extended record is corrected.
    """
    period, stated = Period.parse(settings.period), _model(settings)
    constants = settings.uncertainty_constants or UncertaintyConstants()
    model = with_power_curve(stated, turbine.curve) if turbine else stated
    series, shift, link = site.series, settings.shift, extension and extension[0]
    if link:
        shift = link.shift_minutes
        series = apply_time_shift(link.series, -pd.Timedelta(minutes=shift))

    loaded = load_references(settings, site.series.height)
    pairs, references = prepare_references(
        series, loaded, period, shift=shift, skip_checks=settings.skip_checks
    )
    references, taken = mark_used(model, pairs, references), references_for(model, pairs)
    long_term = extend(model.fit(site=taken.site, reference=taken.references), taken, period)
    model.references_as_given_ = _as_given(references, len(taken.references), settings)
    uncertainty = estimate_uncertainty(
        model,
        pairs,
        long_term.wind,
        period,
        references,
        constants=constants,
        measurement=settings.measurement_uncertainty,
        height=site.height_uncertainty,
        filling=site.filling_uncertainty,
        variability=settings.interannual_variability,
        other=settings.other_uncertainty,
    )
    if extension and link:
        # A station is never surer than the one that it leans on.
        lacking = math.sqrt(max(extension[1] ** 2 - uncertainty.correction**2, 0.0))
        parts = replace(uncertainty.parts, neighbour=math.hypot(link.sigma, lacking))
        uncertainty = replace(uncertainty, parts=parts)
        long_term = replace(long_term, measured=long_term.wind.index.isin(link.measured))

    # The stored settings hold every default, so that a later version repeats this run.
    settings = settings.changed(
        method=model.name, method_settings=stated.settings(), uncertainty_constants=constants
    )
    tables = [*site.files, *(turbine.files if turbine else ())]
    inputs = inputs_of([site.raw, *loaded], [settings.site, *settings.reference])
    result = CorrectionResult(
        run=Run("correct", settings, (*inputs, *(Input(path.name, (path,)) for path in tables))),
        model=model,
        uncertainty=uncertainty,
        references=references,
        energy=None,
        settings=settings,
        site=site,
        pairs=pairs,
        period=period,
        long_term=long_term,
        extension=link or None,
    )
    result.energy = site_energy(result, turbine) if turbine else None
    result.warnings, result.notes = by_level(findings(result, messages), list).values()
    return result


def site_energy(result: CorrectionResult, turbine: Turbine, speed_up: float = 1.0) -> Energy:
    """One turbine's energy in the result's long-term wind times a `speed_up`."""
    settings, frame = result.settings, result.wind.frame
    sources: Sequence[WindSeries] = () if settings.air_density else result.sound_air[0]
    return estimate_energy(
        replace(result.wind, frame=frame.assign(speed=speed_up * frame["speed"])),
        turbine,
        result.uncertainty,
        air_density=settings.air_density,
        sources=sources,
        height_assumed=settings.hub_height is None,
        losses=settings.losses or {},
        uncertainties=settings.energy_uncertainty or {},
    )


def _as_given(
    references: list[ReferenceSummary], count: int, settings: CorrectSettings
) -> dict[str, Any]:
    """How the references became the `count` of the fit, so that the saved fit can do the same."""
    taken = [number for number, own in enumerate(references) if not own.left_out][:count]
    shifts = [references[taken[0]].shift_minutes - references[n].shift_minutes for n in taken]
    skipped = list(settings.skip_checks)
    return {
        "count": len(references),
        "taken": taken,
        "shift_minutes": shifts,
        "skip_checks": skipped,
    }


def _model(options: CorrectSettings) -> Estimator:
    method, settings = options.method, options.method_settings or {}
    if isinstance(method, str):
        return make_estimator(method, **settings)
    if not isinstance(method, Estimator):
        raise InputError(Option("method"), f" must be a name or an Estimator, not {method!r}.")
    if settings:
        raise InputError(
            Option("method_settings"), " go with a method's name; a model has its own."
        )
    return method.clone()
