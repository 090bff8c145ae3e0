"""Small protocols, trial tables and plug-in packages, written as a researcher would."""

import textwrap

import numpy as np
import pytest
import soundfile

from earmark.plan import InputError
from earmark.plan.errors import each_problem
from earmark.protocols.loading import load_protocol
from earmark.protocols.planning import build_plan


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
    return path


def write_tone(path, frequency_hz=440, seconds=0.3):
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, 0.1 * np.sin(2 * np.pi * frequency_hz * np.arange(round(seconds * 16000)) / 16000), 16000)
    return path


def one_task(folder, paradigm, settings="", name="protocol.yaml"):
    """The settings start on line 6."""
    lines = textwrap.indent(textwrap.dedent(settings).strip("\n"), " " * 6)
    return write(
        folder / name, f"name: study\ntasks:\n  - label: main\n    paradigm: {paradigm}\n    settings:\n{lines}\n"
    )


def table_protocol(folder, table, settings=""):
    write(folder / "trials.csv", table)
    return one_task(folder, "table", f"table: trials.csv\n{settings}")


def plan_of(protocol, subject="01", **options):
    return build_plan(load_protocol(protocol), subject=subject, **options)


def trials_of(plan):
    return [trial for _, block in plan.blocks() for trial in block.trials]


def problems_of(path, attempt=plan_of):
    with pytest.raises(InputError) as raised:
        attempt(path)
    return [str(problem) for problem in each_problem(raised.value)]


def install_package(folder, monkeypatch, name, entry_points, source):
    """Lay a package out as pip does, and put it on the import path."""
    write(folder / f"{name}.py", source)
    write(folder / f"{name}-1.2.dist-info" / "METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.2\n")
    write(folder / f"{name}-1.2.dist-info" / "entry_points.txt", entry_points)
    monkeypatch.syspath_prepend(folder)
