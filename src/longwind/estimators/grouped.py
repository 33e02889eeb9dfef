"""The base of the methods that fit one relation in each group of steps, or of their means."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Literal, TypeAlias, TypeVar

import numpy as np
import pandas as pd
from pydantic import AfterValidator, Field

from longwind.core.arrays import Bools, Floats, Ints
from longwind.core.climate import group_mean
from longwind.core.directions import group_mean_direction, sector_edges
from longwind.core.errors import InputError
from longwind.core.grouping import Grouping, members
from longwind.core.messages import warning
from longwind.core.series import WindSeries
from longwind.core.timestamps import DAY, from_nanoseconds, month_numbers, month_starts, nanoseconds
from longwind.estimators.base import Estimator
from longwind.estimators.description import Description, Parameter, by_group
from longwind.estimators.settings import MinPairs
from longwind.prepare.pairing import Pairs

GroupKind: TypeAlias = Literal["sector", "month", "hour", "day-night"]
Weighting: TypeAlias = Literal["time", "equal"]
Fit = TypeVar("Fit")


def has_directions(pairs: Pairs, warnings: list[str]) -> bool:
    """Whether the reference has any concurrent direction; if not, `warnings` gets one more."""
    if not np.isnan(pairs.direction).all():
        return True
    warnings.append(
        warning(
            "fit.no_directions",
            "The reference has no directions in the concurrent period, so one sector was used "
            "for all.",
        )
    )
    return False


def calm_limit(pairs: Pairs) -> float:
    """The highest concurrent reference speed that had no direction [m/s].

    Such steps are mostly calms. What was learnt from them says nothing about a gale during a
    vane's outage, so faster steps without a direction take the all-direction fit.
    """
    return float(pairs.x[np.isnan(pairs.direction)].max(initial=0.0))


def scale_to_equal_sectors(speed: Floats, sector_means: Floats) -> Floats:
    """Scale `speed` so that its mean is the plain average of the sectors' (Svensson 2012)."""
    if np.isnan(sector_means).all() or not np.nanmean(speed) > 0:
        return speed
    return speed * (np.nanmean(sector_means) / np.nanmean(speed))


@dataclass(kw_only=True, eq=False)
class GroupedEstimator(Estimator):
    """Labels the steps, and sends those of thin groups to one more group that pools all pairs.

    Parameters
    ----------
    group : str or list of str, default "sector"
        What has a fit of its own: each ``sector``, ``month``, ``hour`` or ``day-night``, each
        combination of a list of these, or ``none``.
    sectors : int or list of float, default 12
        A number of equal sectors of reference direction, the first centred on north, or their
        edges [degrees].
    min_pairs : int, default 20
        A group with fewer concurrent steps takes the fit of all.
    utc_offset : float, optional
        How far local time is ahead of UTC [h], for ``day-night``. By default it follows from the
        longitude, if that is known.

    References
    ----------
    Carta, J. A., Velázquez, S. and Cabrera, P. (2013). A review of measure-correlate-predict (MCP)
    methods used to estimate long-term wind characteristics at a target site. *Renewable and
    Sustainable Energy Reviews* 27, 362–400.
    """

    _stored_keys = "kinds_ utc_offset_ calm_limit_ veer_sectors_ counts_ thin_"
    group: Literal[GroupKind, "none"] | Sequence[GroupKind] = "sector"
    sectors: Annotated[int | Sequence[float], AfterValidator(sector_edges)] = 12
    min_pairs: MinPairs = 20
    utc_offset: Annotated[float, Field(ge=-14, le=14)] | None = None

    @property
    def grouping(self) -> Grouping:
        """The groups of the fit; the learnt arrays have one more entry, for all pairs pooled."""
        return Grouping(tuple(self.kinds_), self.sectors, self.utc_offset_)

    def _learn_groups(self, pairs: Pairs) -> None:
        """Settle the grouping, and the veer."""
        kinds = [self.group] if isinstance(self.group, str) else list(dict.fromkeys(self.group))
        self.kinds_: list[str] = [kind for kind in kinds if kind != "none"]
        if "sector" in self.kinds_ and not has_directions(pairs, self.warnings_):
            self.kinds_.remove("sector")
        self.utc_offset_ = self._offset(pairs) if "day-night" in kinds else 0.0
        self.calm_limit_ = calm_limit(pairs)
        self._learn_veer(pairs, self.sectors if "sector" in self.kinds_ else 1)

    def _count_groups(self, index: pd.DatetimeIndex, direction: Floats) -> Ints:
        """Label and count the samples to be fitted, and mark the thin groups."""
        grouping = self.grouping
        labels = grouping.labels(index, direction)
        self.counts_ = np.append(np.bincount(labels, minlength=grouping.size), len(labels))
        self.thin_ = np.append(self.counts_[:-1] < self.min_pairs, False)
        return labels

    def _fit_groups(
        self, pairs: Pairs, fit: Callable[[Floats, Floats], Fit | None]
    ) -> list[Fit | None]:
        """Each group's `fit` of x and y; None if it is thin, as it also is if `fit` gives None."""
        groups = members(self._count_groups(pairs.index, pairs.direction), self.grouping.size)
        x, y = pairs.x, pairs.y
        fits = [None if self.thin_[n] else fit(x[rows], y[rows]) for n, rows in enumerate(groups)]
        self.thin_[:-1] = [own is None for own in fits]
        return fits

    def _offset(self, pairs: Pairs) -> float:
        if self.utc_offset is not None:
            return self.utc_offset
        for series in (pairs.site, *pairs.references):
            if series.longitude is not None:
                return ((series.longitude + 180) % 360 - 180) / 15
        self.warnings_.append(
            warning(
                "fit.no_longitude",
                "The longitude is unknown, so day was taken as 06:00 to 18:00 UTC.",
                "The setting utc_offset moves it.",
            )
        )
        return 0.0

    def _labels(self, reference: WindSeries) -> Ints:
        """The group whose fit serves each step."""
        pooled = len(self.thin_) - 1
        labels = self.grouping.labels(reference.index, reference.direction)
        labels[self.thin_[labels]] = pooled
        if "sector" in self.kinds_:
            labels[np.isnan(reference.direction) & (reference.speed > self.calm_limit_)] = pooled
        return labels

    def _parameters(self) -> tuple[str, list[Parameter]]:
        """The equation and its parameters by group, if a table of them would help a reader."""
        return "", []

    def _describe_fit(self) -> Description:
        names = dict(enumerate([*self.grouping.names(), "all"])) if self.kinds_ else {1: "all"}
        found = by_group(self._in_words, *self._parameters(), names, self.counts_, self.thin_)
        return replace(found, follows_seasons="month" in self.kinds_)

    def fallback_mask(self, references: Sequence[WindSeries]) -> Bools:
        return (self._labels(references[0]) == len(self.thin_) - 1) & bool(self.kinds_)


def period_length(period: str) -> int | None:
    """The length of an averaging period [ns]; None for calendar months."""
    if period == "month":
        return None
    spelt = {"hour": "1h", "day": "1D"}.get(period, period.replace("d", "D"))
    try:
        length = pd.Timedelta(spelt).value
    except ValueError:
        length = 0
    if length < 10**9:
        raise InputError(f"give hour, day, month or a length such as 6h or 3D, not {period!r}.")
    return length


def period_means(
    pairs: Pairs, period: str, speeds: Sequence[Floats]
) -> tuple[pd.DatetimeIndex, Floats, list[Floats]]:
    """Timestamps, reference direction and each of `speeds`, averaged over the concurrent steps.

    Site and reference share one set of periods, counted from 1970 in UTC, and each period needs
    more than half of its steps.
    """
    length, step = period_length(period), pairs.site.step.value
    if length is None:
        numbers, group = np.unique(month_numbers(pairs.index), return_inverse=True)
        starts, ends = month_starts(numbers), month_starts(numbers + 1)
    else:
        numbers, group = np.unique(nanoseconds(pairs.index) // length, return_inverse=True)
        starts, ends = numbers * length, (numbers + 1) * length
    full = 2 * np.bincount(group) * step > ends - starts
    direction = group_mean_direction(pairs.direction, group, len(numbers), pairs.x)
    means = [group_mean(speed, group, len(numbers))[full] for speed in speeds]
    return from_nanoseconds(starts[full]), direction[full], means


@dataclass(kw_only=True, eq=False)
class AveragingEstimator(GroupedEstimator):
    """A grouped linear method, which may be fitted on means because it commutes with them.

    Parameters
    ----------
    averaging : str, optional
        Fit on the means of each ``hour``, ``day``, ``month`` or a length such as ``3D``, and apply
        the fit to the single steps. Means over a day or more have no sector or hour, so only
        grouping by month is kept for them.
    """

    averaging: Annotated[str, AfterValidator(period_length)] | None = None

    def _samples(
        self, pairs: Pairs, speeds: Sequence[Floats]
    ) -> tuple[pd.DatetimeIndex, Floats, Sequence[Floats]]:
        """Settle the groups and return what is to be fitted, as `period_means` does."""
        self._learn_groups(pairs)
        if self.averaging is None:
            return pairs.index, pairs.direction, speeds
        if (period_length(self.averaging) or DAY) >= DAY:
            self.kinds_ = [kind for kind in self.kinds_ if kind == "month"]
        index, direction, means = period_means(pairs, self.averaging, speeds)
        if len(index) < 3:
            raise InputError(
                f"averaging={self.averaging} leaves {len(index)} well-covered concurrent periods, "
                "and a fit needs at least 3.",
                remedy=["Choose a shorter period."],
            )
        return index, direction, means
