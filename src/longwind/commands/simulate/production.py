"""Reading and cleaning measured production."""

import re
from collections import Counter
from collections.abc import Sequence
from datetime import tzinfo
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from longwind.commands.simulate.data_schema import UNITS, Production, TurbineRecord
from longwind.commands.simulate.dates import moment
from longwind.commands.simulate.log import Log
from longwind.commands.simulate.monthly import read_months
from longwind.commands.simulate.plants import Plant
from longwind.core.arrays import Bools, Floats, Ints
from longwind.core.errors import InputError
from longwind.core.timestamps import (
    DAY,
    HOUR,
    from_nanoseconds,
    from_wall_clock,
    nanoseconds,
    period_text,
    wall_clock,
)
from longwind.io.exclusions import read_exclusions
from longwind.io.table import Table, read_table
from longwind.io.zones import parse_zone
from longwind.power.fleet.observed import MONTHLY, Observed
from longwind.power.production import (
    clean_power,
    direction_agreement,
    first_row,
    resample,
)
from longwind.power.wakes import derive_power_efficiency
from longwind.prepare.averaging import interval_values, values_at
from longwind.prepare.faults import covering


class _Turbine(NamedTuple):
    record: TurbineRecord
    power: Floats
    speed: Floats | None
    direction: Floats | None
    nacelle: Floats | None


class Meter:
    """The clean record of one ``[production]``, for the `plants` that it covers.

    Attributes
    ----------
    raw, power : array
        The farm's power [kW] in each interval from `starts` to `ends`, before and after cleaning.
    counts : Counter
        The values that each rule removed or changed.
    """

    def __init__(self, rules: Production, plants: Sequence[Plant], log: Log) -> None:
        self._rules, self._plants, self._log = rules, plants, log
        self._table = self._read(rules.path)
        self.source = self._table.source
        self.zone = parse_zone(rules.tz or self._table.zone)
        self.starts, self.ends = self._intervals()
        self.counts = Counter[str]()
        self._kept = ~self._excluded()
        self._turbines: list[_Turbine] = []
        if rules.turbine:
            self.raw, self.power = self._sum_of_turbines()
        else:
            self.raw = self._kilowatts(self._table, rules.column or self._only_column())
            self.power = self._cleaned(self.raw, sum(plant.capacity for plant in plants))
        self._describe()

    def on(self, index: pd.DatetimeIndex, step: pd.Timedelta, min_coverage: float) -> Observed:
        """The production on a simulation's stamps."""
        stamps, own = nanoseconds(index), self._table.step
        permitted, withheld = self._curtailment()
        power = np.where((permitted > 0) & ~np.isnan(withheld), self.power, np.nan)
        columns = [np.where(np.isnan(power), np.nan, v) for v in (power, permitted, withheld)]
        if own <= step:
            rows = from_nanoseconds(self.starts)
            options: Any = {"own_step": own, "origin": stamps[0], "min_coverage": min_coverage}
            means = [resample(pd.Series(values, rows), step, **options) for values in columns]
            arrays = [values_at(nanoseconds(m.index), m.to_numpy(), stamps) for m in means]
            observed = Observed(arrays[0], arrays[1], arrays[2], None, step.value)
        else:
            middle = stamps + step.value // 2
            row = np.maximum(np.searchsorted(self.starts, middle, side="right") - 1, 0)
            inside = (middle >= self.starts[row]) & (middle < self.ends[row])
            covered = np.bincount(row[inside], minlength=len(power)) * step.value
            inside &= (covered > self.ends - self.starts - step.value)[row]
            arrays = [np.where(inside, values[row], np.nan) for values in columns]
            observed = Observed(
                arrays[0], arrays[1], arrays[2], np.where(inside, row + 1, 0), own.value
            )
        if np.isnan(observed.power).all():
            raise InputError(
                f"{self.source} covers {period_text(self._table.frame.index)} and the weather "
                f"{period_text(index)}, and they share no valid step."
            )
        return observed

    def wake_curve(self, limit: float) -> pd.DataFrame:
        """The farm's power efficiency, from the turbines that are ``upwind`` in some sector."""
        leading = [t for t in self._turbines if t.record.upwind and self._points_true(t)]
        if not leading:
            raise InputError(
                "A 'wakes.power_curve' that is \"measured\" needs a [[production.turbine]] for "
                "each turbine, and some with 'upwind' sectors and a sound direction."
            )
        speed, power = first_row(
            np.array([t.speed for t in leading]),
            np.array([t.power for t in leading]),
            np.array([t.nacelle if t.direction is None else t.direction for t in leading]),
            [t.record.upwind for t in leading],
        )
        years = wall_clock(from_nanoseconds(self.starts), self.zone).year
        return derive_power_efficiency(
            speed, power, self.power, len(self._turbines), years=years, limit=limit
        )

    def _read(self, paths: Path | list[Path]) -> Table:
        files, options = self._log.files(paths), self._rules
        months = read_months(files[0], options) if len(files) == 1 else None
        table = months or read_table(files, options, strict=True)
        # Monthly values are too coarse for wind, of which the reader warns, but not for production.
        self._log.take(m for m in table.messages if m.code != "read.coarse_step")
        return table

    def _intervals(self) -> tuple[Ints, Ints]:
        table = self._table
        starts, step = nanoseconds(table.frame.index), table.step.value
        if step > 32 * DAY:
            raise InputError(
                f"{table.source} has a step of {step / DAY:.0f} days; a month is the most."
            )
        if step < DAY - HOUR:
            return starts, starts + step
        clock = wall_clock(table.frame.index, self.zone)
        if step < MONTHLY:
            # End stamps, moved back by 24 hours, miss midnight on the days when the clocks change.
            near = np.abs(clock - clock.round("D")) <= pd.Timedelta(hours=1)
            clock = clock.round("D") if table.stamp == "end" and near.all() else clock
            return from_wall_clock(clock, self.zone), from_wall_clock(clock + table.step, self.zone)
        back = {"end": table.step - pd.Timedelta(days=2), "centre": table.step / 2}
        # Written in UTC, a month east of Greenwich begins up to 14 hours early, but not at 23:59.
        early = pd.Timedelta(hours=0 if (clock.minute > 45).all() else 14)
        months = (clock + back.get(table.stamp, early)).to_period("M")
        self._log.note(f"{table.source} was read as calendar months, the first being {months[0]}.")
        if not months.is_unique:
            raise InputError(f"{table.source} has two totals for {months[months.duplicated()][0]}.")
        starts, ends = (from_wall_clock(m.to_timestamp(), self.zone) for m in (months, months + 1))
        return starts, ends

    def _only_column(self) -> str:
        others = (self._rules.permitted, self._rules.withheld)
        frame = self._table.frame
        names = [name for name in frame.columns[frame.notna().any()] if name not in others]
        if not names:
            raise InputError(f"{self.source} has no column of numbers.")
        if len(names) != 1:
            raise InputError(f"the key 'column' is missing; {self.source} has {', '.join(names)}.")
        return str(names[0])

    def _column(self, table: Table, name: str) -> Floats:
        """A column of the main file, or of a turbine's own, on the main file's stamps."""
        values, stamps = table.column(name), nanoseconds(table.frame.index)
        if table.step != self._table.step:
            raise InputError(f"{table.source} and {self.source} have different time steps.")
        return values_at(stamps, values, nanoseconds(self._table.frame.index))

    def _kilowatts(self, table: Table, name: str) -> Floats:
        values = self._column(table, name)
        word = re.search(r"(?<![a-z])[kmg]?wh?(?![a-z])", name.lower())
        named = {unit.lower(): unit for unit in UNITS}[word[0]] if word else None
        unit = self._rules.unit or named
        if unit is None:
            raise InputError(f"the key 'unit' is missing. Choose from: {', '.join(UNITS)}.")
        if named not in (None, unit):
            self._log.warn(f"The production's 'unit' is {unit}, but its column is named {name!r}.")
        if unit.endswith("h"):
            return values * UNITS[unit] * HOUR / (self.ends - self.starts)
        if table.stamp == "instant":
            values = interval_values(self.starts, values, table.step.value)
        return values * UNITS[unit]

    def _excluded(self) -> Bools:
        rules = self._rules
        spans = [(moment(a, self.zone), moment(b, self.zone, end=True)) for a, b in rules.exclude]
        if rules.exclusions:
            path = self._log.files(rules.exclusions)[0]
            periods = read_exclusions(path, str(self.zone), rules.date_order)
            spans += [
                (p.start.value if p.start else -(2**63), p.end.value if p.end else 2**63 - 1)
                for _, p in periods
            ]
        first = [np.searchsorted(self.ends, start, side="right") for start, _ in spans]
        after = [np.searchsorted(self.starts, stop) for _, stop in spans]
        first += [np.intp(row - 1) for row, _ in rules.exclude_rows]
        after += [np.intp(row) for _, row in rules.exclude_rows]
        found = covering(np.array(first, dtype=int), np.array(after, dtype=int), len(self.starts))
        if first and not found.any():
            self._log.warn(f"No exclusion holds any of the stamps of {self.source}.")
        self.counts["excluded"] = int(found.sum())
        return found

    def _cleaned(self, raw: Floats, rating: float, **evidence: Any) -> Floats:
        rules = self._rules
        power, counts = clean_power(
            np.where(self._kept, raw, np.nan),
            rating,
            negative=rules.negative or ("drop" if rules.turbine else "zero"),
            limit=rules.limit,
            **evidence,
        )
        self.counts.update(counts)
        high, valid = counts.get("above the limit", 0), np.count_nonzero(~np.isnan(raw))
        if high > 0.2 * valid:
            raise InputError(
                f"{high / valid:.0%} of the values in {self.source} exceed the capacity of "
                f"{rating:,.0f} kW; the highest is {np.nanmax(raw):,.0f} kW. Check the 'unit', and "
                "the farm's turbines and 'count'."
            )
        if high > 0.005 * valid:
            self._log.warn(
                f"{high:,} values in {self.source} exceed the capacity of {rating:,.0f} kW and "
                "were dropped. If the capacity is too low, so is all corrected power."
            )
        if counts.get("negative", 0) > 0.01 * valid:
            self._log.warn(
                f"Dropping the negative power in {self.source} discards calms, and so raises the "
                'measured mean; negative = "zero" keeps them.'
            )
        return power

    def _sum_of_turbines(self) -> tuple[Floats, Floats]:
        groups = [group for plant in self._plants for group in plant.groups]
        rating, raw = max(group.turbine.nameplate for group in groups), []
        for record in self._rules.turbine:
            table = self._read(record.path) if record.path else self._table
            speed, direction, nacelle, status = (
                self._column(table, name) if name else None
                for name in (record.speed, record.direction, record.nacelle, record.status)
            )
            raw.append(self._kilowatts(table, record.power))
            power = self._cleaned(
                raw[-1],
                rating,
                failed=None if status is None else np.isin(status, self._rules.error_codes),
                channels=[c for c in (speed, direction, nacelle) if c is not None],
            )
            self._turbines.append(_Turbine(record, power, speed, direction, nacelle))
        if abs((simulated := sum(group.number for group in groups)) - len(raw)) >= 0.5:
            raise InputError(f"it lists {len(raw)} turbines, but {simulated:g} are simulated.")
        return np.sum(raw, axis=0), np.sum([t.power for t in self._turbines], axis=0)

    def _points_true(self, turbine: _Turbine) -> bool:
        """Whether its direction agrees with its nacelle, and with some other turbine's."""
        own, *others = (
            t.nacelle if t.direction is None else t.direction
            for t in (turbine, *(t for t in self._turbines if t is not turbine))
        )
        if own is None:
            return False
        peers = [direction_agreement(own, other) for other in others if other is not None]
        checks = [min(peers, key=lambda peer: (peer.poor, peer.scatter))] if len(peers) > 1 else []
        if turbine.nacelle is not None:
            checks.append(direction_agreement(own, turbine.nacelle))
        for check in checks:
            if check.poor:
                self._log.warn(
                    f"The turbine of {turbine.record.power!r} was left out of the first row: its "
                    f"direction disagrees (r = {check.r:.2f}, mean difference {check.bias:+.1f}°)."
                )
        return not any(check.poor for check in checks)

    def _curtailment(self) -> tuple[Floats, Floats]:
        """The permitted fraction and the power withheld; an empty cell means no curtailment."""
        rules, size = self._rules, len(self.starts)
        permitted, withheld = np.ones(size), np.zeros(size)
        if rules.permitted:
            permitted = np.nan_to_num(self._column(self._table, rules.permitted), nan=1.0)
            if permitted.min() < 0 or permitted.max() > 1:
                raise InputError(f"the 'permitted' column {rules.permitted!r} must lie in 0 to 1.")
        if rules.withheld:
            withheld = np.abs(np.nan_to_num(self._kilowatts(self._table, rules.withheld)))
            permitted = np.where((withheld > 0) & (self.power <= 0), 0.0, permitted)
        self.counts["shut down"] = int(np.count_nonzero((permitted == 0) & ~np.isnan(self.power)))
        return permitted, withheld

    def _describe(self) -> None:
        if done := ", ".join(f"{n:,} {rule}" for rule, n in self.counts.items() if n):
            self._log.note(f"Values of {self.source} that were removed or changed: {done}.")


def production_zone(rules: Sequence[Production], stated: str | None) -> tzinfo:
    """The zone of the run's calendar: the one `stated`, else the first production's, else UTC."""
    return parse_zone(stated or next((r.tz for r in rules), None) or "UTC")
