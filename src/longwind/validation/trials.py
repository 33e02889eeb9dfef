"""At one site: cut campaigns from its record, fit every method on each, and score them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from longwind.core.arrays import Floats
from longwind.core.directions import wrap
from longwind.core.errors import InputError
from longwind.core.period import Period
from longwind.core.series import WindSeries
from longwind.core.timestamps import month_numbers, month_starts, nanoseconds, period_text
from longwind.core.turbine import generic_energy
from longwind.estimators.base import Estimator, fit_messages, predict_series
from longwind.prepare.pairing import pair
from longwind.validation.constants import UncertaintyConstants
from longwind.validation.uncertainty import uncertainty_terms

MIN_COVERAGE = 0.9
#: Below this measured speed [m/s] a vane wanders, so its direction is not scored.
DIRECTION_THRESHOLD = 3.0
#: The method that takes the campaign for the long term.
BASELINE = "none"


class Campaign(NamedTuple):
    """Whole calendar months from `start` up to `end` (UTC), and the share of them with data."""

    months: int
    start: pd.Timestamp
    end: pd.Timestamp
    coverage: float

    @property
    def period(self) -> Period:
        """Its time."""
        return Period(self.start, self.end)


def find_campaigns(
    scored: pd.DatetimeIndex,
    step: pd.Timedelta,
    months: int,
    *,
    spacing: int | None = None,
    min_coverage: float = MIN_COVERAGE,
) -> list[Campaign]:
    """Every campaign of `months` that has enough data, earliest first.

    Parameters
    ----------
    scored : pandas.DatetimeIndex
        The rising timestamps, each the start of a `step`, at which site and reference have a speed.
    spacing : int, optional
        Months between starts, counted from January. By default a year for whole years, a month
        below three, else a quarter.
    min_coverage : float
        The share of a campaign's time that must be scored. It may not run past the record's last
        calendar year either.
    """
    if not len(scored):
        return []
    spacing = spacing or (12 if months % 12 == 0 else 3 if months >= 3 else 1)
    first, last = month_numbers(scored[[0, -1]]) // 12 * 12
    numbers = np.arange(first, last + 12 - months + 1, spacing)
    starts, ends = month_starts(numbers), month_starts(numbers + months)
    stamps = nanoseconds(scored)
    counts = np.searchsorted(stamps, ends) - np.searchsorted(stamps, starts)
    coverage = np.minimum(counts / ((ends - starts) / step.value), 1.0)
    return [
        Campaign(months, pd.Timestamp(start, tz="UTC"), pd.Timestamp(end, tz="UTC"), float(share))
        for start, end, share in zip(starts, ends, coverage, strict=True)
        if share >= min_coverage and share > 0
    ]


class Scores(NamedTuple):
    """How far a prediction lies from the measurements; NaN where there is nothing to compare.

    Attributes
    ----------
    speed_error, energy_error : float
        Predicted / measured − 1 for the mean speed and the mean of min(u, 13)², as fractions.
    rmse : float
        Root mean square error of the single steps [m/s].
    distribution_error : float
        Mean distance between the two sorted series [m/s], which is the area between their
        cumulative distributions (the Wasserstein distance). Rounding of the measured speeds adds
        up to a quarter of their resolution.
    direction_error : float
        Mean absolute difference of direction [degrees], where the measured speed reaches 3 m/s.
    """

    speed_error: float = math.nan
    energy_error: float = math.nan
    rmse: float = math.nan
    distribution_error: float = math.nan
    direction_error: float = math.nan


def score(*, predicted: pd.DataFrame, measured: pd.DataFrame) -> Scores:
    """Score two wind frames on the same timestamps, over the steps at which both have a speed."""
    speed, truth = predicted["speed"].to_numpy(), measured["speed"].to_numpy()
    both = ~np.isnan(speed + truth)
    if not both.any():
        return Scores()
    turn = predicted["direction"].to_numpy() - measured["direction"].to_numpy()
    turn = turn[both & (truth >= DIRECTION_THRESHOLD) & ~np.isnan(turn)]
    speed, truth = speed[both], truth[both]
    return score_sample(speed, truth)._replace(
        rmse=math.sqrt(np.mean((speed - truth) ** 2)),
        direction_error=float(np.abs(wrap(turn)).mean()) if len(turn) else math.nan,
    )


def score_sample(sample: Floats, measured: Floats) -> Scores:
    """The scores that need no pairs, for valid speeds [m/s] that stand for the measured ones."""
    ranks = (2 * np.arange(len(measured)) + 1) * len(sample) // (2 * len(measured))
    return Scores(
        speed_error=_relative(sample, measured),
        energy_error=_relative(generic_energy(sample), generic_energy(measured)),
        distribution_error=float(np.abs(np.sort(sample)[ranks] - np.sort(measured)).mean()),
    )


def _relative(predicted: Floats, measured: Floats) -> float:
    return float(predicted.mean() / measured.mean() - 1) if measured.any() else math.nan


@dataclass(frozen=True)
class Variant:
    """An unfitted estimator, and the references that it gets.

    `references` holds positions in a site's list, or is None for all of them.
    """

    label: str
    estimator: Estimator
    references: tuple[int, ...] | None

    @property
    def lead(self) -> int:
        """The position of its first reference, without which it cannot predict."""
        return self.references[0] if self.references else 0


class Trials:
    """A site and its references, as `align` gives them, made ready for many campaigns.

    The *scored* steps are those at which the site and each variant's lead reference have a speed,
    so that all variants face the same truth. The references are cut to the span of those steps:
    that span is the long term.
    """

    def __init__(
        self,
        site: WindSeries,
        references: Sequence[WindSeries],
        variants: Sequence[Variant],
        constants: UncertaintyConstants,
    ) -> None:
        self.site, self._variants, self._constants = site, variants, constants
        measured = site.frame.reindex(references[0].index)
        leads = [references[lead] for lead in sorted({variant.lead for variant in variants})]
        speeds = [measured["speed"].to_numpy(), *(lead.speed for lead in leads)]
        rows = np.flatnonzero(~np.isnan(speeds).any(axis=0))
        if not len(rows):
            periods = "; ".join(
                f"{entry.source}: {period_text(entry.index[~np.isnan(entry.speed)])}"
                for entry in [site, *leads]
            )
            raise InputError(f"The site and the reference do not overlap ({periods}).")
        self.scored = replace(site, frame=measured.iloc[rows])
        span = slice(rows[0], rows[-1] + 1)
        self.references = [replace(entry, frame=entry.frame.iloc[span]) for entry in references]
        self._truth = self.scored.frame.reindex(self.references[0].index)

    def run(self, campaign: Campaign) -> Iterator[dict[str, Any]]:
        """A row of errors for the baseline and then for each variant; a failure is a row too."""
        sample = campaign.period.cut(self.scored).speed
        baseline = score_sample(sample, self.scored.speed)
        yield _row(BASELINE, campaign, baseline._asdict() | {"unpredicted": 0.0})
        site = campaign.period.cut(self.site)
        for variant in self._variants:
            try:
                found = self._try(variant, site)
            except MemoryError:
                raise  # A fault of the machine must not be kept as the method's.
            except InputError as error:
                found = {"failure": error.fact or "No cause was given."}
            except Exception as error:
                found = {"failure": f"{type(error).__name__}: {error}"}
            yield _row(variant.label, campaign, found)

    def _try(self, variant: Variant, site: WindSeries) -> dict[str, Any]:
        model = variant.estimator.clone()
        chosen = [self.references[n] for n in variant.references or range(len(self.references))]
        chosen = chosen if model.several_references else chosen[:1]
        prediction = predict_series(model.fit(site=site, reference=chosen), chosen)
        scores = score(predicted=prediction.frame, measured=self._truth)
        if not math.isfinite(scores.speed_error):
            raise InputError("The prediction has no finite mean on the scored steps.")
        terms = uncertainty_terms(model, pair(site, chosen), prediction.expected)
        missing = prediction.frame["speed"].isna()[self._truth["speed"].notna()]
        return scores._asdict() | {
            "sigma": terms.uncertainty(self._constants).total,
            "unpredicted": float(missing.mean()),
            "warnings": " ".join(m.fact for m in fit_messages(model) if m.level == "warning"),
        }


def _row(method: str, campaign: Campaign, found: dict[str, Any]) -> dict[str, Any]:
    """A row of a study's errors, whose columns are the fields of `Campaign` and `Scores`, and:

    ``sigma``, the uncertainty stated for the predicted mean, and ``unpredicted``, the share of the
    scored steps for which the method gave no speed, both as fractions.
    """
    blank = {"sigma": math.nan, "unpredicted": math.nan, "failure": "", "warnings": ""}
    return {"method": method, **campaign._asdict(), **Scores()._asdict(), **blank, **found}
