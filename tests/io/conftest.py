import pytest

import longwind as lw


@pytest.fixture
def save(tmp_path):
    """Write text or bytes to a file, and return its path."""

    def write(content, name="mast.csv", encoding="utf-8"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return write


@pytest.fixture
def read(save):
    """Read a text as a file."""
    return lambda content, **options: lw.read(save(content), **options)


@pytest.fixture
def stamps():
    """A series' stamps as text."""
    return lambda series: list(series.index.strftime("%Y-%m-%d %H:%M"))
