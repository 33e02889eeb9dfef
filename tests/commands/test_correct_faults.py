"""Faults at the site: each is named, and its remedy brings the result back."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from synthetic_mast import remedy, warned
from synthetic_wind import red_noise, reference_wind, site_wind

import longwind as lw

REFERENCE = reference_wind("2012", "2018")
HOURS, SIZE = np.arange(len(REFERENCE)), len(REFERENCE)
REFERENCE["temp_c"] = 8 - 8 * np.cos(HOURS / 8766 * 2 * np.pi) + 4 * red_noise(SIZE, 0.98, 5)
REFERENCE["pressure_hpa"] = 985 + 9 * red_noise(SIZE, 0.99, 6)
REFERENCE = REFERENCE.rename(columns={"speed": "speed_50m"})
TOP = site_wind(REFERENCE.rename(columns={"speed_50m": "speed"})).loc["2016":]
SHEAR = 0.18 + 0.06 * red_noise(len(TOP), 0.9, 7)
MAST = pd.DataFrame(
    {
        f"Spd{z}m": TOP["speed"] * (z / 80) ** SHEAR * (1 + 0.01 * red_noise(len(TOP), 0.5, z))
        for z in (80, 60, 40)
    }
).assign(Dir78m=TOP["direction"], temp_c=TOP["temp_c"] - 1, pressure_hpa=TOP["pressure_hpa"] - 20)
LATER = MAST.index >= "2016-10-10"
FAMILIES = ("reference", "sensor", "air", "direction", "clock", "lidar")


def correct(site=MAST, reference=REFERENCE, **options):
    options = {"hub_height": 120, "turbine": "MM92/2050", "method": "variance-ratio"} | options
    return lw.correct(site=site, reference=reference, **options)


def faults(result):
    return [code for code in warned(result) if code.startswith(FAMILIES)]


def energy(result):
    return result.energy.gross.annual_mwh


@pytest.fixture(scope="module")
def sound():
    return correct()


def times(factor, *names, mast=MAST):
    return mast.assign(**{name: mast[name] * factor for name in names})


def moved(hours):
    site = MAST.set_axis(MAST.index + pd.to_timedelta(hours, "h"))
    return site[~site.index.duplicated()].sort_index()


SPELL = LATER & (MAST.index < "2017-04")
MENDABLE = {
    "top cup steps": (times(np.where(LATER, 0.92, 1), "Spd80m"), "sensor.changed", "Spd80m"),
    "low cup steps": (times(np.where(LATER, 0.9, 1), "Spd40m"), "sensor.changed", "Spd40m"),
    "top cup drags": (times(np.linspace(1, 0.92, len(MAST)), "Spd80m"), "sensor.changed", "drift"),
    "for a time": (times(np.where(SPELL, 1.1, 1), "Spd60m"), "sensor.changed", "passing"),
    "all cups step": (
        times(np.where(LATER, 1.15, 1), "Spd80m", "Spd60m", "Spd40m"),
        "sensor.ratio_step",
        "2016-10",
    ),
    "vane turns": (
        MAST.assign(Dir78m=(MAST["Dir78m"] + 30 * LATER) % 360),
        "direction.vane_step",
        "+30°",
    ),
    "vane reverses": (
        MAST.assign(Dir78m=(MAST["Dir78m"] + 180 * LATER) % 360),
        "direction.vane_step",
        "180°",
    ),
    "clock jumps": (moved(6 * LATER), "clock.jump", "+360 minutes around 2016-10"),
    "clock is put right": (moved(-5 * ~LATER), "clock.jump", "+300 minutes"),
    "clock slips a day": (moved(24 * SPELL), "clock.jump", "+1440 minutes"),
    "mmHg": (times(0.75006, "pressure_hpa"), "air.pressure_low", "mmHg"),
    "Fahrenheit": (MAST.assign(temp_c=MAST["temp_c"] * 1.8 + 32), "air.fahrenheit", "°F"),
}


def test_a_sound_mast_raises_nothing(sound):
    assert not faults(sound)


@pytest.mark.parametrize("case", MENDABLE)
def test_a_fault_is_named_and_its_remedy_brings_the_result_back(case, sound):
    site, code, words = MENDABLE[case]
    found = correct(site)
    assert faults(found) == [code]
    assert words in warned(found)[code]
    mended = correct(site, **remedy(found, code))
    assert not faults(mended)
    assert mended.mean_speed == approx(sound.mean_speed, rel=0.01)
    assert energy(mended) == approx(energy(sound), rel=0.015)
    assert mended.first.correlation == approx(sound.first.correlation, abs=0.003)
    turn = (mended.series["direction"] - sound.series["direction"] + 180) % 360 - 180
    assert turn.abs().mean() < 2


def test_a_doubtful_height_is_kept_out_of_the_shear():
    shear = correct(times(np.where(LATER, 0.9, 1), "Spd40m")).site.shear
    assert shear.heights == (60, 80)
    assert shear.exponent == approx(0.18, abs=0.01)


def test_two_heights_cannot_tell_which_is_at_fault():
    site = times(np.where(LATER, 0.85, 1), "Spd60m").drop(columns="Spd40m")
    assert faults(correct(site)) == ["sensor.unplaced_change"]


@pytest.mark.parametrize("faulty", [LATER, ~LATER])
def test_a_twin_stands_in_for_the_faulty_side_of_a_step(faulty, sound):
    site = times(np.where(faulty, 0.93, 1), "Spd80m", mast=MAST.assign(Spd80mB=MAST["Spd80m"]))
    result = correct(site)
    assert faults(result) == ["sensor.twin_changed"]
    assert result.mean_speed == approx(sound.mean_speed, rel=0.002)


@pytest.mark.parametrize("without", [[], ["temp_c"]])
def test_cups_that_ice_slows_are_filled_from_those_that_turn(without, sound):
    result = correct(times(np.where(MAST["temp_c"] < -1, 0.4, 1), "Spd80m").drop(columns=without))
    assert "sensor.slowed" in faults(result)
    assert result.mean_speed == approx(sound.mean_speed, rel=0.005)


@pytest.mark.parametrize(
    ("column", "values", "code"),
    [
        ("pressure_hpa", np.where(LATER, 600, MAST["pressure_hpa"]), "air.stuck"),
        ("temp_c", -40.0, "air.stuck"),
        ("pressure_hpa", MAST["pressure_hpa"] - 150 * LATER, "air.strays"),
        ("temp_c", MAST["temp_c"] - 25 * SPELL, "air.strays"),
        ("pressure_hpa", MAST["pressure_hpa"] + 48, "air.sea_level"),
    ],
)
def test_faulty_air_never_reaches_the_density(column, values, code, sound):
    result = correct(MAST.assign(**{column: values}))
    assert faults(result) == [code]
    # Where nothing of the site's is left, the reference's air is 2 % denser.
    assert result.energy.gross.mean_density == approx(sound.energy.gross.mean_density, rel=0.02)


def test_a_high_site_has_thin_air_in_truth():
    high = MAST.assign(temp_c=MAST["temp_c"] - 12, pressure_hpa=MAST["pressure_hpa"] * 0.78)
    assert not faults(correct(high))


def test_no_power_comes_above_the_cut_out_in_thin_air():
    gale = REFERENCE.assign(speed_50m=26 + REFERENCE["speed_50m"] / 30)
    assert energy(correct(gale["2017":], gale, hub_height=None, air_density=1.0)) == 0


@pytest.mark.parametrize(
    ("name", "full"),
    [("80m Data Availability (%)", 100), ("Quality_80m", 1), ("Packets in Average at 80m", 35)],
)
def test_a_lidar_s_poor_intervals_are_removed_and_filled(name, full, sound):
    poor = red_noise(len(MAST), 0.9, 8) > 1.3
    site = times(np.where(poor, 0.75, 1), "Spd80m").assign(**{name: full * np.where(poor, 0.25, 1)})
    result = correct({"data": site, "kind": "lidar"})
    assert faults(result) == ["lidar.much_unavailable"]
    assert result.mean_speed == approx(sound.mean_speed, rel=0.002)
    assert np.array_equal(result.filled, poor)
    assert 0 < result.uncertainty.filling < 0.005
    lenient = correct({"data": site, "kind": "lidar"}, min_availability=0.2)
    assert lenient.mean_speed < 0.98 * sound.mean_speed


def test_a_quality_code_is_not_taken_for_a_share(sound):
    result = correct(MAST.assign(Quality_80m=np.arange(len(MAST)) % 10 // 9))
    assert result.mean_speed == sound.mean_speed
    assert "lidar.quality_unused" in [message.code for message in result.messages]


def test_a_height_that_is_lost_in_light_wind_is_filled(sound):
    site = MAST.assign(Spd80m=MAST["Spd80m"].where(MAST["Spd60m"] > 3.5))
    result = correct(site)
    assert faults(result) == ["lidar.selective_gaps"]
    assert result.mean_speed == approx(sound.mean_speed, rel=0.002)
    unfilled = correct(site, skip_checks="gaps")
    assert "overlap.selective_gaps" in warned(unfilled)
    assert not any("calms" in text for text in unfilled.warnings)


def test_a_certificate_that_differs_from_the_logger_is_pointed_out(sound):
    point = {
        "name": "Spd80m",
        "measurement_type_id": "wind_speed",
        "height_m": 80,
        "logger_measurement_config": [
            {
                "slope": 0.045,
                "offset": 0.2,
                "date_from": "2016-01-01T00:00:00",
                "column_name": [{"column_name": "Spd80m", "statistic_type_id": "avg"}],
            }
        ],
        "sensor": [{"calibration": [{"slope": 0.046, "offset": 0.25}]}],
    }
    metadata = {"measurement_location": [{"measurement_point": [point]}]}
    logged = MAST.assign(Spd80m=((MAST["Spd80m"] - 0.25) / 0.046 * 0.045 + 0.2).clip(lower=0))
    found = correct({"data": logged, "metadata": metadata})
    assert faults(found) == ["sensor.certificate"]
    mended = correct({"data": logged, "metadata": metadata}, **remedy(found, "sensor.certificate"))
    assert not faults(mended)
    assert mended.mean_speed == approx(sound.mean_speed, rel=1e-4)


def test_diurnal_cycles_that_differ_are_no_wrong_clock():
    def with_cycle(frame, name, size, peak):
        return times(
            1 + size * np.cos((frame.index.hour - peak) / 24 * 2 * np.pi), name, mast=frame
        )

    site = with_cycle(MAST[["Spd80m"]], "Spd80m", 0.35, 2)
    result = correct(site, with_cycle(REFERENCE, "speed_50m", 0.25, 21), hub_height=None)
    assert result.first.shift_minutes == 0


@pytest.mark.parametrize("months", ["2020", "2021-04:2021-06", "2019-11"])
def test_weather_that_passes_between_stations_is_no_wrong_clock(months, real_data):
    for site, first, *_ in pd.read_csv(real_data / "knmi" / "sites.csv").to_numpy():
        own, other = (pd.read_parquet(real_data / "knmi" / f"{n}.parquet") for n in (site, first))
        own, other = own.loc[months[:7] : months[-7:]], other.loc["2019":"2021"]
        shifts = [
            lw.correct(
                site=own.shift(hours, freq="h"), reference=other, method="linear"
            ).first.shift_minutes
            for hours in (0, 4)
        ]
        assert shifts[0] == 0, site
        assert shifts[1] == approx(240, abs=120), site
