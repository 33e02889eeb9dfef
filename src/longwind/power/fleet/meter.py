"""A farm's measured power: the production's table, cleaned and put on a simulation's steps."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple, Self

import numpy as np
import pandas as pd
from pydantic import (
    AliasChoices,
    Field,
    PositiveFloat,
    PositiveInt,
    field_validator,
    model_validator,
)

from longwind.core.arrays import Bools, Floats
from longwind.core.errors import InputError
from longwind.core.messages import Message, Option, note, warning
from longwind.core.period import Period
from longwind.core.settings import FileOrData, Settings
from longwind.core.timestamps import (
    from_nanoseconds,
    nanoseconds,
    period_text,
    values_at,
    wall_clock,
)
from longwind.io.exclusions import read_exclusions
from longwind.io.options import Source
from longwind.io.production import UNITS, intervals, kilowatts, known_unit, read_production, unit_in
from longwind.io.table import TimeTable
from longwind.io.timeline import parse_zone
from longwind.power.farms import derive_power_efficiency
from longwind.power.fleet.calibration import Observed
from longwind.power.fleet.plants import Plant
from longwind.power.fleet.settings import WrittenPeriod
from longwind.power.production import (
    Negative,
    clean_power,
    direction_agreement,
    first_row,
    resample,
)
from longwind.prepare.faults import covering


class TurbineRecord(Settings):
    """``[[production.turbine]]``: the names of one turbine's columns, or of its power alone."""

    power: str
    path: FileOrData | None = Field(None, validation_alias=AliasChoices("path", "data"))
    speed: str | None = None
    direction: str | None = None
    nacelle: str | None = None
    status: str | None = None
    upwind: list[Literal[0, 45, 90, 135, 180, 225, 270, 315]] = Field(default_factory=list)

    @model_validator(mode="before")
    @classmethod
    def _from_bare_name(cls, data: Any) -> Any:
        return {"power": data} if isinstance(data, str) else data

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.upwind and not (self.speed and (self.direction or self.nacelle)):
            raise ValueError("'upwind' needs a 'speed', and a 'direction' or a 'nacelle'")
        return self


class ProductionSource(Source):
    """``[production]``, or one of several ``[[production]]``."""

    of: str | None = None
    column: str | None = None
    unit: str | None = None
    turbine: list[TurbineRecord] = Field(default_factory=list)
    error_codes: list[float] = Field(default_factory=list)
    negative: Negative | None = None
    limit: PositiveFloat = 1.05
    permitted: str | None = None
    withheld: str | None = None
    exclude: list[WrittenPeriod] = Field(default_factory=list)
    exclude_rows: list[tuple[PositiveInt, PositiveInt]] = Field(default_factory=list)
    exclusions: FileOrData | None = None

    @field_validator("unit")
    @classmethod
    def _check_unit(cls, unit: str | None) -> str | None:
        return known_unit(unit)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.column and self.turbine:
            raise ValueError("give the farm's 'column' or each 'turbine', not both")
        if bool(self.error_codes) != any(turbine.status for turbine in self.turbine):
            raise ValueError("'error_codes' and a turbine's 'status' go together")
        if any(first > last for first, last in self.exclude_rows):
            raise ValueError("each of 'exclude_rows' is a first row and then a last one")
        return self


class _Turbine(NamedTuple):
    record: TurbineRecord
    power: Floats
    speed: Floats | None
    direction: Floats | None  # or else the nacelle's
    nacelle: Floats | None


class Meter:
    """The clean record of one ``[production]``, for the `plants` that it covers.

    Attributes
    ----------
    raw, power : array
        The farm's power [kW] in each interval from `starts` to `ends`, before and after cleaning.
    counts : Counter
        The values that each rule removed or changed.
    messages : list of Message
        The caller's list, to which the meter adds.
    """

    def __init__(
        self, rules: ProductionSource, plants: Sequence[Plant], messages: list[Message]
    ) -> None:
        self._rules, self._plants, self.messages = rules, plants, messages
        self._table = self._read(rules)
        self.source = self._table.source
        self.zone = parse_zone(rules.tz or self._table.zone)
        self.starts, self.ends = intervals(self._table, self.zone, messages)
        self.counts = Counter[str]()
        self._kept = ~self._excluded()
        self._turbines: list[_Turbine] = []
        if rules.turbine:
            self.raw, self.power = self._sum_of_turbines()
        else:
            self.raw = self._kilowatts(self._table, rules.column or self._only_column())
            self.power = self._cleaned(self.raw, sum(plant.capacity for plant in plants))
        if done := ", ".join(f"{n:,} {rule}" for rule, n in self.counts.items() if n):
            messages.append(
                note("production.cleaned", f"Values removed or changed in {self.source}: {done}.")
            )

    def on(self, index: pd.DatetimeIndex, step: pd.Timedelta, min_coverage: float) -> Observed:
        """The production on a simulation's timestamps."""
        stamps, own = nanoseconds(index), self._table.step
        permitted, withheld = self._curtailment()
        power = np.where((permitted > 0) & ~np.isnan(withheld), self.power, np.nan)
        columns = [np.where(np.isnan(power), np.nan, v) for v in (power, permitted, withheld)]
        if own <= step:
            interval = None
            power, permitted, withheld = (
                resample(values, self.starts, own.value, stamps, step.value, min_coverage)
                for values in columns
            )
        else:
            middle = stamps + step.value // 2
            row = np.maximum(np.searchsorted(self.starts, middle, side="right") - 1, 0)
            inside = (middle >= self.starts[row]) & (middle < self.ends[row])
            covered = np.bincount(row[inside], minlength=len(power)) * step.value
            inside &= (covered > self.ends - self.starts - step.value)[row]
            interval = np.where(inside, row + 1, 0)
            power, permitted, withheld = (np.where(inside, v[row], np.nan) for v in columns)
        if np.isnan(power).all():
            raise InputError(
                f"{self.source} covers {period_text(self._table.frame.index)} and the weather "
                f"{period_text(index)}, and they share no valid step."
            )
        return Observed(power, permitted, withheld, interval, max(own, step).value)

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
            np.array([t.direction for t in leading]),
            [t.record.upwind for t in leading],
        )
        years = wall_clock(from_nanoseconds(self.starts), self.zone).year
        return derive_power_efficiency(
            speed, power, self.power, len(self._turbines), years=years, limit=limit
        )

    def _read(self, source: Source) -> TimeTable:
        table = read_production(source)
        self.messages += table.messages
        return table

    def _only_column(self) -> str:
        others = (self._rules.permitted, self._rules.withheld)
        frame = self._table.frame
        names = [name for name in frame.columns[frame.notna().any()] if name not in others]
        if not names:
            raise InputError(f"{self.source} has no column of numbers.")
        if len(names) != 1:
            raise InputError(f"the key 'column' is missing; {self.source} has {', '.join(names)}.")
        return str(names[0])

    def _column(self, table: TimeTable, name: str) -> Floats:
        """A column of the main file, or of a turbine's own, on the main file's timestamps."""
        values, stamps = table.column(name), nanoseconds(table.frame.index)
        if table.step != self._table.step:
            raise InputError(f"{table.source} and {self.source} have different time steps.")
        return values_at(stamps, values, nanoseconds(self._table.frame.index))

    def _kilowatts(self, table: TimeTable, name: str) -> Floats:
        if not (self._rules.unit or unit_in(name)):
            raise InputError(f"the key 'unit' is missing. Choose from: {', '.join(UNITS)}.")
        column = pd.Series(self._column(table, name), name=name)
        return kilowatts(column, self._rules.unit, table, self.starts, self.ends, self.messages)

    def _excluded(self) -> Bools:
        rules = self._rules
        periods = [Period.parse(period, self.zone) for period in rules.exclude]
        if rules.exclusions is not None:
            logged = read_exclusions(rules.exclusions, str(self.zone), rules.date_order)
            periods += [exclusion.period for exclusion in logged if not exclusion.keep]
        # An interval is excluded if any of it lies in a period.
        first = [self.ends.searchsorted(p.start.value, "right") if p.start else 0 for p in periods]
        after = [
            self.starts.searchsorted(p.end.value) if p.end else len(self.starts) for p in periods
        ]
        first += [row - 1 for row, _ in rules.exclude_rows]
        after += [row for _, row in rules.exclude_rows]
        found = covering(np.array(first, dtype=int), np.array(after, dtype=int), len(self.starts))
        if first and not found.any():
            self.messages.append(
                warning(
                    "production.unused_exclusions",
                    f"No exclusion holds any of the timestamps of {self.source}.",
                )
            )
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
                f"{rating:,.0f} kW; the highest is {np.nanmax(raw):,.0f} kW.",
                remedy=["Check the ", Option("unit"), ", and the farm's turbines and their count."],
            )
        if high > 0.005 * valid:
            self.messages.append(
                warning(
                    "production.above_capacity",
                    f"{high:,} values in {self.source} exceed the capacity of {rating:,.0f} kW and "
                    "were dropped. If the capacity is too low, so is all corrected power.",
                )
            )
        if counts.get("negative", 0) > 0.01 * valid:
            self.messages.append(
                warning(
                    "production.negative_dropped",
                    f"Dropping the negative power in {self.source} discards calms, and so raises "
                    "the measured mean.",
                    *(Option("negative", "zero"), " keeps them."),
                )
            )
        return power

    def _sum_of_turbines(self) -> tuple[Floats, Floats]:
        groups = [group for plant in self._plants for group in plant.groups]
        rating, raw = max(group.turbine.nameplate for group in groups), []
        for record in self._rules.turbine:
            table = self._table
            if record.path is not None:
                table = self._read(self._rules.changed(path=[record.path]))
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
            direction = nacelle if direction is None else direction
            self._turbines.append(_Turbine(record, power, speed, direction, nacelle))
        if abs((simulated := sum(group.number for group in groups)) - len(raw)) >= 0.5:
            raise InputError(f"it lists {len(raw)} turbines, but {simulated:g} are simulated.")
        return np.sum(raw, axis=0), np.sum([t.power for t in self._turbines], axis=0)

    def _points_true(self, turbine: _Turbine) -> bool:
        """Whether its direction agrees with its nacelle, and with some other turbine's."""
        own, others = turbine.direction, [t.direction for t in self._turbines if t is not turbine]
        if own is None:
            return False
        peers = [direction_agreement(own, other) for other in others if other is not None]
        checks = [min(peers, key=lambda peer: (peer.poor, peer.scatter))] if len(peers) > 1 else []
        if turbine.nacelle is not None:
            checks.append(direction_agreement(own, turbine.nacelle))
        poor = [
            warning(
                "production.turbine_direction",
                f"The turbine of {turbine.record.power!r} was left out of the first row: its "
                f"direction disagrees (r = {check.r:.2f}, mean difference {check.bias:+.1f}°).",
            )
            for check in checks
            if check.poor
        ]
        self.messages += poor
        return not poor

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
