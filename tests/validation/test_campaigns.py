import pandas as pd
import pytest

from longwind.validation.trials import find_campaigns

HOUR = pd.Timedelta(hours=1)


def hours(first, end):
    return pd.date_range(first, end, freq="h", tz="UTC", inclusive="left")


def starts(*arguments, **keywords):
    return [f"{campaign.start:%Y-%m}" for campaign in find_campaigns(*arguments, **keywords)]


@pytest.mark.parametrize(
    ("months", "number"), [(1, 48), (2, 47), (3, 16), (6, 15), (12, 4), (18, 11), (36, 2), (60, 0)]
)
def test_number_of_campaigns_in_four_whole_years(months, number):
    assert len(starts(hours("2017", "2021"), HOUR, months)) == number


def test_starts_follow_the_calendar_and_not_the_record():
    index = hours("2019-02-15", "2020-11-01")
    assert starts(index, HOUR, 6) == ["2019-04", "2019-07", "2019-10", "2020-01", "2020-04"]
    assert starts(index, HOUR, 12) == []
    assert starts(index, HOUR, 12, spacing=1)[0] == "2019-02"


def test_a_campaign_needs_nine_tenths_of_its_time():
    april = hours("2021-04-01", "2021-05-01")
    (campaign,) = find_campaigns(april[72:], HOUR, 1)
    assert campaign.coverage == pytest.approx(0.9)
    assert starts(april[73:], HOUR, 1) == []
    assert starts(april[73:], HOUR, 1, min_coverage=0.5) == ["2021-04"]
    assert starts(april[:0], HOUR, 1) == []


def test_rows_hold_the_start_and_not_the_end():
    index = hours("2019", "2022")
    campaign = find_campaigns(index, HOUR, 12)[1]
    assert index[campaign.period.rows(index)].equals(hours("2020", "2021"))
