"""Fixtures that the whole suite shares."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).resolve().parents[1]

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def _loopback_only(event, arguments):
    """Refuse any lookup of a name, and any connection, that would leave this machine."""
    if event == "socket.getaddrinfo":
        host = arguments[0]
    elif event == "socket.connect" and isinstance(arguments[1], tuple):
        host = arguments[1][0]
    else:
        return
    if host not in (None, "localhost", "::1") and not str(host).startswith("127."):
        raise OSError(f"Tests may only reach the loopback address, not {host}.")


sys.addaudithook(_loopback_only)
# The programs that tests start find each service, and their proxy, at a closed port.
for name in ("LONGWIND_POWER_URL", "LONGWIND_OPEN_METEO_URL", "CDSAPI_URL"):
    os.environ[name] = "http://127.0.0.1:9"
for name in ("http_proxy", "https_proxy", "no_proxy"):
    value = "127.0.0.1,localhost" if name == "no_proxy" else "http://127.0.0.1:9"
    os.environ[name] = os.environ[name.upper()] = value


@pytest.fixture(scope="session", autouse=True)
def _own_cache(tmp_path_factory):
    os.environ["LONGWIND_CACHE"] = str(tmp_path_factory.mktemp("cache"))


def _outside(name):
    folder = Path(os.environ.get("LONGWIND_SHARED", ROOT.parent / "shared")) / name
    if not folder.is_dir():
        pytest.skip(f"needs the real files in {name}/, which are not part of the project")
    return folder


@pytest.fixture(scope="session")
def real_data():
    """The KNMI, ERA5 and Kelmarsh records."""
    return _outside("data")


@pytest.fixture(scope="session")
def real_formats():
    """Real files of many formats, with expected.json."""
    return _outside("formats")


@pytest.fixture(scope="session")
def brightwind_demo():
    """The folder demo_datasets of the brightwind 2.7.0 wheel."""
    folder = Path(os.environ.get("BRIGHTWIND_DEMO", ""))
    if not (folder / "demo_data.csv").is_file():
        pytest.skip("needs BRIGHTWIND_DEMO, the demo_datasets folder of the brightwind wheel")
    return folder


@pytest.fixture(scope="session")
def sample_data():
    return ROOT / "sample_data"


@pytest.fixture(scope="session")
def cli():
    """Run the program as a user would, and return the finished process."""

    def run(*arguments, cwd=None):
        return subprocess.run(
            [sys.executable, "-m", "longwind", *map(str, arguments)],
            capture_output=True,
            encoding="utf-8",
            env={**os.environ, "PYTHONIOENCODING": "utf-8"},
            cwd=cwd,
            check=False,
        )

    return run
