"""A synthetic wind with a known truth, and masts built from it."""

import re

import numpy as np
import pandas as pd

from longwind.core.series import Channel, Record, WindSeries, wind_frame
from longwind.core.timestamps import infer_step, to_utc
from longwind.prepare.options import SiteOptions
from longwind.prepare.site import prepare_site

QUANTITIES = {"Spd": "speed", "Dir": "direction", "T": "temperature"}
BEARINGS = {"N": 0.0, "S": 180.0}


def wind(days=60, step="10min", start="2020-01-01", seed=0):
    """Stamps, speed and direction from two components that remember about half a day."""
    index = to_utc(
        pd.date_range(start, periods=pd.Timedelta(days=days) // pd.Timedelta(step), freq=step)
    )
    alpha = 1 - np.exp(-pd.Timedelta(step) / pd.Timedelta(hours=12))
    noise = np.random.default_rng(seed).normal(size=(len(index), 2))
    noise[0] = 0
    smooth = pd.DataFrame(noise).ewm(alpha=alpha, adjust=False).mean().to_numpy()
    u, v = (5.5 * np.sqrt((2 - alpha) / alpha) * smooth).T
    return index, np.hypot(u, v) + 0.6, np.degrees(np.arctan2(u, v)) % 360


def mast(index, *, alone=False, zone="UTC", stamp="start", **columns):
    """A series of the first speed and vane. Names such as Spd80N or Dir78Std say what they are."""
    channels = []
    for name in columns:
        kind, height, boom, std = re.fullmatch(r"(Spd|Dir|T)(\d*)([A-Z]??)(Std)?", name).groups()
        channels.append(
            Channel(
                name,
                QUANTITIES[kind],
                float(height) if height else None,
                "std" if std else "mean",
                BEARINGS.get(boom),
                name[:-3] if std else None,
            )
        )
    table = pd.DataFrame(columns, index=index, dtype=float)
    record = Record(
        table=table,
        channels=tuple(channels),
        step=infer_step(index),
        source="mast",
        format="table",
        zone=zone,
        stamp=stamp,
    )
    vane = next((c.name for c in channels if c.quantity == "direction"), None)
    return WindSeries(
        frame=wind_frame(index, table.iloc[:, 0].to_numpy(), vane and table[vane].to_numpy()),
        step=record.step,
        height=channels[0].height,
        source="mast",
        record=record,
        speed_column=channels[0].name,
        direction_column=vane,
        alone=alone,
    )


def prepare(series, **options):
    return prepare_site(series, SiteOptions.from_keywords(**options))


def removed(site):
    """The counts that are not zero, by rule and channel."""
    return {(rule, channel): n for rule, channel, n in site.removed.to_numpy() if n}


def warned(result):
    """The facts of the warnings, by their codes."""
    return {m.code: m.fact for m in result.messages if m.level == "warning"}


def remedy(result, code):
    """The keywords with values that a message's remedy gives."""
    [message] = [message for message in result.messages if message.code == code]
    return {p.name: p.value for p in message.remedy if getattr(p, "value", None) is not None}


def spoilt(values, rows, value):
    """A copy with `value` in `rows`."""
    values = np.array(values, dtype=float)
    values[rows] = value
    return values
