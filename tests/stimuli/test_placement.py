"""Where sounds are heard, measured between the two ears."""

import shutil

import h5py
import numpy as np
import pytest

from earmark.plan import InputError
from earmark.stimuli import Arrangement, Level, Noise, OneEar, Pan, Spatial, Synth, parse_notes
from support.needs import shared_file
from support.sound import RATE, first_sound, heard, meter_dba, right_ear_lag_s, rms_db

NOISE = Noise(0.5, "pink")
CLICK = Arrangement(((0.1, Noise(1 / RATE)),))


@pytest.fixture(params=["built in", "sofa"])
def sofa(request):
    return shared_file("hrtf/MIT_KEMAR_large_pinna.sofa") if request.param == "sofa" else None


@pytest.fixture
def own_sofa(tmp_path):
    return shutil.copyfile(shared_file("hrtf/MIT_KEMAR_large_pinna.sofa"), tmp_path / "own.sofa")


@pytest.mark.parametrize(("ear", "column"), [("left", 0), ("right", 1)])
def test_the_other_ear_is_exactly_silent(ear, column):
    samples = heard(Level(OneEar(NOISE, ear), 65), seconds=0.5)
    assert not samples[:, 1 - column].any()
    assert meter_dba(samples[:, column]) == pytest.approx(65, abs=0.1)


@pytest.mark.parametrize(("position", "left_over_right_db"), [(-0.5, 7.66), (0, 0), (0.5, -7.66)])
def test_panning_keeps_the_power(position, left_over_right_db):
    samples = heard(Pan(NOISE, position), seconds=0.5)
    assert rms_db(samples[:, 0]) - rms_db(samples[:, 1]) == pytest.approx(left_over_right_db, abs=0.01)
    assert rms_db(samples) == pytest.approx(-33.01, abs=0.01)


@pytest.mark.parametrize("side", [-1, 1])
def test_a_source_at_one_side_is_earlier_and_louder_there(sofa, side):
    samples = heard(Spatial(NOISE, 60 * side, sofa=sofa), seconds=0.6)
    # A spherical head of 8.75 cm gives 490 µs at 60° for high tones, and 660 µs for low ones.
    assert 480e-6 < -side * right_ear_lag_s(samples) < 680e-6
    assert 7 < -side * (meter_dba(samples[:, 0]) - meter_dba(samples[:, 1])) < 18


def test_a_source_ahead_is_alike_in_both_ears_and_keeps_its_level(sofa):
    samples = heard(Spatial(NOISE, 0, sofa=sofa), seconds=0.5)
    assert abs(right_ear_lag_s(samples)) < 25e-6
    assert meter_dba(samples[:, 0]) == pytest.approx(meter_dba(heard(NOISE, seconds=0.5)[:, 0]), abs=0.5)


@pytest.mark.parametrize("azimuth_deg", [-90, -60, 0, 60, 180])
def test_the_heads_delay_is_removed(sofa, azimuth_deg):
    samples = heard(Spatial(CLICK, azimuth_deg, sofa=sofa), seconds=0.2)
    assert first_sound(samples, 0.001) == 4800
    assert first_sound(samples, 0.1) - 4800 <= 2


def test_a_placed_note_starts_on_its_event():
    assert first_sound(heard(Spatial(Synth(parse_notes("r C5", instrument="vibraphone")), -60), seconds=1), 1e-5) in (
        24000,
        24001,
    )


def test_cartesian_positions_and_stored_delays_are_read(own_sofa):
    before = heard(Spatial(NOISE, -60, sofa=own_sofa), seconds=0.6)
    with h5py.File(own_sofa, "r+") as file:
        azimuth, elevation = np.radians(file["SourcePosition"][:, :2]).T
        flat = np.cos(elevation)
        file["SourcePosition"][:] = 1.4 * np.c_[flat * np.cos(azimuth), flat * np.sin(azimuth), np.sin(elevation)]
        file["SourcePosition"].attrs["Type"] = "cartesian"
        file["Data.Delay"][:] = [[100, 122]]
    after = heard(Spatial(NOISE, -60, sofa=own_sofa), seconds=0.6)
    assert right_ear_lag_s(after) - right_ear_lag_s(before) == pytest.approx(22 / 44100, abs=21e-6)


def test_a_direction_that_was_not_measured_is_refused():
    with pytest.raises(InputError, match=r"KEMAR was not measured near .* elevation -90°"):
        Spatial(NOISE, 0, -90).render(RATE)


def test_damaged_sofa_files_are_refused_by_name(own_sofa):
    with h5py.File(own_sofa, "r+") as file:
        file["Data.IR"][3, 0, 5] = np.nan
    with pytest.raises(InputError, match=r"own.sofa holds empty responses or impossible numbers"):
        Spatial(NOISE, 0, sofa=own_sofa).render(RATE)
    own_sofa.write_bytes(own_sofa.read_bytes()[:5000])
    with pytest.raises(InputError, match=r"own.sofa is not a SOFA file"):
        Spatial(NOISE, 0, sofa=own_sofa).render(RATE)
    h5py.File(own_sofa, "w").close()
    with pytest.raises(InputError, match=r"own.sofa holds no impulse responses"):
        Spatial(NOISE, 0, sofa=own_sofa).render(RATE)
