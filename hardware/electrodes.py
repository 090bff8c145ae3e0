"""Where electrodes lie on a spherical head: x to the right ear, y to the nose, z to the vertex."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Vectors = NDArray[np.float64]

# The rows of the 10-05 system from nasion to inion, 9 degrees apart. Some change their name over the temporal lobe.
_ROWS = "N NFP FP AFP AF AFF F FFC/FFT FC/FT FCC/FTT C/T CCP/TTP CP/TP CPP/TPP P PPO PO POO O OI I"
_ROW_DEGREES = {name: 9 * index for index, row in enumerate(_ROWS.split()) for name in row.split("/")}
_NEWER_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
_OTHER_NAMES = {"A1": "T9", "A2": "T10", "M1": "TP9", "M2": "TP10"}
_OTHER_NAMES |= {"O9": "I1", "O10": "I2", "FP9": "N1", "FP10": "N2"}
_RING_DEGREES = 72  # from the vertex to the ring through Fpz, T7 and Oz
_NAME = re.compile(r"([A-Z]+?)(Z|10|[1-9])(H?)")
_AROUND_EAR = re.compile(r"([LR])0?([1-9]|10)")


def site_name(label: str) -> str:
    """The same for `t3`, `T7` and `T7..`."""
    name = label.strip(". ").upper()
    return _NEWER_NAMES.get(name, name)


def position(name: str) -> Vectors | None:
    """The unit vector of a 10-05 electrode, or None for any other name."""
    name = site_name(name)
    match = _NAME.fullmatch(_OTHER_NAMES.get(name, name))
    if not match or match[1] not in _ROW_DEGREES:
        return None
    row = _ROW_DEGREES[match[1]]
    midline = _direction(90 - row, 0)
    if match[2] == "Z":
        return midline
    side = -1 if int(match[2]) % 2 else 1
    steps = (int(match[2]) + 1) // 2 - (0.5 if match[3] else 0)
    if abs(90 - row) >= _RING_DEGREES:  # Fp1, O1 and the rows below them run around the head
        return _direction(abs(90 - row), side * (18 * steps if row < 90 else 180 - 18 * steps))
    if steps >= 4:
        return _direction(_RING_DEGREES + 18 * (steps - 4), side * row)
    edge = _direction(_RING_DEGREES, side * row)
    arc = np.arccos(midline @ edge)
    between: Vectors = (np.sin(arc * (1 - steps / 4)) * midline + np.sin(arc * steps / 4) * edge) / np.sin(arc)
    return between


def seen_from_above(name: str) -> tuple[float, float] | None:
    """Towards the right ear and the nose, with distances from the vertex kept; 1 is the circle through both."""
    place = position(name)
    if place is None:
        return None
    radius, azimuth = np.arccos(np.clip(place[2], -1, 1)) / (np.pi / 2), np.arctan2(place[0], place[1])
    return round(float(radius * np.sin(azimuth)), 3), round(float(radius * np.cos(azimuth)), 3)


def positions(names: Sequence[str]) -> Vectors:
    """Channels × 3. L1, R2 and the like go around an ear; other unknown names are spread over the scalp."""
    return np.array([_any_position(name, index, len(names)) for index, name in enumerate(names)])


def angles_between(first: Vectors, second: Vectors) -> Vectors:
    """In degrees, for every pair."""
    angles: Vectors = np.degrees(np.arccos(np.clip(first @ second.T, -1, 1)))
    return angles


def _any_position(name: str, index: int, count: int) -> Vectors:
    if (known := position(name)) is not None:
        return known
    if ear := _AROUND_EAR.fullmatch(name.upper()):
        turn = np.radians(80 * int(ear[2]))
        return _direction(88 - 14 * np.sin(turn), (-1 if ear[1] == "L" else 1) * (95 - 14 * np.cos(turn)))
    return _direction(np.degrees(np.arccos(1 - (index + 0.5) / count)), 137.5 * index)


def _direction(from_vertex_degrees: float, from_nose_degrees: float) -> Vectors:
    polar, azimuth = np.radians([from_vertex_degrees, from_nose_degrees])
    return np.array([np.sin(polar) * np.sin(azimuth), np.sin(polar) * np.cos(azimuth), np.cos(polar)])
