"""The named formats: what each knows beyond what the general table reader finds by itself.

`FORMATS` describes them. A few must first be rewritten as a table, by `longwind.io.rewrites`.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial

from longwind.core.messages import Message, warning
from longwind.core.series import Kind, Stamp
from longwind.io.names import Meaning, understand
from longwind.io.sheet import Sheet
from longwind.io.vocabulary import fold


@dataclass(frozen=True)
class Format:
    """The conventions of one format.

    Attributes
    ----------
    signature : str
        A pattern in the text above the names, in any letter case.
    names : str
        Patterns, parted by spaces, that must each match a column's `_key`.
    kind : str, optional
        What the source is, if the format is written for one kind only.
    zone, stamp, date_order
        What holds if the file does not say.
    columns : mapping
        Plain words for columns whose names say too little, by `_key`.
    doubtful_units : str
        The units of speed that the format comes in, if it does not say which; the user must.
    missing : mapping
        The format's own missing-value codes, by quantity.
    refine : callable
        Completes the description from one file.
    """

    name: str
    signature: str = ""
    names: str = ""
    kind: Kind | None = None
    zone: str | None = None
    stamp: Stamp | None = None
    date_order: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    missing: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    doubtful_units: str = ""
    refine: "Callable[[Format, Sheet], Format] | None" = None
    #: Text that belongs to the header although it follows the table.
    trailer: str = ""
    #: Whether columns that `columns` does not list are ignored.
    closed: bool = False
    #: For a status column, the columns whose values it rejects unless its cell is `accepted`.
    flags: Mapping[str, list[str]] = field(default_factory=dict)
    accepted: str = r"[-+]?0*[.,]?0*"
    #: The column that tells several kinds of report apart, of which each day takes one.
    report: str = ""
    #: From when another zone holds than `zone`, on the file's own clock.
    zones: tuple[tuple[str, str], ...] = ()
    messages: tuple[Message, ...] = ()

    def meaning(self, name: str, sheet: Sheet) -> Meaning:
        """What the column `name` holds."""
        if name in self.flags:
            return Meaning()
        if words := self.columns.get(_key(name)):
            return understand(words)
        return Meaning() if self.closed else understand(f"{name} {sheet.labels[name]}".strip())


@lru_cache(maxsize=4096)
def _key(name: str) -> str:
    """A name without accents, capitals or punctuation."""
    return "_".join(re.findall(r"[^\W_]+", fold(name)))


#: What the numbered outputs of Campbell's WindVector instruction hold, by how many there are.
_WIND_VECTOR = {
    2: ("speed", "direction"),
    3: ("speed", "direction", "direction std"),
    4: ("speed", "vector speed", "direction", "direction std"),
}


def _toa5(form: Format, sheet: Sheet) -> Format:
    """The fourth header row tells means from samples."""
    speeds = [name for name in sheet.columns if form.meaning(name, sheet).quantity == "speed"]
    sampled = speeds and all(sheet.labels[name].lower().endswith("smp") for name in speeds)
    columns = {}
    for name in sheet.columns:
        if part := re.fullmatch(r"(?i)(.*_wvc)\((\d)\)", name):
            size = sum(other.startswith(f"{part[1]}(") for other in sheet.columns)
            words = dict(enumerate(_WIND_VECTOR.get(size, ()), 1)).get(int(part[2]))
            if words == "speed":
                words += f" {sheet.labels[name]}"
            if words:
                height = understand(part[1]).height
                columns[_key(name)] = words + (f" {height:g}m" if height else "")
    return replace(form, stamp="instant" if sampled else "end", columns=columns)


def _nrg(form: Format, sheet: Sheet) -> Format:
    """Each channel has a block of settings; the last one of a channel is the newest."""
    columns = {}
    for block in re.split(r"(?im)^channel(?: #|:)", sheet.preamble)[1:]:
        number, *lines = block.split("\n\n")[0].lower().split("\n")
        pairs = (re.split(r":?[\t,;]+", line.strip("\t,; "), maxsplit=1) for line in lines)
        about = {pair[0]: pair[1] for pair in pairs if len(pair) == 2}
        height = re.sub(r"(?<=\d)$", "m", about.get("height", "").replace(" ", ""))
        bearing = re.split(r"[.,]", about.get("bearing", ""))[0]
        place = f"{height} {bearing.zfill(3) if bearing else ''}"
        for name in sheet.columns:
            if re.match(rf"(?i)ch{re.escape(number.strip(',; ').strip())}(?!\d)", name):
                words = re.sub(r"(?i)_[\d.]+m_[nsew]*_", "_", name)
                columns[_key(name)] = f"{words} {about.get('units', '')} {place}"
                if re.fullmatch(r"deg(rees)?", about.get("units", "")):
                    columns[_key(name)] += " direction"
    return replace(form, columns=columns)


def _ammonit(form: Format, sheet: Sheet) -> Format:
    """Zone, units and heights follow the table, as an INI file."""
    text = sheet.tail.decode(errors="replace").replace('"', "")
    columns, sensors = {}, defaultdict(list)
    for name in sheet.columns:
        sensors[_key(name).rpartition("_")[0]].append(name)
    for sensor, settings in re.findall(r"(?m)^\[(.*)\].*\n((?:[^\[\n].*\n?|\n)*)", text):
        height = re.search(r"(?m)^sensor_height=(\d+(?:[.,]\d+)?)", settings)
        unit = re.search(r"(?m)^unit=([^,;\n]*)", settings)
        for name in sensors.get(_key(sensor), []):
            words = (f"{height[1]}m" if height else "", name, unit[1] if unit else "")
            columns[_key(name)] = " ; ".join(words)
    if not columns and not any(";" in name for name in sheet.columns):
        return Format(sheet.container)
    return replace(form, columns=columns, trailer="\n".join(re.findall(r"(?m)^timezone=.*", text)))


def _nasa_power(form: Format, sheet: Sheet) -> Format:
    """Local solar time is that of the 15° band; without a header, the file's name tells."""
    told = re.search(r"(?i) in (UTC|LST)", sheet.preamble)
    text = sheet.preamble + ("" if told else f"\n{sheet.source}")
    if (told[1].upper() == "UTC") if told else re.search(r"(?i)[ _]UTC", text):
        return replace(form, zone="UTC")
    east = re.search(
        r"(?i)longitude[\s:,;]+(-?[\d]+\.?\d*)|_(\d+)d(\d+)([EW])_", f"{text}\n{sheet.source}"
    )
    if not east or not re.search(r"(?i)[ _]LST", text):
        return form
    degrees = float(east[1] or f"{'-' * (east[4].upper() == 'W')}{east[2]}.{east[3]}")
    return replace(form, zone=f"{round(degrees / 15):+d}")


def _merra2(form: Format, sheet: Sheet) -> Format:
    """Hourly means at half past have their original, centred timestamps."""
    halves = any(re.search(r"\d:30", cell) for cell in sheet.row(0))
    return replace(form, stamp="centre") if halves else form


def _windpro(form: Format, sheet: Sheet) -> Format:
    """Names repeat themselves after a bar, and status columns mark disabled values."""
    short = {name: name.split("|")[0] for name in sheet.columns}
    alone = re.search(r"(?m)^(\d+(?:[.,]\d+)?)m - ", sheet.preamble)
    columns = {
        _key(name): f"{text} {sheet.labels[name]} {alone[1] + 'm' if alone else ''}"
        for name, text in short.items()
    }
    flags = {}
    for name, text in short.items():
        if status := re.fullmatch(r"(?i)disabled|(?:timestamp|sample|data)status_?(.*)", text):
            end = rf"(?<![\d.,]){re.escape(status[1])}$" if status[1] else ""
            flags[name] = [key for key in short if re.search(end, short[key])]
    return replace(form, columns=columns, flags=flags)


def _jma(form: Format, sheet: Sheet) -> Format:
    """Under each title stand a value, its quality and a number; 8 and 5 are sound."""
    columns, flags, last = {}, {}, ""
    for name, title in sheet.written.items():
        label = f"{title} {sheet.labels[name]}"
        if "品質" in label:
            flags[name] = [last]
        elif "均質" not in label and "現象" not in label:
            last = name
            words = next((words for key, words in _JMA.items() if re.match(key, label)), "")
            columns[_key(name)] = words
    return replace(form, columns=columns, flags=flags, accepted="[58]")


def _marked(suffix: str, accepted: str) -> Callable[[Format, Sheet], Format]:
    """For formats in which a column's status is in one whose name has this `suffix` more."""

    def refine(form: Format, sheet: Sheet) -> Format:
        keys = {_key(name): name for name in sheet.columns}
        flags = {keys[key + suffix]: [name] for key, name in keys.items() if key + suffix in keys}
        return replace(form, flags=flags, accepted=accepted)

    return refine


def _dwd(form: Format, sheet: Sheet) -> Format:
    """A station's description gives its periods in CET; ten-minute data have it until 2000."""
    periods = re.findall(
        r"(?m)^\s*\d+;\s*(\d{8});\s*\d{8};.*;\s*FF?;.*?\b(MEZ|UTC)\b", sheet.beside
    )
    zones = tuple((start, "+01:00" if zone == "MEZ" else "UTC") for start, zone in sorted(periods))
    if not zones and "ff_10" in map(_key, sheet.columns):
        zones = (("1800", "+01:00"), ("2000", "UTC"))
    return replace(form, zones=zones)


def _open_meteo(form: Format, sheet: Sheet) -> Format:
    """ERA5's nodes are at quarters of a degree. The default blend reports another model's."""
    place = re.findall(r"(?m)^(-?[\d.]+)[,;\t](-?[\d.]+)[,;\t]", sheet.preamble)
    years = [year for row in (0, -1) for year in re.findall(r"\d{4}", sheet.row(row)[0])[:1]]
    if not place or not min(years, default="9") < "2017" <= max(years):
        return form
    if all(re.fullmatch(r"-?\d+(\.(0|25|5|75)?0*)?", degrees) for degrees in place[0]):
        return form
    blend = warning(
        "reference.blend",
        "By its position this is Open-Meteo's default blend, whose winds change model in 2017.",
        "Download it again with models=era5.",
    )
    return replace(form, messages=(blend,))


_JMA = {
    r".*風速.*風向|(最多)?風向": "direction",
    r"(平均)?風速": "wind speed m/s",
    r"(平均)?気温": "temperature °C",
    r"(平均)?現地気圧": "pressure hPa",
}
_station = partial(Format, kind="station")
_reanalysis = partial(Format, kind="reanalysis")
#: Stations whose columns are codes, of which only the listed ones are read.
_coded = partial(Format, kind="station", closed=True)
_TENTHS = "wind speed 0.1m/s"
_METEOSWISS = {"fkl010": "wind speed 10m m/s", "fu3010": "wind 10m km/h", "dkl010": "direction 10m"}
FORMATS = (
    Format(
        "longwind series",
        names="time speed direction measured",
        columns={"speed": "speed m/s", "direction": "direction"},
        closed=True,
    ),
    Format("Campbell TOA5", r"^\W*TOA5", refine=_toa5),
    Format(
        "NRG text export", kind="mast", names=r"ch\d+_?(anem.*|avg)", stamp="start", refine=_nrg
    ),
    Format("Ammonit CSV", names=r"date_time .+_wind_speed_avg", stamp="start", refine=_ammonit),
    Format("Kintech export", r"kintech|eol ?(zenith|manager)|orbit ?360", kind="mast"),
    Format("Windcube .sta", r"^HeaderSize=", kind="lidar"),
    Format("ZX lidar CSV", r"^\W*CSV Converter|zephir", kind="lidar", date_order="dmy"),
    Format("Windographer text", r"windographer"),
    Format("windPRO export", r"windpro time series", refine=_windpro),
    Format("windPRO export", names=r"meanwindspeeduid.*", refine=_windpro),
    _reanalysis("Vortex series", r"Hub-Height=.*Timezone=", stamp="instant"),
    _reanalysis("renewables.ninja CSV", r"renewables\.ninja", stamp="start"),
    _reanalysis("NASA POWER CSV", r"NASA/POWER", stamp="start", refine=_nasa_power),
    _reanalysis(
        "NASA POWER CSV", names=r"year mo dy (ws|u)\d+m", stamp="start", refine=_nasa_power
    ),
    Format("Open-Meteo CSV", r"utc.offset.seconds", stamp="instant", refine=_open_meteo),
    _reanalysis("WIND Toolkit CSV", r"Site Timezone.*Data Timezone", stamp="instant"),
    Format("SAM SRW", names="srw_hour", stamp="start"),
    _reanalysis("NORA3 CSV", r"^\W*NORA3", zone="UTC", stamp="instant"),
    _reanalysis(
        "ERA5 point table",
        names="[uv]100? valid_time|expver|t2m|d2m|fg10|i10fg|fsr",
        zone="UTC",
        stamp="instant",
        columns=dict.fromkeys(("u10n", "v10n"), "neutral"),
    ),
    _reanalysis("MERRA-2 point table", names="u50m v50m", refine=_merra2),
    _coded(
        "KNMI station data",
        names="yyyymmdd hh? f[hf] .*stn|f[hx]",
        zone="UTC",
        stamp="end",
        columns={"fh": _TENTHS, "ff": f"last {_TENTHS}", "fx": f"gust {_TENTHS}"}
        | {"dd": "direction", "t": "temperature 0.1°C", "u": "humidity"},
        missing={"direction": (0, 990)},
    ),
    _coded(
        "KNMI daily data",
        names="yyyymmdd fg .*stn",
        zone="UTC",
        stamp="start",
        columns={"fg": _TENTHS, "ddvec": "direction", "tg": "temperature 0.1°C"},
        missing={"direction": (0, 990)},
    ),
    _coded(
        "DWD station data",
        names="mess_datum f|ff|ff_10",
        stamp="end",
        columns=dict.fromkeys(("f", "ff", "ff_10"), "wind speed m/s")
        | dict.fromkeys(("d", "dd", "dd_10"), "direction"),
        missing={"direction": (990,)},
        refine=_dwd,
    ),
    _coded(
        "DWD daily data",
        names="mess_datum fm fx",
        stamp="start",
        columns={"fm": "wind speed m/s", "fx": "gust m/s"},
    ),
    _coded("ECA&D daily data", names="souid fg", stamp="start", columns={"fg": _TENTHS}),
    _coded(
        "MeteoSwiss station data",
        names="reference_timestamp (fkl|fu3)010[hz]0",
        zone="UTC",
        stamp="end",
        columns={f"{code}{step}0": words for code, words in _METEOSWISS.items() for step in "hz"},
    ),
    _coded(
        "rp5 station data",
        names="po ff ff10 ff3",
        stamp="instant",
        columns={"ff": "wind speed m/s", "ff10": "gust m/s", "ff3": "gust m/s"},
    ),
    _coded(
        "NOAA ISD CSV",
        names="wnd_speed wnd_direction",
        zone="UTC",
        stamp="instant",
        columns={"wnd_speed": _TENTHS, "wnd_direction": "direction"},
        report="report_type",
    ),
    _coded(
        "NOAA GHCNh",
        names="wind_speed wind_speed_quality_code",
        zone="UTC",
        stamp="instant",
        columns={"wind_speed": "wind speed m/s", "wind_direction": "direction"},
        report="wind_speed_report_type",
        refine=_marked("_quality_code", r"([01459](\.0)?|[AIMPR])?"),
    ),
    _coded("JMA station data", names="年月日時?", zone="+09:00", stamp="instant", refine=_jma),
    _coded(
        "NOAA daily summary",
        names="wdsp mxspd",
        zone="UTC",
        stamp="start",
        columns={"wdsp": "wind speed knots"},
    ),
    _coded(
        "NOAA local climatological data",
        names="hourlywindspeed",
        stamp="instant",
        columns={"hourlywindspeed": "wind speed", "hourlywinddirection": "direction"},
        doubtful_units="mph or m/s",
        report="report_type",
    ),
    _station(
        "IEM airport data",
        names="valid drct sknt|sped",
        stamp="instant",
        columns={"sped": "wind speed mph", "gust": "other"},
    ),
    Format(
        "Visual Crossing CSV",
        names="datetime windspeed winddir feelslike|stations",
        doubtful_units="km/h, mph or m/s",
    ),
    # SMHI's and NDBC's values are means of a few minutes, nearer an instant than a step's mean.
    _station(
        "SMHI station data", r"^\W*Stationsnamn", stamp="instant", missing={"direction": (0,)}
    ),
    _station("NDBC station data", names="hh wspd gst yy(yy)?", zone="UTC", stamp="instant"),
    _station(
        "Meteostat CSV",
        names="wdir wspd wpgt|coco|rhum|wspd_source",
        columns={"wspd": "wind speed km/h"},
        refine=_marked("_source", r"(?!.*(forecast|mosmix|model)).*"),
    ),
    _station("INMET station data", names="vento_velocidade_horaria.*", zone="UTC", stamp="end"),
    _station(
        "Met Éireann station data",
        names="date ind wdsp",
        zone="UTC",
        stamp="end",
        columns={"wdsp": "wind speed knots"},
    ),
)


def identify(sheet: Sheet) -> Format:
    """The description of a sheet's format, or a bare one that names its container."""
    keys = set(map(_key, sheet.written.values()))

    def has(pattern: str) -> bool:
        return any(re.fullmatch(pattern, key) for key in keys)

    for form in FORMATS:
        signed = sheet.preamble and re.search(f"(?im){form.signature}", sheet.preamble)
        if (signed or not form.signature) and all(map(has, form.names.split())):
            return form.refine(form, sheet) if form.refine else form
    return Format(sheet.container)
