"""A known series, written in a random dialect, must come back."""

import csv
import io

import numpy as np
import pandas as pd
import pytest

import longwind as lw

NAMES = [
    ("Timestamp", "Date", "Time", "Wind speed", "Wind direction", "Gust", "Std dev"),
    ("Zeitstempel", "Datum", "Uhrzeit", "Windgeschwindigkeit", "Windrichtung", "Böe", "Stabw"),
    ("Horodatage", "Date", "Heure", "Vitesse du vent", "Direction", "Rafale", "Écart-type"),
    ("Fecha y hora", "Fecha", "Hora", "Velocidad", "Dirección", "Racha", "Desviación"),
    ("Data e ora", "Data", "Ora", "Velocità vento", "Direzione", "Raffica", "Dev. std"),
    ("Tijdstip", "Datum", "Tijd", "Windsnelheid", "Windrichting", "Windstoot", "SD"),
    ("Tidpunkt", "Datum", "Tid", "Vindhastighet", "Vindriktning", "Byvind", "Std"),
    ("time", "date", "time", "ws", "wd", "max", "sd"),
]
UNITS = {"m/s": 1.0, "km/h": 3.6, "knots": 3600 / 1852, "mph": 3600 / 1609.344}
DATES = [
    "%Y-%m-%d",
    "%d.%m.%Y",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%Y/%m/%d",
    "%d-%b-%Y",
    "%Y%m%d",
    "%d/%m/%y",
]
CLOCKS = ["%H:%M", "%H:%M:%S", "%I:%M %p", "%H%M", "%H:%M:%S.000"]
ZONES = ["UTC", "Europe/Vienna", "America/Chicago", "Australia/Sydney", "+05:30"]


def write(seed, folder):
    """Returns the true frame, the file and the options that the file cannot do without."""
    random = np.random.default_rng(seed)

    def pick(choices):
        return choices[random.integers(len(choices))]

    step = pick([10, 30, 60])
    start = pd.Timestamp(pick(["2021-03-26", "2019-10-25", "2020-01-02", "2021-11-05"]), tz="UTC")
    index = pd.date_range(start, periods=4 * 1440 // step, freq=f"{step}min")
    truth = pd.DataFrame(
        {
            "speed": 8 * random.weibull(2, len(index)),
            "direction": random.integers(0, 360, len(index)),
        },
        index=index,
        dtype=float,
    )
    truth.iloc[random.integers(0, len(index), 3), 0] = np.nan

    zone, stamp = pick(ZONES), pick(["start", "end"])
    local = (index + pd.Timedelta(minutes=step * (stamp == "end"))).tz_convert(zone)
    both, date, time, speed, direction, gust, deviation = pick(NAMES)
    day, clock, options = pick(DATES), pick(CLOCKS), {"tz": zone, "stamp": stamp}
    columns = pick(
        [
            {both: local.strftime(f"{day} {clock}")},
            {date: local.strftime(day), time: local.strftime(clock)},
            {both: [moment.isoformat() for moment in local]},
            {part: getattr(local, part) for part in ("year", "month", "day", "hour", "minute")},
        ]
    )
    separator = pick(",;\t|")
    mark, unit = pick(".,"), pick(list(UNITS))
    missing = pick(["", "NaN", "-999", "-9999", "#N/A", "9999"])

    def cells(values):
        return [missing if np.isnan(x) else f"{x:.4f}".replace(".", mark) for x in values]

    scaled, place = truth.speed * UNITS[unit], pick([" 80m", "_80m", " 80 m"])
    measured = [
        (f"{speed}{place}", unit, cells(scaled)),
        (f"{speed}{place} {gust}", unit, cells(1.4 * scaled)),
        (f"{speed}{place} {deviation}", unit, cells(0.1 * scaled)),
        (f"{speed}{place.replace('8', '4')}", unit, cells(0.9 * scaled)),
        (f"{direction}{place}", "°", cells(truth.direction)),
        ("Site", "", ["Mühlberg, north"] * len(index)),
    ]
    measured = [measured[n] for n in random.permutation(len(measured))]
    case, units_row = pick([str, str.upper, str.lower]), pick([False, True])
    names = [name if units_row or not unit else f"{name} [{unit}]" for name, unit, _ in measured]
    head = [[case(name) for name in (*columns, *names)]]
    head += [[""] * len(columns) + [unit for _, unit, _ in measured]] * units_row
    rows = list(zip(*columns.values(), *(values for *_, values in measured), strict=True))
    rows = pick([rows, rows[::-1], [*rows[:20], [], *head, *rows[15:]]])
    title = pick(
        [[], [["Mast 7 export"], []], [["Project", "Mühlberg"], ["Created", "2024-05-01"]]]
    )

    text = io.StringIO()
    quoting = pick([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    writer = csv.writer(
        text, delimiter=separator, quoting=quoting, lineterminator=pick(["\n", "\r\n"])
    )
    writer.writerows([*title, *head, *rows])
    path = folder / "mast.txt"
    path.write_bytes(text.getvalue().encode(pick(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))
    return truth, path, options


@pytest.mark.parametrize("seed", range(150))
def test_round_trip(seed, tmp_path):
    truth, path, options = write(seed, tmp_path)
    series = lw.read(path, **options)
    assert series.height == 80
    assert series.index.equals(truth.index)
    np.testing.assert_allclose(series.frame, truth, atol=1e-4)
    assert all(warning.code == "read.own_offset" for warning in series.warnings)


@pytest.mark.parametrize("seed", range(100))
def test_a_damaged_file_is_read_or_refused_in_words(seed, tmp_path):
    _, path, options = write(seed, tmp_path)
    random, data = np.random.default_rng(seed), bytearray(path.read_bytes())
    for place in random.integers(0, 600, 6):
        data[place : place + random.integers(3)] = random.choice([b",", b'"', b"\n", b"\xff", b"7"])
    path.write_bytes(data[: random.integers(1, len(data))])
    try:
        series = lw.read(path, **options)
    except lw.InputError as error:
        assert "mast.txt" in str(error)
    else:
        assert series.index.is_monotonic_increasing and series.index.is_unique
        assert np.nanmin(series.speed) >= 0
