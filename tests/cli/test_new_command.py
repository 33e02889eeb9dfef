"""A command needs its settings, run and report, and one line in the table."""

import inspect
import json
import sys
from dataclasses import dataclass
from types import SimpleNamespace

import pytest
from in_process import command

import longwind as lw
from longwind.commands import COMMANDS
from longwind.commands.result import Result, Run
from longwind.commands.settings import CommandSettings
from longwind.core.messages import note, set_by
from longwind.core.settings import Flag, option, takes


class GustSettings(CommandSettings):
    """A toy."""

    mean: float = option(..., "The mean [m/s].", Flag("MEAN", positional=True))
    gust_factor: float = option(1.5, "Gust over mean.", "RATIO", ge=1)


@dataclass(kw_only=True, eq=False, repr=False)
class Gust(Result):
    speed: float

    def _numbers(self):
        return {"speed": self.speed}


def run(settings):
    assumed = note("gust.factor", "A factor was assumed.", *set_by("gust_factor"))
    speed = settings.mean * settings.gust_factor
    return Gust(run=Run("gust", settings), speed=speed, notes=[assumed])


@takes(GustSettings)
def gust(mean, **options):
    """Parameters
    ----------
    **options

    """
    return run(GustSettings.from_keywords(mean=mean, **options))


@pytest.fixture(autouse=True)
def _listed(monkeypatch):
    folder = SimpleNamespace(GustSettings=GustSettings, run=run, files=lambda result: {})
    for name in ("settings", "run", "report"):
        monkeypatch.setitem(sys.modules, f"longwind.commands.gust.{name}", folder)
    monkeypatch.setitem(COMMANDS, "gust", "Gusts.")


def test_one_declaration_gives_the_flag_the_keyword_and_the_stored_setting(tmp_path):
    printed = command(
        "gust", 10, "--gust-factor", 2, "--json", "--report", "none", "--out", tmp_path
    )
    text = "A factor was assumed. --gust-factor sets it."
    assert json.loads(printed)["messages"] == [
        {"code": "gust.factor", "level": "note", "text": text}
    ]
    assert json.loads(printed)["speed"] == lw.rerun(tmp_path).speed == 20
    assert gust(10, gust_factor=2).speed == 20
    assert inspect.signature(gust).parameters["gust_factor"].default == 1.5
    assert "[default: 1.5]" in command("gust", "--help")


def test_a_limit_is_explained_in_the_user_s_own_spelling(tmp_path):
    with pytest.raises(lw.InputError, match=r"^gust_factor= is 0\.5, but it should be greater"):
        gust(10, gust_factor=0.5)
    lw.write(gust(10), tmp_path, report="none")
    path = tmp_path / "settings.toml"
    path.write_bytes(path.read_bytes().replace(b"gust_factor = 1.5", b"gust_factor = 0.5"))
    with pytest.raises(lw.InputError, match=r"'gust_factor' is 0\.5"):
        lw.rerun(path)


@pytest.mark.parametrize(("out", "meant"), [("~/a", "home/a"), ("./~/a", "~/a"), ("~b-c", "~b-c")])
def test_only_a_leading_tilde_in_the_output_folder_is_the_home(tmp_path, monkeypatch, out, meant):
    if out == "~b-c" and sys.platform == "win32":
        pytest.skip("Windows takes any name for a user")
    monkeypatch.chdir(tmp_path)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    command("gust", 10, "--json", "--report", "none", "--out", out)
    assert list(tmp_path.rglob("result.json")) == [tmp_path / meant / "result.json"]
