"""Everything that is known by name, each with a line about it. No code of other packages is run."""

from pathlib import Path

from ..files.yaml.documents import read_document
from ..hardware import plugins
from ..paradigms.registry import BUILTIN_PARADIGMS, builtin_paradigm
from ..plan.errors import InputError
from .catalogue import builtin_protocols, known_rigs


def overview() -> dict[str, list[dict[str, str]]]:
    paradigms = {name: builtin_paradigm(name).summary for name in BUILTIN_PARADIGMS}
    for name, entry in plugins.installed(plugins.PARADIGMS).items():
        if name in paradigms:
            paradigms[name] += f" (It hides the one from {plugins.package_of(entry)}.)"
        else:
            paradigms[name] = f"From the package {plugins.package_of(entry)}."
    sections = {
        "protocols": {
            name: read_document(path, []).text_of("title") or "" for name, path in builtin_protocols().items()
        },
        "paradigms": paradigms,
        "rigs": {name: _rig_summary(path) for name, path in known_rigs().items()},
    }
    return {
        kind: [{"name": name, "summary": summary} for name, summary in summaries.items()]
        for kind, summaries in sections.items()
    }


def _rig_summary(path: Path) -> str:
    try:
        rig = read_document(path, [])
    except InputError as error:
        return f"Cannot be read. {error}"
    eeg, triggers = rig.get("eeg"), rig.get("triggers")
    parts = {
        "EEG": eeg and (eeg.text_of("profile") or eeg.text_of("adapter") or "lsl"),
        "triggers": triggers and triggers.text_of("adapter"),
    }
    return ", ".join(f"{part}: {device}" for part, device in parts.items() if device)
