"""The Study, which the window, the command line and scripts all drive."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from fatlab.card.record import Card
from fatlab.errors import InputError
from fatlab.export.phrases import refusals
from fatlab.export.save import save_card
from fatlab.files import Progress, no_progress
from fatlab.fit.conditions import by_condition
from fatlab.laws.catalogue import model_named
from fatlab.laws.model import Model, Setting
from fatlab.laws.record import Condition, Fit, NotFitted, PoolingTest, TemperatureTable
from fatlab.read.options import Options
from fatlab.reduce.campaign import reduce_paths
from fatlab.reduce.specimen import Limit, Skipped, Specimen, Subject
from fatlab.study.assembly import assemble
from fatlab.study.edits import Attach, Choices, Choose, Edit, Hold, Keep, Name, Pool, Use
from fatlab.study.fitting import Fitting
from fatlab.study.life import pooling_tests
from fatlab.study.plasticity import temperature_tables
from fatlab.wording import listing


class Study:
    """One material's specimens, the analyst's choices and the fits that follow from them.

    Make one with `Study.open`. It never changes: each edit returns a new Study, which
    recomputes only the fits that the edit touches.
    """

    def __init__(self, fitting: Fitting) -> None:
        self._fitting = fitting
        self._campaign, self._choices = fitting.campaign, fitting.choices

    @classmethod
    def open(
        cls, *paths: str | os.PathLike[str], progress: Progress = no_progress, **options: Any
    ) -> "Study":
        """Read and reduce files and folders.

        `options` are the command line's flags for reading, such as `diameter=6` or
        `units={"strain": "%"}`. `progress(share, step)` cancels by raising.
        """
        campaign = reduce_paths([Path(path) for path in paths], Options(**options), progress)
        return cls(Fitting(campaign, Choices(), {}))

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
    def sources(self) -> tuple[Path, ...]:
        return tuple(self._campaign.paths)

    @property
    def excluded(self) -> dict[str, str]:
        """The reason for each name that no fit uses. Invalid specimens start out here."""
        return self._fitting.excluded

    @property
    def is_pooled(self) -> bool:
        return self._choices.pool

    def held(self, model: str, condition: Condition | None = None) -> dict[str, float]:
        return self._choices.held(model, condition)

    def is_optional(self, model: str) -> bool:
        """Whether the card may leave the model out although the data would give it."""
        kept = self._choices.kept(model)
        return kept is False or (kept is None and model_named(model).only_if_chosen)

    def model(self, name: str) -> Model:
        """A model's declaration, with the options chosen for it."""
        return self._fitting.model(name)

    def conditions(self, model: str) -> dict[Condition, list[Subject]]:
        """The specimens or limits of each condition that `model` keeps apart."""
        declared = self.model(model)
        return by_condition(self._fitting.subjects(declared), declared.splits)

    def named(self, material: str) -> "Study":
        return self._then(Name(material=material))

    def pooled(self, pool: bool = True) -> "Study":
        """Fit all conditions together, or apart again."""
        return self._then(Pool(pool=pool))

    def exclude(self, name: str, reason: str = "") -> "Study":
        return self._then(Use(name=self._known(name), reason=reason or "The analyst excluded it."))

    def include(self, name: str) -> "Study":
        return self._then(Use(name=self._known(name), reason=None))

    def keep(self, model: str, keep: bool = True) -> "Study":
        """Put a model's fits on the card, or take them off it."""
        return self._then(Keep(model=model_named(model).name, keep=keep))

    def attach(self, fit: Fit) -> "Study":
        return self._then(Attach(fit=fit))

    def with_options(self, model: str, options: Mapping[str, Setting]) -> "Study":
        """Set options of a model, by the names of the command line's flags."""
        model_named(model).configured(options)
        return self._then(*(Choose(model=model, option=n, value=v) for n, v in options.items()))

    def hold(
        self, model: str, values: Mapping[str, float | None], condition: Condition | None = None
    ) -> "Study":
        """Hold parameters at `values`, or free those given None; in one condition, or in all."""
        for name, value in values.items():
            if value is not None:
                self.model(model).parameter(name).check(value)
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
        return self._fitting.outcomes(self.model(model))

    def temperature_tables(self, model: str) -> list[TemperatureTable]:
        """A plasticity law's parameters against temperature, fitted to be interpolated."""
        return temperature_tables(self._fitting, self.model(model))

    def pooling_tests(self, model: str) -> list[PoolingTest]:
        """Whether a life law's conditions fall on one curve; empty where that cannot be tested."""
        return pooling_tests(self._fitting, self.model(model))

    def card(self, progress: Progress = no_progress) -> Card:
        """Every fit that the data supports, and the reason for each that it does not."""
        return assemble(self._fitting, progress)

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
        return Study(replace(self._fitting, choices=self._choices.then(edits)))

    def _known(self, name: str) -> str:
        names = [subject.name for subject in (*self.specimens, *self.limits)]
        if name not in names:
            raise InputError(
                f"Nothing is named '{name}'.", f"Use one of: {listing(names, most=20)}."
            )
        return name


def _refusal(refused: Sequence[NotFitted]) -> InputError:
    if len(refused) == 1:
        return InputError(f"{refused[0].model} cannot be fitted.", refused[0].reason)
    return InputError("Nothing can be fitted.", "".join(f"\n{line}" for line in refusals(refused)))
