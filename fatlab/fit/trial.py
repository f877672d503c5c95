"""A fit's law with other values, against the same data, quickly enough to follow a slider."""

from collections.abc import Callable, Sequence

from fatlab.fit.parts import Held, rms
from fatlab.laws.catalogue import model_of
from fatlab.laws.model import Values
from fatlab.laws.record import Fit
from fatlab.laws.trial import Trial
from fatlab.reduce.specimen import Specimen


def by_holding(fit: Fit, fit_holding: Callable[[Held], Fit]) -> Callable[[Values], Trial]:
    names = [spec.name for spec in model_of(fit).parameters if spec.can_be_held]
    return lambda values: Trial.of(fit_holding({name: values[name] for name in names}))


def by_integrating(fit: Fit, specimens: Sequence[Specimen]) -> Callable[[Values], Trial]:
    from fatlab.fit.plasticity.calibration import problem_of
    from fatlab.fit.plasticity.identify import paths_of
    from fatlab.laws.response import vector

    model, names = model_of(fit), [points.specimen for points in fit.points]
    named = {specimen.name: specimen for specimen in specimens}
    problem = problem_of(model, [named[name] for name in names])

    def trial(values: Values) -> Trial:
        residual = problem.residual(vector(values))
        columns = dict(zip(names, paths_of(model, problem, residual), strict=True))
        return Trial(columns, [None], rms(residual))

    return trial
