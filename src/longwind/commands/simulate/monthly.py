"""Tables whose rows are named by a month alone, as monthly production usually is."""

import re
from pathlib import Path

import pandas as pd

from longwind.commands.simulate.register import without_total
from longwind.core.errors import InputError
from longwind.core.timestamps import MONTH_NAMES, from_nanoseconds, from_wall_clock
from longwind.io.cells import read_cells, to_numbers
from longwind.io.options import ReadOptions
from longwind.io.table import Table
from longwind.io.zones import parse_zone

# A century of months fits in this many bytes, so a larger file is not worth a look.
_LARGEST = 300_000
_YEAR, _NUMBER = r"(?P<year>(?:19|20)\d\d)", r"0?[1-9]|1[0-2]"
_WORD = rf"(?:{'|'.join(MONTH_NAMES)})[a-z]*\.?"
_FORMS = (
    rf"{_YEAR}(?:[-/ m]|-m)(?P<month>{_NUMBER}|{_WORD})",
    rf"{_YEAR}(?P<month>0[1-9]|1[0-2])",
    rf"(?P<month>{_NUMBER}|{_WORD})[-/., ]+{_YEAR}",
    rf"(?P<month>{_WORD})-(?P<year>\d\d)",
)
_TITLES = re.compile(r"month|date|time|period", re.IGNORECASE)
_NUMBERS = {name.lower(): number for number, name in enumerate(MONTH_NAMES, 1)}


def read_months(path: Path, options: ReadOptions) -> Table | None:
    """The table, if each row is a month such as ``2018-01``, ``01/2018`` or ``Jan 2018``.

    The month stands in the first column, in one with a heading such as ``month``, or in two
    columns ``year`` and ``month``. Months are those of the options' zone. Other files give None.
    """
    try:
        if path.stat().st_size > _LARGEST:
            return None
        cells = read_cells(path, options)
    except InputError:
        return None  # The general reader knows more layouts, and says what is wrong.
    cells = without_total(cells)
    named = {name.lower(): name for name in cells.columns}
    choices = [[named["year"], named["month"]]] if {"year", "month"} <= set(named) else []
    choices += [[name] for name in cells.columns if name == cells.columns[0] or _TITLES.match(name)]
    for used in choices if len(cells) > 1 else ():
        if (months := _months(cells[used].agg(" ".join, axis=1))) is not None:
            break
    else:
        return None
    if not months.is_unique:
        if len(cells.columns) > len(used) + 1:
            return None  # Further columns may hold the day.
        raise InputError(f"{path.name} has two totals for {months[months.duplicated()][0]:%Y-%m}.")
    zone = parse_zone(options.tz or "UTC")
    columns = {
        name: to_numbers(column, path.name)
        for name, column in cells.drop(columns=used).items()
        if column.str.match(r"[-+−]?[.,]?\d").mean() >= 0.5 * (column != "").mean() > 0
    }
    frame = pd.DataFrame(columns, from_nanoseconds(from_wall_clock(months, zone)), dtype=float)
    return Table(
        frame=frame.sort_index(),
        step=pd.Timedelta(days=31),
        source=path.name,
        format="months",
        zone=str(zone),
        stamp="start",
        messages=(),
        counts={},
    )


def _months(texts: pd.Series) -> pd.DatetimeIndex | None:
    for form in _FORMS:
        found = [re.fullmatch(form, text, re.IGNORECASE) for text in texts]
        if all(found):
            return pd.DatetimeIndex([_first_day(**match.groupdict()) for match in found if match])
    return None


def _first_day(year: str, month: str) -> pd.Timestamp:
    century = 0 if len(year) == 4 else 1900 if int(year) >= 70 else 2000
    return pd.Timestamp(century + int(year), _NUMBERS.get(month[:3].lower()) or int(month), 1)
