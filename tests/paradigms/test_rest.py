from earmark.plan import Wait
from earmark.protocols.planning import build_plan
from support.studies import builtin


def test_rest_is_one_silent_event():
    (block,) = build_plan(builtin("beat-attention"), subject="01").tasks[0].blocks
    assert not list(block.sounds())
    assert [step for step in block.steps() if isinstance(step, Wait)] == [Wait(120, "rest")]
