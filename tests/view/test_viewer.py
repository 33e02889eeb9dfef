import base64
import http.client
import json
import shutil
import subprocess
import sys
from contextlib import contextmanager
from urllib.parse import urlsplit

import numpy as np
import pandas as pd
import pytest

import longwind as lw

BROWSER = shutil.which("chromium") or shutil.which("google-chrome")
TITLE = "Spd60m <img src=x>"
SPIKE, GAP = 20_001, slice(9_000, 11_000)


@pytest.fixture
def mast(tmp_path, sample_data):
    """Half a year of the sample, stamped at the end in local time, with a spike and a gap."""
    table = pd.read_parquet(sample_data / "mast.parquet").set_index("Timestamp")[
        "2016-06":"2016-11"
    ]
    table = table[["Spd80mN", "Spd60mN", "Dir78mS", "T2m"]].rename(columns={"Spd60mN": TITLE})
    table.iloc[SPIKE, 0] = 44.0
    table.drop(table.index[GAP]).to_csv(tmp_path / "mast.csv")
    return tmp_path / "mast.csv"


READING = {"tz": "+02:00", "stamp": "end"}
FLAGS = [f"--{key}={value}" for key, value in READING.items()]


@contextmanager
def viewer(*arguments):
    command = [sys.executable, "-m", "longwind", "view", *arguments, "--json", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        try:
            yield json.loads(process.stdout.readline())["url"]
        finally:
            process.kill()


def send(url, path, body=None, **headers):
    address = urlsplit(url)
    connection = http.client.HTTPConnection(address.netloc)
    path = path if path.startswith("/") else address.path + path
    headers = {"Content-Type": "application/json"} | headers
    connection.request("GET" if body is None else "POST", path, body and json.dumps(body), headers)
    reply = connection.getresponse()
    return reply.status, reply.read()


def ask(url, question, **given):
    status, body = send(url, question, {"station": 0, **given})
    assert status == 200, body
    return json.loads(body)


def test_only_the_printed_address_is_served(mast):
    with viewer(mast) as url:
        assert urlsplit(url).hostname == "127.0.0.1"
        assert send(url, "")[0] == send(url, "bokeh.min.js")[0] == 200
        assert send(url, "/")[0] == send(url, "/wrong/state", {"station": 0})[0] == 403
        assert send(url, "", Host="other.invalid")[0] == 403
        assert send(url, "state", {"station": 0}, Origin="http://other.invalid")[0] == 403
        assert send(url, "../server.py")[0] == send(url, "mast.csv")[0] == 404
        assert send(url, "state", {"station": 9})[0] == send(url, "site", {"station": 0})[0] == 400


def test_a_spike_and_a_gap_show_when_zoomed_out_and_a_check_can_be_overruled(mast):
    data = mast.read_bytes()
    with viewer(mast, *FLAGS) as url:
        [station] = ask(url, "stations")
        view = {"start": station["first"], "stop": station["last"], "keys": ["Spd80mN"]}
        for width in 300, 2000:
            [trace] = ask(url, "window", **view, width=width)["traces"]
            values = np.frombuffer(base64.b64decode(trace["values"]), np.float32)
            assert np.nanmax(values) == 44 and 0.06 < np.isnan(values).mean() < 0.09
        assert station["rules"].index("spikes") + 1 in base64.b64decode(trace["rules"])
        start = station["first"] + SPIKE * station["step"]
        flag = {"start": start, "stop": start + station["step"], "sensors": ["Spd80mN"]}
        ask(url, "save", **flag, version="", reason="A true squall", keep=True)
        assert send(url, "save", {"station": 0, **flag, "version": "", "reason": "x"})[0] == 409
        mean = ask(url, "state")["mean"]
    result = lw.correct(
        site={"path": mast, **READING}, reference=lw.read(mast).frame[::6] * 0.9, shift=0
    )
    assert result.site.series.frame["speed"].max() == 44 and result.measured_mean == mean
    assert mast.read_bytes() == data


def test_a_projects_flags_reach_assess(tmp_path, sample_data):
    farm = sample_data / "la_haute_borne"
    shutil.copy(farm / "R80711.parquet", tmp_path)
    (project := tmp_path / "project.toml").write_text(
        f"[[station]]\nname = 'A'\npath = 'R80711.parquet'\n[[reference]]\npath = "
        f"'{farm / 'era5.parquet'}'\n"
    )
    before = lw.assess(project).stations["A"].mean_speed
    with viewer(project) as url:
        [station] = ask(url, "stations")
        flag = {"start": None, "stop": station["first"] + 9e9, "sensors": ["All"], "reason": "Worn"}
        ask(url, "save", **flag, version="")
        shown = ask(url, "means")["long_term"]["mean"]
    assert lw.assess(project).stations["A"].mean_speed == pytest.approx(shown) != before


def test_the_data_cannot_be_the_exclusions(cli, mast):
    done = cli("view", mast, "--exclusions", mast, "--no-browser")
    assert done.returncode == 2 and "never written" in done.stderr


@pytest.mark.skipif(BROWSER is None, reason="needs Chromium on the PATH")
def test_a_flag_from_the_browser_gives_correct_the_mean_that_the_page_showed(
    cli, mast, sample_data
):
    playwright = pytest.importorskip("playwright.sync_api")
    reference, file = sample_data / "merra2_ne.parquet", mast.with_name("mast.exclusions.csv")
    requests, complaints, reason = [], [], "<script>ice</script>"
    with (
        viewer(mast, *FLAGS, "--reference", reference) as url,
        playwright.sync_playwright() as driver,
    ):
        browser = driver.chromium.launch(executable_path=BROWSER)
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", lambda m: m.type in ("error", "warning") and complaints.append(m.text))
        page.on("pageerror", lambda error: complaints.append(str(error)))
        page.goto(url)
        page.wait_for_selector("#plots[data-drawn]")
        before, whole = page.inner_text("#mean"), page.inner_text("#period")
        page.keyboard.press("+")
        assert page.inner_text("#period") != whole
        page.mouse.move(300, 200)
        page.mouse.down()
        page.mouse.move(400, 200)
        page.mouse.up()
        page.keyboard.type("First")
        page.keyboard.press("Enter")
        page.click("#flags button")
        page.fill("#reason", reason)
        page.click("#save")
        page.click("#flags button:has-text('script')")
        page.click("#delete")
        page.wait_for_selector("#flags button", state="detached")
        assert page.inner_text("#mean") == before
        page.click("#undo")
        page.wait_for_selector("#flags button")
        page.wait_for_selector("#long-term:has-text('m/s')")
        shown = [page.inner_text(name) for name in ("#mean", "#long-term")]
        assert reason in page.inner_text("#flags") and TITLE in page.inner_text("nav")
        assert page.locator("img").count() == 0
        browser.close()
    assert pd.read_csv(file)[["Sensor", "Reason"]].to_numpy().tolist() == [
        ["Spd80mN", reason],
        [TITLE, reason],
    ]
    done = cli("correct", mast, reference, *FLAGS, "--report", "none", "--json", cwd=mast.parent)
    found = json.loads(done.stdout)
    assert shown == [f"{found[key]['mean_speed']:.3f} m/s" for key in ("site", "long_term")]
    assert shown[0] != before and not complaints
    assert all(address.startswith((url, "data:")) for address in requests)
