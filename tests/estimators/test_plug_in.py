"""Plug-ins: the manual's example, the names that stay theirs, and the checks on broken ones."""

import json
import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Annotated

import numpy as np
import pytest
from conftest import ROOT
from pytest import approx
from synthetic_wind import reference_wind, site_wind

import longwind as lw
from longwind.commands.correct.report.method import method as method_section

REFERENCE = reference_wind("2010", "2013")
SITE = site_wind(REFERENCE).loc["2011"]


def block(kind):
    page = (ROOT / "docs" / "plug-ins.md").read_text(encoding="utf-8")
    return re.search(rf"```{kind}\n(.*?)```", page, re.DOTALL)[1]


def test_the_example_serves_the_command_line(cli, tmp_path, monkeypatch):
    ((group, entries),) = tomllib.loads(block("toml"))["project"]["entry-points"].items()
    ((name, target),) = entries.items()
    files = {
        f"{target.partition(':')[0]}.py": block("python"),
        "example-1.0.dist-info/METADATA": "Metadata-Version: 2.1\nName: example\nVersion: 1.0\n",
        "example-1.0.dist-info/entry_points.txt": f"[{group}]\n{name} = {target}\nbad = no:Such\n",
    }
    (tmp_path / "example-1.0.dist-info").mkdir()
    for file, content in files.items():
        (tmp_path / file).write_text(content, encoding="utf-8")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    reference = reference_wind()[["speed"]]
    reference.to_parquet(tmp_path / "reference.parquet")
    (1.25 * reference.loc["2011"]).to_parquet(tmp_path / "site.parquet")
    arguments = ["correct", "site.parquet", "reference.parquet", "--report", "none", "--json"]

    result = json.loads(cli(*arguments, "--method", name, "--set", "calm=2", cwd=tmp_path).stdout)
    assert (result["method"], result["method_settings"]) == (name, {"calm": 2})
    assert result["long_term"]["mean_speed"] == approx(1.25 * reference["speed"].mean(), rel=1e-3)
    assert (
        "The plug-in bad (no:Such) failed"
        in cli(*arguments, "--method", "bad", cwd=tmp_path).stderr
    )


@dataclass(kw_only=True, eq=False)
class Ratio(lw.Estimator):
    name = "ratio"
    weight: float = 1.0

    def _fit(self, pairs):
        self.ratio_ = pairs.y.mean() / pairs.x.mean()

    def _predict(self, references):
        return self.ratio_ * references[0].speed


def variant(**members):
    return type("Variant", (Ratio,), members)()


def correct(method):
    return lw.correct(site=SITE, reference=REFERENCE, method=method, shift=0)


def changes_a_setting(self, pairs):
    self.ratio_ = self.weight = 1.25


def changes_its_input(self, references):
    references[0].frame["speed"] *= 1.25
    return references[0].speed


def learns(**attributes):
    return lambda self, pairs: vars(self).update(attributes)


def needs_directions(self, references):
    return self.ratio_ * references[0].speed + 0 * references[0].direction


@pytest.mark.parametrize(
    ("members", "fault"),
    [
        ({"_fit": changes_a_setting}, "changes the settings"),
        ({"_predict": changes_its_input}, "changes the data"),
        ({"_predict": needs_directions}, "(?s)no speed where.*gaps in speed and direction"),
        ({"_fit": learns(ratio_=1.0)}, "off by -2. %"),
        (
            {"_fit": learns(ratio=1.25), "_predict": lambda self, r: self.ratio * r[0].speed},
            "does not survive saving",
        ),
        ({"_fit": learns(ratio_=1.25, other_={1, 2})}, "does not survive saving"),
        ({"_predict": lambda _, r: np.random.default_rng().permutation(1.25 * r[0].speed)}, "Seed"),
        ({"_predict": lambda _, r: 1.25 * np.roll(r[0].speed, 1)}, "stepwise"),
        ({"fallback_mask": lambda *_: False}, "fallback_mask"),
    ],
)
def test_the_check_says_what_is_wrong(members, fault):
    with pytest.raises(AssertionError, match=fault):
        lw.check_estimator(variant(**members))


def test_a_plug_in_keeps_the_names_that_it_had_a_use_for(tmp_path):
    @dataclass(kw_only=True, eq=False)
    class Clashing(Ratio):
        describe: bool = True
        prediction: str = "mean"
        expected_speed: float = 7.0
        follows_seasons: bool = False

        def _fit(self, pairs):
            super()._fit(pairs)
            self.messages_ = ["its own"]

    lw.check_estimator(Clashing())
    result = correct(Clashing())
    assert result.model.messages_ == ["its own"]
    assert result.interval == correct(Ratio()).interval
    assert "not one of longwind's own" in method_section(result).blocks[0].text
    lw.write(result, tmp_path, report="none")
    study = {"methods": [Clashing()], "site": [{"measured": SITE, "reference": REFERENCE}]}
    assert not lw.compare(study, workers=1, months=[3]).summary["failed"].any()


def test_a_report_shows_a_plug_in_s_description():
    description = lw.Description("guesses", [("Gain", [1.5, 2.5], "m/s", 1)], ["day", "night"])
    blocks = method_section(correct(variant(_describe_fit=lambda _: description))).blocks
    assert blocks[0].text.startswith("The method guesses.")
    [table] = [block for block in blocks if getattr(block, "sheet", "") == "Coefficients"]
    assert table.rows == [["day", 1.5], ["night", 2.5]]


def test_steps_without_a_prediction_are_warned_of():
    def leaves_gaps(self, references):
        return np.where(references[0].speed > 20, np.nan, self.ratio_ * references[0].speed)

    messages = correct(variant(_predict=leaves_gaps)).messages
    [found] = [message for message in messages if message.code == "fit.unpredicted"]
    assert f" {(REFERENCE['speed'] > 20).sum():,} steps" in found.fact


def test_only_the_contract_s_annotations_are_checked():
    @dataclass(kw_only=True, eq=False)
    class Typed(Ratio):
        edges: tuple[float, float] = (0, 1)
        table: np.ndarray | None = None
        file: Path | None = None
        others: Sequence[dict] = ()
        calm: Annotated[float, "m/s"] = None

    given = {"edges": [1, 2], "table": [1], "file": "a", "others": [1], "calm": Fraction(1, 2)}
    assert Typed(**given).settings() == {"weight": 1.0} | given
    assert Typed().calm is None
    with pytest.raises(lw.InputError, match="calm of ratio"):
        Typed(calm="3")
