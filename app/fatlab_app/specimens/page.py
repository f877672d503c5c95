"""Loops and peak stress against cycle, for one specimen or for all."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QSplitter, QVBoxLayout, QWidget

from fatlab.laws.quantities import CYCLE, STRAIN, STRESS
from fatlab.reduce.specimen import Loop, Specimen
from fatlab.wording import count
from fatlab_app import markup, theme
from fatlab_app.page import Page
from fatlab_app.plot import PlotView
from fatlab_app.session import Session, State
from fatlab_app.specimens.details import details
from fatlab_app.specimens.table import ResultTable

_MOST_LOOPS = 60
_MOST_PEAKS = 2500
_MOST_POINTS = 20_000


def _midlife_loop(specimen: Specimen) -> Loop | None:
    """Also of a test whose loops are not fitted."""
    return next((loop for loop in specimen.loops if loop.cycle == specimen.midlife.cycle), None)


class SpecimensPage(Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.loops, self.peaks = PlotView(), PlotView()
        self.table, self.details = ResultTable(), markup.pane()
        self.caption, self._all = markup.label(wrap=True), QPushButton("Show all")
        self._all.clicked.connect(lambda: session.select(""))
        for source in (self.loops, self.peaks, self.table):
            source.picked.connect(session.select)
        for plot in (self.loops, self.peaks):
            session.opened.connect(plot.show_all)
            session.selected.connect(plot.show_all)

        top, plots, head = QWidget(), QHBoxLayout(), QHBoxLayout()
        head.addWidget(self.caption, 1)
        head.addWidget(self._all)
        plots.addWidget(self.loops, 1)
        plots.addWidget(self.peaks, 1)
        column = QVBoxLayout(top)
        column.setContentsMargins(0, 0, 0, 0)
        column.addLayout(head)
        column.addLayout(plots, 1)
        bottom = QSplitter()
        bottom.addWidget(self.table)
        bottom.addWidget(self.details)
        bottom.setSizes([700, 380])
        whole = QSplitter(Qt.Orientation.Vertical)
        whole.addWidget(top)
        whole.addWidget(bottom)
        whole.setSizes([440, 230])
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(whole)

    def draw(self, state: State) -> None:
        study, name = state.study, self.session.selection
        marks = theme.marks(study)
        self.loops.start(STRAIN.label, STRESS.label)
        self.peaks.start(CYCLE.label, "Peak stress [MPa]", log_x=True)
        chosen = next((specimen for specimen in study.specimens if specimen.name == name), None)
        self._all.setEnabled(bool(name))
        if chosen:
            self._draw_one(chosen, marks[name][0])
        else:
            for specimen in study.specimens:
                colour = theme.GREY if specimen.name in study.excluded else marks[specimen.name][0]
                self._draw_loop(_midlife_loop(specimen), colour, 1, specimen.name)
                self._draw_peaks(specimen, colour)
            recorded = any(s.history.cycle.size or s.trace for s in study.specimens)
            if not any(specimen.loops for specimen in study.specimens):
                for specimen in study.specimens:
                    self._draw_trace(specimen, marks[specimen.name][0])
            self.caption.setText(
                "Each specimen's stabilised loop and peak stresses. Click one to see it alone."
                if recorded
                else "The files hold tables and no recordings, so there are no loops to draw."
            )
        self.table.show_study(study, name)
        self.details.setHtml(details(study, name))

    def _draw_one(self, specimen: Specimen, colour: str) -> None:
        shown = specimen.loops[:: -(-len(specimen.loops) // _MOST_LOOPS) or 1]
        for loop in shown:
            self.loops.line(STRAIN.scale * loop.strain, loop.stress, theme.faded(theme.GREY, 0.55))
        self._draw_loop(_midlife_loop(specimen), colour, 2.5, specimen.name)
        self._draw_trace(specimen, colour)
        self._draw_peaks(specimen, colour)
        middle = specimen.midlife.cycle
        if middle and specimen.history.cycle.size:
            self.peaks.marker(middle, f"mid-life {middle}", 0.42)
        if specimen.initiation not in (None, specimen.life) and specimen.history.cycle.size:
            self.peaks.marker(specimen.initiation or 1, f"initiation {specimen.initiation}", 0.54)
        if specimen.life and specimen.history.cycle.size:
            self.peaks.marker(
                specimen.life, f"{'run-out' if specimen.runout else 'life'} {specimen.life}", 0.3
            )
        self.caption.setText(
            f"{specimen.name}: {count(len(shown), 'stored loop')} in grey, and the stabilised one "
            f"(cycle {middle}) in colour."
            if shown
            else f"{specimen.name} has no closed loop; this is its whole recording."
            if specimen.trace
            else f"{specimen.name} has no recorded loop."
        )

    def _draw_loop(self, loop: Loop | None, colour: str, width: float, name: str) -> None:
        if loop:
            strain, stress = (np.append(x, x[0]) for x in (STRAIN.scale * loop.strain, loop.stress))
            self.loops.line(strain, stress, colour, width=width, name=name)

    def _draw_trace(self, specimen: Specimen, colour: str) -> None:
        """A test with no loop, such as a tension test."""
        if (trace := specimen.trace) and not specimen.loops:
            rows = slice(None, None, 1 + trace.strain.size // _MOST_POINTS)
            strain = STRAIN.scale * trace.strain[rows]
            self.loops.line(strain, trace.stress[rows], colour, name=specimen.name)

    def _draw_peaks(self, specimen: Specimen, colour: str) -> None:
        history = specimen.history
        if not (size := history.cycle.size):
            return
        # The axis is logarithmic, so early cycles are all drawn; so is the final fall.
        rows = np.union1d(
            np.geomspace(1, size, _MOST_PEAKS).astype(int) - 1, np.arange(max(size - 300, 0), size)
        )
        rows = rows[history.cycle[rows] > 0]
        for peaks in (history.stress_max, history.stress_min):
            self.peaks.line(history.cycle[rows], peaks[rows], colour, name=specimen.name)
