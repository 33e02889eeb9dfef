"""``correct --turbine``: gross energy, and what it says of its assumptions."""

import numpy as np
import pytest
from fleet_cases import E82, hours, said, table, wind

import longwind as lw

INDEX = hours("2019", "2021")
WIND = wind(INDEX)
SEASON = 1 + 0.03 * np.cos(2 * np.pi * (INDEX.month.to_numpy() - 1) / 12)
WINTER = (INDEX >= "2020-01") & (INDEX < "2020-04")


@pytest.fixture
def correct(tmp_path):
    def run(site_air=None, reference_air=None, turbine="E-82/2000", **options):
        def file(name, density, rows):
            air = {} if density is None else {"density_100m": density[rows]}
            return table(tmp_path / name, INDEX[rows], speed_100m=WIND[rows].to_numpy(), **air)

        site, reference = file("s.csv", site_air, WINTER), file("r.csv", reference_air, slice(None))
        return lw.correct(
            site=site, reference=reference, method="linear", shift=0, turbine=turbine, **options
        )

    return run


def test_energy_at_standard_air_and_its_p_values(correct):
    result = correct(hub_height=100, air_density=1.225)
    energy = result.energy
    assert energy.gross.annual_mwh == pytest.approx(E82(WIND).mean() * 8.766, rel=1e-3)
    assert not [m for m in result.messages if m.code.startswith("energy.")]
    spread = energy.gross.sensitivity * result.uncertainty.p_values(1.0)["sigma"].to_numpy()
    assert energy.p_values["P90"].to_numpy() == pytest.approx(
        energy.gross.annual_mwh * (1 - 1.2816 * spread), rel=1e-4
    )


def test_assumptions_and_a_doubtful_curve_are_warned_of(correct):
    result = correct(turbine="V90/2000")
    assert said(result, "energy.hub_height_assumed", "100 m")
    assert said(result, "energy.density_assumed", "not measured", "1.225")
    assert [message.code for message in result.messages].count("turbine.early_cut_out") == 1


def test_a_winters_density_takes_the_seasons_of_the_reference(correct):
    alone = correct(1.15 * SEASON)
    assert said(alone, "energy.density_assumed", "only 3 of the 12")
    assert alone.energy.gross.mean_density == pytest.approx(1.15 * SEASON[WINTER].mean(), rel=1e-3)
    helped = correct(1.15 * SEASON, 1.25 * SEASON)
    assert helped.energy.gross.mean_density == pytest.approx(1.15, rel=1e-3)
