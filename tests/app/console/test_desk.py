"""The way from an unfinished session back to a booking, without a browser."""

import pytest

from earmark.app.console.choice import Choice
from earmark.app.console.desk import Desk
from earmark.app.console.shelf import Shelf
from earmark.plan.errors import InputError
from earmark.protocols.catalogue import builtin_rigs
from earmark.session.preflight import Check
from support.sessions import Script, at, fast_session, short_protocol


def test_an_unfinished_session_is_offered_and_resumes_though_its_protocol_has_been_edited(tmp_path):
    protocol, desk = short_protocol(tmp_path), Desk(Shelf(tmp_path / "data"))
    fast_session(protocol, tmp_path / "data", Script((at(1, 3), "stop")))
    short_protocol(tmp_path, tones=12)
    with pytest.raises(InputError, match="never overwritten"):
        desk.book(Choice(protocol=protocol, rig=builtin_rigs()["simulated"], subject="01"))
    (session,) = desk.shelf.unfinished()
    desk.book(desk.shelf.resuming(session))
    assert "Trials: 4 " in desk.booking.outline
    assert (desk.booking.out, desk.booking.choice.options()) == (tmp_path / "data", ["--subject=01", "--resume"])


@pytest.mark.parametrize(
    ("checks", "override"),
    [
        (None, "a reason"),
        ([Check("Disk space", "fault", "Full.")], ""),
        ([Check("Sound card", "fault", "Absent.", blocking=True)], "a reason"),
    ],
)
def test_nothing_starts_before_the_preflight_has_passed_or_can_be_overridden(tmp_path, checks, override):
    desk = Desk(Shelf(tmp_path / "data"))
    desk.book(Choice(protocol=short_protocol(tmp_path), rig=builtin_rigs()["simulated"], subject="01"))
    desk.checks, desk.override = checks, override
    with pytest.raises(InputError, match="preflight"):
        desk.start()
    assert desk.launch() is None
