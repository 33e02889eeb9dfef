"""A mast's anemometers against each other: steps, drift, and cups that ice has slowed."""

import math
from collections.abc import Sequence

import numpy as np

from longwind.core.arrays import Bools, Floats, Ints
from longwind.core.climate import group_mean
from longwind.core.directions import sector_of
from longwind.core.messages import Option, warning
from longwind.core.timestamps import HOUR
from longwind.prepare.adjustments import undo_ratio
from longwind.prepare.booms import levels
from longwind.prepare.changes import Change, Noise, blocks, find_change, without_sectors
from longwind.prepare.faults import covering, spells
from longwind.prepare.mast import EXCLUDE, Mast

_NOISE = Noise(wander=0.003, seasons=0.005, size=0.02, share=0.7)
# Sensors are compared above this speed [m/s], in sectors narrow enough to show the tower's shadow.
_WORKING, _SECTORS = 4.0, 36
# One sigma of what changes by itself between two parts of a campaign: a sensor, and the exponent.
_SIGMA_SENSOR, _SIGMA_SHEAR = 0.007, 0.03


def _nearest(mast: Mast, name: str, others: Sequence[str]) -> list[str]:
    """The other anemometers within a factor of three in height, the nearest first."""
    distance = {other: abs(math.log(mast.height(other) / mast.height(name))) for other in others}
    return sorted((n for n in others if n != name and distance[n] < 1.1), key=distance.__getitem__)


def slowed(mast: Mast, name: str, cold: Bools | None) -> Bools:
    """Where an anemometer reads far less than another implies, for half an hour, in the `cold`.

    Far is 15 % and five times the pair's usual scatter, and more than all but 1 in 500 of the warm
    steps show. Without a thermometer only lower and level sensors count, since the wind rarely
    falls with height, and the limits are twice as wide.
    """
    own, (clear, low) = mast.values[name], np.zeros((2, len(mast.stamps)), dtype=bool)
    rows = np.flatnonzero(~np.isnan(own) & (True if cold is None else cold))
    sector = sector_of(mast.values[mast.direction], _SECTORS) if len(rows) else rows
    for other in _nearest(mast, name, mast.names("speed"))[:4] if len(rows) else ():
        theirs = mast.values[other]
        known = np.flatnonzero((theirs > _WORKING) & ~np.isnan(own))
        if len(known) < 100 or (cold is None and mast.height(other) > 1.03 * mast.height(name)):
            continue
        logs = np.log(np.maximum(own[known], 0.1) / theirs[known])
        some = slice(None, None, len(logs) // 4000 + 1)
        typical = np.median(logs[some])
        bounded = np.clip(logs - typical, -0.25, 0.25)
        departure = logs - typical - group_mean(bounded, sector[known], _SECTORS + 1)[sector[known]]
        limit = max(0.16, 5 * 1.48 * float(np.median(np.abs(departure[some]))))
        if cold is None:
            limit *= 2
        elif np.count_nonzero(warm := ~cold[known]) >= 500:
            limit = max(limit, -float(np.quantile(departure[warm], 0.002)))
        clear[known[departure < -limit]] = True
        low |= own < theirs * math.exp(typical - limit)
    # A spell takes in the light winds within and around it, which alone would prove nothing.
    starts, stops = spells((clear | low) & (True if cold is None else cold))
    proof = np.append(0, np.cumsum(clear))
    lasting = (proof[stops] - proof[starts]) * mast.step >= HOUR / 2
    return covering(starts[lasting], stops[lasting], len(own))


class _Comparison:
    """The logarithms of a mast's speeds, about hourly, at the steps with wind."""

    def __init__(self, mast: Mast, names: list[str], direction: Floats) -> None:
        rows = np.arange(0, len(mast.stamps), max(1, HOUR // mast.step))
        speeds = np.array([mast.values[name][rows] for name in names])
        windy = np.nansum(speeds, axis=0) > _WORKING * np.count_nonzero(speeds >= 0, axis=0)
        logs = np.log(np.where(speeds > 1.0, speeds, np.nan))[:, windy]
        self.mast, self.logs = mast, dict(zip(names, logs, strict=True))
        self.stamps: Ints = mast.stamps[rows[windy]]
        self.sector = sector_of(direction[rows[windy]], _SECTORS)

    def change(self, suspects: Sequence[str]) -> Change | None:
        """The likeliest change in some sensors, against what the nearest three others imply."""
        own = np.mean([self.logs[name] for name in suspects], axis=0)
        rows, witnesses = ~np.isnan(own), list[Floats]()
        least = max(0.6 * rows.sum(), 100)
        for name in _nearest(self.mast, suspects[0], [n for n in self.logs if n not in suspects]):
            if len(witnesses) < 3 and (shared := rows & ~np.isnan(self.logs[name])).sum() >= least:
                rows = shared
                witnesses.append(self.logs[name])
        if not witnesses:
            return None
        stamps, sector = self.stamps[rows], self.sector[rows]
        block = blocks(stamps)
        ratios = [(logs - witnesses[0])[rows] for logs in (own, *witnesses[1:])]
        table = np.column_stack([without_sectors(each, sector, block) for each in ratios])
        # The others' shear is allowed for as it acts within each block, where no fault disturbs it.
        within = table - np.array([group_mean(v, block, block[-1] + 1) for v in table.T]).T[block]
        residual = (
            table[:, 0] - table[:, 1:] @ np.linalg.lstsq(within[:, 1:], within[:, 0], None)[0]
        )
        return find_change(stamps, np.exp(residual), _NOISE, np.ones(len(stamps)))

    def culprits(self, change: Change, candidates: list[list[str]]) -> list[list[str]]:
        """The candidates without which the rest change only as the shear may; likeliest first."""
        base = max(self.logs.values(), key=lambda logs: np.count_nonzero(~np.isnan(logs)))
        profile, block, moves = change.profile(self.stamps), blocks(self.stamps), {}
        for name, logs in self.logs.items():
            values = without_sectors(logs - base, self.sector, block)
            if (known := ~np.isnan(values)).any() and profile[known].std() > 0.3 * profile.std():
                moves[name] = np.polyfit(profile[known], values[known], 1)[0]

        def misfit(suspects: list[str]) -> float:
            rest = [name for name in moves if name not in suspects]
            move, z = np.array([[moves[n], math.log(self.mast.height(n))] for n in rest]).T
            move, z = (move - move.mean()) / _SIGMA_SENSOR, (z - z.mean()) / _SIGMA_SENSOR
            return move @ move - (move @ z) ** 2 / (z @ z + _SIGMA_SHEAR**-2) + 5 * len(suspects)

        misfits = sorted((misfit(c), c) for c in candidates if set(c) < moves.keys())
        return [suspects for value, suspects in misfits if value < misfits[0][0] + 3]


def check_heights(mast: Mast, direction: Floats) -> None:
    """Find the anemometers that step or drift against the others, and warn of each.

    One with a sound twin loses its faulty period. Any other becomes `Mast.doubtful`.
    """
    groups = levels(mast)
    names = [name for level in groups for name in level]
    if len(names) < 2:
        return
    comparison = _Comparison(mast, names, direction)
    while len(comparison.logs) > 1 and len(comparison.stamps):
        left = [kept for level in groups if (kept := [n for n in level if n in comparison.logs])]
        candidates = [[name] for name in comparison.logs] + [own for own in left if len(own) > 1]
        changes = {tuple(c): found for c in candidates if (found := comparison.change(c))}
        best = max(changes.values(), key=lambda c: (c.significant, c.score), default=None)
        if not (best and best.significant):
            return
        culprits = comparison.culprits(best, [list(c) for c in changes])
        if not culprits:
            return
        suspects, *rivals = culprits
        change = changes[tuple(suspects)]
        if not (change.significant or change.is_near(best)):
            return
        twins = [n for own in left if suspects[0] in own for n in own if n not in suspects]
        twins = [] if mast.alone and mast.speed in suspects else twins
        _act(mast, suspects, change, [name for rival in rivals for name in rival], twins)
        for name in suspects:
            del comparison.logs[name]


def _act(
    mast: Mast, suspects: list[str], change: Change, rivals: list[str], twins: list[str]
) -> None:
    names = " and ".join(suspects)
    if rivals := [name for name in dict.fromkeys(rivals) if name not in suspects]:
        message = warning(
            "sensor.unplaced_change",
            f"{names} shows {change.in_words()} against {' or '.join(rivals)}, beyond what "
            "season and direction explain. The mast does not tell which is at fault, and the shear "
            "may be wrong.",
            f"If it is {names}, and the earlier values are right, ",
            *(undo_ratio(suspects, change), " mends it; ", *EXCLUDE),
        )
    elif twins:
        own, twin = mast.values[suspects[0]], mast.values[twins[0]]
        changed, windy = change.profile(mast.stamps), (twin > _WORKING) & (own > 1)
        slope, level = np.polyfit(changed[windy], np.log(own[windy] / twin[windy]), 1)
        # The faulty side is the one on which the twins differ more.
        faulty = changed > 0.1 if abs(level + slope) > abs(level) else changed < 0.9
        mast.remove("drift", suspects[0], faulty)
        message = warning(
            "sensor.twin_changed",
            f"{names} shows {change.in_words()} against the other anemometers. Where it differs "
            f"from its twin {twins[0]}, that stands in for it.",
            *(Option("skip_checks", "drift"), " keeps its values."),
        )
    else:
        mast.doubtful.update(suspects)
        message = warning(
            "sensor.changed",
            f"The speed of {names} shows {change.in_words()} against the other heights, beyond "
            "what season and direction explain. Where other heights can give the shear, they do.",
            *("If the earlier values are right, ", undo_ratio(suspects, change), " mends it; "),
            *EXCLUDE,
        )
    mast.messages.append(message.on(change.date, change.stop))
