"""The long-term series: a model's prediction over the chosen period, with the measurements kept."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from longwind.core.climate import long_term_mean
from longwind.core.errors import InputError
from longwind.core.messages import Option
from longwind.core.period import Period
from longwind.core.series import WindSeries, wind_frame
from longwind.core.timestamps import from_nanoseconds, nanoseconds, period_text
from longwind.estimators.base import Estimator
from longwind.estimators.prediction import predict_series
from longwind.prepare.averaging import values_at
from longwind.prepare.pairing import Pairs


@dataclass(frozen=True, eq=False)
class LongTerm:
    """The series, and how many of its predicted steps were `clipped` at zero or `borrowed` a
    fallback fit."""

    frame: pd.DataFrame
    clipped: int
    borrowed: int

    @property
    def mean_speed(self) -> float:
        """The day-weighted mean of the twelve calendar-month means [m/s]."""
        return long_term_mean(self.frame.index, self.frame["speed"].to_numpy())


def cut(series: WindSeries, period: Period) -> WindSeries:
    """The part of the series within the period."""
    return replace(series, frame=series.frame.iloc[period.rows(series.index)])


def references_for(model: Estimator, pairs: Pairs) -> Pairs:
    """The pairs with just the references that the method takes."""
    return pairs if model.several_references else replace(pairs, references=pairs.references[:1])


def extend(model: Estimator, pairs: Pairs, period: Period) -> LongTerm:
    """Predict the period with a fitted model, and keep the measured values where there are any.

    A measured speed without a direction takes the predicted direction, unless it is a calm.
    """
    references = _within(pairs.references, period)
    stamps, site = nanoseconds(references[0].index), pairs.site
    own = nanoseconds(site.index)
    kept = ~np.isnan(values_at(own, site.speed, stamps))
    prediction = predict_series(model, references, kept)
    borrowed = model.fallback_mask(references) & ~kept & ~np.isnan(references[0].speed)
    speed, direction = (prediction.frame[name].to_numpy() for name in ("speed", "direction"))

    inside = own[(own >= stamps[0]) & (own <= stamps[-1]) & ~np.isnan(site.speed)]
    if len(inside) > np.count_nonzero(kept):  # measured during gaps in the reference's stamps
        every = np.union1d(stamps, inside)
        speed, direction = (values_at(stamps, values, every) for values in (speed, direction))
        stamps = every
    measured, vane = (values_at(own, values, stamps) for values in (site.speed, site.direction))
    kept = ~np.isnan(measured)
    frame = wind_frame(
        from_nanoseconds(stamps),
        np.where(kept, measured, speed),
        np.where((kept & ~np.isnan(vane)) | (measured == 0), vane, direction),
    )
    return LongTerm(frame.assign(measured=kept), prediction.clipped, int(borrowed.sum()))


def _within(references: Sequence[WindSeries], period: Period) -> list[WindSeries]:
    """The references from the first one's first speed in the period to its last."""
    chosen = [cut(reference, period) for reference in references]
    valid = np.flatnonzero(~np.isnan(chosen[0].speed))
    if not len(valid):
        raise InputError(
            Option("period"),
            f" holds no speed of {references[0].source}, which runs from "
            f"{period_text(references[0].index)}.",
        )
    return [replace(part, frame=part.frame.iloc[valid[0] : valid[-1] + 1]) for part in chosen]
