"""Fits under a set of choices, each computed once."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from fatlab.errors import InputError
from fatlab.fit.conditions import by_condition
from fatlab.fit.run import run_fit
from fatlab.laws.catalogue import model_named
from fatlab.laws.model import Model, Setting
from fatlab.laws.record import Condition, Fit, NotFitted
from fatlab.reduce.campaign import Campaign
from fatlab.reduce.specimen import Subject
from fatlab.study.edits import Choices

T = TypeVar("T")
Group = tuple[Condition | None, Sequence[Subject]]
"""A condition, or None where conditions are pooled, and its subjects."""
Outcome = Fit | NotFitted

_MOST_CACHED = 400


@dataclass(frozen=True)
class Fitting:
    campaign: Campaign
    choices: Choices
    cache: dict[Hashable, Any]
    """Shared by the studies of one campaign. A key holds all that its result depends on."""

    @property
    def excluded(self) -> dict[str, str]:
        subjects = (*self.campaign.specimens, *self.campaign.limits)
        invalid = [subject.name for subject in subjects if subject.status == "invalid"]
        return self.choices.excluded(dict.fromkeys(invalid, "It is marked invalid."))

    def model(self, name: str, options: Mapping[str, Setting] | None = None) -> Model:
        return model_named(name).configured({**self.choices.options(name), **(options or {})})

    def subjects(self, model: Model) -> Sequence[Subject]:
        if not model.from_limits:
            return self.campaign.specimens
        single = [s for s in self.campaign.specimens if s.load and (s.life or s.outcome_stated)]
        return [*self.campaign.limits, *single]

    def groups(self, model: Model) -> list[Group]:
        subjects = self.subjects(model)
        if self.choices.pool or not subjects:
            return [(None, subjects)]
        return list(by_condition(subjects, model.splits).items())

    def outcome(self, model: Model, group: Group) -> Outcome:
        condition, subjects = group
        held, reasons = self.choices.held(model.name, condition), self.excluded
        excluded = {s.name: reasons[s.name] for s in subjects if s.name in reasons}

        def compute() -> Outcome:
            try:
                return run_fit(model, condition, subjects, held, excluded)
            except InputError as error:
                return NotFitted(model=model.name, condition=condition, reason=str(error))

        inputs = (frozenset(part.items()) for part in (model.settings, held, excluded))
        return self.once((model.name, condition, *inputs), compute)

    def outcomes(self, model: Model) -> list[Outcome]:
        return [self.outcome(model, group) for group in self.groups(model)]

    def once(self, key: Hashable, compute: Callable[[], T]) -> T:
        result = self.cache.pop(key) if key in self.cache else compute()
        self.cache[key] = result
        if len(self.cache) > _MOST_CACHED:
            self.cache.pop(next(iter(self.cache)), None)
        return result
