import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from fatlab.laws import loop
from fatlab.laws.plasticity import plastic_amplitude, response, stabilised_response
from tests.synthetic import STEEL_34CR, STEEL_304L, stress_along, triangle

laws = st.fixed_dictionaries(
    {
        "E": st.floats(5e4, 2.5e5),
        "sigma_y": st.floats(20, 1200),
        "C": st.floats(0, 2e5),
        "gamma": st.just(0.0) | st.floats(1, 2000),
    }
)
histories = st.lists(st.integers(-300, 300), min_size=1, max_size=10).filter(any)


@pytest.mark.parametrize(
    ("law", "amplitude", "plastic", "stress", "energy"),
    [
        (STEEL_304L, 0.002, 0.00107518, 160.9180, 0.485966),
        (STEEL_304L, 0.004, 0.00282069, 205.1994, 1.661143),
        (STEEL_34CR, 0.008, 0.00457097, 719.4104, 10.14862),
        (STEEL_34CR, 0.02, 0.01580217, 880.7041, 45.36566),
    ],
)
def test_the_stabilised_loop_has_its_closed_form(law, amplitude, plastic, stress, energy):
    values = [float(value) for value in law.values()]
    strain = triangle(amplitude, 30, points=8000)[0]
    last = slice(-14001, -6000)  # tip to tip
    cycled = response(strain, **law)[last]
    direct = stabilised_response(strain[last], *values)
    assert plastic_amplitude(amplitude, *values) == approx(plastic, rel=5e-6)
    for computed in (cycled, direct):
        assert (computed.max(), computed.min()) == approx((stress, -stress), abs=1e-4)
        assert loop.plastic_energy(strain[last], computed) == approx(energy, rel=2e-6)
        assert loop.plastic_strain_range(strain[last], computed) <= 2 * plastic * (1 + 1e-5)


def test_no_saturation_is_linear_kinematic_hardening():
    tangent = 174000 * 11000 / (174000 + 11000)
    expected = 167 + tangent * (0.01 - 167 / 174000)
    assert response([0.01, -0.01], 174000, 167, 11000, 0) == approx([expected, -expected])


@given(laws, histories)
def test_any_history_agrees_with_the_closed_form_branches(law, tips):
    strain = np.array(tips) * 1e-4
    assert response(strain, **law) == approx(stress_along(strain, **law), abs=0.01)


@given(laws, histories)
def test_the_step_size_does_not_matter(law, tips):
    coarse = np.array([0, *tips]) * 1e-4
    fine = np.interp(np.arange(7 * len(tips) + 1) / 7, np.arange(coarse.size), coarse)
    assert response(fine, **law)[::7] == approx(response(coarse, **law), abs=1e-6)
