"""What the life models share: which specimens serve, and how well lives are predicted."""

from collections.abc import Sequence

import numpy as np

from fatlab.errors import InputError
from fatlab.fit.parts import r_squared, rms
from fatlab.laws.model import Model, Quantity
from fatlab.laws.quantities import LIFE_RESIDUAL, PREDICTED_LIFE
from fatlab.laws.record import Quality
from fatlab.reduce.specimen import Specimen
from fatlab.units import Array, Mask
from fatlab.wording import count, listing

_SAME_LEVEL = 1.05
_FAR_OFF = 4.0
_MEAN_STRESS = 0.25
LARGEST_EXPONENT = 100.0


def value_of(specimen: Specimen, quantity: Quantity) -> float | None:
    owner = specimen if hasattr(specimen, quantity.name) else specimen.midlife
    return getattr(owner, quantity.name, None)


def columns_of(specimens: Sequence[Specimen], quantities: Sequence[Quantity]) -> dict[str, Array]:
    return {q.name: np.array([value_of(s, q) for s in specimens], dtype=float) for q in quantities}


def lacks(specimen: Specimen, levels: Sequence[Quantity]) -> str | None:
    """Why the specimen gives no point on a curve of these quantities, if it gives none."""
    if specimen.life is None:
        return "It has no life."
    if specimen.variable_amplitude:
        return "Its amplitude changes during the test."
    for level in levels:
        name = level.title[0].lower() + level.title[1:]
        if (value := value_of(specimen, level)) is None:
            return f"Its {name} is not known."
        if value <= 0:
            return f"Its {name} is not positive."
    return None


def check_levels(model: Model, failed: Sequence[Specimen], level: Array, needed: int) -> None:
    """Refuse unless there are `needed` failures, and two of them at different levels."""
    if len(failed) < needed:
        names = f" ({failed[0].name})" if failed else ""
        raise InputError(f"It has {count(len(failed), 'failed specimen')}{names}.", model.needs)
    ranges = [specimen.midlife.strain_range or np.nan for specimen in failed]
    one_range = np.max(ranges) < _SAME_LEVEL * np.min(ranges) and level.max() < 3 * level.min()
    if needed > 1 and (one_range or level.max() < _SAME_LEVEL * level.min()):
        raise InputError("All the failed specimens were tested at one level.", model.needs)


def no_trend(model: Model) -> InputError:
    return InputError(
        "The lives hardly change with the level, so no curve follows from them.",
        f"Check the lives and widen the range of levels. {model.needs}",
    )


def judged(life: Array, log_predicted: Array, failed: Mask) -> tuple[dict[str, Array], Quality]:
    """The columns of predicted life and residual, and the quality over the failures."""
    residual = np.log10(life) - log_predicted
    shown = np.where(np.abs(log_predicted) < LARGEST_EXPONENT, log_predicted, np.nan)
    quality = Quality(
        n=life.size,
        rmse=rms(residual[failed]),
        r2=r_squared(np.log10(life[failed]), residual[failed]),
        within_factor_two=float(np.mean(np.abs(residual[failed]) <= np.log10(2))),
    )
    return {PREDICTED_LIFE.name: 10**shown, LIFE_RESIDUAL.name: residual}, quality


def far_off(specimens: Sequence[Specimen], residual: Array) -> list[str]:
    names = [
        specimen.name
        for specimen, off in zip(specimens, residual, strict=True)
        if (off if specimen.runout else abs(off)) > np.log10(_FAR_OFF)
    ]
    text = f"The life of {listing(names, most=6)} is off the curve by more than a factor of 4."
    return [text] if names else []


def cautions(specimens: Sequence[Specimen], freedom: int) -> list[str]:
    warnings = []
    if freedom < 1:
        warnings.append(
            "The curve passes exactly through its failed specimens, so their scatter is unknown "
            "and there are no intervals. Test more specimens."
        )
    elif freedom < 3:
        warnings.append(
            f"The scatter rests on {count(freedom, 'degree')} of freedom. Test more specimens."
        )
    if loaded := [s.name for s in specimens if abs(_mean_share(s)) > _MEAN_STRESS]:
        warnings.append(
            f"The mean stress of {listing(loaded, most=6)} is over "
            f"{100 * _MEAN_STRESS:g} % of the amplitude. The curve has no term for it."
        )
    return warnings


def _mean_share(specimen: Specimen) -> float:
    high, low = specimen.midlife.stress_max, specimen.midlife.stress_min
    return (high + low) / (high - low) if high is not None and low is not None and high > low else 0
