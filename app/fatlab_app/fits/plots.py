"""A fit over its data, with the residuals beneath."""

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QWidget

from fatlab.export.views import catalogue as views
from fatlab.laws.catalogue import all_models
from fatlab.laws.model import Model, Plot
from fatlab.laws.record import Exclusion, Fit, Points
from fatlab_app import theme
from fatlab_app.fits.figure import Legend, Marks, draw_series
from fatlab_app.plot import RUN_OUT, PlotView

_PATHS = "Colour: measured. Dashed: the law. Grey: left out. Below: measured − computed."


class FitPlots(QWidget):
    picked = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        most = max(len(model.plots) for model in all_models().values())
        self.pairs = [(PlotView(), PlotView()) for _ in range(most)]
        self._caption = Legend()
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(2)
        self._grid.addWidget(self._caption, 0, 0, 1, most)
        for column, pair in enumerate(self.pairs):
            for row, view in enumerate(pair, start=1):
                self._grid.addWidget(view, row, column)
                view.picked.connect(self.picked)
            # The residuals follow the plot above, and have no say in its range.
            pair[0].canvas.sigXRangeChanged.connect(pair[1].follow)
        self._grid.setRowStretch(1, 7)
        self._grid.setRowStretch(2, 3)

    def show_all(self) -> None:
        for main, _ in self.pairs:
            main.show_all()

    def draw(self, model: Model, fit: Fit, marks: Marks, selection: str) -> None:
        overlays = views.overlays(fit)
        runouts = "Arrow: run-out. " if any(points.runout for points in fit.points) else ""
        paths = "Thin lines: each test's cycle. " if any(s.subject for s in overlays) else ""
        caption = _PATHS if model.plots[0].computed else f"{paths}{runouts}Hollow: left out."
        self._caption.explain(overlays, caption)
        for column, (main, residuals) in enumerate(self.pairs):
            used = column < len(model.plots)
            self._grid.setColumnStretch(column, int(used))
            main.setVisible(used)
            residuals.setVisible(used)
            if not used:
                continue
            plot = model.plots[column]
            residuals.start(plot.x.label, model.residual.label, log_x=plot.log)
            main.start(plot.x.label, plot.y.label, log_x=plot.log, log_y=plot.log)
            main.canvas.getAxis("bottom").showLabel(False)
            residuals.level(0)
            draw_series(main, overlays if column == 0 else (), marks)
            if plot.joined:
                steps = [(plot.x.shown(p)[0], plot.y.shown(p)[0]) for p in fit.points]
                main.line([x for x, _ in steps], [y for _, y in steps], theme.GREY)
            if line := plot.line(fit):
                main.line(*line, theme.ink(), width=1.6)
            focus = selection if any(p.specimen == selection for p in fit.points) else ""
            for points in sorted((*fit.exclusions, *fit.points), key=lambda p: p.specimen == focus):
                draw = _draw_loop if plot.computed else _draw_point
                draw((main, residuals), model, plot, points, marks[points.specimen], focus)
            residuals.follow(None, main.canvas.viewRange()[0])


def _draw_point(
    pair: tuple[PlotView, PlotView],
    model: Model,
    plot: Plot,
    points: Points,
    mark: tuple[str, str],
    focus: str,
) -> None:
    x, left_out = plot.x.shown(points), isinstance(points, Exclusion)
    for view, quantity in zip(pair, (plot.y, model.residual), strict=True):
        y = quantity.shown(points)
        drawable = x[0] > 0 and (y[0] > 0 or view is pair[1]) if plot.log else True
        if drawable and np.isfinite(x[0] + y[0]):
            view.points(
                x,
                y,
                mark[0],
                RUN_OUT if points.runout else mark[1],
                name=points.specimen,
                hollow=left_out,
                ringed=points.specimen == focus,
            )


def _draw_loop(
    pair: tuple[PlotView, PlotView],
    model: Model,
    plot: Plot,
    points: Points,
    mark: tuple[str, str],
    focus: str,
) -> None:
    if plot.x.name not in points.values or plot.computed is None:
        return
    x, name = plot.x.shown(points), points.specimen
    if isinstance(points, Exclusion):
        pair[0].line(x, plot.y.shown(points), theme.faded(theme.GREY, 0.45), name=name)
        return
    opacity = 1 if focus in ("", name) else 0.2
    colour = theme.faded(mark[0], opacity)
    pair[0].line(x, plot.y.shown(points), colour, width=2 if focus == name else 1, name=name)
    pair[0].line(
        x, plot.computed.shown(points), theme.faded(theme.ink(), 0.8 * opacity), dashed=True
    )
    pair[1].line(x, model.residual.shown(points), colour, name=name)
