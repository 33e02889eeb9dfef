"""The commands keep their flags, JSON keys, files and exit codes."""

import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

COMMANDS = ["", "inspect", "correct", "compare", "simulate", "synthesize", "turbines", "rerun"]
COAST = "sample_data/synthetic/coast.parquet"
GRID = "sample_data/synthetic/grid.nc"
COVER = "--project P --client C --author A --logo logo.svg"
LOGO = '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><circle r="4"/></svg>'
TEXT = """--speed a --direction b --height 40 --unit knots --time Day,Clock --date-order dmy
    --tz +01:00 --stamp end --step 60 --missing '-99;88.8' --encoding cp1250 --separator ';'
    --decimal comma --header-line 2"""
READINGS = {
    "text": f"odd.csv {TEXT}",
    "components": "book.xlsx --sheet Wind --u a --v c --tz Europe/Vienna --stamp centre",
    "metadata": "book.xlsx --sheet Wind --metadata mast.json",
    "grid": f"{GRID} --at 57.3,12.05 --interpolation nearest",
    "site": f"""{COAST} --hub-height 120 --shear 0.2 --calibration speed_100m=1.02,-0.1
        --vane-offset 10 --skip-checks all --exclusions log.csv --exclusions-date-order dmy""",
}
CORRECTIONS = {
    "options": f"""{COAST} {GRID} --at 57.3,12.05 --method variance-ratio --set sectors=8
        --set group=sector,month --shift 60 --period 2016:2021-06 --turbine MM92/2050
        --air-density 1.225 --measurement-uncertainty 3% --other-uncertainty 'flow model=2%'
        --other-uncertainty mast=0.01 --interannual-variability 0.05
        --uncertainty-constant drift=0.01 --hub-height 120 --shear 0.2 --skip-checks icing,stuck
        --calibration speed_100m=1.02,0 --vane-offset direction_100m=-15 --exclusions log.csv
        --exclusions-date-order dmy --reference-interpolation nearest {COVER}""",
    "text": f"""odd.csv odd.csv {TEXT} {TEXT.replace("--", "--reference-")} --method linear
        --set scatter=false --shift auto --evidence --skip-checks all""",
    "components": """book.xlsx book.xlsx --sheet Wind --metadata mast.json --reference-sheet Wind
        --reference-u a --reference-v c --method bulk-ratio --shift -60 --skip-checks all""",
}


@pytest.fixture
def inputs(project):
    """Three weeks of the synthetic coast, in layouts that need the reading options."""
    wind = pd.read_parquet(COAST).dropna()[:500].astype(float).round(2)
    stamps = pd.date_range("2019-01-01", periods=len(wind), freq="h")
    table = pd.DataFrame({"a": wind["speed_100m"].array, "b": wind["direction_100m"].array})
    table["c"] = table["a"] / 2
    with pd.ExcelWriter("book.xlsx") as book:
        pd.DataFrame({"remark": ["synthetic"]}).to_excel(book, sheet_name="About")
        table.set_index(stamps.rename("time")).to_excel(book, sheet_name="Wind")
    table.loc[[5, 9], "a"] = [-99, 88.8]
    table = table.assign(Day=stamps.strftime("%d/%m/%Y"), Clock=stamps.strftime("%H:%M"))
    text = "Syntetická data\n" + table.to_csv(sep=";", decimal=",", index=False)
    Path("odd.csv").write_bytes(text.encode("cp1250"))
    points = [
        {
            "name": column,
            "measurement_type_id": kind,
            "height_m": 60,
            "logger_measurement_config": [
                {"column_name": [{"column_name": column, "statistic_type_id": "avg"}]}
            ],
        }
        for column, kind in (("a", "wind_speed"), ("b", "wind_direction"))
    ]
    mast = {"measurement_location": [{"measurement_point": points}]}
    Path("mast.json").write_text(json.dumps(mast), "utf-8")
    Path("log.csv").write_text(
        "Sensor,Start,Stop\nAll,01/02/2019 00:00,01/03/2019 00:00\n", "utf-8"
    )
    Path("logo.svg").write_text(LOGO, "utf-8")


@pytest.fixture
def run(program):
    return lambda line: json.loads(program(*shlex.split(line), "--json"))


def pick(document, names):
    return {name: document[name] for name in names.split()}


def written(folder):
    """The names of the files, with the columns of each CSV file."""
    return {
        path.name: path.suffix != ".csv" or dict.fromkeys(pd.read_csv(path, nrows=1), True)
        for path in sorted(Path(folder).glob("[!.]*"))
    }


@pytest.mark.parametrize("command", COMMANDS)
def test_flags(command, program, frozen):
    listed = re.findall(r"^\W{1,6}(--[a-z][a-z-]*)", program(*command.split(), "--help"), re.M)
    frozen(dict.fromkeys(listed, True))


@pytest.mark.parametrize("case", READINGS)
def test_inspect(case, inputs, run, key_paths, frozen):
    found = run(f"inspect {READINGS[case]}")
    numbers = pick(found, "kind rows valid_rows step_minutes first_utc last_utc height mean_speed")
    if case == "site":
        numbers |= {"prepared": pick(found["prepared"], "height mean_speed")}
    frozen(numbers | {"keys": key_paths(found) if case == "site" else {}})


@pytest.mark.parametrize("case", CORRECTIONS)
def test_correct(case, inputs, run, key_paths, frozen):
    found = run(f"correct {CORRECTIONS[case]} --report none")
    assert json.loads(Path("longwind-correct/result.json").read_text("utf-8")) == found
    series = pd.read_csv("longwind-correct/long_term.csv")
    numbers = "mean_speed height weibull_a weibull_k first_utc last_utc valid_steps measured_steps"
    frozen(
        pick(found, "format command method method_settings")
        | pick(found["long_term"], numbers)
        | pick(found["uncertainty"], "measurement other")
        | pick(found["references"][0], "correlation shift_minutes used")
        | {
            "energy": found["energy"] and found["energy"]["gross_annual_mwh"],
            "first_stamp": series["time"][0],
            "files": written("longwind-correct"),
            "keys": key_paths(found) if case != "components" else {},
        }
    )


def test_rerun_with_reports(inputs, run, frozen):
    first = run(f"correct {CORRECTIONS['components']} --out first --report none")
    again = run(f"rerun first {COVER}")
    assert again["long_term"] == first["long_term"]
    table = run("inspect first-rerun/long_term.tab")
    frozen({"files": written("first-rerun"), "tab": dict.fromkeys(table, True)})


def test_compare(inputs, run, key_paths, frozen):
    study = Path("sample_data/synthetic/study.toml")
    text = re.sub(r"methods = .*", 'methods = ["linear", "weibull"]', study.read_text("utf-8"))
    study.write_text(text, "utf-8")
    found = run(f"compare {study.as_posix()} --workers 1 --report none {COVER}")
    scores = [pick(row, "method campaigns speed_mae energy_mae rmse") for row in found["summary"]]
    frozen({"scores": scores, "files": written("longwind-compare"), "keys": key_paths(found)})


def test_simulate(inputs, run, key_paths, frozen):
    found = run(f"simulate sample_data/fleet/region.toml --workers 1 --report none {COVER}")
    energy = {name: variant["energy_mwh"] for name, variant in found["variants"].items()}
    files = written("longwind-simulate")
    frozen({"energy": energy, "files": files, "keys": key_paths(found)}, rel=1e-4)


def test_synthesize(inputs, run, key_paths, frozen):
    pd.read_parquet(COAST)[:10_000].to_parquet("short.parquet")
    found = run(f"""synthesize short.parquet --method weibull --years 1 --seed 3 --realisations 2
        --start-year 2030 --free-mean --turbine V112 --count 4 --hub-height 120 --shear 0.2
        --utc-offset 1 --skip-checks all --speed speed_100m --tz UTC --report none {COVER}""")
    frozen(
        {
            "farm": found["farms"][0],
            "first_stamp": pd.read_csv("longwind-synthesize/wind.csv")["time"][0],
            "files": written("longwind-synthesize"),
            "keys": key_paths(found),
        },
        rel=1e-4,
    )


def test_synthesize_own_farms(project, run, frozen):
    Path("farms.csv").write_text(
        "name,latitude,longitude,coast_distance,mean_speed,turbine,count,hub_height\n"
        "Ridge,-33.6,115.9,35,7.2,V112,20,\nCape,-34.3,115.1,2,8.1,MM92/2050,10,80\n",
        "utf-8",
    )
    line = "synthesize --preset south-west-australia --sites farms.csv --years 1 --report none"
    frozen(run(line)["farms"], rel=1e-4)


def test_turbines(run, key_paths, frozen):
    frozen(key_paths(run("turbines MM92/2050")))


@pytest.mark.parametrize(
    "line",
    [
        "inspect absent.csv",
        f"inspect {COAST} --no-such-flag",
        f"inspect {COAST} --calibration 1,0",
        f"correct {COAST} {COAST} --method no-such-method",
        f"correct {COAST} {COAST} --period 2020:2010",
        "compare absent.toml",
        "simulate absent.toml",
        "synthesize --preset nowhere",
        "rerun absent.toml",
    ],
)
def test_bad_input_exits_with_2(line, project, program):
    program(*line.split(), code=2)


@pytest.mark.parametrize(("line", "code"), [("--version", 0), ("rerun absent.toml", 2)])
def test_as_a_process(line, code):
    command = [sys.executable, "-m", "longwind", *line.split()]
    done = subprocess.run(command, capture_output=True, check=False)
    assert done.returncode == code
    assert done.stderr if code else done.stdout.startswith(b"longwind ")
