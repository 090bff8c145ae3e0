"""The many ways in which streams spell channel types and units."""

import re

VOLTAGE_TYPES = ("EEG", "EOG", "HEOG", "VEOG", "ECG", "EMG", "REF")
CHANNEL_TYPES = (*VOLTAGE_TYPES, "TRIG", "AUDIO", "GSR", "PPG", "RESP", "TEMP", "EYEGAZE", "PUPIL", "SYSCLOCK", "MISC")

_TYPE_SYNONYMS = {
    **dict.fromkeys(("TRIGGER", "TRIGGERS", "TRG", "STIM", "STATUS", "MARKER", "MARKERS"), "TRIG"),
    **dict.fromkeys(("AUX", "COUNTER"), "MISC"),
    "EKG": "ECG",
    "EDA": "GSR",
}
_MICROVOLTS_PER_PREFIX = {"": 1e6, "m": 1e3, "milli": 1e3, "u": 1.0, "μ": 1.0, "micro": 1.0, "n": 1e-3, "nano": 1e-3}
_TYPE_BY_LABEL = (
    (r"trg|trig(ger)?\d*|status|sti(m| ?\d+)|markers?", "TRIG"),
    (r"(sample)?_?(counter|number)|time_?stamps?|battery|(acc|gyro?)_?[xyz]", "MISC"),
    (r"[hv]?eog.*", "EOG"),
    (r"e[ck]g.*", "ECG"),
    (r"emg.*", "EMG"),
)


def channel_type(text: str) -> str | None:
    """The BIDS channel type that the text names."""
    word = text.strip().upper()
    return word if word in CHANNEL_TYPES else _TYPE_SYNONYMS.get(word)


def type_by_label(label: str) -> str | None:
    """The type of a channel that states none, where its label shows that it is not EEG."""
    return next((kind for pattern, kind in _TYPE_BY_LABEL if re.fullmatch(pattern, label, re.IGNORECASE)), None)


def microvolts_per(unit: str) -> float | None:
    """None unless it is a unit of voltage."""
    match = re.fullmatch(r"(\w*?)[ -]?(?:v|volts?)", unit.strip().casefold())
    return _MICROVOLTS_PER_PREFIX.get(match[1]) if match else None
