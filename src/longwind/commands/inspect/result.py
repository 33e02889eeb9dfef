"""What was understood of a file, and what cleaning would do to it."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from longwind.commands.result import Result
from longwind.core.climate import by_month
from longwind.core.series import Channel, WindSeries
from longwind.io.tab import FrequencyTable
from longwind.prepare.consistency import ReferenceCheck
from longwind.prepare.site import PreparedSite


@dataclass(kw_only=True, eq=False, repr=False)
class Inspection(Result):
    """A time series as it was read, and as `longwind.correct` would prepare it as a site."""

    format = "inspection"

    site: PreparedSite
    consistency: ReferenceCheck

    def _numbers(self) -> dict[str, Any]:
        series, record = self.site.raw, self.site.raw.record
        assert record is not None
        steps = (series.index[-1] - series.index[0]) / series.step + 1
        valid = series.frame["speed"].count()
        minutes = series.step.total_seconds() / 60
        months = by_month(series.index, series.speed, series.step)["coverage"]
        return {
            "kind": "series",
            "source": record.source,
            "file_format": record.format,
            "source_kind": series.kind,
            "files": len(record.files),
            "rows": len(series.frame),
            "valid_rows": valid,
            "step_minutes": int(minutes) if minutes.is_integer() else minutes,
            "first_utc": _iso(series.index[0]),
            "last_utc": _iso(series.index[-1]),
            "zone": record.zone,
            "stamp": record.stamp,
            "latitude": series.latitude,
            "longitude": series.longitude,
            "speed_column": series.speed_column,
            "direction_column": series.direction_column,
            "height": series.height,
            "mean_speed": _mean(series),
            "coverage": min(valid / steps, 1.0),
            "coverage_by_month": dict(zip(months.index.strftime("%Y-%m"), months, strict=True)),
            "channels": [_channel(channel, record.table) for channel in record.channels],
            "counts": record.counts,
            "prepared": {**self.site.to_dict(), "mean_speed": _mean(self.site.series)},
            "consistency": self.consistency.to_dict(),
        }


@dataclass(kw_only=True, eq=False, repr=False)
class TableInspection(Result):
    """A WAsP frequency table, which has no timestamps and so cannot be corrected."""

    format = "inspection"

    source: str
    table: FrequencyTable

    def _numbers(self) -> dict[str, Any]:
        table = self.table
        return {
            "kind": "frequency-table",
            "source": self.source,
            "file_format": "WAsP .tab",
            **dict.fromkeys(("rows", "step_minutes", "first_utc", "speed_column")),
            "title": table.title,
            "latitude": table.latitude,
            "longitude": table.longitude,
            "height": table.height,
            "mean_speed": table.mean_speed,
            "bins": len(table.edges),
            "sectors": table.sector_centres,
            "sector_frequency": table.frequency.sum(axis=0),
        }


def _channel(channel: Channel, table: pd.DataFrame) -> dict[str, Any]:
    return {
        "name": channel.name,
        "quantity": channel.quantity,
        "statistic": channel.statistic,
        "height": channel.height,
        "bearing": channel.bearing,
        "valid_rows": table[channel.name].count(),
    }


def _mean(series: WindSeries) -> float:
    return float(series.frame["speed"].dropna().mean())


def _iso(stamp: pd.Timestamp) -> str:
    return stamp.isoformat().replace("+00:00", "Z")
