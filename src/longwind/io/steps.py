"""A record whose time step changes, brought to the one step that covers most of its time."""

from collections.abc import Callable
from typing import Literal, TypeAlias

import numpy as np

from longwind.core.arrays import Floats, Ints
from longwind.core.climate import group_mean
from longwind.core.directions import group_mean_direction
from longwind.core.messages import note, set_by
from longwind.core.timestamps import DAY, MINUTE, commonest
from longwind.io.remarks import Remarks
from longwind.io.timeline import distinct

#: How a column's values combine: as a mean, as a direction, or as a total such as an energy.
Combining: TypeAlias = Callable[[str], Literal["mean", "direction", "total"]]

#: So many equal gaps in a row are a step, and not missing rows.
_STEADY = 20


def changing_steps(stamps: Ints, ends: bool) -> tuple[int, Ints] | None:
    """The step that covers most of the time, and each row's own [ns]; None if there is only one.

    A timestamp `ends` its interval, or else begins it. All steps must fit into each other.
    """
    rising = distinct(stamps)
    gaps = np.diff(rising)
    firsts = np.flatnonzero(np.diff(gaps, prepend=0))
    runs = np.diff(firsts, append=len(gaps))
    firsts, runs = firsts[runs >= _STEADY], runs[runs >= _STEADY]
    steps, which = np.unique(gaps[firsts], return_inverse=True)
    if len(steps) < 2 or steps[-1] > DAY:
        return None
    usual = int(steps[np.argmax(steps * np.bincount(which, runs))])
    if (np.maximum(steps, usual) % np.minimum(steps, usual)).any():
        return None
    # Between two steady runs, a gap has the longer of their steps that fits into it.
    run = np.searchsorted(firsts, np.arange(len(gaps)), "right") - 1
    around = gaps[firsts][np.clip([run, run + 1], 0, len(firsts) - 1)]
    own = np.where(around.max(axis=0) == gaps, gaps, around.min(axis=0))
    own = np.where((run >= 0) & (around[0] == gaps), gaps, own)
    own = np.append(own[0], own) if ends else np.append(own, own[-1])
    return usual, own[np.searchsorted(rising, stamps)]


def evened(
    starts: Ints,
    lengths: Ints,
    step: int,
    columns: dict[str, Floats],
    combining: Combining,
    remarks: Remarks,
) -> tuple[Ints, dict[str, Floats]]:
    """Share longer intervals out over the `step`, and join shorter ones that fill over half."""
    copies = np.maximum(lengths // step, 1)
    row = np.repeat(np.arange(len(starts)), copies)
    pieces = starts[row] + step * (
        np.arange(len(row)) - np.repeat(np.cumsum(copies) - copies, copies)
    )
    origin = commonest(starts[lengths == step] % step)
    slots, slot = np.unique((pieces - origin) // step, return_inverse=True)
    covered, result = np.minimum(lengths[row], step) / step, {}
    for name, column in columns.items():
        how, values = combining(name), column[row]
        if how == "direction":
            joined = group_mean_direction(values, slot, len(slots), covered)
        else:
            rate = values * step / lengths[row] if how == "total" else values
            joined = group_mean(rate, slot, len(slots), covered)
        result[name] = np.where(
            np.bincount(slot, covered * ~np.isnan(values)) > 0.5, joined, np.nan
        )
    others = " and ".join(f"{own / MINUTE:g}" for own in np.unique(lengths) if own != step)
    remarks += note(
        "read.changing_step",
        f"{np.count_nonzero(lengths != step):,} rows have a step of {others} min. They were "
        f"brought to {step / MINUTE:g} min, which covers most of the record.",
        *set_by("step"),
    )
    return origin + slots * step, result
