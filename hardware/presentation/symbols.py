"""Arrows, feedback dots and the fixation cross, drawn around a centre at a given radius."""

from collections.abc import Sequence

from PyQt6.QtCore import QPointF, Qt
from PyQt6.QtGui import QColor, QPainter, QPen, QPolygonF

from ...plan.steps import Symbol

Points = Sequence[tuple[float, float]]

_ARROW: Points = ((-1, -0.26), (0.2, -0.26), (0.2, -0.68), (1, 0), (0.2, 0.68), (0.2, 0.26), (-1, 0.26))
_TURN_DEG = {"right": 0, "up": -90, "left": 180}
# A tick and a cross tell the dots apart for those who cannot by colour.
_DOTS: dict[str, tuple[str, Sequence[Points]]] = {
    "correct": ("#2fa84f", [((-0.38, 0.02), (-0.11, 0.29), (0.38, -0.26))]),
    "wrong": ("#d8372f", [((-0.29, -0.29), (0.29, 0.29)), ((-0.29, 0.29), (0.29, -0.29))]),
}
_DOT_RADIUS = 0.75
_CROSS: Sequence[Points] = [((-0.3, 0), (0.3, 0)), ((0, -0.3), (0, 0.3))]


def draw_symbol(painter: QPainter, symbol: Symbol, centre: QPointF, radius: float, colour: QColor) -> None:
    _enter(painter, centre, radius)
    if symbol in _TURN_DEG:
        painter.rotate(_TURN_DEG[symbol])
        painter.setBrush(colour)
        painter.drawPolygon(_polygon(_ARROW))
    else:
        fill, strokes = _DOTS[symbol]
        painter.setBrush(QColor(fill))
        painter.drawEllipse(QPointF(0, 0), _DOT_RADIUS, _DOT_RADIUS)
        _stroke(painter, strokes, QColor("white"), 0.14)
    painter.restore()


def draw_fixation(painter: QPainter, centre: QPointF, radius: float, colour: QColor) -> None:
    _enter(painter, centre, radius)
    _stroke(painter, _CROSS, colour, 0.06)
    painter.restore()


def _enter(painter: QPainter, centre: QPointF, radius: float) -> None:
    painter.save()
    painter.translate(centre)
    painter.scale(radius, radius)
    painter.setPen(Qt.PenStyle.NoPen)


def _stroke(painter: QPainter, strokes: Sequence[Points], colour: QColor, width: float) -> None:
    painter.setPen(QPen(colour, width, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.RoundJoin))
    for points in strokes:
        painter.drawPolyline(_polygon(points))


def _polygon(points: Points) -> QPolygonF:
    return QPolygonF([QPointF(x, y) for x, y in points])
