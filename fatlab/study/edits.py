"""The analyst's choices, as small values that can be stored and replayed."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

from fatlab.laws.model import Setting
from fatlab.laws.record import Condition, Fit, Record


class Use(Record):
    """Leave a specimen or a limit out of every fit, with a reason, or take it in with none."""

    edit: Literal["use"] = "use"
    name: str
    reason: str | None


class Hold(Record):
    """Hold a parameter at a value, or free it with none; in one condition, or in all with none."""

    edit: Literal["hold"] = "hold"
    model: str
    condition: Condition | None
    parameter: str
    value: float | None


class Choose(Record):
    edit: Literal["choose"] = "choose"
    model: str
    option: str
    value: Setting


class Keep(Record):
    """Put a model's fits on the card, or take them off it."""

    edit: Literal["keep"] = "keep"
    model: str
    keep: bool


class Pool(Record):
    edit: Literal["pool"] = "pool"
    pool: bool


class Name(Record):
    edit: Literal["name"] = "name"
    material: str


class Attach(Record):
    """Keep a fit that was made apart from the study, in place of any of its model and condition."""

    edit: Literal["attach"] = "attach"
    fit: Fit


Edit = Use | Hold | Choose | Keep | Pool | Name | Attach


_SHARED = ("history", "one_gamma")
"""Options of all the plasticity laws, which say nothing of the law that is wanted."""


@dataclass(frozen=True)
class Choices:
    """What a series of edits comes to. A later edit overrules an earlier one."""

    edits: tuple[Edit, ...] = ()

    def then(self, edits: Iterable[Edit]) -> "Choices":
        return Choices((*self.edits, *edits))

    @property
    def pool(self) -> bool:
        return next((edit.pool for edit in reversed(self.edits) if isinstance(edit, Pool)), False)

    def material(self, default: str) -> str:
        return next((e.material for e in reversed(self.edits) if isinstance(e, Name)), default)

    def excluded(self, default: Mapping[str, str]) -> dict[str, str]:
        reasons = {**default, **{e.name: e.reason for e in self.edits if isinstance(e, Use)}}
        return {name: reason for name, reason in reasons.items() if reason}

    def kept(self, model: str) -> bool | None:
        """None where the analyst has not touched the model. Steering one keeps it."""
        edits = [e for e in self.edits if isinstance(e, Keep | Hold | Choose) and e.model == model]
        said = [edit.keep for edit in edits if isinstance(edit, Keep)]
        steered = any(not (isinstance(e, Choose) and e.option in _SHARED) for e in edits)
        return said[-1] if said else steered or None

    @property
    def attached(self) -> list[Fit]:
        fits = (edit.fit for edit in self.edits if isinstance(edit, Attach))
        return list({(fit.model, fit.condition): fit for fit in fits}.values())

    def options(self, model: str) -> dict[str, Setting]:
        return {e.option: e.value for e in self.edits if isinstance(e, Choose) and e.model == model}

    def held(self, model: str, condition: Condition | None) -> dict[str, float]:
        values = {
            edit.parameter: edit.value
            for edit in self.edits
            if isinstance(edit, Hold)
            and edit.model == model
            and edit.condition in (None, condition)
        }
        return {name: value for name, value in values.items() if value is not None}
