"""A simulation, an export and a design check read a condition alike."""

import pytest
from pytest import approx

from fatlab import InputError, assess_load, simulate
from fatlab.export.solvers import export_card
from tests.cards import CASE_A, card, fit

USES = {
    "simulate": lambda own, text: simulate(own, [1e-4], condition=text).stress[0] / 1e-4,
    "export": lambda own, text: float(
        export_card(own, "ansys", condition=text).split("MP,EX,1,")[1].split()[0]
    ),
    "assess": lambda own, text: (
        assess_load(own, criterion="shakedown", condition=text, sinusoid={"eps_a": 1e-4}).column(
            "stress_range"
        )[0]
        / 2e-4
    ),
}
"""Each gives the modulus of the fit that it chose."""
CARD = card(
    fit(CASE_A | {"E": 1e5}, condition={"temperature": -20, "heat": "12", "load_ratio": 0.1}),
    fit(CASE_A | {"E": 2e5}, condition={"temperature": 850, "heat": "A-7", "hold": 600}),
)


@pytest.mark.parametrize("use", USES.values(), ids=USES)
def test_whole_words_choose_a_fit(use):
    for text in ("heat 12", "R=0.1", "-20 °C", "-20C, HEAT 12"):
        assert use(CARD, text) == approx(1e5)
    for text in ("850", "850c", "hold 600 s, 850 °C", "a-7"):
        assert use(CARD, text) == approx(2e5)


@pytest.mark.parametrize("use", USES.values(), ids=USES)
@pytest.mark.parametrize("text", ["heat 1", "heat A", "R = 0", "hold 60", "20 °C", "85", "50 °C"])
def test_a_piece_of_a_word_chooses_none(use, text):
    with pytest.raises(InputError, match="No fit matches"):
        use(CARD, text)
