"""How well a site and a reference agree at any lag, once their diurnal cycles are taken out."""

import numpy as np
import pandas as pd

from longwind.core.arrays import Floats, Ints
from longwind.core.climate import group_mean, ratio
from longwind.core.directions import to_components
from longwind.core.series import WindSeries
from longwind.core.statistics import correlation
from longwind.core.timestamps import DAY, HOUR, MINUTE, nanoseconds
from longwind.prepare.pairing import average, phase, to_intervals

#: Far enough to see a clock that slips by a day.
WIDEST_LAG = 27 * HOUR
#: Weather does not resolve finer shifts than this.
_FINEST = 10 * MINUTE
_ALL = slice(None)


class Lags:
    """Running means of the finer series on a fine grid, to slide along the coarser one's steps.

    A lag is a whole number of `unit` [ns], and is positive when the site's clock is ahead. Two
    diurnal cycles may differ in truth, so only the weather is compared.
    """

    def __init__(self, site: WindSeries, reference: WindSeries) -> None:
        site, reference = to_intervals(site), to_intervals(reference)
        self.site_is_finer = site.step <= reference.step
        fine, coarse = (site, reference) if self.site_is_finer else (reference, site)
        window = max(1, coarse.step.value // max(fine.step.value, _FINEST))
        self.step, self.unit, origin = coarse.step.value, coarse.step.value // window, phase(coarse)
        fine = average(fine, pd.Timedelta(self.unit), origin)
        coarse = average(coarse, coarse.step, origin)
        slots = (nanoseconds(fine.index) - origin) // self.unit
        wanted = (nanoseconds(coarse.index) - origin) // self.unit
        self.reach = WIDEST_LAG // self.unit
        margin = self.reach + window
        low, high = max(slots[0], wanted[0]) - margin, min(slots[-1], wanted[-1]) + margin
        use = (wanted >= low) & (wanted <= high) & ~np.isnan(coarse.speed)
        first = low - margin
        grid = np.full((2, max(high - low, 0) + 2 * margin + 1), np.nan)
        inside = (slots >= first) & (slots < first + grid.shape[1])
        grid[:, slots[inside] - first] = fine.speed[inside], fine.direction[inside]
        means = [_running_mean(part, window) for part in (grid[0], *to_components(*grid))]
        times = (first + np.arange(len(means[0]))) * self.unit
        self.means, self.vectors = _weather(times, *means)
        self.positions, self.stamps = wanted[use] - first, origin + wanted[use] * self.unit
        speed, direction = coarse.speed[use], coarse.direction[use]
        self.fixed, self.fixed_vectors = _weather(
            self.stamps, speed, *to_components(speed, direction)
        )
        self.week: Ints = (self.stamps - self.stamps[:1].sum()) // (7 * DAY)

    def _moved(self, units: int, rows: Ints | slice = _ALL) -> Ints:
        return self.positions[rows] + (units if self.site_is_finer else -units)

    def correlation(self, units: int, rows: Ints | slice = _ALL) -> float:
        """Pearson's r of the speeds."""
        return correlation(self.fixed[rows], self.means[self._moved(units, rows)])

    def vector_correlation(self, units: int, rows: Ints | slice = _ALL) -> float:
        """That of the wind vectors, whatever each week's veer; 0 if most steps lack a direction."""
        x, y = self.fixed_vectors[rows], self.vectors[self._moved(units, rows)]
        if np.isnan(x + y).mean() > 0.5:
            return 0.0
        product, xx, yy = _weekly_sums(x, y, self.week[rows]).sum(axis=1)
        return float(product / max(np.sqrt(xx * yy), 1e-9))

    def by_week(self, units: int) -> Floats:
        """Each week's correlation of the vectors, or of the speeds where it has no directions."""
        moved, found = self._moved(units), []
        for x, y in ((self.fixed, self.means[moved]), (self.fixed_vectors, self.vectors[moved])):
            product, xx, yy = _weekly_sums(x, y, self.week)
            found.append(ratio(product, np.sqrt(xx * yy)))
        return np.where(np.isnan(found[1]), found[0], (found[0] + found[1]) / 2)

    def misfit(self, units: int) -> Floats:
        """At each step, the squared difference of the two speeds, each over its own deviation."""
        moved = self.means[self._moved(units)]
        return (self.fixed / np.nanstd(self.fixed) - moved / np.nanstd(self.means)) ** 2

    def around(self, centre: int, units: int) -> range:
        """The lags within so many units of one."""
        return range(max(centre - units, -self.reach), min(centre + units, self.reach) + 1)


def _weather(stamps: Ints, speed: Floats, east: Floats, north: Floats) -> tuple[Floats, Floats]:
    """The speeds and the complex wind vectors, less the mean of their hour of the day.

    A few days do not show that mean, and lose only their overall one.
    """
    hour = stamps // HOUR % 24 * (np.ptp(stamps) >= 14 * DAY if len(stamps) else 0)
    speed, east, north = (v - group_mean(v, hour, 24)[hour] for v in (speed, east, north))
    return speed, east + 1j * north


def _weekly_sums(x: Floats, y: Floats, week: Ints) -> Floats:
    """Rows of |Σ x̄·y|, Σ |x|² and Σ |y|² by week, each about the week's own means."""
    both = ~np.isnan(x + y)
    x, y = np.where(both, x, 0), np.where(both, y, 0)
    starts = np.flatnonzero(np.diff(week, prepend=-1))
    n, sx, sy, xy, xx, yy = (
        np.add.reduceat(v, starts)
        for v in (1.0 * both, x, y, x.conj() * y, abs(x) ** 2, abs(y) ** 2)
    )
    n, sums = np.maximum(n, 1), np.zeros((3, week[-1] + 1))
    xy = xy - sx.conj() * sy / n
    product = abs(xy) if np.iscomplexobj(xy) else xy
    sums[:, week[starts]] = product, xx - abs(sx) ** 2 / n, yy - abs(sy) ** 2 / n
    return np.where(sums[1:].min(axis=0) > 1e-9, sums, 0.0)


def _running_mean(values: Floats, window: int) -> Floats:
    valid = ~np.isnan(values)
    sums = np.append(0.0, np.cumsum(np.where(valid, values, 0.0)))
    counts = np.append(0, np.cumsum(valid))
    present = counts[window:] - counts[:-window]
    return ratio(sums[window:] - sums[:-window], np.where(2 * present > window, present, 0))
