"""At one site: fit every method on every campaign, predict the whole record, and score it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from longwind.core.errors import InputError
from longwind.core.series import WindSeries
from longwind.core.timestamps import period_text
from longwind.estimators.base import Estimator, fit_messages
from longwind.estimators.prediction import predict_series
from longwind.prepare.pairing import pair
from longwind.validation.campaigns import Campaign
from longwind.validation.constants import UncertaintyConstants
from longwind.validation.scores import Scores, score, score_sample
from longwind.validation.uncertainty import uncertainty_terms

#: The method that takes the campaign for the long term.
BASELINE = "none"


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
        yield _row(BASELINE, campaign, score_sample(sample, self.scored.speed), unpredicted=0.0)
        site = campaign.period.cut(self.site)
        for variant in self._variants:
            try:
                row = self._try(variant, campaign, site)
            except MemoryError:
                raise  # A fault of the machine must not be kept as the method's.
            except Exception as error:
                cause = (
                    error.fact
                    if isinstance(error, InputError)
                    else f"{type(error).__name__}: {error}"
                )
                row = _row(
                    variant.label, campaign, Scores(), failure=cause or "No cause was given."
                )
            yield row

    def _try(self, variant: Variant, campaign: Campaign, site: WindSeries) -> dict[str, Any]:
        model = variant.estimator.clone()
        chosen = [self.references[n] for n in variant.references or range(len(self.references))]
        chosen = chosen if model.several_references else chosen[:1]
        prediction = predict_series(model.fit(site=site, reference=chosen), chosen)
        scores = score(predicted=prediction.frame, measured=self._truth)
        if not math.isfinite(scores.speed_error):
            raise InputError("The prediction has no finite mean on the scored steps.")
        terms = uncertainty_terms(model, pair(site, chosen), prediction.expected)
        return _row(
            variant.label,
            campaign,
            scores,
            sigma=terms.uncertainty(self._constants).total,
            unpredicted=float(
                prediction.frame["speed"].isna()[self._truth["speed"].notna()].mean()
            ),
            warnings=" ".join(m.fact for m in fit_messages(model) if m.level == "warning"),
        )


def _row(method: str, campaign: Campaign, scores: Scores, **found: Any) -> dict[str, Any]:
    """A row of a study's errors, whose columns are the fields of `Campaign` and `Scores`, and:

    ``sigma``, the uncertainty stated for the predicted mean, and ``unpredicted``, the share of the
    scored steps for which the method gave no speed, both as fractions.
    """
    blank = {"sigma": math.nan, "unpredicted": math.nan, "failure": "", "warnings": ""}
    return {"method": method, **campaign._asdict(), **scores._asdict(), **blank, **found}
