"""The report of ``correct`` says what the numbers say, for every kind of input."""

import re

import numpy as np
import pytest
from matplotlib.figure import Figure
from pypdf import PdfReader

from longwind import InputError, correct, list_methods, make_estimator
from longwind.commands.correct.report import document
from longwind.report import figures
from longwind.report.document import Bullets, Facts, Paragraph, Plot, Table, _renamed


def blocks(report, kind):
    return [b for section in report.sections for b in section.blocks if isinstance(b, kind)]


def words(report):
    parts = [block.text for block in blocks(report, Paragraph)]
    parts += [f"{table.caption} {table.note}" for table in report.tables()]
    parts += [plot.caption for plot in blocks(report, Plot)]
    parts += [str(item) for block in blocks(report, Bullets) for item in block.items]
    parts += [": ".join(item) for block in blocks(report, Facts) for item in block.items]
    return " ".join(" ".join(parts).split())


def table(report, sheet):
    [found] = [t for t in blocks(report, Table) if t.sheet == sheet]
    titles = [column.title for column in found.columns]
    return {row[0]: dict(zip(titles, row, strict=True)) for row in found.rows}


@pytest.fixture(scope="module")
def known(winds):
    return correct(site=winds.site, reference=winds.reference, method="variance-ratio")


def test_page_one_stands_alone(sample_report):
    result, folder = sample_report
    page = "".join(PdfReader(folder / "report.pdf").pages[0].extract_text().split())
    expected = [
        f"{result.mean_speed:.2f} m/s",
        f"total uncertainty over 10 future years is {100 * result.uncertainty.total(10):.1f} %",
        f"{100 * abs(result.adjustment):.1f} %",
        f"other methods give {result.evidence.methods['mean_speed'].iloc[1:].min():.2f} to",
        "carried from 80 m to 100 m",
        "".join(f"{value:.2f}" for value in result.p_values.loc[10, "P50":]),
        "".join(f"{value:,.0f}" for value in result.energy.p_values.loc[20, "P50":]),
        *result.energy.left_out,
        *(
            _renamed(m.fact, result.names)
            for m in result.messages
            if m.level == "warning" and m.code != "export.no_position"
        ),
    ]
    assert [text for text in expected if "".join(text.split()) not in page] == []


def test_the_page_is_small_and_names_its_inputs(sample_report):
    result, folder = sample_report
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert len(page) < 2_000_000
    assert all(entry.sha256 in page for entry in result.run.inputs)
    assert str(folder.parent) not in page


def test_the_uncertainty_table_adds_up(sample_report):
    rows = table(document(sample_report[0]), "Uncertainty")
    shares = {" ".join(name.split()): row["Share"] for name, row in rows.items()}
    parts = [share for name, share in shares.items() if name.startswith("of which")]
    fixed = [s for name, s in shares.items() if not name.startswith(("of ", "Future", "Total"))]
    assert shares["Flow model"] == 0.03
    assert np.linalg.norm(parts) == pytest.approx(shares["Long-term correction"])
    for years in ("1 year", "10 years", "20 years"):
        total = np.linalg.norm([*fixed, shares[f"Future variability, {years}"]])
        assert shares[f"Total for {years}"] == pytest.approx(total)


def test_sentences_follow_the_known_truth(known, winds):
    text = words(document(known))
    adjustment = float(re.search(r"lies ([\d.]+) % above the measured mean", text)[1])
    assert adjustment == pytest.approx(
        100 * (winds.truth / winds.site["speed"].mean() - 1), abs=0.3
    )
    assert re.search(r"the reference's mean was [\d.]+ % below its long-term mean", text)
    assert "2015 is the calmest" in text
    assert "most often from the sector around 240°" in text
    assert "No time shift was applied" in text
    assert "which are 16.7 % of it" in text


def test_tables_hold_the_known_truth(known, winds):
    report = document(known)
    fit, sectors = table(report, "Fit by sector"), table(report, "Long-term sectors")
    assert fit["240°"]["Ratio"] == pytest.approx(1.2, abs=0.015)
    assert fit["240°"]["Veer"] == pytest.approx(0, abs=1e-6)
    assert sum(row["Steps"] for row in fit.values()) == 2 * len(winds.site)
    share = winds.reference["direction"].between(225, 255).mean()
    assert sectors["240°"]["Frequency"] == pytest.approx(share, abs=0.001)
    assert sectors["all"]["Mean speed"] == pytest.approx(known.mean_speed)
    june = winds.site.loc["2015-06", "speed"].mean()
    assert table(report, "Measured mean")["2015"]["Jun"] == pytest.approx(june)
    assert table(report, "Long-term months")["2015"]["Jun"] == pytest.approx(june)


def test_a_notebook_shows_the_result_without_computing_the_evidence(winds):
    result = correct(site=winds.site, reference=winds.reference)
    assert f"{result.mean_speed:.2f}" in result._repr_html_()
    assert "evidence" not in vars(result)


def test_what_the_user_stated_is_not_claimed_as_found(winds):
    result = correct(
        site=winds.site.loc["2015-01":"2015-03"].shift(-3, freq="h"),
        reference=winds.reference,
        shift=-180,
        period="2013:2015",
        uncertainty_constants={"drift": 0.05},
        skip_checks="all",
    )
    text = words(document(result))
    assert "stated to be 3 hours behind" in text
    assert "that the user chose (2013:2015)" in text
    assert "is too short to test" in text
    assert "The user switched off these checks" in text
    assert "calibrated on" not in text


@pytest.mark.parametrize("method", list_methods())
def test_every_method_is_described(winds, method, monkeypatch):
    monkeypatch.setattr(
        "longwind.validation.cross_validation.built_in_methods",
        lambda _: [make_estimator("bulk-ratio")],
    )
    site, reference = winds.site.loc["2015-01"], winds.reference.loc["2014-12":"2015-02"]
    result = correct(site=site, reference=reference, method=method)
    text = words(document(result))
    assert not re.search(r"\b(nan|None|inf)\b|not one of longwind's", text)
    assert result.model.describe().summary in text and f"Method: {method}" in text


@pytest.mark.parametrize(
    ("method", "change"),
    [
        ("weibull", lambda site, reference: (site.iloc[:30], reference.loc["2015-01"])),
        ("wind-index", lambda site, reference: (site[["speed"]], reference[["speed"]])),
        ("bias-hour-month", lambda s, r: (s.loc["2015-06"][["speed"]], [r, r.loc["2010"]])),
        ("bias-month", lambda site, reference: (site, reference[["speed"]].resample("D").mean())),
    ],
    ids=["four days", "no directions", "a reference without overlap", "daily reference"],
)
def test_awkward_inputs_get_a_whole_report(winds, method, change):
    site, reference = change(winds.site, winds.reference)
    report = document(correct(site=site, reference=reference, method=method))
    assert not re.search(r"\b(nan|None|inf)\b", words(report))
    assert all(len(row) == len(t.columns) for t in report.tables() for row in t.rows)
    assert all(plot.draw().axes for plot in blocks(report, Plot))


@pytest.mark.parametrize("name", sorted(set(figures.__all__) - {"bias_factors"}))
def test_every_figure_gives_its_units(sample_report, name):
    figure = getattr(figures, name)(sample_report[0])
    assert isinstance(figure, Figure)
    labels = {label for axes in figure.axes for label in (axes.get_xlabel(), axes.get_ylabel())}
    assert all(label.endswith("]") for label in labels - {"", "Year", "Month"})
    assert labels != {""} or figure.axes[0].name == "polar"


@pytest.mark.parametrize("name", ["bias_factors", "wind_shear"])
def test_a_figure_that_does_not_apply_says_why(known, name):
    with pytest.raises(InputError, match="has no"):
        getattr(figures, name)(known)
