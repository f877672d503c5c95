"""The plot that every page draws on. It computes nothing and owns no data."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from pyqtgraph.graphicsItems.ScatterPlotItem import Symbols
from PySide6.QtCore import QPointF, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QPainterPath
from PySide6.QtWidgets import QVBoxLayout, QWidget

from fatlab_app import theme

_AXIS_WIDTH = 64
_MOST_SMOOTHED = 3000
RUN_OUT = "run-out"
"""The symbol of a point with an arrow to its right."""


def _arrow() -> QPainterPath:
    path = QPainterPath()
    path.addEllipse(QPointF(0, 0), 0.1, 0.1)
    for x, y in ((0.1, 0), (0.38, 0.09), (0.38, -0.09)):
        path.moveTo(x, y)
        path.lineTo(0.49, 0)
    return path


Symbols[RUN_OUT] = _arrow()


class _Axis(pg.AxisItem):  # type: ignore[misc]
    """Plain numbers on a log scale, and only as many as there is room for."""

    def updateAutoSIPrefix(self) -> None:
        """Never rescale the numbers: pyqtgraph would, even with its prefixes turned off."""

    def logTickValues(self, low: float, high: float, size: float, _: Any) -> list[Any]:
        if not -100 < low < high < 100:
            return []
        room = size / (high - low)  # pixels a decade
        if high - low < 0.7:
            values = self._even(
                10**low, 10**high, size / (110 if self.orientation == "bottom" else 50)
            )
        else:
            steps = (1, 2, 5) if room > (210 if self.orientation == "bottom" else 90) else (1,)
            stride = math.ceil(55 / room) if room else 1
            decades = range(math.floor(low), math.ceil(high) + 1)
            values = [step * 10.0**k for k in decades if k % stride == 0 for step in steps]
        return [(1.0, [math.log10(v) for v in values if v > 0 and low <= math.log10(v) <= high])]

    def logTickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        return [f"{float(f'{10**value:.4g}'):g}".replace("e+0", "e") for value in values]

    @staticmethod
    def _even(low: float, high: float, ticks: float) -> list[float]:
        wanted = (high - low) / max(ticks, 2)
        decade = 10.0 ** math.floor(math.log10(wanted))
        step = next(k * decade for k in (1, 2, 5, 10) if k * decade >= wanted)
        return [k * step for k in range(math.ceil(low / step), math.floor(high / step) + 1)]


class PlotView(QWidget):
    picked = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        axes = {side: _Axis(side, maxTickLevel=1) for side in ("left", "bottom")}
        self.canvas: Any = pg.PlotWidget(axisItems=axes, enableMenu=False)
        self.canvas.getAxis("left").setWidth(_AXIS_WIDTH)
        self.canvas.getPlotItem().layout.setContentsMargins(4, 10, 16, 4)
        self.canvas.showGrid(x=True, y=True, alpha=0.12)
        self._log_x = False
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.canvas)

    def start(self, x: str, y: str, *, log_x: bool = False, log_y: bool = False) -> None:
        """Clear the plot. Its view is kept unless the axes are other ones."""
        self.canvas.clear()
        self.canvas.setBackground(theme.paper())
        same = self.labels == (x, y)
        for side, text in (("bottom", x), ("left", y)):
            axis = self.canvas.getAxis(side)
            axis.setPen(theme.muted())
            axis.setTextPen(theme.ink())
            axis.setLabel(text, color=theme.ink().name())
        if not same:
            self._log_x = log_x
            self.canvas.setRange(xRange=(0, 1), yRange=(0, 1))
            self.canvas.setLogMode(x=log_x, y=log_y)
            self.show_all()

    @property
    def labels(self) -> tuple[str, str]:
        return self.canvas.getAxis("bottom").labelText, self.canvas.getAxis("left").labelText

    def show_all(self) -> None:
        self.canvas.enableAutoRange()

    def follow(self, _: object, span: Sequence[float]) -> None:
        """Take another plot's x range."""
        self.canvas.setXRange(*span, padding=0)

    def line(
        self,
        x: ArrayLike,
        y: ArrayLike,
        colour: str | QColor,
        *,
        width: float = 1,
        dashed: bool = False,
        name: str = "",
    ) -> None:
        style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
        pen = pg.mkPen(colour, width=width, style=style)
        smooth = np.size(x) <= _MOST_SMOOTHED
        item = self.canvas.plot(x, y, pen=pen, connect="finite", antialias=smooth, name=name)
        if name:
            item.setCurveClickable(True, width=6)
            item.sigClicked.connect(self._on_click)

    def points(
        self,
        x: ArrayLike,
        y: ArrayLike,
        colour: str | QColor,
        symbol: str,
        *,
        name: str,
        hollow: bool = False,
        ringed: bool = False,
    ) -> None:
        item = self.canvas.plot(
            x,
            y,
            pen=None,
            symbol=symbol,
            symbolSize=(15 if ringed else 10) * (4 if symbol == RUN_OUT else 1),
            symbolPen=pg.mkPen(theme.ink() if ringed else colour, width=1.5),
            symbolBrush=theme.faded(colour, 0 if hollow else 0.8),
            antialias=True,
            name=name,
        )
        if name:
            item.sigPointsClicked.connect(self._on_click)

    def level(self, y: float) -> None:
        self.canvas.addItem(pg.InfiniteLine(y, angle=0, pen=pg.mkPen(theme.muted())))

    def marker(self, x: float, text: str, height: float) -> None:
        """A vertical line, labelled on its left at a share of the plot's height."""
        anchor = (1, 0.5)
        line = pg.InfiniteLine(
            math.log10(x) if self._log_x else x,
            pen=pg.mkPen(theme.muted(), style=Qt.PenStyle.DashLine),
            label=text,
            labelOpts={
                "position": height,
                "color": theme.ink(),
                "fill": theme.faded(theme.paper(), 0.85),
                "anchors": [anchor, anchor],
            },
        )
        self.canvas.addItem(line)

    def _on_click(self, item: Any, *_: object) -> None:
        # A pick redraws the plot, which must not delete the item while it handles its click.
        name = item.name()
        QTimer.singleShot(0, self, lambda: self.picked.emit(name))
