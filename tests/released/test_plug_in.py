"""A plug-in that was written against the release still works."""

import json
import os
import pickle
import subprocess
import sys
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

import pytest

import longwind as lw

HOME = Path(__file__).resolve().with_name("plug_in")
SAMPLES = HOME.parents[2] / "sample_data"
SITE, *REFERENCES = (SAMPLES / "synthetic" / f"{n}.parquet" for n in ("coast", "forest", "ridge"))
WARNING, NOTES = (
    "A warning of the plug-in.",
    ["A note of the plug-in.", "Another note of the plug-in."],
)

# Entry points are looked up once, so registration needs a process of its own.
REGISTERED = """
import json, runpy, sys
import longwind as lw

assert "released-ratio" in lw.list_methods()
assert lw.make_estimator("released-ratio", calm=5).settings() == {"calm": 5, "label": "plain"}
fit, site, *references = sys.argv[1:]
model = lw.load_estimator(fit)
assert model.facts_["sums"][0].sum() == 3
model.save("again.json")
speed = model.predict([lw.read(path) for path in references])["speed"]
with open("loaded.json", "w") as file:
    json.dump([speed.mean(), model.label_, model.warnings_, model.notes_], file)
sys.argv = ["longwind", "correct", site, *references, "--method", "released-ratio", "--json"]
sys.argv += "--set calm=4 --set label=typed --shift 0 --report none".split()
runpy.run_module("longwind", run_name="__main__")
"""


@pytest.fixture
def method(monkeypatch):
    """The class, loaded without registering it in this process."""
    spec = spec_from_file_location("released_ratio", HOME / "released_ratio.py")
    module = module_from_spec(spec)
    monkeypatch.setitem(sys.modules, spec.name, module)
    spec.loader.exec_module(module)
    return module.ReleasedRatio


def test_fit_and_predict(method, frozen):
    site, references = lw.read(SITE), [lw.read(path) for path in REFERENCES]
    model = method(calm=4).fit(site=site, reference=references)
    assert (model.warnings_, model.notes_) == ([WARNING], NOTES)
    assert (model.several_references, model.keeps_spread, model.stepwise) == (True, False, False)
    speed = pickle.loads(pickle.dumps(model)).predict(references)["speed"]
    with pytest.raises(lw.InputError):
        method(calm=99).fit(site=site, reference=references)
    with pytest.raises(lw.InputError):
        method(calm="text")
    frozen([model.ratios_, model.turn_, model.facts_, speed.mean(), speed.min()])


def test_in_the_workflows(method, tmp_path, frozen):
    result = lw.correct(site=SITE, reference=REFERENCES, method=method(calm=4), shift=0)
    assert any(WARNING in warning for warning in result.warnings)
    assert all(any(text in note for note in result.to_dict()["notes"]) for text in NOTES)
    assert result.uncertainty.correction > 0
    lw.write(result, tmp_path, report="none")
    study = {"methods": [method()], "site": [{"measured": SITE, "reference": REFERENCES}]}
    summary = lw.compare(study, workers=1).summary
    frozen([result.method, result.mean_speed, summary[["failed", "speed_mae"]].to_dict("list")])


def test_registered(tmp_path, key_paths, frozen):
    fit = HOME / "fit.json"
    home = Path(lw.__file__).parents[1]
    done = subprocess.run(
        [sys.executable, "-c", REGISTERED, fit, SITE, *REFERENCES],
        capture_output=True,
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (HOME, home)))},
        check=False,
    )
    assert done.returncode == 0, done.stderr
    result = json.loads(done.stdout)
    assert any(WARNING in warning for warning in result["warnings"])
    then, now = (json.loads(path.read_bytes()) for path in (fit, tmp_path / "again.json"))
    assert now["format_version"] > 1 or key_paths(then).keys() <= key_paths(now).keys()
    loaded = json.loads((tmp_path / "loaded.json").read_bytes())
    frozen([loaded, result["method_settings"], result["long_term"]["mean_speed"]])
