import pytest

from earmark.hardware import plugins
from earmark.plan import InputError
from support.authoring import install_package


def test_a_broken_plugin_is_listed_without_running_and_named_when_loaded(tmp_path, monkeypatch):
    install_package(tmp_path, monkeypatch, "broken_amp", "[earmark.eeg_adapters]\namp = broken_amp:OPEN", "1 / 0")
    entry = plugins.installed(plugins.EEG_ADAPTERS)["amp"]
    with pytest.raises(InputError, match=r"broken_amp 1\.2 does not load \(ZeroDivisionError"):
        plugins.load_plugin(entry)


def test_two_packages_may_not_offer_one_name(tmp_path, monkeypatch):
    for name in ("lab_a", "lab_b"):
        install_package(tmp_path, monkeypatch, name, f"[earmark.trigger_adapters]\nbox = {name}:OPEN", "")
    with pytest.raises(InputError, match="both offer 'box'"):
        plugins.installed(plugins.TRIGGER_ADAPTERS)
