import json

import pandas as pd
import pytest
from in_process import command

from longwind.commands.inspect.run import run
from longwind.commands.inspect.settings import InspectSettings


def inspect(*arguments):
    return json.loads(command("inspect", *arguments, "--json"))


def test_the_fixed_keys_describe_the_file_before_quality_control(cli, sample_data, tmp_path):
    path = sample_data / "mast_excerpt.csv"
    done = cli("inspect", path, "--speed", "Spd80mS", "--tz", "+01:00", "--json", cwd=tmp_path)
    found = json.loads(done.stdout)
    assert (found["rows"], found["step_minutes"], found["height"]) == (2016, 10, 80)
    assert (found["first_utc"], found["speed_column"]) == ("2016-02-29T23:00:00Z", "Spd80mS")
    assert found["mean_speed"] == pytest.approx(pd.read_csv(path)["Spd80mS"].mean())
    assert found["prepared"]["valid_after"] < 2016
    assert found["warnings"] == []
    assert not list(tmp_path.iterdir())


def test_the_text_shows_channels_coverage_and_removals(cli, sample_data):
    text = cli("inspect", sample_data / "mast.parquet", "--hub-height", 100).stdout
    for part in ("Spd60mS (60 m)", "every 10 minutes", "Coverage", "11,583", "shear exponent 0.1"):
        assert part in text


def test_several_files_are_one_source_and_months_show_their_coverage(tmp_path):
    for name, start, days in (("a.csv", "2021-02-01", 14), ("b.csv", "2021-04-01", 30)):
        time = pd.date_range(start, periods=24 * days, freq="h", name="time")
        pd.DataFrame({"speed": 3 + time.hour / 4}, index=time).to_csv(tmp_path / name)
    found = inspect(tmp_path / "b.csv", tmp_path / "a.csv")
    assert found["coverage_by_month"] == {"2021-02": 0.5, "2021-03": 0, "2021-04": 1}
    assert "at an unknown height" in command("inspect", tmp_path)


def test_a_dead_sensor_is_shown_and_not_refused(tmp_path):
    time = pd.date_range("2021-01-01", periods=100, freq="h", name="time")
    pd.DataFrame({"speed": 0.0}, index=time).to_csv(tmp_path / "dead.csv")
    found = inspect(tmp_path / "dead.csv")
    assert (found["mean_speed"], found["prepared"]["mean_speed"]) == (0, None)
    assert "100 %" in found["warnings"][-1]
    assert "0 values" in command("inspect", tmp_path)


def test_a_frequency_table_is_summarised(tmp_path):
    path = tmp_path / "climate.txt"
    path.write_text("Hill\n55 8 70\n2 1 0\n25 75\n4 1000 0\n8 0 1000\n", encoding="utf-8")
    found = inspect(path)
    assert (found["mean_speed"], found["height"], found["rows"]) == (5, 70, None)
    assert "180°: 75.0 %" in command("inspect", path)


def test_bad_input_gives_a_message_alone(cli, tmp_path):
    done = cli("inspect", tmp_path / "absent.csv", "--json")
    assert (done.returncode, done.stdout) == (2, "")
    assert "absent.csv" in done.stderr
    assert "Traceback" not in done.stderr


def test_real_files_give_their_expected_figures(real_formats):
    entries = json.loads((real_formats / "expected.json").read_bytes())
    for entry in entries:
        if entry["kind"] not in ("series", "grid") or "grib" in entry["path"]:
            continue
        options = {"at": (entry["lat"], entry["lon"])} if entry["kind"] == "grid" else {}
        if entry["valid_rows"] < entry["rows"] / 2:  # passed over unless it is named
            options["speed"] = entry["speed_column"]
        found = run(
            InspectSettings.from_keywords(files=real_formats / entry["path"], **options)
        ).to_dict()
        assert (found["rows"], found["height"]) == (entry["rows"], entry["height_m"]), entry["path"]
        assert found["mean_speed"] == pytest.approx(entry["mean_speed"], abs=1e-5), entry["path"]
