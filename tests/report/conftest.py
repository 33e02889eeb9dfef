"""A small command, for testing what all commands' reports share."""

import sys
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from longwind import correct, write
from longwind.commands.closing import closing
from longwind.commands.result import Input, Result, Run
from longwind.report.document import (
    Bullets,
    Column,
    Document,
    Facts,
    Heading,
    KeyFigure,
    KeyFigures,
    Number,
    Paragraph,
    Plot,
    Section,
    Table,
    Warnings,
)
from longwind.report.figures.general import month_lines
from longwind.report.figures.style import legend, new_figure, styled


@dataclass(kw_only=True, eq=False, repr=False)
class ToyResult(Result):
    name: str
    value: float
    rows: int

    def _numbers(self):
        return {"value": self.value}


@styled
def _toy_figure(name):
    figure, [axes] = new_figure(height=1.5)
    month_lines(axes, {name: np.arange(12.0)}, "Speed [m/s]")
    legend(figure)
    return figure


def _toy_document(result):
    name = result.name
    columns = [Column(name), Column("Speed", "m/s"), Column("Share", "%", 1)]
    rows = [[name, result.value, 0.125], ["gap", np.nan, Number(3, "h", 0)]]
    rows += [[f"row {number}", 1.0, None] for number in range(result.rows)]
    summary = [
        KeyFigures([KeyFigure(name, "7.50 m/s")]),
        Paragraph(name),
        Warnings(result.warnings),
    ]
    details = [
        Heading(name),
        Bullets([name]),
        Facts([(name, name)]),
        Table(name, columns, rows, note=name, strong=[0]),
        Plot(name, lambda: _toy_figure(name)),
    ]
    sections = [Section("Summary", summary), Section(name, details), closing(result)]
    return Document("Toy report", name, sections)


@pytest.fixture
def toy_module(monkeypatch):
    """The stand-in for ``longwind.commands.toy.report``."""
    module = SimpleNamespace(
        document=_toy_document,
        files=lambda result: {"value.txt": lambda path: path.write_bytes(b"%g" % result.value)},
        exports=lambda result: {"extra.txt": lambda path: path.write_bytes(b"extra")},
    )
    monkeypatch.setitem(sys.modules, "longwind.commands.toy.report", module)
    return module


@pytest.fixture
def toy(toy_module):
    """Make a result whose report shows `name` in every kind of block."""

    def make(value=7.5, name="mast", inputs=(), warnings=(), rows=0):
        run = Run("toy", {"value": value}, tuple(Input(path.name, (path,)) for path in inputs))
        return ToyResult(run=run, name=name, value=value, rows=rows, warnings=list(warnings))

    return make


@pytest.fixture(scope="session")
def winds():
    """Six synthetic years of a reference and of a site that is 1.2 times as windy.

    The site is measured in 2015 only, in which both are 10 % calmer than usual.
    """
    random = np.random.default_rng(1)
    index = pd.date_range("2010", "2015-12-31 21:00", freq="3h", tz="UTC")
    speed = 7 * random.weibull(2, len(index)) * np.where(index.year == 2015, 0.9, 1)
    direction = np.degrees(random.vonmises(np.radians(240), 1.5, len(index))) % 360
    reference = pd.DataFrame({"speed": speed, "direction": direction}, index)
    site = reference.assign(speed=1.2 * speed * random.normal(1, 0.08, len(index)))
    return SimpleNamespace(site=site.loc["2015"], reference=reference, truth=site["speed"].mean())


@pytest.fixture(scope="session")
def sample_report(sample_data, tmp_path_factory):
    """The sample mast with two references and a turbine, and the folder with all its files."""
    result = correct(
        site=sample_data / "mast.parquet",
        reference=[sample_data / "merra2_ne.parquet", sample_data / "merra2_sw.parquet"],
        period="2011:2016",
        at=(53.3, -6.2),
        hub_height=100,
        turbine="MM92/2050",
        other_uncertainty={"Flow model": 0.03},
    )
    folder = tmp_path_factory.mktemp("sample")
    write(result, folder, project="Sample <mast>")
    return result, folder
