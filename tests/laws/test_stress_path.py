import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize

from fatlab.laws import stress_path
from fatlab.laws.models import dang_van

A, B = 3 * (320 / 540 - 0.5), 320


@pytest.mark.parametrize(
    ("sigma_a", "sigma_m", "tau_a", "phase", "radius", "usage", "danger"),
    [
        (400, 0, 200, 0, 305.505, 0.99962, 0.99958),
        (400, 0, 200, 90, 230.940, 0.74074, 0.70681),
        (300, 200, 150, 60, 199.426, 0.70919, 0.66330),
    ],
)
def test_dang_van_on_bending_with_torsion(sigma_a, sigma_m, tau_a, phase, radius, usage, danger):
    path = stress_path.sinusoid(sigma_a, sigma_m, tau_a, 0, phase)
    shear, pressure = stress_path.mesoscopic_shear(path), stress_path.hydrostatic(path)
    assert stress_path.shakedown_centre(path)[1] == approx(radius, abs=2e-3)
    assert dang_van.usage(shear, pressure, A, B).max() == approx(usage, abs=1e-5)
    assert dang_van.danger(shear, pressure, A, B) == approx(danger, abs=1e-5)


def test_the_hypersphere_is_not_the_longest_chord():
    assert stress_path.shakedown_centre(300 * np.eye(3, 6))[1] == approx(173.205, abs=1e-3)


def test_pressure_beyond_the_line_is_failure_not_a_negative_danger():
    assert dang_van.danger(np.array([10.0]), np.array([2000.0]), A, B) == np.inf


@given(st.lists(st.lists(st.integers(-9, 9), min_size=5, max_size=5), min_size=1, max_size=12))
def test_a_ball_is_smallest_when_its_centre_lies_among_the_points_that_touch_it(rows):
    points = np.array(rows, dtype=float)
    centre, radius = stress_path.smallest_ball(points)
    distance = np.linalg.norm(points - centre, axis=1)
    touching = points[distance > radius - 1e-7]
    assert distance.max() <= radius + 1e-9
    weights = np.vstack([touching.T, np.ones(len(touching))])
    assert optimize.nnls(weights, np.append(centre, 1))[1] < 1e-6
