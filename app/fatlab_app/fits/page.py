"""One family of models: choose a model and a condition, see the fit, and steer it."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QLabel,
    QSplitter,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from fatlab.export import phrases
from fatlab.laws.catalogue import all_models
from fatlab.laws.model import Family, Model
from fatlab.laws.record import Condition, Fit, NotFitted
from fatlab_app import markup, theme
from fatlab_app.fits.no_fit import NoFit
from fatlab_app.fits.parameters import ParameterTable
from fatlab_app.fits.plots import FitPlots
from fatlab_app.page import Page
from fatlab_app.session import Session, State


class FitPage(Page):
    def __init__(self, session: Session, family: Family) -> None:
        super().__init__(session)
        self._models = [model for model in all_models().values() if model.family == family]
        self._condition: Condition | None = None
        self._outcomes: list[Fit | NotFitted] = []
        self.plots, self.no_fit, self.parameters = FitPlots(), NoFit(session), ParameterTable()
        self.model_choice, self.condition_choice = QComboBox(), QComboBox()
        self.model_choice.addItems([model.title for model in self._models])
        self.condition_choice.setMinimumContentsLength(12)
        self.condition_choice.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.pool = QCheckBox("Fit all conditions together")
        self._equation, self.notes = QLabel(), markup.pane()
        self._equation.setTextFormat(Qt.TextFormat.RichText)
        self._equation.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._equation.setStyleSheet("font-size: 12pt; padding: 6px")
        self._centre = QStackedWidget()
        self._arrange()

        self.model_choice.currentIndexChanged.connect(self.refresh)
        self.condition_choice.currentIndexChanged.connect(self._on_condition)
        self.pool.clicked.connect(lambda on: session.edit(lambda study: study.pooled(on)))
        self.plots.picked.connect(session.select)
        self.parameters.held.connect(lambda name, value: self._hold({name: value}))
        self.parameters.mistyped.connect(session.refuse)
        self.no_fit.release.connect(
            lambda: self._hold({p.name: None for p in self.model.parameters})
        )
        session.opened.connect(self._on_opened)

    @property
    def model(self) -> Model:
        return self._models[self.model_choice.currentIndex()]

    def draw(self, state: State) -> None:
        model, study = self.model, state.study
        every: list[Fit | NotFitted] = [*state.card.fits, *state.card.not_fitted]
        self._outcomes = [outcome for outcome in every if outcome.model == model.name]
        conditions = [outcome.condition for outcome in self._outcomes]
        index = conditions.index(self._condition) if self._condition in conditions else 0
        outcome = self._outcomes[index]
        self._condition = None if study.is_pooled else outcome.condition
        self._show_conditions(index, study.is_pooled)
        self._equation.setText(model.typeset)
        held = study.held(model.name, self._condition)
        self.parameters.setVisible(isinstance(outcome, Fit))
        if isinstance(outcome, Fit):
            self._centre.setCurrentWidget(self.plots)
            self.plots.draw(model, outcome, theme.marks(study), self.session.selection)
            self.parameters.show_fit(model, outcome, held)
            self.notes.setHtml(_notes(model, outcome))
        else:
            self._centre.setCurrentWidget(self.no_fit)
            self.no_fit.explain(model, outcome.reason, bool(held))
            self.notes.clear()

    def _arrange(self) -> None:
        self._centre.addWidget(self.plots)
        self._centre.addWidget(self.no_fit)
        side = QWidget()
        column = QVBoxLayout(side)
        column.setContentsMargins(6, 0, 0, 0)
        for widget in (
            self.model_choice,
            self.condition_choice,
            self.pool,
            self._equation,
            self.parameters,
        ):
            column.addWidget(widget)
        column.addWidget(self.notes, 1)
        splitter = QSplitter()
        splitter.setChildrenCollapsible(False)
        splitter.addWidget(self._centre)
        splitter.addWidget(side)
        splitter.setStretchFactor(0, 1)
        splitter.setSizes([740, 340])
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(splitter)

    def _show_conditions(self, index: int, pooled: bool) -> None:
        labels = [(outcome.condition or Condition()).label for outcome in self._outcomes]
        with QSignalBlocker(self.condition_choice):
            self.condition_choice.clear()
            self.condition_choice.addItems(["all conditions pooled"] if pooled else labels)
            self.condition_choice.setCurrentIndex(index)
        self.condition_choice.setEnabled(len(labels) > 1)
        self.pool.setChecked(pooled)
        self.pool.setVisible(pooled or len(labels) > 1)

    def _on_opened(self) -> None:
        """Start on a model that the data gives."""
        assert self.session.state
        fitted = {fit.model for fit in self.session.state.card.fits}
        first = next((i for i, model in enumerate(self._models) if model.name in fitted), 0)
        self._condition = None
        self.model_choice.setCurrentIndex(first)
        self.plots.show_all()

    def _on_condition(self, index: int) -> None:
        self._condition = self._outcomes[index].condition
        self.plots.show_all()
        self.refresh()

    def _hold(self, values: dict[str, float | None]) -> None:
        model, condition = self.model.name, self._condition
        self.session.edit(lambda study: study.hold(model, values, condition))


def _notes(model: Model, fit: Fit) -> str:
    return "".join(
        [
            markup.paragraph(f"{phrases.quality(fit)}."),
            markup.warnings(fit.warnings),
            markup.paragraph(f"{'; '.join(phrases.valid_range(fit))}.", "Valid for:"),
            *(markup.note(f"Also written {text}") for text in model.spellings(fit.values)),
            markup.note(fit.method),
        ]
    )
