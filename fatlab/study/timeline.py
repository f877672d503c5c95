"""A study with the steps that can be undone and redone."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fatlab.study.study import Study

_MOST_STEPS = 200
Steps = tuple[tuple[str, "Study"], ...]
"""What each step did, and the study on its far side."""


@dataclass(frozen=True)
class Timeline:
    study: "Study"
    past: Steps = ()
    future: Steps = ()

    def then(self, study: "Study") -> "Timeline":
        """All that was done to make `study` of the present one is one step."""
        if not (done := study.history[len(self.study.history) :]):
            return self
        return Timeline(study, (*self.past, (done[-1].what, self.study))[-_MOST_STEPS:])

    def undo(self) -> "Timeline":
        if not self.past:
            return self
        what, earlier = self.past[-1]
        study = self.study.returned_to(earlier, f"Undo: {what}")
        return Timeline(study, self.past[:-1], (*self.future, (what, self.study)))

    def redo(self) -> "Timeline":
        if not self.future:
            return self
        what, later = self.future[-1]
        study = self.study.returned_to(later, f"Redo: {what}")
        return Timeline(study, (*self.past, (what, self.study)), self.future[:-1])

    def with_data_of(self, study: "Study") -> "Timeline":
        """New data from a watched folder is no step: an undo takes back choices, and keeps it."""
        if study is self.study:
            return self

        def moved(steps: Steps) -> Steps:
            return tuple(
                (what, each.on_data_of(study) if each.data is self.study.data else each)
                for what, each in steps
            )

        return replace(self, study=study, past=moved(self.past), future=moved(self.future))
