"""Which further figures and tables a fit or a card has."""

import functools
from collections.abc import Callable, Sequence

from fatlab.card.record import Card
from fatlab.export.views import listings
from fatlab.export.views.shapes import Figure, Listing
from fatlab.laws.catalogue import model_of
from fatlab.laws.record import Fit
from fatlab.reduce.specimen import Specimen


def figures(fit: Fit, card: Card, specimens: Sequence[Specimen]) -> dict[str, Callable[[], Figure]]:
    """By title. Each is computed when it is called for."""
    from fatlab.export.views import plasticity

    if not model_of(fit).fitter.startswith("plasticity"):
        return {}
    makers = {
        "Cyclic curve": plasticity.curve,
        "Peaks": plasticity.peaks,
        "Backstresses": plasticity.shares,
    }
    return {title: functools.partial(make, fit, specimens) for title, make in makers.items()}


def of_fit(fit: Fit) -> list[Listing]:
    found = [listings.correlations(fit) if model_of(fit).family == "plasticity" else None]
    return [listing for listing in found if listing]


def of_card(card: Card, family: str | None = None) -> list[Listing]:
    found = [listings.comparison(c) for c in card.comparisons if family in (None, c.family)]
    if family in (None, "plasticity"):
        found += map(listings.temperatures, card.temperature_tables)
    return found
