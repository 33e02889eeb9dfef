"""Texts that must be rewritten before they are one table, and those that hold no series."""

import calendar
import re
from dataclasses import replace

import numpy as np

from longwind.core.errors import InputError
from longwind.io.content import Content
from longwind.io.tab import is_tab

_NO_SERIES = {
    r'"[^"\n]*"\s*\n("[\d. ]*"\s*\n){12}': "a .pow power curve",
    r'"?turbine_type"?[,;\t]': "an OEDB turbine library",
    r"LOCATION,.*\nDESIGN CONDITIONS": "an EPW file with a typical year",
    r"(?s).*(Testreferenzjahr|TRY\d{2,4}\b|Art des TRY).*\n\*\*\*": "one of DWD's typical years",
}
_SRW = re.compile(r"(?i).*\n.*\n((temperature|pressure|speed|direction)[, ]*)+\n.*\n[\d., ]+\n")


def as_stamped_table(content: Content) -> Content:
    """Refuse the texts that users mistake for a series, and make one table of some others."""
    head = content.data[:4096].decode(errors="replace").replace("\r", "")
    if is_tab(head):
        raise InputError(f"{content.name} is a WAsP .tab frequency table, not a time series.")
    for pattern, kind in _NO_SERIES.items():
        if re.match(pattern, head):
            raise InputError(f"{content.name} is {kind}, not a time series.")
    if re.match(r'"?STATION"?,.*,"?WND"?,', head):
        return _unfold_isd(content)
    if head.startswith("latitude,longitude,elevation,utc_offset_seconds"):
        return _longest_table(content)
    return _stamp_srw(content) if _SRW.match(head) else content


def _unfold_isd(content: Content) -> Content:
    """One cell holds direction, quality, type, speed and quality; 2, 3, 6 and 7 mean doubt.

    The type C is a calm, whatever the speed.
    """

    def unfolded(cell: re.Match[bytes]) -> bytes:
        direction, speed = (b"" if cell[n + 1] in b"2367" else cell[n] for n in (1, 4))
        return b",0" if cell[3] == b"C" and speed else direction + b"," + speed

    data = re.sub(rb'"?\bWND\b"?', b"WND direction,WND speed", content.data, count=1)
    return replace(content, data=re.sub(rb'"(\d{3}),(\w),(\w),(\d{4}),(\w)"', unfolded, data))


def _longest_table(content: Content) -> Content:
    """Open-Meteo writes current, hourly and daily values as tables below each other."""
    place, *tables = re.split(rb"\n\r?\n(?=time,)", content.data)
    if len(tables) < 2:
        return content
    return replace(content, data=place + b"\n\n" + max(tables, key=len).rstrip() + b"\n")


def _stamp_srw(content: Content) -> Content:
    """Rows are the hours of the year in the first line, with no 29 February in 8,760 of them."""
    site, about, names, units, heights, *rows = re.split(
        "\r?\n", content.data.decode().rstrip(", \r\n")
    )
    cells = [*site.split(","), *[""] * 7]
    if not re.fullmatch(r"(19|20)\d\d", cells[4].strip()):
        raise InputError(
            f"{content.name} is an SRW file, which has no timestamps, and its first line gives "
            f"no year but {cells[4]!r}. If it is a real year, and no typical one, write it there."
        )
    year, each = int(cells[4]), max(round(len(rows) / 8760), 1)
    if 60 % each or len(rows) > 8784 * each or (each > 1 and len(rows) % (24 * each)):
        raise InputError(
            f"{content.name} is an SRW file whose {len(rows):,} rows do not fill one year evenly."
        )
    minutes = np.arange(len(rows)) * (60 // each)
    if calendar.isleap(year) and len(rows) <= 8760 * each:
        minutes[59 * 24 * each :] += 24 * 60
    stamps = np.datetime64(f"{year}-01-01T00:00") + minutes.astype("timedelta64[m]")
    lines = [f"Latitude={cells[5]} Longitude={cells[6]}", about, f"SRW hour,{names}", f",{units}"]
    lines.append("," + re.sub(r"(\d)(?=\s*(,|$))", r"\1m", heights))
    lines += [f"{stamp},{row}" for stamp, row in zip(stamps, rows, strict=True)]
    return replace(content, data="\n".join([*lines, ""]).encode())
