"""The checks of a correction, in the order in which their findings are shown."""

from collections.abc import Iterator, Sequence

from longwind.commands.correct.result import CorrectionResult
from longwind.core.messages import Message, set_by, warning
from longwind.core.paths import own_outputs
from longwind.estimators.base import fit_messages
from longwind.estimators.long_term import check_period, check_prediction, describe_references
from longwind.power.energy import check_energy
from longwind.power.losses import check_speed_terms
from longwind.prepare import overlap
from longwind.prepare.clock import check_clock
from longwind.prepare.overlap import selective_gaps
from longwind.prepare.references import check_references
from longwind.prepare.vanes import check_directions


def findings(result: CorrectionResult, further: Sequence[Message]) -> Iterator[Message]:
    """Every warning and note, the gravest kinds of warning first; `further` are the run's own."""
    site, references, pairs, wind = result.site, result.references, result.pairs, result.wind
    yield from overlap.check_correlation(references)
    yield from overlap.check_speed_ratio(pairs)
    yield from overlap.check_seasons(pairs)
    yield from check_period(wind, result.period)
    yield from overlap.check_hours(pairs, wind)
    yield from selective_gaps(pairs)
    yield from check_directions(site.series, pairs)
    yield from _own_output(result)
    yield from site.raw.messages
    yield from site.messages
    yield from check_clock(result.first, stated=result.settings.shift != "auto")
    yield from result.ratio_check.messages
    yield from check_references(references)
    yield from describe_references(result.model, references)
    yield from overlap.describe_averaging(site.series, result.first, pairs)
    yield from fit_messages(result.model)
    yield from check_prediction(result.model, pairs, result.long_term)
    yield from further
    if result.energy and not result.settings.air_density:
        yield from result.sound_air[1]
    yield from check_speed_terms(result.uncertainty.other)
    if result.energy:
        yield from check_energy(result.energy)
    yield from result.uncertainty.messages
    if wind.latitude is None:
        yield warning(
            "export.no_position",
            "The site's position is unknown, so the .tab file gives it as 0 0.",
            *set_by("at"),
        )
    if wind.height is None:
        yield warning(
            "export.no_height",
            "The site's height is unknown, so the .tab file gives it as 0.",
            *set_by("height"),
        )


def _own_output(result: CorrectionResult) -> Iterator[Message]:
    site = result.site.raw
    if result.settings.site.data is None and site.record and own_outputs(list(site.record.files)):
        yield warning(
            "site.own_output",
            f"{site.source} was written by longwind. If it holds predictions, they now pass for "
            "measurements, and the uncertainty comes out far too small.",
        )
