"""The long-term correction of one site."""

from typing import Any

from longwind.commands.correct.messages import findings
from longwind.commands.correct.result import CorrectionResult
from longwind.commands.correct.settings import CorrectSettings
from longwind.commands.result import Input, Run
from longwind.commands.sources import inputs_of, load_references, with_downloads
from longwind.core.errors import InputError
from longwind.core.messages import Message, Option, by_level
from longwind.core.period import Period
from longwind.core.series import placed
from longwind.core.settings import takes
from longwind.estimators.base import Estimator, with_power_curve
from longwind.estimators.long_term import extend, mark_used, references_for
from longwind.estimators.registry import make_estimator
from longwind.io.api import load
from longwind.power.catalogue import find_turbine
from longwind.power.energy import estimate_energy
from longwind.prepare.air import sound_air
from longwind.prepare.references import ReferenceSummary, prepare_references
from longwind.prepare.site import prepare_site
from longwind.validation.constants import UncertaintyConstants
from longwind.validation.exceedance import estimate_uncertainty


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
    """The steps of a correction, in order."""
    period = Period.parse(settings.period)
    turbine = None if settings.turbine is None else find_turbine(settings.turbine)
    constants = settings.uncertainty_constants or UncertaintyConstants()
    stated = _model(settings.method, settings.method_settings or {})
    model = with_power_curve(stated, turbine.curve) if turbine else stated

    measured = load(settings.site, "site", at=settings.at)
    site = prepare_site(placed(measured, settings.at), settings)
    further = list[Message]()
    if (
        settings.download
        and settings.at is None
        and None not in (here := (measured.latitude, measured.longitude))
    ):
        settings = settings.changed(at=here)
    settings = with_downloads(settings, period, measured.index, further)
    loaded = load_references(settings, site.series.height)
    pairs, references = prepare_references(
        site.series, loaded, period, shift=settings.shift, skip_checks=settings.skip_checks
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
    energy = None
    if turbine is not None:
        sources = [site.series, *(reference.series for reference in references)]
        if settings.air_density is None and "air" not in settings.skip_checks:
            sources, air = sound_air(sources)
            further += air
        energy = estimate_energy(
            long_term.wind,
            turbine,
            uncertainty,
            air_density=settings.air_density,
            sources=sources,
            height_assumed=settings.hub_height is None,
        )

    # The stored settings hold every default, so that a later version repeats this run.
    settings = settings.changed(
        method=model.name, method_settings=stated.settings(), uncertainty_constants=constants
    )
    tables = [*site.files, *(turbine.files if turbine else ())]
    inputs = (*inputs_of([measured, *loaded]), *(Input(path.name, (path,)) for path in tables))
    result = CorrectionResult(
        run=Run("correct", settings, inputs),
        model=model,
        uncertainty=uncertainty,
        references=references,
        energy=energy,
        settings=settings,
        site=site,
        pairs=pairs,
        period=period,
        long_term=long_term,
    )
    result.warnings, result.notes = by_level(findings(result, further), list).values()
    return result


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


def _model(method: Any, settings: dict[str, Any]) -> Estimator:
    if isinstance(method, str):
        return make_estimator(method, **settings)
    if not isinstance(method, Estimator):
        raise InputError(Option("method"), f" must be a name or an Estimator, not {method!r}.")
    if settings:
        raise InputError(
            Option("method_settings"), " go with a method's name; a model has its own."
        )
    return method.clone()
