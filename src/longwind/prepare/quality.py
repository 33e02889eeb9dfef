"""Quality control: the rules in their order, and an account of what they removed."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

import numpy as np

from longwind.core.arrays import Bools
from longwind.core.messages import Message, Option, by_level, note, warning
from longwind.core.series import WindSeries, wind_frame
from longwind.prepare import faults
from longwind.prepare.booms import levels
from longwind.prepare.icing import find_icing
from longwind.prepare.mast import Mast, bare_mast
from longwind.prepare.options import skipped_rules

# The share of a channel's values whose removal deserves a warning.
_MUCH = 0.05


def clean_series(
    series: WindSeries, skip: str | Iterable[str] = ()
) -> tuple[WindSeries, dict[str, int]]:
    """Apply the rules that need only a speed and a direction, as for a reference.

    Returns the clean series, with a note or warning added if anything was removed, and the
    number of speeds and directions that each rule removed.
    """
    mast = bare_mast(series)
    run_checks(mast, skipped_rules(skip))
    counts: dict[str, int] = {}
    for (rule, _), count in mast.removed.items():
        counts[rule] = counts.get(rule, 0) + count
    if not any(counts.values()):
        return series, counts
    frame = wind_frame(series.index, mast.values[mast.speed], mast.values[mast.direction])
    messages = [*series.messages, *describe_removals(mast, mast.channels, series.source)]
    return replace(series, frame=frame, **by_level(messages)), counts


def run_checks(mast: Mast, skip: Collection[str]) -> None:
    """Remove what each rule finds. A value is counted under the first rule that finds it."""
    speeds, sensors = mast.names("speed"), mast.names("speed", "direction")
    values, stamps, step = mast.values, mast.stamps, mast.step
    if "range" not in skip:
        for name in mast.names(*faults.RANGES):
            quantity = mast.channels[name].quantity
            mast.remove("range", name, faults.out_of_range(values[name], quantity))
    missing = {name: np.isnan(values[name]) for name in sensors}
    if "stuck" not in skip:
        for name in sensors:
            quantity = mast.channels[name].quantity
            mast.remove("stuck", name, faults.stuck(values[name], step, quantity))
    if "zeros" not in skip:
        for name in speeds:
            mast.remove("zeros", name, faults.false_calms(values[name], stamps, step))
    failed = {name: np.isnan(values[name]) & ~missing[name] for name in sensors}
    if "spikes" not in skip:
        for name, mask in _unconfirmed_spikes(mast).items():
            mast.remove("spikes", name, mask)
    if "icing" not in skip:
        for name, mask in find_icing(mast, failed).items():
            mast.remove("icing", name, mask)
    if "mismatch" not in skip and len(speeds) > 1:
        for name, mask in _mismatches(mast).items():
            mast.remove("mismatch", name, mask)


def _unconfirmed_spikes(mast: Mast) -> dict[str, Bools]:
    """Spikes, except where most other anemometers read a like speed: that is a squall."""
    names, found = mast.names("speed"), {}
    for name in names:
        speed = mast.values[name]
        found[name] = mask = faults.spikes(speed, mast.stamps, mast.step)
        rows = np.flatnonzero(mask)
        if len(rows) and len(names) > 1:
            others = np.array([mast.values[other][rows] for other in names if other != name])
            # One number on several channels comes from the logger, not from the wind.
            alike = (others > 0.6 * speed[rows]) & (others != speed[rows])
            mask[rows] = 2 * alike.sum(axis=0) <= (~np.isnan(others)).sum(axis=0)
    return found


def _mismatches(mast: Mast) -> dict[str, Bools]:
    """The wrong one of two twins, where one reads under half the other and 2 m/s less.

    The mast's other anemometers tell which is wrong. Without them it is the lower if that has
    stopped or the quarrel lasts three steps, and otherwise both go.
    """
    names = mast.names("speed")
    found = {name: np.zeros(len(mast.stamps), dtype=bool) for name in names}
    pairs = [(a, b) for level in levels(mast) for a in level for b in level if a != b]
    for low, high in pairs:
        slow, fast = mast.values[low], mast.values[high]
        apart = fast - slow > np.maximum(slow, 2.0)
        if not apart.any():
            continue
        starts, stops = faults.spells(apart)
        lasting = stops - starts >= 3
        rows = np.flatnonzero(apart)
        failing = faults.covering(starts[lasting], stops[lasting], len(apart))[rows]
        failing |= slow[rows] <= faults.CALM
        others = [mast.values[name][rows] for name in names if name not in (low, high)]
        # The fastest of the others, as what slows one anemometer often slows several.
        referee = np.fmax.reduce([np.full(len(rows), np.nan), *others])
        too_fast = (referee**2 < slow[rows] * fast[rows]) & (slow[rows] > faults.CALM)
        found[low][rows] |= ~too_fast
        found[high][rows] |= too_fast | (np.isnan(referee) & ~failing)
    return found


def describe_removals(mast: Mast, names: Iterable[str], source: str) -> Iterator[Message]:
    """Note what the rules took from the named channels, and warn where that is much."""
    slight, keep = [], ("If those values are true, ", Option("skip_checks"), " keeps them.")
    for name in names:
        counts = mast.losses(name)
        logged = np.count_nonzero(~np.isnan(mast.values[name])) + sum(counts.values())
        counts.pop("exclusions", None)
        if not counts:
            continue
        share = sum(counts.values()) / logged
        detail = f"{name} ({', '.join(f'{rule} {count:,}' for rule, count in counts.items())})"
        if share < _MUCH:
            slight.append(detail)
        elif name == mast.direction:
            yield warning(
                "direction.much_removed",
                f"In {source}, quality control removed {100 * share:.0f} % of {detail}.",
                *keep,
            )
        else:
            yield warning(
                "sensor.much_removed",
                f"In {source}, quality control removed {100 * share:.0f} % of {detail}.",
                *keep,
            )
    if slight:
        yield note(
            "sensor.some_removed",
            f"In {source}, quality control removed values of {', '.join(slight)}.",
            *keep,
        )
