import json
import tomllib

import pytest
import tomli_w
from conftest import ROOT
from in_process import command

from longwind.core.errors import InputError
from longwind.prepare.options import SiteOptions


def from_flags(*flags):
    arguments = ["inspect", ROOT / "sample_data" / "mast_excerpt.csv", "--json", *flags]
    return " ".join(json.loads(command(*arguments))["notes"])


def test_flags_are_parsed():
    notes = from_flags("--calibration", "Spd80mN=1.02,-0.1", "--vane-offset", "Dir78mS=-12")
    assert "Spd80mN was calibrated with slope 1.02 and offset -0.1 m/s" in notes
    assert "Dir78mS was turned by -12°" in notes
    assert from_flags("--vane-offset", "-7.5").count("turned by -7.5°") == 3


def test_short_forms_survive_toml():
    options = SiteOptions.from_keywords(
        skip_checks=["icing,Stuck", "range"], calibration={"a": {"slope": 2}}
    )
    assert options.skip_checks == ("range", "stuck", "icing")
    assert options.calibration == {"a": (2, 0)}
    text = tomli_w.dumps(options.model_dump(exclude_none=True))
    assert SiteOptions.from_keywords(**tomllib.loads(text)) == options


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"hub_height": -80}, "hub_height"),
        ({"hub_height": float("nan")}, "hub_height"),
        ({"hub_height": True}, "hub_height"),
        ({"shear": 0.2}, "hub_height="),
        ({"shear": 14, "hub_height": 80}, "shear"),
        ({"skip_checks": ["iceing"]}, "Did you mean 'icing'"),
        ({"skip_checks": True}, "Unknown check"),
        ({"calibration": {"a": [0, 0]}}, r"calibration= \(a\[1\]\) is 0"),
        ({"calibration": {"a": 1.02}}, "slope, offset"),
        ({"calibration": [1, 0]}, "dictionary"),
        ({"vane_offset": {"a": "north"}}, r"vane_offset= \(a\) is 'north'"),
        ({"exclusions": 3}, "path"),
        ({"exclusions_date_order": "european"}, "'dmy', 'mdy'"),
    ],
)
def test_bad_options_are_refused(keywords, words):
    with pytest.raises(InputError, match=words):
        SiteOptions.from_keywords(**keywords)


@pytest.mark.parametrize(
    "flags",
    [
        ["--calibration", "1.02,0"],
        ["--calibration", "a=1.02"],
        ["--calibration", "a=1,0", "--calibration", "a=2,0"],
        ["--vane-offset", "5", "--vane-offset", "a=3"],
        ["--vane-offset", "a=east"],
    ],
)
def test_bad_flags_show_their_form(flags):
    with pytest.raises(InputError, match="needs"):
        from_flags(*flags)
