"""Quality control: the rules in their order, and an account of what they removed."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from longwind.core.arrays import Bools, Floats, Ints
from longwind.core.messages import Message, Option, by_level, note, warning
from longwind.core.series import WindSeries, wind_frame
from longwind.core.timestamps import HOUR, MINUTE, from_nanoseconds, period_text
from longwind.prepare import faults
from longwind.prepare.air import describe_flat
from longwind.prepare.booms import levels
from longwind.prepare.faults import CALM, covering, spells
from longwind.prepare.heights import slowed
from longwind.prepare.mast import EXCLUDE, Mast, bare_mast
from longwind.prepare.options import skipped_rules

# Above freezing, since thermometers usually sit near the ground and the mast's top is colder [K].
_COLD = 275.15
# A free sensor moves in this much wind [m/s]; a vane then wanders by more than this [degrees].
_BREEZE = 2.0
_STILL_VANE = 0.5
_SHORTEST = 30 * MINUTE
_LONGEST = 48 * HOUR
# Ice slows a sensor before it stops it, and after.
_MARGIN = HOUR


def find_icing(mast: Mast, failed: Mapping[str, Bools]) -> dict[str, Bools]:
    """The values of each anemometer and vane that ice has probably spoilt.

    A spell is a run in which one sensor stands still, which lies below 2 °C for nine tenths of
    its length. It is icing if the mast shows a breeze for half an hour of it, or if it is of an
    anemometer that had `failed` as stuck or dead. All wind sensors then lose the spell and an
    hour either side.

    A spell of over two days takes only its own sensor, as the others may well be heated, and
    gives a warning. Without a thermometer the result is empty.
    """
    sensors, size = mast.names("speed", "direction"), len(mast.stamps)
    cold = _cold(mast)
    if cold is None:
        return {}
    shared, own = np.zeros(size, dtype=bool), {}
    for name in sensors:
        starts, stops = _frozen(mast, name, cold, failed[name])
        brief = (stops - starts) * mast.step <= _LONGEST
        first = np.searchsorted(mast.stamps, mast.stamps[starts[brief]] - _MARGIN)
        after = np.searchsorted(mast.stamps, mast.stamps[stops[brief] - 1] + _MARGIN, "right")
        shared |= covering(first, after, size)
        own[name] = covering(starts[~brief], stops[~brief], size)
    lasting = np.logical_or.reduce(list(own.values()))
    kept = lasting & ~(shared | own[mast.speed] | np.isnan(mast.values[mast.speed]))
    if kept.any():
        mast.messages.append(
            warning(
                "sensor.possibly_iced",
                f"{mast.speed} was kept for {kept.sum() * mast.step / HOUR:,.0f} hours in which "
                "another sensor was frozen for days. Unless it is heated it may read low then.",
                *EXCLUDE,
            ).on(*mast.span(kept))
        )
    return {name: shared | own[name] for name in sensors}


def _cold(mast: Mast) -> Bools | None:
    """When ice may form; None without a thermometer that works."""
    thermometers = [mast.values[name] for name in mast.names("temperature")]
    lowest = np.fmin.reduce([np.full(len(mast.stamps), np.nan), *thermometers])
    return None if np.isnan(lowest).all() else lowest < _COLD


def _remove_slowed(mast: Mast) -> None:
    """Remove what ice has slowed, and warn if the chosen anemometer's mean had suffered from it."""
    cold, before = _cold(mast), mast.values[mast.speed]
    for name, found in {name: slowed(mast, name, cold) for name in mast.names("speed")}.items():
        mast.remove("icing", name, found)
    lost = np.isnan(mast.values[mast.speed]) & ~np.isnan(before)
    if lost.sum() >= 0.01 * np.count_nonzero(before >= 0) > 0:
        mast.messages.append(
            warning(
                "sensor.slowed",
                f"For {lost.sum() * mast.step / HOUR:,.0f} hours from "
                f"{period_text(from_nanoseconds(mast.stamps[lost]))}, {mast.speed} reads far less "
                "than the other anemometers imply, as under ice. Those values were removed.",
            ).on(*mast.span(lost))
        )


def _frozen(mast: Mast, name: str, cold: Bools, failed: Bools) -> tuple[Ints, Ints]:
    """The spells in which one sensor is iced."""
    still, witnesses = _still(mast, name)
    starts, stops = spells(still | failed)
    lasting = (stops - starts) * mast.step >= _SHORTEST
    starts, stops = starts[lasting], stops[lasting]
    iced = np.zeros(len(starts), dtype=bool)
    cups = mast.channels[name].quantity == "speed"
    for number in np.flatnonzero(cold[starts]):
        spell = slice(starts[number], stops[number])
        breezy = np.count_nonzero(np.any([speed[spell] >= _BREEZE for speed in witnesses], axis=0))
        telling = breezy * mast.step >= _SHORTEST or (cups and failed[spell].any())
        iced[number] = telling and cold[spell].mean() >= 0.9
    return starts[iced], stops[iced]


def _still(mast: Mast, name: str) -> tuple[Bools, list[Floats]]:
    """When a sensor does not move, and the speeds that can tell whether it should.

    These come from about its own height, as on a clear night a calm can lie under a fresh wind.
    """
    values, deviation = mast.values[name], mast.deviation(name)
    witnesses = [
        mast.values[other]
        for other in mast.names("speed")
        if 0.7 <= mast.height(other) / mast.height(name) <= 1.1
    ]
    if mast.channels[name].quantity == "speed":
        return values <= CALM, witnesses
    still = np.zeros(len(values), dtype=bool)
    if deviation is not None and (deviation > _STILL_VANE).any():
        still = (deviation <= _STILL_VANE) & ~np.isnan(values)
    return still, witnesses or [mast.values[mast.speed]]


# The share of a channel's values whose removal deserves a warning.
_MUCH = 0.05
# Rules that have messages of their own.
_TOLD_APART = ("exclusions", "availability", "drift")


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


def run_checks(mast: Mast, skip: Collection[str], *, cups: bool = True) -> None:
    """Remove what each rule finds. A value is counted under the first rule that finds it.

    A lidar has no `cups` that ice could slow.
    """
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
        for name in mast.names(*faults.FLAT):
            found = faults.flat(values[name], step, mast.channels[name].quantity)
            mast.remove("stuck", name, found)
            mast.messages += describe_flat(name, from_nanoseconds(stamps[found]))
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
    if "icing" not in skip and len(speeds) > 1 and cups:
        _remove_slowed(mast)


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
        counts = {rule: n for rule, n in counts.items() if rule not in _TOLD_APART}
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
            ).on(*mast.span(mast.flags[name] > 0, longest=True))
        else:
            yield warning(
                "sensor.much_removed",
                f"In {source}, quality control removed {100 * share:.0f} % of {detail}.",
                *keep,
            ).on(*mast.span(mast.flags[name] > 0, longest=True))
    if slight:
        yield note(
            "sensor.some_removed",
            f"In {source}, quality control removed values of {', '.join(slight)}.",
            *keep,
        )
