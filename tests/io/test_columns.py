import pytest

from longwind import InputError
from longwind.io.columns import find_column, find_roles, matching

NAMES = ["Power (kW)", "Power (MW)", "Höhe", "WS", "ws", "Spd 80m"]


@pytest.mark.parametrize(
    ("name", "found"),
    [("ws", ["ws"]), ("hohe", ["Höhe"]), ("power(kw)", NAMES[:1]), ("power", NAMES[:2])],
)
def test_the_closest_spelling_wins(name, found):
    assert matching(name, NAMES, "column") == found


def test_a_beginning_matches_only_on_request():
    assert matching("spd", NAMES, "column", longer=True) == ["Spd 80m"]
    with pytest.raises(InputError, match="Unknown column 'spd'"):
        matching("spd", NAMES, "column")


def test_one_column_must_be_beyond_doubt():
    assert find_column("HÖHE", NAMES, "column") == "Höhe"
    with pytest.raises(InputError, match="more than one"):
        find_column("power", NAMES, "column")


def test_named_columns_come_before_usual_names():
    usual = {"name": "name|id", "height": "hub ?height( m)?", "region": "region"}
    columns = ["ID", "Name", "Hub_height [m]", "Region"]
    assert find_roles(columns, usual) == {
        "name": ["ID", "Name"],
        "height": ["Hub_height [m]"],
        "region": ["Region"],
    }
    assert find_roles(columns, usual, {"name": "region"}) == {
        "name": ["Region"],
        "height": ["Hub_height [m]"],
    }
