import json
import sys
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from stand_in import TOKEN, Reply, hours, speed

import longwind as lw

AT = (54.2, -7.6)
SOURCES = ["merra2", "era5", "open-meteo"]


def one_month(source, **options):
    return lw.download(source, at=AT, period="2020-01:2020-01", nearest=True, **options)


def refusal(status, headers=None, **body):
    return lambda reply: Reply(status, body, headers or {})


def changed(old, new):
    return lambda reply: Reply(200, json.dumps(reply.body).replace(old, new).encode())


def codes(result):
    return {message.code for message in result.messages}


@pytest.mark.parametrize("source", SOURCES)
def test_the_folder_reads_as_the_sites_own_wind_in_utc(services, source):
    result = lw.download(source, at=AT, period="2019-12:2020-01")
    series = lw.read(result.folder)
    assert series.index.equals(hours("2019-12-01", "2020-01-31").tz_localize("UTC").as_unit("ns"))
    np.testing.assert_allclose(series.speed, speed(*AT, series.index), atol=0.011)
    assert (series.height, series.instant) == ((50, False) if source == "merra2" else (100, True))
    assert (series.kind, series.latitude, series.warnings) == ("reanalysis", 54.2, ())
    assert series.record.table[["t2m", "sp"]].mean().tolist() == pytest.approx([283.15, 99_000])
    assert (len(result.files), result.last) == (8, series.index[-1])
    services.requests.clear()
    lw.download(source, at=AT, period="2019-12:2020-01")
    assert not services.requests


@pytest.mark.parametrize(
    ("source", "end"),
    [("merra2", "2025-12-31"), ("era5", "2026-03-09"), ("open-meteo", "2026-03-09")],
)
def test_the_end_has_no_other_model_and_is_fetched_again(services, source, end):
    result = lw.download(source, at=AT, period="2024-12:", nearest=True)
    assert result.last == pd.Timestamp(f"{end} 23:00", tz="UTC")
    assert "download.provisional" in codes(result) and not result.warnings
    services.requests.clear()
    services.sleep(40 * 86400)
    later = lw.download(source, at=AT, period="2024-12:", nearest=True)
    assert later.last > result.last + pd.Timedelta(days=27)
    assert "2024" not in str([query for _, query, *_ in services.requests])
    assert lw.read(later.folder).speed.max() < 13.5
    services.faults = [refusal(500)] * 9
    assert "download.not_renewed" in codes(
        lw.download(source, at=AT, period="2024-12:", nearest=True)
    )


def test_twenty_years_keep_to_the_free_allowance_and_tell_of_the_terms(services, caplog):
    result = lw.download("open-meteo", at=AT)
    assert result.first == pd.Timestamp("2006", tz="UTC")
    assert len(services.requests) == 4
    assert "non-commercial" in caplog.messages[0]


def test_power_is_asked_a_second_apart_and_for_shorter_spans_if_it_refuses(services):
    services.most_values = 5000
    services.most_values = 5000
    result = lw.download("merra2", at=AT, period="2020-01:2020-03", nearest=True, out="more")
    assert len(lw.read(result.folder).frame) == 91 * 24
    assert all(b[-1] - a[-1] >= 1 for a, b in pairwise(services.requests))


def test_an_interrupted_download_says_so_and_resumes(services):
    services.faults = [None, None, None, refusal(429, reason="Hourly API request limit exceeded")]
    with pytest.raises(lw.InputError, match="next full hour"):
        lw.download("open-meteo", at=AT, period="2020-01:2020-01", out="ref")
    with pytest.raises(lw.InputError, match="lacks the node"):
        lw.read("ref")
    assert "download.unfinished" in codes(lw.read("ref", interpolation="nearest", at=(54, -7.75)))
    assert not lw.download("open-meteo", at=AT, period="2020-01:2020-01", out="ref").warnings
    assert len(services.requests) == 5


PASSING = [
    refusal(503, message="overloaded"),
    refusal(429, {"Retry-After": 7}),
    lambda reply: Reply(502, b"<html>"),
    lambda reply: None,
    lambda reply: Reply(200, json.dumps(reply.body)[:30].encode() + b"Unexpected error while"),
    lambda reply: Reply(200, b"{", {"Content-Length": 999}),
]


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("fault", PASSING)
def test_passing_faults_are_tried_again_but_not_for_ever(services, source, fault):
    services.faults = [fault, fault]
    assert len(lw.read(one_month(source).folder).frame) == 744
    services.faults = [fault] * 9
    with pytest.raises(lw.InputError, match="keeps failing"):
        one_month(source, out="other")
    assert len(services.faults) == 4


@pytest.mark.parametrize(
    ("source", "fault", "cause"),
    [
        ("merra2", changed('"UTC"', '"LST"'), "time standard"),
        ("merra2", changed("kPa", "psi"), "unknown unit"),
        ("merra2", changed("MERRA2", "GEOSIT"), "not MERRA-2"),
        ("merra2", changed("2020013123", "2020013122"), "743 hours"),
        ("merra2", refusal(422, messages=["No such parameter."]), "No such parameter"),
        ("merra2", changed("properties", "other"), "layout"),
        ("open-meteo", changed('"latitude": 54.25', '"latitude": 54.29'), "another model"),
        ("open-meteo", changed('seconds": 0', 'seconds": 3600'), "time standard"),
        ("open-meteo", refusal(429, reason="Daily API request limit exceeded"), "00:00 UTC"),
        ("era5", refusal(403, title="required licences not accepted"), "manage-licences"),
        ("era5", refusal(400, detail=f"bad token {TOKEN}"), r"bad token \(key\)"),
        ("era5", refusal(307, {"Location": "http://127.0.0.1:9/"}), "status 307"),
    ],
)
def test_a_wrong_reply_is_refused_and_not_kept(services, tmp_path, source, fault, cause):
    services.faults = [fault] * 9
    with pytest.raises(lw.InputError, match=cause):
        one_month(source)
    assert not list(tmp_path.rglob("*.parquet"))


def test_the_cds_key_goes_only_to_the_cds(services, tmp_path, monkeypatch):
    monkeypatch.delenv("CDSAPI_KEY")
    with pytest.raises(lw.InputError, match="needs a key"):
        one_month("era5")
    (tmp_path / "CDSAPI_RC").write_text("key: wrong\n")
    with pytest.raises(lw.InputError, match="does not accept the key"):
        one_month("era5")
    (tmp_path / "CDSAPI_RC").write_text(f"url: {services.url}\r\nkey: {TOKEN}\r\n")
    result = one_month("era5")
    assert services.files and TOKEN not in str(services.files)
    assert not any(TOKEN.encode() in path.read_bytes() for path in result.folder.iterdir())


def test_a_paid_key_is_sent_as_a_header(services, monkeypatch, caplog):
    monkeypatch.setenv("OPEN_METEO_API_KEY", TOKEN)
    one_month("open-meteo")
    [(_, query, headers, _)] = services.requests
    assert (headers["X-Api-Key"], TOKEN in str(query), caplog.messages) == (TOKEN, False, [])


def test_the_jobs_and_files_of_the_cds(services):
    services.file_fault = "bare"
    services.faults = [None, None, None, refusal(404, title="results expired")]
    assert not one_month("era5").warnings and len(services.jobs) == 2
    services.file_fault = "period"
    assert "download.short" in codes(one_month("era5", out="a"))
    services.file_fault = "short"
    with pytest.raises(lw.InputError, match="bytes in place of"):
        one_month("era5", out="b")
    services.file_fault, services.job_end = None, "failed"
    with pytest.raises(lw.InputError, match="No such variable"):
        one_month("era5", out="b")
    services.job_end = "accepted"
    with pytest.raises(lw.InputError, match="queued"):
        one_month("era5", out="b")
    services.job_end, submitted = "successful", len(services.jobs)
    assert one_month("era5", out="b").files and len(services.jobs) == submitted


def test_the_stand_in_serves_the_real_cds_client(services, tmp_path):
    cdsapi = pytest.importorskip("cdsapi")
    place = {"latitude": 54, "longitude": -7.5}
    request = {"location": place, "date": ["2020-01-01/2020-01-02"], "data_format": "csv"}
    real = cdsapi.Client(services.url, TOKEN, quiet=True, progress=False, retry_max=1)
    real.retrieve("reanalysis-era5-single-levels-timeseries", request, str(tmp_path / "era5.zip"))
    assert len(lw.read(tmp_path / "era5.zip").frame) == 48


def test_recorded_replies(services, real_data, monkeypatch):
    from longwind.io.download.cds import Cds
    from longwind.io.download.power import Power
    from longwind.io.grid.mesh import Node

    recorded, day = real_data.parent / "spec" / "download", pd.Timestamp("2023-01-01").date()
    monkeypatch.setattr(Power, "columns", {"T2M": "t2m"})
    services.faults = [lambda _: Reply(200, (recorded / "nasa_power_hourly_utc.json").read_bytes())]
    frame = Power().fetch(Node(-6.2, 106.85), day, day, recorded)
    assert frame["t2m"].iloc[[0, -1]].tolist() == pytest.approx([299.58, 299.48])
    services.faults = [lambda _: Reply(422, (recorded / "nasa_power_422.json").read_bytes())]
    with pytest.raises(lw.InputError, match="maximum of 20"):
        one_month("merra2")
    table = pd.read_csv(recorded / "cds_timeseries.csv").assign(t2m=280, sp=1e5)
    services.era5_file = lambda inputs: table.to_csv(index=False).encode()
    monkeypatch.setattr(Cds, "columns", {"u100": "u100", "v10": "v10"})
    result = Cds().fetch(Node(56.75, -2), *hours("2024-01-01", "2024-01-02")[[0, -1]].date, Path())
    assert (len(result), result["u100"].iloc[0]) == (48, pytest.approx(-2.2254333))


def test_a_folder_holds_one_download(services):
    one_month("merra2", out="ref")
    with pytest.raises(lw.InputError, match="another folder"):
        one_month("era5", out="ref")


def test_correct_fetches_what_it_needs_and_a_rerun_nothing(services, cli, tmp_path):
    index = hours("2020-01-01", "2020-03-31")
    mast = pd.DataFrame({"speed_80m": 1.1 * speed(*AT, index)}, index)
    mast.rename_axis("time").to_csv("mast.csv")
    options = {"site": "mast.csv", "download": ["merra2", "open-meteo"], "period": "2019:2019"}
    with pytest.raises(lw.InputError, match="position"):
        lw.correct(**options)
    result = lw.correct(**options, at=AT)
    true = 1.1 * speed(*AT, hours("2019-01-01", "2019-12-31")).mean()
    assert result.mean_speed == pytest.approx(true, rel=0.005)
    assert "Langley" in str(result.notes) and "Open-Meteo.com" in str(result.notes)
    lw.write(result, "out", report="none")
    services.requests.clear()
    assert lw.rerun("out").mean_speed == result.mean_speed
    flags = ["--at", "54.2,-7.6", "--period", "2019:2019", "--json"]
    done = cli("correct", "mast.csv", "--download", "merra2", "--report", "none", *flags)
    assert json.loads(done.stdout)["long_term"]["mean_speed"] == pytest.approx(true, rel=0.005)
    assert not services.requests
    printed = json.loads(cli("download", "open-meteo", "--out", "ref", *flags).stdout)
    assert (len(printed["files"]), printed["last_utc"]) == (4, "2019-12-31T23:00:00+00:00")


def test_without_a_network_the_message_is_quick(cli, tmp_path):
    done = cli("download", "merra2", "--at", "54.2,-7.6", cwd=tmp_path)
    assert done.returncode == 2 and "cannot be reached" in done.stderr


def test_the_suite_refuses_other_hosts():
    with pytest.raises(OSError, match="loopback"):
        sys.audit("socket.getaddrinfo", "service.invalid", 443, 0, 0, 0)
