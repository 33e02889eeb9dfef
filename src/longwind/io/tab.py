"""WAsP's .tab file: how often each speed blows from each sector."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from longwind.core.arrays import Floats
from longwind.core.climate import ratio
from longwind.core.errors import InputError
from longwind.io.content import read_text


@dataclass(frozen=True, eq=False, kw_only=True)
class FrequencyTable:
    """A wind climate in bins.

    Attributes
    ----------
    edges : array
        The upper edge of each speed bin [m/s]; the first bin starts at 0.
    sector_centres : array
        The middle of each sector [degrees].
    frequency : array
        The fraction of all time in each bin (rows) and sector (columns); it sums to 1.
    """

    title: str
    latitude: float
    longitude: float
    height: float
    edges: Floats
    sector_centres: Floats
    frequency: Floats

    @property
    def mean_speed(self) -> float:
        """The mean of the bins' centres [m/s]."""
        centres = self.edges - np.diff(self.edges, prepend=0.0) / 2
        return float(centres @ self.frequency.sum(axis=1))


def is_tab(text: str) -> bool:
    """Whether a text begins as a .tab file does."""
    lines = [line.split() for line in text.split("\n")[1:5]]
    if len(lines) < 4 or not all(re.fullmatch(r"[-+\d.,eE]+", c) for row in lines for c in row):
        return False
    place, settings, shares, first_bin = lines
    sectors = settings[0] if len(settings) in (3, 4) else ""
    return len(place) == 3 and sectors == str(len(shares)) == str(len(first_bin) - 1)


def read_tab(path: str | Path) -> FrequencyTable:
    """Read a .tab file, applying its speed factor and direction offset."""
    path = Path(path)
    text = read_text(path)
    if not is_tab(text):
        raise InputError(
            f"{path.name} is not a WAsP .tab file: after the title it needs the position and "
            "height, the sector count with factor and offset, and a share for each sector."
        )
    title, *lines = text.rstrip().split("\n")
    place, settings, shares = (_numbers(path, 2 + n, lines[n]) for n in range(3))
    bins = np.array(
        [_numbers(path, 5 + n, row, len(shares) + 1) for n, row in enumerate(lines[3:])]
    )
    if settings[3:].any():
        raise InputError(f"{path.name}, line 3: only the table type 0 (per mille) can be read.")
    edges, within = bins[:, 0] * settings[1], bins[:, 1:]
    frequency = ratio(within, within.sum(axis=0), 0.0) * shares
    negative = min(edges[0], bins.min(), shares.min()) < 0
    if (np.diff(edges) <= 0).any() or negative or not frequency.any():
        raise InputError(
            f"{path.name}: speeds must rise, and shares be positive or zero, but not all zero."
        )
    return FrequencyTable(
        title=title.strip(),
        latitude=float(place[0]),
        longitude=float(place[1]),
        height=float(place[2]),
        edges=edges,
        sector_centres=(np.arange(len(shares)) * 360 / len(shares) + settings[2]) % 360,
        frequency=frequency / frequency.sum(),
    )


def _numbers(path: Path, number: int, line: str, size: int | None = None) -> Floats:
    try:
        values = np.array(line.replace(",", ".").split(), dtype=float)
    except ValueError:
        values = np.array([np.nan])
    if not np.isfinite(values).all() or size not in (None, len(values)):
        raise InputError(f"{path.name}, line {number}: expected {size or 'only'} numbers.")
    return values
