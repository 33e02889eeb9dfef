"""Choose the speed and the direction that stand for a record."""

import re
from dataclasses import replace

import numpy as np

from longwind.core.arrays import Floats
from longwind.core.errors import InputError
from longwind.core.messages import Option, by_level, note, set_by, warning
from longwind.core.series import Channel, Quantity, Record, WindSeries, wind_frame
from longwind.core.timestamps import DAY
from longwind.io.channels import without_impossible
from longwind.io.columns import matching
from longwind.io.meanings import doubt_about_speed
from longwind.io.names import understand
from longwind.io.options import ReadOptions
from longwind.io.remarks import Remarks, listed

#: A channel is well covered if it has this share of the best channel's values.
WELL_COVERED = 0.8
#: A channel this near [m] to the height asked for is at that height.
SAME_HEIGHT = 1.0


def select(record: Record, options: ReadOptions, near_height: float | None = None) -> WindSeries:
    """One wind series from a record.

    The speed is the column or height in `options`. Failing that it is the highest well-covered
    mean speed, or with `near_height` [m] the well-covered one nearest to that. The direction is
    that of the nearest working vane. The notes and warnings include the record's.
    """
    remarks = Remarks(record.source)
    channel = _speed_channel(record, options, near_height, remarks)
    if options.height is not None and (channel.height is None or options.speed):
        channels = (
            replace(c, height=options.height) if channel.name in (c.name, c.parent) else c
            for c in record.channels
        )
        record = replace(record, channels=tuple(channels))
        channel = record.channel(channel.name)
    speed = _possible(record, channel, np.inf, remarks)
    vane = _vane(record, options, channel, speed, remarks)
    direction = None if vane is None else _possible(record, vane, 360.0, remarks)
    if direction is not None:
        direction[direction == 360.0] = 0.0
    _check_speed(record, channel, speed, options, remarks)
    if not options.speed:
        _check_against_others(record, channel, speed, remarks)
    own, read = by_level(remarks.messages), by_level(record.messages)
    return WindSeries(
        frame=wind_frame(record.table.index, speed, direction),
        step=record.step,
        height=channel.height,
        source=record.source,
        instant=record.stamp == "instant",
        latitude=record.latitude,
        longitude=record.longitude,
        kind=options.kind or record.kind,
        record=record,
        speed_column=channel.name,
        direction_column=None if vane is None else vane.name,
        alone=options.speed is not None,
        notes=(*own["notes"], *read["notes"]),
        warnings=(*read["warnings"], *own["warnings"]),
    )


def _named(record: Record, quantity: Quantity, name: str) -> list[Channel]:
    channels = {channel.name: channel for channel in record.find(quantity)}
    # The reader tells repeated names apart by appending their heights and units.
    found = matching(name, list(channels), f"{quantity} channel of {record.source}", longer=True)
    return [channels[key] for key in found]


def _speed_channel(
    record: Record, options: ReadOptions, near: float | None, remarks: Remarks
) -> Channel:
    channels = _named(record, "speed", options.speed) if options.speed else record.find("speed")
    if options.height is not None and (not options.speed or len(channels) > 1):
        channels = _with_height(record, channels, options.height)
    # A dead cup reads zero, so zeros are no coverage, unless there is nothing else.
    cover = {c: np.count_nonzero(record.table[c.name].to_numpy() > 0) for c in channels}
    if not any(cover.values()):
        cover = {c: np.count_nonzero(record.table[c.name].to_numpy() == 0) for c in channels}
    if not any(cover.values()):
        names = listed(channel.name for channel in channels)
        raise InputError(
            f"{record.source} has no wind speeds: every value of {names or 'the wind'} is blank or "
            "missing."
        )
    best = max(cover.values())
    if options.height is None:
        channels = sorted(channels, key=lambda c: (-(c.height or 0), _wordiness(c)))
    if near is not None:
        channels = sorted(
            channels, key=lambda c: np.inf if c.height is None else abs(c.height - near)
        )
    chosen = next(c for c in channels if cover[c] >= WELL_COVERED * best)
    passed = [c.name for c in channels[: channels.index(chosen)]]
    if not options.speed:
        rule = "the highest well-covered" if near is None else f"the nearest to {near:g} m"
        if not chosen.height or options.height is not None:
            rule = "the first well-covered"
        choice = _described(chosen) + (f", {rule} of {len(channels)}" if len(channels) > 1 else "")
        remarks += note("read.speed", f"The speed is {choice}.", *set_by("speed", "height"))
    if passed:
        remarks += note("read.sparse_speed", f"Passed over for too few values: {listed(passed)}.")
    return chosen


def _wordiness(channel: Channel) -> int:
    """Of two names at one height, the longer may hold an unknown word for a statistic."""
    return len(re.findall(r"\d+|[^\d ]+", understand(channel.name).sensor))


def _with_height(record: Record, channels: list[Channel], height: float) -> list[Channel]:
    known = {c: abs(c.height - height) for c in channels if c.height is not None}
    there = sorted((c for c in known if known[c] <= SAME_HEIGHT), key=known.__getitem__)
    if found := there or [channel for channel in channels if channel.height is None]:
        return found
    heights = ", ".join(dict.fromkeys(f"{channel.height:g}" for channel in known))
    raise InputError(
        f"{record.source} has no speed at {height:g} m, only at {heights} m.",
        remedy=[
            "Give one of those as ",
            Option("height"),
            ", or if a height is wrong, name its column with ",
            Option("speed"),
            " as well.",
        ],
    )


def _vane(
    record: Record, options: ReadOptions, channel: Channel, speed: Floats, remarks: Remarks
) -> Channel | None:
    named = options.direction
    vanes = _named(record, "direction", named) if named else record.find("direction")
    windy = speed > 0
    work = {}
    for vane in vanes:
        direction = record.table[vane.name].to_numpy()
        turning = np.abs(np.diff(direction, prepend=-1.0)) > 0  # neither missing nor stuck
        work[vane] = np.count_nonzero(turning & windy) + (not np.isnan(direction).all())
    if not any(work.values()):
        if named:
            raise InputError(
                f"{record.source}: ", Option("direction", named), " has no directions."
            )
        remarks += note("read.no_direction", "No direction was found.", *set_by("direction"))
        return None
    usable = [vane for vane in vanes if work[vane] >= 0.7 * max(work.values())]
    chosen = min(usable, key=lambda vane: abs((vane.height or 0.0) - (channel.height or 0.0)))
    if len(vanes) > 1:
        remarks += note(
            "read.direction",
            f"The direction is {_described(chosen)}, the nearest working one.",
            *set_by("direction"),
        )
    direction = record.table[chosen.name].to_numpy()
    if np.count_nonzero(direction > 0) > 100 and np.nanmax(direction) <= 36:
        remarks += warning(
            "direction.not_degrees",
            f"{chosen.name!r} never exceeds {np.nanmax(direction):g}; it may be in radians, "
            "sectors or tens of degrees, but was read as degrees.",
        )
    return chosen


def _possible(record: Record, channel: Channel, top: float, remarks: Remarks) -> Floats:
    values = record.table[channel.name].to_numpy(dtype=float, copy=True)
    wrong = (values < 0) | (values > top) | np.isinf(values)
    return without_impossible(values, wrong, f"{channel.quantity}s", channel.name, remarks)


def _check_speed(
    record: Record, channel: Channel, speed: Floats, options: ReadOptions, remarks: Remarks
) -> None:
    if options.speed and (doubt := doubt_about_speed(channel.name)):
        remarks += warning(
            "read.not_a_mean_speed",
            f"By its name {channel.name!r} is {doubt}, but it was chosen as the mean speed.",
        )
    mean, count = float(np.nanmean(speed)), np.count_nonzero(speed >= 0)
    if count >= 6 and np.nanmin(speed) == np.nanmax(speed):
        remarks += warning(
            "sensor.constant",
            f"{channel.name!r} never changes from {mean:.2f} m/s, like a stuck sensor.",
        )
    # A storm can last for days, but the windiest sites average about 12 m/s over the year.
    elif mean > (13 if count * record.step.value > 180 * DAY else 16 if count > 500 else 25):
        remarks += warning(
            "read.high_mean",
            f"The mean of {channel.name!r} is {mean:.1f} m/s, which is implausibly high.",
            *set_by("unit", "missing"),
        )
    times = np.count_nonzero(speed == (top := np.nanmax(speed)))
    if top > 30 and times >= 5 and 0 < np.max(speed[speed < top], initial=0) < 0.7 * top:
        remarks += warning(
            "read.possible_code",
            f"{channel.name!r} is {top:.1f} m/s {times:,} times, far above its other values, "
            "like a code for missing ones.",
            *set_by("missing"),
        )
    if (channel.height or 0) > 300 and options.height is None and not options.speed:
        remarks += warning(
            "read.far_aloft",
            f"The speed is that at {channel.height:g} m, far above any hub.",
            *set_by("height"),
        )


def _check_against_others(
    record: Record, channel: Channel, speed: Floats, remarks: Remarks
) -> None:
    """A deviation reads far less than every mean speed, and a gust more than its twin."""
    every = max(1, len(speed) // 2000)
    own, ratios = speed[::every], {}
    for other in record.find("speed"):
        theirs = record.table[other.name].to_numpy()[::every]
        both = (own > 0) & (theirs > 3)
        if other != channel and np.count_nonzero(both) > 20:
            ratios[other] = float(np.median(own[both] / theirs[both]))
    gusty = [c for c in ratios if c.height and c.height == channel.height and ratios[c] > 1.2]
    if odd := gusty or (list(ratios) if ratios and max(ratios.values()) < 0.5 else []):
        remarks += warning(
            "read.odd_speed",
            f"{channel.name!r} typically reads {ratios[odd[0]]:.2f} times {odd[0].name!r}, so it "
            "may not be a sound mean speed.",
            *set_by("speed"),
        )


def _described(channel: Channel) -> str:
    return repr(channel.name) + ("" if channel.height is None else f" at {channel.height:g} m")
