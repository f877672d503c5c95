"""The Study, which the window, the command line and scripts all drive."""

import os
from collections.abc import Hashable, Mapping, Sequence
from pathlib import Path
from typing import Any

from fatlab._version import __version__
from fatlab.card.record import FORMAT, VERSION, Card, Material
from fatlab.errors import InputError
from fatlab.export.save import save_card
from fatlab.files import Progress, no_progress
from fatlab.fit.conditions import by_condition
from fatlab.fit.run import run_fit
from fatlab.laws.catalogue import all_models, model_named
from fatlab.laws.model import Model, Setting
from fatlab.laws.record import Condition, Fit, NotFitted
from fatlab.read.options import Options
from fatlab.reduce.campaign import Campaign, reduce_paths
from fatlab.reduce.specimen import Limit, Skipped, Specimen, Subject
from fatlab.study.edits import Choices, Choose, Edit, Hold, Name, Pool, Use
from fatlab.wording import listing

_MOST_CACHED = 64


class Study:
    """One material's specimens, the analyst's choices and the fits that follow from them.

    Make one with `Study.open`. It never changes: each edit returns a new Study, which
    recomputes only the fits that the edit touches.
    """

    def __init__(
        self, campaign: Campaign, choices: Choices, cache: dict[Hashable, Fit | NotFitted]
    ) -> None:
        self._campaign = campaign
        self._choices = choices
        self._cache = cache

    @classmethod
    def open(
        cls, *paths: str | os.PathLike[str], progress: Progress = no_progress, **options: Any
    ) -> "Study":
        """Read and reduce files and folders.

        `options` are the command line's flags for reading, such as `diameter=6` or
        `units={"strain": "%"}`. `progress(share, step)` cancels by raising.
        """
        campaign = reduce_paths([Path(path) for path in paths], Options(**options), progress)
        return cls(campaign, Choices(), {})

    @property
    def material(self) -> str:
        return self._choices.material(self._campaign.material)

    @property
    def specimens(self) -> tuple[Specimen, ...]:
        return self._campaign.specimens

    @property
    def limits(self) -> tuple[Limit, ...]:
        return self._campaign.limits

    @property
    def skipped(self) -> tuple[Skipped, ...]:
        return self._campaign.skipped

    @property
    def excluded(self) -> dict[str, str]:
        """The reason for each name that no fit uses. Invalid specimens start out here."""
        invalid = [s.name for s in (*self.specimens, *self.limits) if s.status == "invalid"]
        return self._choices.excluded(dict.fromkeys(invalid, "It is marked invalid."))

    @property
    def is_pooled(self) -> bool:
        return self._choices.pool

    def held(self, model: str, condition: Condition | None = None) -> dict[str, float]:
        return self._choices.held(model, condition)

    def model(self, name: str) -> Model:
        """A model's declaration, with the options chosen for it."""
        return model_named(name).configured(self._choices.options(name))

    def conditions(self, model: str) -> dict[Condition, list[Subject]]:
        """The specimens or limits of each condition that `model` keeps apart."""
        declared = self.model(model)
        return by_condition(self._subjects(declared), declared.splits)

    def named(self, material: str) -> "Study":
        return self._then(Name(material=material))

    def pooled(self, pool: bool = True) -> "Study":
        """Fit all conditions together, or apart again."""
        return self._then(Pool(pool=pool))

    def exclude(self, name: str, reason: str = "") -> "Study":
        return self._then(Use(name=self._known(name), reason=reason or "The analyst excluded it."))

    def include(self, name: str) -> "Study":
        return self._then(Use(name=self._known(name), reason=None))

    def with_options(self, model: str, options: Mapping[str, Setting]) -> "Study":
        """Set options of a model, by the names of the command line's flags."""
        model_named(model).configured(options)
        return self._then(*(Choose(model=model, option=n, value=v) for n, v in options.items()))

    def hold(
        self, model: str, values: Mapping[str, float | None], condition: Condition | None = None
    ) -> "Study":
        """Hold parameters at `values`, or free those given None; in one condition, or in all."""
        for name, value in values.items():
            spec = self.model(model).parameter(name)
            if value is not None:
                spec.check(value)
        return self._then(
            *(
                Hold(model=model, condition=condition, parameter=n, value=v)
                for n, v in values.items()
            )
        )

    def fit(self, model: str) -> list[Fit]:
        """One fit for each condition that gives one. Raises InputError if none does."""
        outcomes = self.outcomes(model)
        if fits := [outcome for outcome in outcomes if isinstance(outcome, Fit)]:
            return fits
        raise _refusal([outcome for outcome in outcomes if isinstance(outcome, NotFitted)])

    def outcomes(self, model: str) -> list[Fit | NotFitted]:
        """For each condition, its fit or the reason why there is none."""
        declared = self.model(model)
        return [self._outcome(declared, *group) for group in self._groups(declared)]

    def card(self, progress: Progress = no_progress) -> Card:
        """Every fit that the data supports, and the reason for each that it does not."""
        work = [
            (model, *group)
            for model in map(self.model, all_models())
            for group in self._groups(model)
        ]
        outcomes = []
        for index, (model, condition, subjects) in enumerate(work):
            progress(index / len(work), f"Fitting {model.name}")
            outcomes.append(self._outcome(model, condition, subjects))
        return Card(
            format=FORMAT,
            version=VERSION,
            material=Material(name=self.material),
            written_by=f"fatlab {__version__}",
            fits=tuple(outcome for outcome in outcomes if isinstance(outcome, Fit)),
            not_fitted=tuple(outcome for outcome in outcomes if isinstance(outcome, NotFitted)),
            specimens=tuple(specimen.result for specimen in self.specimens),
            limits=self.limits,
            skipped=self.skipped,
        )

    def export(self, *paths: str | os.PathLike[str], progress: Progress = no_progress) -> Card:
        """Write the card to each .json or .xlsx path. Refuses a card with no fit."""
        card = self.card(progress)
        if not card.fits:
            raise _refusal(card.not_fitted)
        for path in paths:
            progress(1, f"Writing {Path(path).name}")
            save_card(card, path, inputs=self._campaign.paths)
        return card

    def _then(self, *edits: Edit) -> "Study":
        return Study(self._campaign, self._choices.then(edits), self._cache)

    def _known(self, name: str) -> str:
        names = [subject.name for subject in (*self.specimens, *self.limits)]
        if name not in names:
            raise InputError(
                f"Nothing is named '{name}'.", f"Use one of: {listing(names, most=20)}."
            )
        return name

    def _subjects(self, model: Model) -> Sequence[Subject]:
        return self.limits if model.family == "limit" else self.specimens

    def _groups(self, model: Model) -> list[tuple[Condition | None, Sequence[Subject]]]:
        if self._choices.pool or not self._subjects(model):
            return [(None, self._subjects(model))]
        return list(self.conditions(model.name).items())

    def _outcome(
        self, model: Model, condition: Condition | None, subjects: Sequence[Subject]
    ) -> Fit | NotFitted:
        held, reasons = self._choices.held(model.name, condition), self.excluded
        excluded = {s.name: reasons[s.name] for s in subjects if s.name in reasons}
        key = (
            model.name,
            condition,
            *(frozenset(d.items()) for d in (model.settings, held, excluded)),
        )
        if (outcome := self._cache.pop(key, None)) is None:
            try:
                outcome = run_fit(model, condition, subjects, held, excluded)
            except InputError as error:
                outcome = NotFitted(model=model.name, condition=condition, reason=str(error))
        self._cache[key] = outcome
        if len(self._cache) > _MOST_CACHED:
            self._cache.pop(next(iter(self._cache)), None)
        return outcome


def _refusal(refused: Sequence[NotFitted]) -> InputError:
    if len(refused) == 1:
        return InputError(f"{refused[0].model} cannot be fitted.", refused[0].reason)
    return InputError(
        "Nothing can be fitted.", "".join(f"\n{r.title}: {r.reason}" for r in refused)
    )
