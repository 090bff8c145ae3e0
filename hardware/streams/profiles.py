"""From a stream's header, its device profile and the rig to what its channels really are."""

from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from math import isfinite

from ...plan.errors import InputError
from ...plan.hints import some_of
from ..signals import Channel, Layout
from .header import Header, StatedChannel
from .profile_files import load_profile, recognise
from .settings import ChannelFix, DeviceFacts, EegSettings, Profile, fits
from .vocabulary import VOLTAGE_TYPES, channel_type, microvolts_per, type_by_label

# MNE-LSL states a voltage's unit as its power of ten.
_UNIT_BY_EXPONENT = {"0": "V", "-3": "mV", "-6": "uV", "-9": "nV"}


def resolve_layout(header_xml: str, settings: EegSettings) -> Layout:
    """The profile overrides the header, and `settings` both. What none of them says is listed as an assumption."""
    header = Header.parse(header_xml)
    assumptions: list[str] = []
    profile = _profile_for(header, settings, assumptions)
    stated = header.channels()
    if len(stated) != header.n_channels:
        stated = _fit_description(header, stated, assumptions)
    labels = _labels(header, stated, profile, settings, assumptions)
    names = [(said.label, label) for said, label in zip(stated, labels, strict=True)]
    _check_fixes(header, settings, names)
    resolved = [
        _channel(said, label, (profile, settings), aliases)
        for said, label, aliases in zip(stated, labels, names, strict=True)
    ]
    channels = _with_unique_names([channel for channel, _ in resolved], assumptions)
    if unknown := [channel.name for channel, (_, assumed) in zip(channels, resolved, strict=True) if assumed]:
        assumptions.append(f"The stream states no known unit for {some_of(unknown)}: µV is assumed. `unit` sets it.")
    facts = {key: value for source in (profile, settings) for key, value in source if value is not None}
    return Layout(
        rate=header.rate,
        channels=channels,
        reference=facts.get("reference", header.stated("reference/label")),
        ground=facts.get("ground", header.stated("earmark/ground")),
        manufacturer=facts.get(
            "manufacturer", header.stated("acquisition/manufacturer") or header.stated("manufacturer")
        ),
        model=facts.get("model", header.stated("acquisition/model")),
        latency_s=facts.get("latency", header.stated("earmark/latency_s") or 0.0),
        unix_stamps=facts.get("unix_stamps", False),
        trigger_mask=facts.get("trigger_mask", header.stated("earmark/trigger_mask")),
        assumptions=tuple(assumptions),
    )


def _profile_for(header: Header, settings: EegSettings, assumptions: list[str]) -> Profile:
    if settings.profile:
        return load_profile(settings.profile)
    if name := recognise(header):
        assumptions.append(f"Going by its name, the stream is read with the profile {name}. `profile` sets it.")
        return load_profile(name)
    return Profile()


def _fit_description(
    header: Header, stated: tuple[StatedChannel, ...], assumptions: list[str]
) -> tuple[StatedChannel, ...]:
    if stated:
        assumptions.append(
            f"The stream describes {len(stated)} channels and sends {header.n_channels}: "
            "the descriptions are taken to start at the first. `labels` sets them."
        )
    return (stated + (StatedChannel(),) * header.n_channels)[: header.n_channels]


def _labels(
    header: Header, stated: Sequence[StatedChannel], profile: Profile, settings: EegSettings, assumptions: list[str]
) -> Sequence[str]:
    if given := settings.labels or profile.labels:
        if len(given) != header.n_channels:
            raise InputError(
                f"`labels` names {len(given)} channels, but the stream {header.name!r} has {header.n_channels}.",
                "List every channel in order, triggers and counters too, or check the headset program's settings.",
            )
        return given
    if all(channel.label for channel in stated):
        return [channel.label for channel in stated]
    usual = next((labels for labels in profile.default_labels if len(labels) == header.n_channels), None)
    stand_ins = usual or [f"Ch{number}" for number in range(1, header.n_channels + 1)]
    missing = [label for label, channel in zip(stand_ins, stated, strict=True) if not channel.label]
    how = "named in the profile's usual order" if usual else "numbered"
    assumptions.append(f"Channels without a label are {how}: {some_of(missing)}. `labels` sets them.")
    return [channel.label or label for label, channel in zip(stand_ins, stated, strict=True)]


def _check_fixes(header: Header, settings: EegSettings, names: Sequence[tuple[str, str]]) -> None:
    """A profile covers optional channels too, but a rig that names an absent one is mistaken."""
    for pattern in settings.channels:
        if not any(fits(pattern, alias) for aliases in names for alias in aliases):
            raise InputError(
                f"`channels` names {pattern!r}, but the stream {header.name!r} has no such channel.",
                f"Its channels are {', '.join(label for _, label in names)}.",
            )


def _channel(
    stated: StatedChannel, label: str, sources: Sequence[DeviceFacts], aliases: Sequence[str]
) -> tuple[Channel, bool]:
    """The channel, and whether its unit had to be assumed."""
    fixes = [_fix_for(aliases, source) for source in sources]
    claimed = (channel_type(stated.type) or _unlisted_type(stated.type)) if stated.type else None
    kind = _last(fix.type for fix in fixes) or claimed or type_by_label(label) or "EEG"
    name = _last(fix.name for fix in fixes) or label
    unit, scale = stated.unit, _scaling_factor(stated)
    if kind in VOLTAGE_TYPES:
        unit = _UNIT_BY_EXPONENT.get(unit, unit)
    elif kind == "TRIG" or unit in _UNIT_BY_EXPONENT:
        unit, scale = "", 1.0
    for source, fix in zip(sources, fixes, strict=True):
        if kind in VOLTAGE_TYPES:
            unit, scale = source.unit or unit, source.scale or scale
        unit, scale = fix.unit or unit, fix.scale or scale
    if (microvolts := microvolts_per(unit)) is not None:
        return Channel(name=name, type=kind, scale=scale * microvolts), False
    if kind in VOLTAGE_TYPES or _is_raw_count(unit, scale):
        return Channel(name=name, type=kind, scale=scale), not _is_raw_count(unit, scale)
    return Channel(name=name, type=kind, unit=unit or "n/a", scale=scale), False


def _unlisted_type(text: str) -> str | None:
    """Some programs write a word for the amplifier's input, or for nothing at all, where the type belongs."""
    return None if text.casefold() in ("exg", "signal", "data", "unknown", "n/a", "none") else "MISC"


def _is_raw_count(unit: str, scale: float) -> bool:
    """BrainAmp's raw mode sends integers, with the microvolts per count beside them."""
    return unit.upper() == "INT_16" and scale != 1


def _fix_for(aliases: Sequence[str], source: DeviceFacts) -> ChannelFix:
    """Every entry that fits, merged. A channel's own label outranks a pattern."""
    entries = sorted(source.channels.items(), key=lambda entry: "*" not in entry[0])
    fitting = [fix for pattern, fix in entries if any(alias and fits(pattern, alias) for alias in aliases)]
    return ChannelFix(**{key: value for fix in fitting for key, value in fix if value is not None})


def _last(values: Iterable[str | None]) -> str | None:
    return next((value for value in reversed(list(values)) if value), None)


def _scaling_factor(stated: StatedChannel) -> float:
    if not stated.scaling_factor:
        return 1.0
    with suppress(ValueError):
        # The streaming program may write numbers in its computer's language.
        factor = float(stated.scaling_factor.replace(",", "."))
        if factor and isfinite(factor):
            return factor
    raise InputError(
        f"The channel {stated.label!r} states a scaling factor of {stated.scaling_factor!r}.",
        "Check the resolution in the headset's program, or have it send microvolts.",
    )


def _with_unique_names(channels: Sequence[Channel], assumptions: list[str]) -> tuple[Channel, ...]:
    taken = {channel.name for channel in channels}
    seen: Counter[str] = Counter()
    unique = []
    for channel in channels:
        seen[channel.name] += 1
        name, number = channel.name, seen[channel.name]
        while seen[channel.name] > 1 and name in taken:
            name, number = f"{channel.name}-{number}", number + 1
        taken.add(name)
        unique.append(channel.model_copy(update={"name": name}))
    if repeated := [name for name, count in seen.items() if count > 1]:
        assumptions.append(f"Labels that occur twice are numbered: {some_of(repeated)}. `labels` sets them.")
    return tuple(unique)
