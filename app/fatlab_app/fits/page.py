"""One family of models: choose a model and a condition, see the fit, and steer it."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton, QSplitter, QStackedWidget, QVBoxLayout

from fatlab.files import Progress
from fatlab.laws.catalogue import all_models, model_of
from fatlab.laws.model import Family, Model, Setting
from fatlab.laws.record import Condition, Fit, NotFitted
from fatlab_app import markup
from fatlab_app.fits.no_fit import NoFit
from fatlab_app.fits.panel import Panel
from fatlab_app.fits.table_dialog import TableDialog
from fatlab_app.fits.views import Views
from fatlab_app.jobs import Job
from fatlab_app.page import Page
from fatlab_app.session import Session, State

if TYPE_CHECKING:
    from fatlab import Study

Outcomes = list[Fit | NotFitted]


class FitPage(Page):
    def __init__(self, session: Session, family: Family) -> None:
        super().__init__(session)
        self._models = [model for model in all_models().values() if model.family == family]
        self._condition: Condition | None = None
        self._settings: Mapping[str, Setting] = {}
        self._outcomes: Outcomes = []
        self._aside: tuple[Study, str, Outcomes] | None = None
        """The fits of a model that is not on the card, which are made only to be looked at."""
        self.views, self.no_fit, self.panel = Views(session), NoFit(session), Panel(self._models)
        self._waiting, self._centre = markup.label("Not fitted yet."), QStackedWidget()
        self.type_table = QPushButton("Type or paste a table…")
        self._arrange(family)
        panel = self.panel
        panel.model_choice.currentIndexChanged.connect(self._on_model)
        panel.condition_choice.currentIndexChanged.connect(self._on_condition)
        panel.pool.clicked.connect(lambda on: session.edit(lambda study: study.pooled(on)))
        panel.keep.clicked.connect(self._keep)
        panel.options.chosen.connect(lambda name, value: self._steer(options={name: value}))
        panel.parameters.held.connect(lambda name, value: self._steer(held={name: value}))
        for form in (panel.options, panel.parameters):
            form.mistyped.connect(session.refuse)
        self.views.tabs.currentChanged.connect(self.refresh)
        self.no_fit.release.connect(self._release)
        self.type_table.clicked.connect(lambda: TableDialog(self, session).open())
        session.opened.connect(self._on_opened)

    @property
    def model(self) -> Model:
        return self._models[self.panel.model_choice.currentIndex()]

    def draw(self, state: State) -> None:
        study, name = state.study, self.model.name
        every: Outcomes = [*state.card.fits, *state.card.not_fitted]
        self._outcomes = [outcome for outcome in every if outcome.model == name]
        on_card = isinstance(self._outcomes[0], Fit)
        if not on_card and study.is_optional(name):
            self._outcomes = self._off_card(study, name)
        conditions = [outcome.condition for outcome in self._outcomes]
        index = conditions.index(self._condition) if self._condition in conditions else 0
        outcome = self._outcomes[index] if self._outcomes else None
        if outcome:
            self._condition = None if study.is_pooled else outcome.condition
        fit = outcome if isinstance(outcome, Fit) else None
        model, held = model_of(fit) if fit else study.model(name), study.held(name, self._condition)
        self._settings = {o.name: model.settings[o.name] for o in model.options if not o.automatic}
        self.panel.show_conditions(
            [(c or Condition()).label for c in conditions], index, study.is_pooled
        )
        self.panel.show_fit(model, fit, held, on_card)
        self._centre.setCurrentWidget(
            self.views if fit else self.no_fit if outcome else self._waiting
        )
        if fit:
            self.views.draw(state, fit)
        elif isinstance(outcome, NotFitted):
            self.no_fit.explain(model, outcome.reason, bool(held))

    def _off_card(self, study: "Study", name: str) -> Outcomes:
        """Empty until they are made."""
        if self._aside and self._aside[:2] == (study, name):
            return self._aside[2]
        self._aside = aside = (study, name, list[Fit | NotFitted]())

        def work(progress: Progress) -> Outcomes:
            progress(0.5, f"Fitting {name}")
            return study.outcomes(name)

        def done(outcomes: Outcomes) -> None:
            aside[2].extend(outcomes)
            self.session.told.emit(f"{name} is not on the card")
            self.refresh()

        self.session.jobs.start(Job(work, done, self.session.refused.emit))
        return []

    def _arrange(self, family: Family) -> None:
        self._waiting.setAlignment(Qt.AlignmentFlag.AlignCenter)
        for widget in (self.views, self.no_fit, self._waiting):
            self._centre.addWidget(widget)
        self.panel.column.insertWidget(0, self.type_table)
        self.type_table.setVisible(family == "limit")
        splitter = QSplitter()
        splitter.setChildrenCollapsible(False)
        splitter.addWidget(self._centre)
        splitter.addWidget(self.panel)
        splitter.setStretchFactor(0, 1)
        splitter.setSizes([710, 370])
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(splitter)

    def _on_opened(self) -> None:
        """Start on a model that the data gives."""
        assert self.session.state
        fitted = {fit.model for fit in self.session.state.card.fits}
        first = next((i for i, model in enumerate(self._models) if model.name in fitted), 0)
        self._condition = None
        self.panel.model_choice.setCurrentIndex(first)
        self.views.plots.show_all()

    def _on_model(self) -> None:
        self._aside = None
        self.views.plots.show_all()
        self.refresh()

    def _on_condition(self, index: int) -> None:
        self._condition = self._outcomes[index].condition
        self.views.plots.show_all()
        self.refresh()

    def _steer(
        self,
        options: Mapping[str, Setting] | None = None,
        held: Mapping[str, float | None] | None = None,
    ) -> None:
        """The settings on show are fixed too, as a comparison may have chosen them."""
        name, condition = self.model.name, self._condition
        self._settings = settings = {**self._settings, **(options or {})}
        self.session.edit(
            lambda study: study.with_options(name, settings).hold(name, held or {}, condition)
        )

    def _release(self) -> None:
        assert self.session.state
        self._steer(
            held=dict.fromkeys(self.session.state.study.held(self.model.name, self._condition))
        )

    def _keep(self, keep: bool) -> None:
        name = self.model.name
        self.session.edit(lambda study: study.keep(name, keep))
