import numpy as np
import pandas as pd
import pytest

import longwind as lw
from longwind.commands.correct.report import document
from longwind.validation.residuals import _regress


@pytest.fixture(scope="module")
def result(sample_data):
    return lw.correct(
        site={"path": sample_data / "mast.parquet", "speed": "Spd80mN"},
        reference={"path": sample_data / "merra2_ne.parquet", "name": "MERRA-2"},
        turbine="MM92/2050",
        losses={"wakes": 0.06, "availability": 0.03},
        energy_uncertainty={"power curve": 0.05},
        other_uncertainty={"flow": 0.02, "wake": 0.03},
    )


def test_turbulence_agrees_with_brightwind(result):
    found = result.to_dict()["turbulence"]
    assert (found["mean_15"], found["representative_15"]) == pytest.approx(
        (0.12236, 0.16158), abs=2e-4
    )


def test_losses_multiply_and_terms_of_energy_are_added_as_they_are(result):
    energy = result.to_dict()["energy"]
    assert energy["net_annual_mwh"] == pytest.approx(energy["gross_annual_mwh"] * 0.94 * 0.97)
    for gross, net in zip(energy["p_values"], energy["net_p_values"], strict=True):
        assert net["sigma"] == pytest.approx(np.hypot(gross["sigma"], 0.05))
    omitted = str(energy["net_p_values_leave_out"])
    assert "electrical" in omitted and not any(
        w in omitted for w in ("wakes", "flow", "power curve")
    )
    assert [m.code for m in result.messages].count("uncertainty.energy_term") == 1


def test_every_removed_value_is_exported_with_its_rule(result, tmp_path):
    lw.write(result, tmp_path, report="none", exports="all")
    table = pd.read_csv(tmp_path / "channels.csv", low_memory=False)
    removed = result.site.removed.query("count > 0")
    assert len(removed) > 5
    for rule, channel, count in removed.to_numpy():
        assert (table[f"{channel} flag"] == rule).sum() == count
    assert table["Spd80mN [m/s]"][table["Spd80mN flag"].notna()].isna().all()
    assert 5 < table["T2m [°C]"].mean() < 10


def test_the_reader_gets_names_and_the_authors_text(result):
    sections = document(result).for_reader("One\nline.\n\nTwo.\n# Terrain\nFlat.").sections
    assert ".parquet" not in str(sections[:-1]) and "mast.parquet" in str(sections[-1])
    assert [(s.title, len(s.blocks)) for s in sections[1:3]] == [
        ("Introduction", 2),
        ("Terrain", 1),
    ]
    assert [item.label for item in sections[0].blocks[0].items][:2] == [
        "Long-term mean, P50",
        "Total uncertainty",
    ]


def test_clustered_errors_agree_with_statsmodels():
    from statsmodels.regression.linear_model import OLS

    draws, blocks = np.random.default_rng(0).normal(size=(2, 500)), np.arange(500) // 17
    basis = np.linalg.qr(np.vander(draws[0], 3))[0]
    peer = OLS(draws[1], basis).fit(cov_type="cluster", cov_kwds={"groups": blocks}, use_t=True)
    np.testing.assert_allclose(_regress(draws[1], basis, blocks), [peer.params, peer.pvalues])
