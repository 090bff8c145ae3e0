"""What each kind of view looks like, measured on its pixels."""

import numpy as np
import pytest

from earmark.plan import InputError, Option, View

pytest.importorskip("PyQt6.QtGui", reason="needs the system's graphics libraries", exc_type=ImportError)

from earmark.hardware.presentation.lettering import find_font, missing_characters
from earmark.hardware.presentation.painting import paint

SCREEN = (1280, 720)


def picture(view, screen=SCREEN, **options):
    return paint(view, screen, find_font(None), **options)


def ink(view):
    return np.asarray(picture(view).image.convert("L")) > 200


def glyph_widths(text):
    """The widths of the runs of inked columns, from left to right."""
    edges = np.flatnonzero(np.diff(ink(View(text)).any(axis=0)))
    return np.diff(edges)[::2].tolist()


def options(*labels):
    return tuple(Option(label, label) for label in labels)


@pytest.mark.parametrize(("symbol", "axis", "sign"), [("left", 1, -1), ("right", 1, 1), ("up", 0, -1)])
def test_an_arrow_is_widest_toward_its_point(symbol, axis, sign):
    widths = ink(View(symbol=symbol)).sum(axis=1 - axis)
    assert np.sign(widths.argmax() - len(widths) / 2) == sign


@pytest.mark.parametrize("view", [View(fixation=True), View("Piano", symbol="left", fixation=True, hint="Listen")])
def test_the_cross_is_in_the_middle_and_stands_out_from_a_cue(view):
    bright = ink(view)
    rows, columns = np.nonzero(bright)
    assert (rows.mean(), columns.mean()) == pytest.approx(np.array(bright.shape) / 2, abs=1)
    assert 100 < bright.sum() < 500


def test_the_feedback_dots_differ_in_colour_and_without_it():
    correct, wrong = (np.asarray(picture(View(symbol=symbol)).image) for symbol in ("correct", "wrong"))
    assert (correct.mean(axis=(0, 1)).argmax(), wrong.mean(axis=(0, 1)).argmax()) == (1, 0)
    tick, cross = ink(View(symbol="correct")), ink(View(symbol="wrong"))
    assert (tick ^ cross).sum() > (tick & cross).sum()


def test_hebrew_runs_from_right_to_left_with_its_full_stop_at_the_left():
    stop, narrow_vav, wide_shin = glyph_widths("ש ו .")
    assert max(stop, narrow_vav) < wide_shin / 2


def test_arabic_letters_are_joined():
    assert len(glyph_widths("سمعت")) == 1


def test_japanese_wraps_without_spaces_in_a_font_that_has_it():
    if missing_characters("音楽", find_font(None)):
        pytest.skip("needs a CJK font")
    assert not np.array_equal(ink(View("音")), ink(View("楽"))), "both are the same box"
    image = picture(View("音楽を聴いてください" * 10)).image
    assert image.width < SCREEN[0]
    assert image.height > 3 * picture(View("音")).image.height / 2


def test_markup_is_shown_as_it_was_typed():
    assert len(glyph_widths("< b > x")) == 4


@pytest.mark.parametrize("screen", [(800, 600), (1921, 1081), (720, 1280)])
@pytest.mark.parametrize(
    "view",
    [
        View("A long instruction goes on. " * 100, hint="Press the space bar"),
        View("x" * 400, entry="9" * 60),
        View("Which? " * 30, symbol="up", options=options(*(f"Answer number {n}" for n in range(20)))),
    ],
)
def test_everything_fits_on_the_screen(view, screen):
    painted = picture(view, screen, text_scale=1.5)
    pixels = np.asarray(painted.image)
    assert painted.image.width <= screen[0]
    assert painted.image.height <= screen[1]
    assert (np.concatenate([pixels[0], pixels[-1], pixels[:, 0], pixels[:, -1]]) == pixels[0, 0]).all(), "cut off"
    assert [painted.option_at(box.center().x(), box.center().y()) for box in painted.buttons.values()] == [
        option.value for option in view.options
    ]


def test_text_that_cannot_fit_is_refused():
    with pytest.raises(InputError, match="does not fit"):
        picture(View("line\n" * 200))


def test_a_scale_is_one_row_in_reading_order():
    scale = picture(View(options=options("1 very hard", "2", "3", "4", "5 very easy"))).buttons
    assert len({box.top() for box in scale.values()}) == 1
    assert scale["2"].left() < scale["3"].left()
    arabic = picture(View(options=options("نعم", "لا"))).buttons
    assert arabic["نعم"].left() > arabic["لا"].left()
