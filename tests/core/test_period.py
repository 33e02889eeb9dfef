from datetime import date
from zoneinfo import ZoneInfo

import pandas as pd
import pytest

from longwind.core.errors import InputError
from longwind.core.period import Period


@pytest.mark.parametrize(
    ("value", "start", "end"),
    [
        ("2005:2024", "2005-01-01", "2025-01-01"),
        (" 2004-07 : 2024-06", "2004-07-01", "2024-07-01"),
        ((2020, date(2020, 2, 29)), "2020-01-01", "2020-03-01"),
        (["2020-01-01 06:00", "2020-01-01T12:00+02:00"], "2020-01-01 06:00", "2020-01-01 10:00"),
        (":2020", None, "2021-01-01"),
        (None, None, None),
    ],
)
def test_the_last_year_month_or_day_is_included(value, start, end):
    assert Period.parse(value) == Period(*(e and pd.Timestamp(e, tz="UTC") for e in (start, end)))


def test_a_local_day_can_have_23_hours():
    hours = pd.date_range("2021-03-27", "2021-03-30", freq="h", tz="UTC")
    day = hours[Period.parse("2021-03-28:2021-03-28", ZoneInfo("Europe/Vienna")).mask(hours)]
    assert (day[0], len(day)) == (pd.Timestamp("2021-03-27 23:00Z"), 23)


@pytest.mark.parametrize("value", ["2020", "2021:2020", "a:b", "1:2", 2020, [2020], "2020-13:"])
def test_what_is_no_period_is_refused(value):
    with pytest.raises(InputError):
        Period.parse(value)
