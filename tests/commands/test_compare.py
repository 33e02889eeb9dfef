import json
import os
import runpy
import sys
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pytest

import longwind as lw
from longwind.commands.compare import run as workflow
from longwind.core.messages import Option, in_terminal, warning
from longwind.core.parallel import listening, unordered_map
from longwind.core.series import as_series

INDEX = pd.date_range("2017", "2021", freq="3h", inclusive="left", tz="UTC", name="time")
#: Site / reference in each year; the reference repeats itself from day to day.
RATIOS = np.array([1.0, 1.1, 1.2, 1.3])
TRUE_RATIO = RATIOS[INDEX.year - 2017].mean()
BULK = {"name": "bias-hour", "label": "ratio"}


def reference():
    return pd.DataFrame({"speed": 3.0 + INDEX.hour / 4, "direction": 200.0}, index=INDEX)


def drifting():
    return reference().assign(speed=lambda frame: frame["speed"] * RATIOS[INDEX.year - 2017])


def noisy(seed):
    """A random reference, and a site that follows it."""
    common, own = np.random.default_rng([0, 1]), np.random.default_rng(seed)
    speed = 8 * common.weibull(2, len(INDEX)) * own.uniform(0.8, 1.2, len(INDEX))
    return pd.DataFrame({"speed": speed, "direction": common.uniform(0, 360, len(INDEX))}, INDEX)


def one_site(measured=None, references=None, **keys):
    site = {
        "measured": drifting() if measured is None else measured,
        "reference": reference() if references is None else references,
    }
    return lw.compare({"methods": [BULK], "site": [site], **keys}, workers=1)


def codes(result):
    return [message.code for message in result.messages]


def rows(result, method):
    return result.errors[result.errors["method"] == method]


@pytest.fixture
def study(tmp_path):
    """Three sites in files."""
    text = 'methods = ["sector-regression", "weibull"]\n'
    for seed, name in enumerate(["reference", "a", "b", "c"]):
        noisy(seed).to_parquet(tmp_path / f"{name}.parquet")
        if seed:
            text += f'[[site]]\nmeasured = "{name}.parquet"\nreference = ["reference.parquet"]\n'
    (tmp_path / "study.toml").write_text(text, encoding="utf-8")
    return tmp_path / "study.toml"


def test_errors_are_those_that_a_known_drift_causes():
    result = one_site()
    expected = RATIOS / TRUE_RATIO - 1
    energy = RATIOS**2 / np.mean(RATIOS[INDEX.year - 2017] ** 2) - 1
    for method in ("none", "ratio"):
        assert rows(result, method)["speed_error"].to_numpy() == pytest.approx(expected)
        assert rows(result, method)["energy_error"].to_numpy() == pytest.approx(energy)
    summary = result.to_dict()["summary"]
    assert [(row["method"], row["months"], row["campaigns"]) for row in summary] == [
        ("none", 12, 4),
        ("ratio", 12, 4),
    ]
    assert summary[1]["speed_mae"] == pytest.approx(np.abs(expected).mean())
    factors = np.array(result.sites[0]["bias_factors"], dtype=float)
    assert factors[0, ::3] == pytest.approx(RATIOS.mean())
    assert np.isnan(factors[:, 1::3]).all()


def test_steps_that_the_reference_lacks_are_not_truth():
    result = one_site(references=reference().loc[:"2018"])
    assert rows(result, "ratio")["speed_error"].tolist() == pytest.approx([-1 / 21, 1 / 21])
    assert "study.short_record" in codes(result)


def test_a_failing_campaign_is_recorded_and_the_rest_go_on():
    measured = drifting()
    measured.loc["2018", "speed"] = 5.0
    result = one_site(measured)
    assert rows(result, "ratio")["failure"].str.contains("stuck").tolist() == [0, 1, 0, 0]
    assert result.summary[["campaigns", "failed"]].to_numpy().tolist() == [[4, 0], [3, 1]]
    assert "ratio failed in 1 of 4 campaigns" in result.warnings[0]


def test_a_method_that_crashes_or_leaves_gaps_is_reported():
    class Crashes(lw.Estimator):
        def _fit(self, pairs):
            raise KeyError("oops")

        def _predict(self, references):
            return np.where(references[0].index.hour == 0, np.nan, references[0].speed)

    class Gappy(Crashes):
        def _fit(self, pairs):
            pass

    result = one_site(reference(), methods=[Crashes(), Gappy()])
    assert set(rows(result, "Crashes")["failure"]) == {"KeyError: 'oops'"}
    assert set(rows(result, "Gappy")["unpredicted"]) == {1 / 8}
    assert set(rows(result, "Gappy")["speed_error"]) == {0}
    assert "study.unpredicted" in codes(result)
    assert not result.run.repeatable


def test_sets_of_references_face_the_same_truth():
    site, good = noisy(1), noisy(1).loc[:"2019"]
    result = one_site(
        site,
        [noisy(2), good],
        methods=["linear", "multiple-regression"],
        reference_sets=[1, [2], [1, 2]],
    )
    summary = result.summary.set_index("method")
    assert list(summary.index[1:]) == [
        "linear [1]",
        "linear [2]",
        *(f"multiple-regression [{numbers}]" for numbers in ("1", "2", "1+2")),
    ]
    assert set(summary["campaigns"]) == {3}
    assert summary.loc["linear [2]", "rmse"] < 1e-6 < summary.loc["linear [1]", "rmse"]


def test_without_sets_a_method_gets_all_the_references_that_it_takes():
    result = one_site(noisy(1), [noisy(2), noisy(1)], methods=["linear", "multiple-regression"])
    rmse = result.summary.set_index("method")["rmse"]
    assert list(rmse.index) == ["none", "linear", "multiple-regression"]
    assert rmse["multiple-regression"] < rmse["linear"] / 2


def test_a_shift_is_applied_only_when_asked_for():
    ahead = noisy(1).shift(freq="3h")
    plain = one_site(ahead, noisy(2))
    assert plain.sites[0]["shift_minutes"] == 0
    assert "study.weak_correlation" in codes(plain)
    for shift in ("auto", 180):
        (site,) = one_site(ahead, noisy(2), shift=shift).sites
        assert site["shift_minutes"] == 180
        assert site["references"][0]["correlation"] > 0.9


def test_each_reference_gets_its_own_shift():
    site = noisy(1)
    references = [noisy(2), site.shift(6, freq="h")]
    result = one_site(site, references, shift="auto", reference_sets=[[2]])
    assert rows(result, "ratio")["rmse"].max() < 1e-6
    assert any(m.code == "study.own_shift" and "-360" in m.fact for m in result.messages)


def test_cleaning_is_applied_only_when_asked_for():
    measured = noisy(1)
    measured.loc["2018-03":"2018-05", "speed"] = 0.0
    assert len(rows(one_site(measured, noisy(2)), "ratio")) == 4
    assert len(rows(one_site(measured, noisy(2), clean=True), "ratio")) == 3


def test_the_studys_own_constants_set_the_interval():
    alone = {"sampling": 0, "seasons": 0, "seasons_weak": 0}
    small, large = (rows(one_site(uncertainty=alone | {"drift": d}), "ratio") for d in (0.1, 0.5))
    assert (small["sigma"] > 0.02).all()
    assert large["sigma"].to_numpy() == pytest.approx(5 * small["sigma"].to_numpy())


def test_a_site_without_overlap_is_left_out_unless_it_is_the_only_one():
    apart = {"name": "apart", "measured": drifting().loc["2020"], "reference": reference()[:"2018"]}
    result = one_site(site=[apart, {"measured": drifting(), "reference": reference()}])
    assert set(result.errors["site"]) == {"site 2"}
    assert any(m.code == "study.site_left_out" and "Site apart" in m.fact for m in result.messages)
    with pytest.raises(lw.InputError, match=r"2020-01-01 to 2020-12-31.*2017-01-01 to 2018-12-31"):
        one_site(site=[apart])
    with pytest.raises(lw.InputError, match=r"No site has a campaign of 12 months.*'spacing'"):
        one_site(drifting().loc["2017-06":"2018-08"])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"methods": ["weibul"]}, r"methods\[1\].*Did you mean 'weibull'"),
        ({"methods": [{"name": "weibull", "sector": 8}]}, "Unknown setting"),
        ({"methods": ["weibull", "weibull"]}, "'label' of its own"),
        ({"methods": [{"name": "weibull", "label": "none"}]}, "'label' of its own"),
        ({"methods": ["none"]}, "besides the baseline"),
        ({"methods": [3]}, "give a method's name"),
        ({"months": [0]}, r"'months\[1\]' is 0"),
        ({"months": [6, 6]}, "'months' once"),
        ({"month": 6}, "unknown key 'month'"),
        ({"shift": "yes"}, "'shift' is 'yes', but it should be 'auto' or"),
        ({"reference_sets": [[1, 2]]}, "asks for reference 2, but site 'a' lists 1"),
        ({"uncertainty": {"drfit": 1}}, "Did you mean 'drift'"),
        ({"site": [{"measured": "a.parquet"}]}, r"'site\[1\].reference' is missing"),
        ({"site": [{"measured": "a.parquet", "reference": "b.parquet"}] * 2}, "'name' of its own"),
        ({"site": [{"measured": "gone.csv", "reference": "b.parquet"}]}, "Site 'gone'.*no such"),
        ({"site": [{"measured": 3, "reference": "b.parquet"}]}, r"site\[1\].measured"),
        (
            {"site": [{"measured": {"path": "a.parquet", "hight": 3}, "reference": "b.parquet"}]},
            r"unknown key 'site\[1\].measured.hight'",
        ),
        (
            {"site": [{"measured": "a.parquet", "reference": [{"path": "b", "stamp": "top"}]}]},
            r"site\[1\].reference\[1\].*'top'",
        ),
    ],
)
def test_a_bad_study_names_the_key(study, keys, message):
    with pytest.raises(lw.InputError, match=message):
        lw.compare(study, workers=1, **keys)


def test_results_do_not_depend_on_workers_splitting_or_order(study, monkeypatch):
    serial = lw.compare(study, workers=1)
    assert lw.compare(study, workers=2).to_dict() == serial.to_dict()

    def backwards(function, items, **_):
        return reversed(list(unordered_map(function, items, workers=1)))

    monkeypatch.setattr(workflow, "unordered_map", backwards)
    split = lw.compare(study, workers=9)
    assert split.errors.equals(serial.errors)
    assert split.to_dict() == serial.to_dict()


def test_a_worker_that_cannot_see_the_files_is_sent_the_series(study, monkeypatch):
    serial = lw.compare(study, workers=1)

    def elsewhere(function, tasks, **_):
        blind = (replace(task, files={"absent": (1, 1)}) for task in tasks)
        return unordered_map(function, blind, workers=1)

    monkeypatch.setattr(workflow, "unordered_map", elsewhere)
    assert lw.compare(study, workers=1).to_dict() == serial.to_dict()


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with pytest.importorskip("distributed").LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        local_directory=tmp_path_factory.mktemp("dask"),
        silence_logs=50,
    ) as running:
        yield running


def test_a_cluster_passes_on_input_errors_and_needs_the_same_version(study, cluster, monkeypatch):
    study.with_name("reference.parquet").write_bytes(b"")
    with pytest.raises(lw.InputError, match=r"^Site '.': .*reference\.parquet"):
        lw.compare(study, scheduler=cluster.scheduler_address)
    monkeypatch.setattr("longwind._version.__version__", "99")
    with pytest.raises(lw.InputError, match=r"worker .* Install longwind 99"):
        lw.compare(study, scheduler=cluster.scheduler_address)


def test_a_cluster_that_loses_a_worker_gives_the_serial_results(study, cluster, tmp_path):
    victim = tmp_path / "victim"

    @dataclass(kw_only=True, eq=False)
    class KillsOneWorker(type(lw.make_estimator("bias-hour"))):
        def _fit(self, pairs):
            if pairs.index[0].year == 2019 and not victim.exists():
                victim.write_text(str(os.getpid()), encoding="utf-8")
                os._exit(1)
            super()._fit(pairs)

    methods = ["sector-regression", KillsOneWorker()]
    workers = {nanny.pid for nanny in cluster.workers.values()}
    spread = lw.compare(study, methods=methods, scheduler=cluster.scheduler_address)
    assert int(victim.read_text(encoding="utf-8")) in workers
    serial = lw.compare(study, methods=methods, workers=1)
    assert spread.errors.equals(serial.errors)
    assert spread.to_dict() == serial.to_dict()


def test_an_interrupted_study_resumes(study, tmp_path, monkeypatch):
    def interrupt(label, done, total):
        if (label, done) == ("Sites", 2):
            raise KeyboardInterrupt

    whole = lw.compare(study, workers=1)
    with listening(interrupt), pytest.raises(KeyboardInterrupt):
        lw.compare(study, workers=1, checkpoints=tmp_path / "kept")
    done, run_site = [], workflow.run_site
    monkeypatch.setattr(workflow, "run_site", lambda t: done.append(t.site.name) or run_site(t))
    resumed = lw.compare(study, workers=1, checkpoints=tmp_path / "kept")
    assert (resumed.resumed, done) == (["a", "b"], ["c"])
    assert resumed.errors.equals(whole.errors)
    assert resumed.to_dict() == whole.to_dict()


def test_a_checkpoint_is_never_served_stale(study, tmp_path, monkeypatch):
    def resumed(**keys):
        keys = {"methods": "bias-hour", "months": 48, **keys}
        return lw.compare(study, workers=1, checkpoints=tmp_path / "kept", **keys).resumed

    assert (resumed(), resumed()) == ([], ["a", "b", "c"])
    noisy(9).to_parquet(tmp_path / "b.parquet")
    assert resumed() == ["a", "c"]
    noisy(9).to_parquet(tmp_path / "reference.parquet")
    assert resumed() == []
    changes = {}
    for change in (
        {"methods": {"name": "bias-hour", "label": "bias-hour", "bounds": [0, 1]}},
        {"min_coverage": 0.5},
        {"uncertainty": {"drift": 0.1}},
        {"shift": 180},
    ):
        changes |= change
        assert resumed(**changes) == []
    monkeypatch.setattr("longwind.commands.compare.checkpoints.__version__", "99")
    assert resumed(**changes) == []

    cut, edited, _ = sorted((tmp_path / "kept").iterdir())
    cut.write_bytes(cut.read_bytes()[:100])
    edited.write_bytes(edited.read_bytes().replace(b'"months": 48', b'"months": 47'))
    assert len(resumed(**changes)) == 1


def test_a_checkpoint_of_the_first_format_is_redone(study, tmp_path):
    keys = {"workers": 1, "checkpoints": tmp_path / "kept", "methods": "bias-hour", "months": 48}
    first = lw.compare(study, **keys)
    for path in (tmp_path / "kept").iterdir():
        stored = json.loads(path.read_bytes()) | {"format_version": 1}
        del stored["results"]["messages"]
        path.write_text(json.dumps(stored), encoding="utf-8")
    again = lw.compare(study, **keys)
    assert (again.resumed, again.to_dict()) == ([], first.to_dict())


def test_messages_keep_their_codes_and_name_only_keys_of_a_study(tmp_path):
    found = (
        warning("read.one", "One.", "Give ", Option("tz"), "."),
        warning("read.two", "Two.", "Give ", Option("hub_height"), "."),
    )
    measured = replace(as_series(drifting()), warnings=found)
    study = {"methods": BULK, "site": [{"measured": measured, "reference": reference()}] * 2}
    for resumed in ([], ["site 1", "site 2"]):
        with in_terminal():
            result = lw.compare(study, workers=2, checkpoints=tmp_path)
            content = result.to_dict()
        assert result.resumed == resumed
        assert [(m["code"], m["text"]) for m in content["messages"][1:3]] == [
            ("read.one", "All sites: Measured: One. Give 'tz'."),
            ("read.two", "All sites: Measured: Two."),
        ]
        assert content["sites"][1]["warnings"] == ["Measured: One. Give 'tz'.", "Measured: Two."]


def test_a_failure_is_recorded_without_its_remedy():
    class Declines(type(lw.make_estimator("bias-hour"))):
        def fit(self, *, site, reference):
            raise lw.InputError("No.", remedy=["Give ", Option("method"), "."])

    with in_terminal():
        result = one_site(methods=Declines())
    assert set(rows(result, "Declines")["failure"]) == {"No."}


def test_data_in_memory_give_the_errors_of_their_files(study):
    filed = lw.compare(study, workers=1)
    table = noisy(1).rename(columns={"speed": "u80"})
    measured = {"data": table, "speed": "u80"}
    given = one_site(measured, noisy(0), methods=["sector-regression", "weibull"])
    assert given.errors["speed_error"].tolist() == pytest.approx(
        filed.errors.query("site == 'a'")["speed_error"].tolist()
    )
    assert (filed.run.repeatable, given.run.repeatable) == (True, False)


def test_a_checkpoint_follows_data_in_memory(tmp_path):
    def resumed(measured):
        study = {"methods": BULK, "site": {"measured": measured, "reference": reference()}}
        return lw.compare(study, workers=1, checkpoints=tmp_path).resumed

    assert [resumed(frame) for frame in (noisy(1), noisy(1), noisy(2))] == [[], ["site 1"], []]


def test_the_written_settings_repeat_the_run(study, tmp_path, monkeypatch):
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")
    methods = ["none", "weibull", {"name": "sector-regression", "weighting": "equal"}]
    result = lw.compare(study, workers=1, methods=methods, months=24, shift="auto")
    lw.write(result, tmp_path / "out", report="none")
    again = lw.rerun(tmp_path / "out")
    assert again.to_dict() == result.to_dict()
    assert again.methods[1]["method"] == "sector-regression (weighting=equal)"


def test_the_synthetic_sample_is_corrected_to_its_known_truth(sample_data):
    folder = sample_data / "synthetic"
    truth = json.loads((folder / "truth.json").read_bytes())["sites"]
    for name, known in truth.items():
        grid = lw.read(folder / "grid.nc", at=known["at"])
        model = lw.make_estimator("sector-regression")
        model.fit(site=lw.read(folder / f"{name}.parquet"), reference=grid)
        assert model.predict(grid)["speed"].mean() == pytest.approx(known["mean_speed"], rel=0.01)


def test_the_synthetic_sample_is_what_its_script_makes(sample_data, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["script", "--out", str(tmp_path), "--sites", "1"])
    runpy.run_path(sample_data.parent / "scripts" / "make_synthetic_sample.py", run_name="__main__")
    made, kept = (lw.read(f / "coast.parquet") for f in (tmp_path, sample_data / "synthetic"))
    assert made.speed == pytest.approx(kept.speed, abs=0.11)


@pytest.fixture(scope="module")
def knmi(real_data, sample_data):
    script = runpy.run_path(sample_data.parent / "scripts" / "make_knmi_study.py")
    return lambda methods, months: script["make_study"](real_data / "knmi", methods, months, [1])


def test_knmi_campaigns_and_baseline_follow_the_protocol(knmi):
    class Declines(type(lw.make_estimator("bias-hour"))):
        def fit(self, *, site, reference):
            raise lw.InputError("Only the baseline is wanted.")

    summary = lw.compare(knmi([Declines()], [12, 6, 3]), workers=1).summary
    baseline = summary[summary["method"] == "none"].set_index("months").loc[[12, 6, 3]]
    assert baseline["campaigns"].tolist() == [191, 751, 768]
    # Each campaign's mean over the record's, worked out apart from the package with plain numpy.
    assert list(100 * baseline["speed_mae"]) == pytest.approx([3.053, 8.288, 11.394], abs=1e-3)
    assert list(100 * baseline["energy_mae"]) == pytest.approx([5.796, 15.480, 21.301], abs=1e-3)


def test_knmi_regression_and_weibull_meet_their_targets(knmi):
    summary = lw.compare(knmi(["sector-regression", "weibull"], [12]), workers=1).summary[1:]
    assert summary["campaigns"].tolist() == [191, 191]
    assert (summary["speed_mae"] <= 0.012).all()
    assert (summary["energy_mae"] <= 0.022).all()
