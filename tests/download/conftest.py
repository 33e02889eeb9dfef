import pytest
from stand_in import TOKEN, StandIn

from longwind.io.download import client


@pytest.fixture
def services(monkeypatch, tmp_path):
    """The stand-in in place of all three services, on its own clock."""
    stand_in = StandIn()
    for name in ("LONGWIND_POWER_URL", "LONGWIND_OPEN_METEO_URL", "CDSAPI_URL"):
        monkeypatch.setenv(name, stand_in.url)
    for name in ("CDSAPI_RC", "ECMWF_DATASTORES_RC_FILE", "LONGWIND_CACHE"):
        monkeypatch.setenv(name, str(tmp_path / name))
    for name in ("OPEN_METEO_API_KEY", "ECMWF_DATASTORES_KEY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("CDSAPI_KEY", TOKEN)
    monkeypatch.setattr(client, "now", lambda: stand_in.time)
    monkeypatch.setattr(client, "sleep", stand_in.sleep)
    monkeypatch.chdir(tmp_path)
    yield stand_in
    stand_in.close()
