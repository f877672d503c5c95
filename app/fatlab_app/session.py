"""What the window shows: a Study, its card, and the specimen in view."""

import contextlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from PySide6.QtCore import QObject, Signal

import fatlab
from fatlab.errors import InputError
from fatlab.export.phrases import tested
from fatlab.files import Progress
from fatlab.read.options import Options
from fatlab.wording import count
from fatlab_app.jobs import Job, Jobs

if TYPE_CHECKING:
    from fatlab import Card, Study
    from fatlab.reduce.specimen import Skipped

T = TypeVar("T")
Edit = Callable[["Study"], "Study"]


@dataclass(frozen=True)
class Inputs:
    paths: tuple[Path, ...] = ()
    options: Options = field(default_factory=Options)


@dataclass(frozen=True)
class State:
    inputs: Inputs
    study: "Study"
    card: "Card"
    edits: tuple[Edit, ...]


class Session(QObject):
    """A study and its card change together, so a fit on show is never that of other choices."""

    opened = Signal()
    changed = Signal()
    selected = Signal()
    told = Signal(str)
    refused = Signal(str)
    questioned = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.jobs = Jobs(self)
        self.state: State | None = None
        self.selection = ""
        self.asked = Inputs()
        """What was opened last, even if it could not be read."""
        self.questions: tuple[Path, ...] = ()
        """Those of its files that an answer from the user would make usable."""
        self._ahead: tuple[Study, tuple[Edit, ...]] | None = None
        """The study with the edits whose fits are still being made."""
        self._opening: Job | None = None
        self._fitting: Job | None = None

    def open(
        self, paths: Sequence[Path], options: Options | None = None, *, keep_edits: bool = False
    ) -> None:
        self._drop(self._opening, self._fitting)
        self.asked = inputs = Inputs(tuple(paths), options or Options())
        same = keep_edits and self.state and set(self.state.inputs.paths) <= set(paths)
        edits = self._ahead[1] if self._ahead and same else ()
        arguments = vars(inputs.options)
        skipped: list[Skipped] = []

        def work(progress: Progress) -> State:
            from fatlab.reduce.campaign import NothingUsable

            try:
                study = fatlab.Study.open(*paths, **arguments, progress=_part(progress, 0, 0.7))
            except NothingUsable as error:
                skipped.extend(error.skipped)
                raise
            skipped.extend(study.skipped)
            for edit in edits:
                with contextlib.suppress(InputError):  # its specimen is gone
                    study = edit(study)
            return State(inputs, study, study.card(_part(progress, 0.7, 1)), edits)

        def then(show: Callable[[T], None]) -> Callable[[T], None]:
            def shown(result: T) -> None:
                self.questions = tuple(dict.fromkeys(s.question for s in skipped if s.question))
                show(result)
                self.questioned.emit()

            return shown

        self._opening = self.jobs.start(Job(work, then(self._on_opened), then(self._on_failed)))

    def add(self, paths: Sequence[Path]) -> None:
        """Open these with what is open already, keeping the edits."""
        inputs = self.state.inputs if self.state else Inputs()
        self.open([*inputs.paths, *paths], inputs.options, keep_edits=True)

    def edit(self, edit: Edit) -> None:
        if self.state is None or self._ahead is None or self._opening:
            self.changed.emit()
            return
        try:
            study, edits = edit(self._ahead[0]), (*self._ahead[1], edit)
        except InputError as error:
            self.refuse(str(error))
            return
        self._ahead, inputs = (study, edits), self.state.inputs
        self._drop(self._fitting)
        self._fitting = self.jobs.start(
            Job(
                lambda report: State(inputs, study, study.card(report), edits),
                self._show,
                self._on_failed,
            )
        )

    @property
    def card(self) -> "Card | None":
        return self.state.card if self.state else None

    def with_card(self, work: Callable[["Card", Progress], T], done: Callable[[T], None]) -> None:
        """Work off the GUI thread on the card with every edit so far, even those not on show."""
        if self._ahead is not None and not self._opening:
            study = self._ahead[0]
            job = Job(lambda report: work(study.card(report), report), done, self.refused.emit)
            self.jobs.start(job)

    @property
    def sources(self) -> tuple[Path, ...]:
        """The files that no export may replace."""
        return self.state.study.sources if self.state else ()

    def export(self, path: Path) -> None:
        """Write the card with every edit so far, even those not yet on show."""
        if self._ahead is not None and not self._opening:
            study = self._ahead[0]
            self.jobs.start(
                Job(
                    lambda progress: study.export(path, progress=progress),
                    lambda _: self.told.emit(f"Wrote {path}"),
                    self.refused.emit,
                )
            )

    def select(self, name: str) -> None:
        if name != self.selection:
            self.selection = name
            self.selected.emit()

    def refuse(self, problem: str) -> None:
        self.changed.emit()
        self.refused.emit(problem)

    def cancel(self) -> None:
        self.jobs.cancel()
        self._go_back()
        self.told.emit("Cancelled")

    def close(self) -> None:
        """Let an export finish."""
        self._drop(self._opening, self._fitting)
        self.jobs.wait()

    def _on_opened(self, state: State) -> None:
        self._opening, self.selection = None, ""
        self.state = state
        self.opened.emit()
        self._show(state)

    def _show(self, state: State) -> None:
        self.state, self._ahead = state, (state.study, state.edits)
        self.changed.emit()
        card = state.card
        self.told.emit(", ".join([*tested(card), count(len(card.fits), "fit")]))

    def _on_failed(self, problem: str) -> None:
        self._go_back()
        self.refused.emit(problem)

    def _go_back(self) -> None:
        self._opening = None
        self._ahead = (self.state.study, self.state.edits) if self.state else None
        self.changed.emit()

    @staticmethod
    def _drop(*jobs: Job | None) -> None:
        for job in filter(None, jobs):
            job.cancelled.set()


def _part(progress: Progress, start: float, end: float) -> Progress:
    return lambda share, step: progress(start + (end - start) * share, step)
