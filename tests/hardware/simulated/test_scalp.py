import mne
import numpy as np

from earmark.hardware.electrodes import angles_between, position, positions


def test_positions_agree_with_a_published_cap():
    cap = mne.channels.make_standard_montage("easycap-M1").get_positions()["ch_pos"]
    theirs = np.array(list(cap.values()))
    theirs /= np.linalg.norm(theirs, axis=1, keepdims=True)
    # That cap puts the ring through Fpz and T7 at 92 degrees from the vertex, where ours is at 72.
    polar, azimuth = np.arccos(theirs[:, 2]) * 72 / 92, np.arctan2(theirs[:, 1], theirs[:, 0])
    theirs = np.column_stack([np.sin(polar) * np.cos(azimuth), np.sin(polar) * np.sin(azimuth), np.cos(polar)])
    assert all(position(name) is not None for name in cap)
    assert np.diag(angles_between(positions(list(cap)), theirs)).max() < 9  # half the spacing


def test_old_and_odd_spellings_are_known_and_other_names_are_not():
    assert np.array_equal(position("T5"), position("P7"))
    assert np.array_equal(position("Fc5."), position("FC5"))
    assert position("EX1") is None and position("TRG") is None


def test_unknown_names_get_places_of_their_own():
    places = positions(["L1", "L2", "R1", "E1", "E2", "E3"])
    assert places[0, 0] < -0.9 and places[2, 0] > 0.9
    assert (angles_between(places, places) + 180 * np.eye(6)).min() > 5
