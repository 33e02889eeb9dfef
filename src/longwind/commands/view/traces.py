"""A station's channels, reduced to what a screen can show of any period."""

import base64
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from longwind.core.arrays import Floats, Ints
from longwind.core.climate import group_mean, joint_frequency, ratio
from longwind.core.directions import sector_of
from longwind.core.series import WindSeries
from longwind.core.timestamps import nanoseconds
from longwind.prepare.mast import Mast
from longwind.prepare.survey import SHOWN_UNITS

#: Extremes are kept for blocks of so many steps, so that long periods cost no more than short ones.
_BLOCK = 16
_MOST_POINTS, _ROSE_EDGES = 2500, np.array([4.0, 8.0, 12.0, 16.0, 99.0])


class Traces:
    """The channels as adjusted but not cleaned, on an even grid of steps where gaps are NaN."""

    def __init__(self, mast: Mast, references: Callable[[], Sequence[WindSeries]]) -> None:
        self._mast, self._references = mast, references
        self._origin, self._step = int(mast.stamps[0]), mast.step
        self._rows = (mast.stamps - self._origin) // mast.step
        self._size = -(-(int(self._rows[-1]) + 1) // _BLOCK) * _BLOCK
        self._values: dict[Any, tuple[Floats, Floats, Floats]] = {}
        self._flags: dict[str, tuple[Ints, Ints]] = {}

    def channels(self) -> list[dict[str, Any]]:
        """The means that have any data, and the deviations of speed; each with its panel."""
        return [
            {"name": name, "panel": own.quantity if own.statistic == "mean" else "deviation"}
            | {"height": own.height, "unit": SHOWN_UNITS[own.quantity][0], "parent": own.parent}
            for name, own in self._mast.channels.items()
            if own.quantity in SHOWN_UNITS
            and (own.statistic == "mean" or (own.statistic, own.quantity) == ("std", "speed"))
            and not np.isnan(self._mast.values[name]).all()
        ]

    def mark(self, cleaned: Mast) -> None:
        """Take the flags of the same mast after cleaning."""
        found: dict[str, tuple[Ints, Ints]] = {}
        rows = self._rows if cleaned.rows is None else self._rows[cleaned.rows]
        for name, flags in cleaned.flags.items():
            grid = np.zeros(self._size, dtype=np.int8)
            grid[rows] = flags
            found[name] = grid, grid.reshape(-1, _BLOCK).max(axis=1)
        self._flags = found

    def _grid(self, key: Any) -> tuple[Floats, Floats, Floats]:
        """A channel's values, or a reference's by number and quantity, and the blocks' extremes."""
        if key not in self._values:
            grid = np.full(self._size, np.nan, dtype=np.float32)
            if isinstance(key, str):
                channel = self._mast.channels[key]
                _, zero, size = SHOWN_UNITS[channel.quantity]
                grid[self._rows] = (self._mast.values[key] - zero) / size
            else:
                series = self._references()[key[0]]
                stamps = nanoseconds(series.index)
                middles = self._origin + np.arange(self._size) * self._step + self._step // 2
                row = np.maximum(np.searchsorted(stamps, middles, "right") - 1, 0)
                inside = (middles >= stamps[row]) & (middles < stamps[row] + series.step.value)
                grid[inside] = series.frame[key[1]].to_numpy()[row[inside]]
            blocks = np.ascontiguousarray(grid.reshape(-1, _BLOCK).T)
            self._values[key] = grid, np.fmin.reduce(blocks), np.fmax.reduce(blocks)
        return self._values[key]

    def _span(self, start: float, stop: float) -> tuple[int, int]:
        first, last = ((time * 1e6 - self._origin) / self._step for time in (start, stop))
        first = int(np.clip(first, 0, self._size - 1))
        return first, int(np.clip(np.ceil(last), first + 1, self._size))

    def window(self, start: float, stop: float, width: int, keys: Sequence[Any]) -> dict[str, Any]:
        """The lowest and highest value and the flag in each of about `width` buckets of steps.

        So a spike stays visible. A direction has the first of its bucket's values instead.
        """
        first, last = self._span(start, stop)
        last = min(last + 1, self._size)
        steps = -(-(last - first) // min(max(width, 10), 4000))
        unit = _BLOCK if steps >= 2 * _BLOCK else 1
        steps = round(steps / unit) * unit
        first -= first % steps  # Buckets stay the same while the view pans.
        part = slice(first // unit, -(-last // unit))
        edges, traces = np.arange(0, part.stop - part.start, steps // unit), []
        for key in keys:
            key = key if isinstance(key, str) else tuple(key)
            grid, low, high = self._grid(key)
            channel = self._mast.channels[key] if isinstance(key, str) else None
            if (channel.quantity if channel else key[1]) == "direction":
                values = grid[first + edges * unit]
            else:
                low, high = (low, high) if unit > 1 else (grid, grid)
                ends = np.fmin.reduceat(low[part], edges), np.fmax.reduceat(high[part], edges)
                values = np.column_stack(ends).ravel()
            flags = self._flags.get((channel.parent or channel.name) if channel else "")
            rules = flags and _packed(np.maximum.reduceat(flags[unit > 1][part], edges))
            traces.append({"values": _packed(values), "rules": rules})
        return {
            "first": (self._origin + first * self._step) / 1e6,
            "bucket": steps * self._step / 1e6,
            "count": len(edges),
            "traces": traces,
        }

    def summary(
        self, start: float, stop: float, one: Any, other: Any, vane: str | None
    ) -> dict[str, Any]:
        """Of the clean values in a period: two speeds against each other, the profile, the rose."""
        first, last = self._span(start, stop)
        rows = slice(first, last, -(-(last - first) // 100_000))

        def clean(key: Any) -> Floats:
            key = key if isinstance(key, str) else tuple(key)
            values = self._grid(key)[0][rows].astype(float)
            return (
                np.where(self._flags[key][0][rows], np.nan, values)
                if key in self._flags
                else values
            )

        x, y = clean(other), clean(one)
        direction = clean(vane) if vane else np.full(len(x), np.nan)
        both = np.flatnonzero(~np.isnan(x + y))
        some, windy = both[:: len(both) // _MOST_POINTS + 1], both[x[both] + y[both] > 6]

        def ratios(group: Ints, size: int) -> Floats:
            return ratio(group_mean(y[windy], group, size), group_mean(x[windy], group, size))[
                :size
            ]

        heights = {name: self._mast.height(name) for name in self._mast.names("speed")}
        speeds = {name: clean(name) for name, height in heights.items() if height > 0}
        counts = {name: np.count_nonzero(own >= 0) for name, own in speeds.items()}
        shown = [name for name, count in counts.items() if count > max(counts.values()) / 2]
        shared = sum((speeds[name] for name in shown), np.zeros(len(x))) >= 0
        rose = joint_frequency(y, direction, np.ones(len(y)), _ROSE_EDGES)[:, :-1]
        return {
            "x": x[some].round(2),
            "y": y[some].round(2),
            "by_direction": ratios(sector_of(direction[windy], 36), 36),
            "by_time": ratios(windy * 60 // len(x), 60),
            "span": [(self._origin + row * self._step) / 1e6 for row in (first, last)],
            "profile": [[speeds[n][shared].mean(), heights[n]] for n in shown if shared.any()],
            "rose": rose / (rose.sum() or 1),
        }


def _packed(values: NDArray[Any]) -> str:
    return base64.b64encode(values.tobytes()).decode()
