"""Lines and points gathered into few items, as each item costs pyqtgraph a millisecond."""

import functools
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyqtgraph as pg
from pyqtgraph.graphicsItems.ScatterPlotItem import Symbols
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainterPath

from fatlab_app.plotting.drawn import Drawn, thinned

RUN_OUT = "run-out"
"""The symbol of a point with an arrow to its right."""
_MOST_SMOOTHED = 3000
_MOST_POINTS = 20_000
_FEWEST_POINTS = 60


def _arrow() -> QPainterPath:
    path = QPainterPath()
    path.addEllipse(QPointF(0, 0), 0.1, 0.1)
    for x, y in ((0.1, 0), (0.38, 0.09), (0.38, -0.09)):
        path.moveTo(x, y)
        path.lineTo(0.49, 0)
    return path


Symbols[RUN_OUT] = _arrow()


@dataclass(frozen=True)
class Stroke:
    colour: int
    """RGBA"""
    width: float
    dashed: bool = False


@dataclass(frozen=True)
class Spot:
    edge: int
    fill: int
    size: int


@functools.cache
def _pen(stroke: Stroke) -> Any:
    style = Qt.PenStyle.DashLine if stroke.dashed else Qt.PenStyle.SolidLine
    return pg.mkPen(QColor.fromRgba(stroke.colour), width=stroke.width, style=style)


@functools.cache
def _brush(colour: int) -> Any:
    return pg.mkBrush(QColor.fromRgba(colour))


class Layer:
    """Shown again, it moves its items instead of making new ones."""

    def __init__(self, canvas: Any) -> None:
        self._canvas = canvas
        self._items: dict[Stroke | None, Any] = {}
        self.content: list[tuple[Drawn, Stroke | Spot]] = []
        self.visible: list[Drawn] = []
        """The content, with long paths thinned as they are on the screen."""

    def show(self) -> None:
        lines: dict[Stroke, list[Drawn]] = defaultdict(list)
        paths = [(drawn, style) for drawn, style in self.content if isinstance(style, Stroke)]
        spots = [(drawn, style) for drawn, style in self.content if isinstance(style, Spot)]
        share = _MOST_POINTS / max(sum(drawn.x.size for drawn, _ in paths), 1)
        for drawn, stroke in paths:
            most = max(round(share * drawn.x.size), _FEWEST_POINTS)
            lines[stroke].append(Drawn(*thinned(drawn.x, drawn.y, most), drawn.name, drawn.label))
        self.visible = [*(d for own in lines.values() for d in own), *(d for d, _ in spots)]
        smooth = sum(drawn.x.size for drawn in self.visible) <= _MOST_SMOOTHED
        wanted: dict[Stroke | None, dict[str, Any]] = {
            stroke: _joined(own, [np.nan]) | {"pen": _pen(stroke), "antialias": smooth}
            for stroke, own in lines.items()
        }
        if spots:
            wanted[None] = _joined([drawn for drawn, _ in spots], []) | _styles(spots)
        for key in self._items.keys() - wanted.keys():
            self._canvas.removeItem(self._items.pop(key))
        for key, data in wanted.items():
            if key in self._items:
                self._items[key].setData(**data)
            else:
                self._items[key] = self._canvas.plot(**data, connect="finite")


def _joined(every: list[Drawn], gap: list[float]) -> dict[str, Any]:
    return {
        axis: np.concatenate([part for d in every for part in (gap, getattr(d, axis))][1:])
        for axis in "xy"
    }


def _styles(spots: list[tuple[Drawn, Spot]]) -> dict[str, Any]:
    each = [(drawn.symbol, spot) for drawn, spot in spots for _ in range(drawn.x.size)]
    styles: dict[str, list[Any]] = {
        "symbol": [symbol for symbol, _ in each],
        "symbolSize": [spot.size for _, spot in each],
        "symbolPen": [_pen(Stroke(spot.edge, 1.5)) for _, spot in each],
        "symbolBrush": [_brush(spot.fill) for _, spot in each],
    }
    alike = {name: values[0] for name, values in styles.items()} if len(set(each)) == 1 else {}
    return styles | alike | {"pen": None, "antialias": True}
