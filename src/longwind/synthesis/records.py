"""Wind series laid out by day and hour for fitting, and refused where they cannot support a fit."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from longwind.core.arrays import Floats, Ints
from longwind.core.climate import group_mean
from longwind.core.errors import InputError
from longwind.core.messages import Message, Option, note, set_by, warning
from longwind.core.series import WindSeries, wind_frame
from longwind.core.timestamps import HOUR, MONTH_NAMES, commonest, nanoseconds
from longwind.prepare.pairing import average
from longwind.synthesis.days import Days, cells_of, month_of, year_moments
from longwind.synthesis.persistence import HOURS_FOR_A_DAY, daily_means
from longwind.synthesis.site import ModelSite, ShearTable, fit_shear, solar_offset

_SHORTEST_DAYS = 364
_FEWEST_DAYS = 270
_FEWEST_PAIRS = 200
_DAYS_IN_EACH_MONTH = 10
_SHARED_DAYS = 180
_PREFERRED_YEARS = 5
_FEW_SPEEDS = 400
_CORRECT_IT = "Correct it to the long term first, and fit the long_term.csv that this writes."


@dataclass(frozen=True, eq=False)
class Records:
    """Hourly speeds [m/s] of several sites, sites × `dates` × 24 in UTC, NaN where missing.

    `utc_offset` is the hours by which the sites' standard time is ahead of UTC.
    """

    sites: tuple[ModelSite, ...]
    speed: Floats
    dates: Days
    utc_offset: int
    messages: tuple[Message, ...] = ()

    @cached_property
    def shared_days(self) -> Ints:
        """For each pair of sites, the number of days on which both have a mean."""
        known = (~np.isnan(daily_means(self.speed))).astype(int)
        return known @ known.T

    @property
    def simultaneous(self) -> bool:
        """Whether every pair shares enough days to give a correlation."""
        return bool(self.shared_days.min() >= _SHARED_DAYS)

    def require_simultaneous(self) -> None:
        """Refuse records that are not `simultaneous`."""
        if not self.simultaneous:
            first, second = divmod(int(self.shared_days.argmin()), len(self.sites))
            raise InputError(
                f"{self.sites[first].name} and {self.sites[second].name} share "
                f"{self.shared_days.min()} days, and their correlation needs {_SHARED_DAYS}.",
                remedy=[
                    "Correct them to the long term first, or fit them apart. If the files state "
                    "their positions, ",
                    Option("method", "published"),
                    " can correlate them by distance.",
                ],
            )

    def is_rounded(self, site: int) -> bool:
        """Whether a site's speeds take few values, as those in whole knots or m/s do."""
        return len(np.unique(self.speed[site])) <= _FEW_SPEEDS


def lay_out(series: Mapping[str, WindSeries], utc_offset: int | None = None) -> Records:
    """Named series as `Records`; `utc_offset` defaults to the sun's at the first, or to zero."""
    if not series:
        raise InputError("No record was given.")
    hourly = {name: _hourly(name, one) for name, one in series.items()}
    hours = np.concatenate([numbers for numbers, _ in hourly.values()])
    dates = np.arange(hours.min() // 24, hours.max() // 24 + 1).astype("datetime64[D]")
    speed = np.array([_by_day(*one, dates) for one in hourly.values()])
    sites: list[ModelSite] = []
    messages: list[Message] = []
    for (name, one), own in zip(series.items(), speed, strict=True):
        _require_enough(name, own, dates)
        shear, found = _measured_shear(name, one, own, dates)
        messages += [*_findings(name, one, own, dates), *found]
        place = {"latitude": one.latitude, "longitude": one.longitude}
        sites.append(ModelSite(name=name, height=one.height or None, shear=shear, **place))
    if utc_offset is None:
        utc_offset = solar_offset(sites[0].longitude or 0.0)
        messages.append(
            note(
                "synthesis.utc_offset",
                f"Local standard time was taken as UTC{utc_offset:+d}. It sets the days of the "
                "published model and the hours in the report.",
                *set_by("utc_offset"),
            )
        )
    return Records(tuple(sites), speed, dates, utc_offset, tuple(messages))


def _hourly(name: str, series: WindSeries) -> tuple[Ints, Floats]:
    """Valid speeds and their hours since 1970.

    Hourly values are taken as they are, instants too: averaging them again would smooth away the
    steps that the model is to reproduce.
    """
    if series.step.value > HOUR:
        raise InputError(
            f"{name} has a step of {series.step.value / HOUR:g} hours. Synthetic hourly wind needs "
            "a record with a step of an hour or less."
        )
    if series.step.value < HOUR:
        series = average(series, pd.Timedelta(hours=1))
    valid = ~np.isnan(series.speed)
    if not valid.any():
        raise InputError(f"{name} has no hour with a valid speed.")
    times = nanoseconds(series.index)[valid]
    # Count from the usual minute, so that a stray timestamp stays in its own hour.
    return (times - commonest(times % HOUR) + HOUR // 2) // HOUR, series.speed[valid]


def _by_day(hours: Ints, speed: Floats, dates: Days) -> Floats:
    place, size = hours - 24 * dates[0].astype(np.int64), 24 * len(dates)
    inside = (place >= 0) & (place < size)
    return group_mean(speed[inside], place[inside], size).reshape(-1, 24)


def _require_enough(name: str, speed: Floats, dates: Days) -> None:
    span = (np.ptp(np.flatnonzero(~np.isnan(speed))) + 1) / 24
    if span < _SHORTEST_DAYS:
        raise InputError(
            f"{name} is too short: it spans {span:.0f} days, and a fit needs a year, to see every "
            "season.",
            remedy=[_CORRECT_IT],
        )
    daily = daily_means(speed)
    known = ~np.isnan(daily)
    months = np.bincount(month_of(dates)[known], minlength=12)
    cells = np.bincount(cells_of(dates)[~np.isnan(speed)], minlength=288)
    month, hour = divmod(int(cells.argmin()), 24)
    days = f"days with at least {HOURS_FOR_A_DAY} valid hours"
    for found, needed, what in (
        (known.sum(), _FEWEST_DAYS, days),
        (months.min(), _DAYS_IN_EACH_MONTH, f"{days} in {MONTH_NAMES[months.argmin()]}"),
        ((known[1:] & known[:-1]).sum(), _FEWEST_PAIRS, f"pairs of consecutive {days}"),
        (cells.min(), _DAYS_IN_EACH_MONTH, f"speeds for {hour:02}:00 UTC in {MONTH_NAMES[month]}"),
    ):
        if found < needed:
            raise InputError(
                f"{name} is too gappy: it has {found} {what}, and a fit needs {needed}.",
                remedy=[_CORRECT_IT],
            )
    if min(np.nanstd(daily), np.nanstd(speed - daily[:, None])) <= 1e-3 * np.nanmean(daily):
        raise InputError(
            f"{name} hardly varies from day to day or within days, so it is not hourly wind.",
            remedy=["Choose the column with ", Option("speed"), "."],
        )


def _findings(name: str, series: WindSeries, speed: Floats, dates: Days) -> Iterator[Message]:
    if series.step.value < HOUR:
        yield note(
            "synthesis.averaged",
            f"{name} was averaged to hours; an hour needs more than half of its values.",
        )
    elif series.instant:
        yield note("synthesis.instants", f"{name} holds instants, as the synthetic series does.")
    valid = np.flatnonzero(~np.isnan(speed))
    years, coverage = len(valid) / 8760, len(valid) / (np.ptp(valid) + 1)
    plain, balanced = np.nanmean(speed), year_moments(speed, dates)[0]
    if round(years, 1) < _PREFERRED_YEARS:
        yield warning(
            "synthesis.short_record",
            f"{name} holds only {years:.1f} years of data. Every synthetic year inherits that "
            "period's mean and seasons, which may not be the long-term ones.",
            _CORRECT_IT,
        )
    if coverage < 0.8:
        yield warning(
            "synthesis.gaps",
            f"{100 * (1 - coverage):.0f} % of the hours of {name} are missing. If the gaps depend "
            "on the weather, the synthetic wind is biased.",
        )
    if abs(balanced / plain - 1) > 0.005:
        yield warning(
            "synthesis.uneven_seasons",
            f"{name} covers the seasons unevenly. The fit gives each month its share of the year, "
            f"for a mean of {balanced:.2f} m/s; the plain mean of the hours is {plain:.2f} m/s.",
        )


def _measured_shear(
    name: str, series: WindSeries, speed: Floats, dates: Days
) -> tuple[ShearTable | None, list[Message]]:
    """The shear towards the nearest other height that will give one, and a note of its column."""
    height, latitude, longitude = series.height, series.latitude, series.longitude
    if series.record is None or not height:
        return None, []
    position = None if latitude is None or longitude is None else (latitude, longitude)
    others = {
        channel.name: channel.height
        for channel in series.record.find("speed")
        if channel.height and abs(np.log(channel.height / height)) > 0.15
    }
    table = series.record.table
    for column in sorted(others, key=lambda column: abs(others[column] - height)):
        if table[column].count() < len(table) / 2:
            continue
        frame = wind_frame(table.index, table[column].to_numpy())
        other = _by_day(*_hourly(name, replace(series, frame=frame)), dates)
        if shear := fit_shear(speed, height, other, others[column], dates, position):
            used = note("synthesis.shear", f"The shear of {name} uses {height:g} m and {column}.")
            return shear, [used]
    return None, []
