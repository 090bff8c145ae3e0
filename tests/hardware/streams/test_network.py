"""The settings that liblsl is given."""

import pytest

from earmark.hardware.streams.network import config_text, configure_lsl
from earmark.plan.errors import InputError

LAB = "; our lab\n[lab]\n  SessionID = room-2 # upstairs\nKnownPeers = {amp-pc}\n[multicast]\nResolveScope = site\n"


@pytest.fixture
def lab_file(tmp_path, monkeypatch):
    path = tmp_path / "lsl_api.cfg"
    path.write_text(LAB, encoding="utf-8-sig", newline="\r\n")
    monkeypatch.setenv("LSLAPICFG", str(path))
    return path


def test_a_labs_own_settings_hold_on_the_network_and_are_narrowed_on_the_machine(lab_file, monkeypatch):
    monkeypatch.delenv("EARMARK_LSL_SESSION")
    network, machine = (set(config_text(scope).splitlines()) for scope in ("network", "machine"))
    assert {"SessionID = room-2", "KnownPeers = {amp-pc}", "ResolveScope = site"} <= network
    assert {"SessionID = room-2", "KnownPeers = {127.0.0.1}", "ResolveScope = machine"} <= machine


def test_a_private_session_stays_on_loopback_whatever_the_rig_and_the_lab_say(lab_file, monkeypatch):
    monkeypatch.setenv("EARMARK_LSL_SESSION", "mine")
    assert {"SessionID = mine", "KnownPeers = {127.0.0.1}", "ResolveScope = machine"} <= set(
        config_text("network").splitlines()
    )


def test_faulty_lab_settings_are_refused_where_liblsl_would_search_the_whole_site(lab_file, monkeypatch):
    monkeypatch.delenv("EARMARK_LSL_SESSION")
    lab_file.write_text("[lab]\nSessionID = a\nSessionID = b\n")
    with pytest.raises(InputError, match=r"lsl_api\.cfg.*SessionID"):
        config_text("network")
    lab_file.unlink()
    with pytest.raises(InputError, match="LSLAPICFG"):
        config_text("machine")


def test_settings_that_could_no_longer_take_effect_are_refused(monkeypatch):
    configure_lsl("machine")
    monkeypatch.setenv("EARMARK_LSL_SESSION", "another")
    with pytest.raises(InputError, match="reads them only once"):
        configure_lsl("machine")
