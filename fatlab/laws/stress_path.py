"""Geometry of a periodic stress path. A row is (sxx, syy, szz, sxy, syz, sxz) in MPa."""

import itertools

import numpy as np

from fatlab.units import Array

LOAD = ("sigma_a", "sigma_m", "tau_a", "tau_m", "phase")
"""The arguments of `sinusoid`, under the names that tables and records give them."""
_INSTANTS = 720
_LATITUDES = 6
_METRIC = np.sqrt([0.5, 0.5, 0.5, 1, 1, 1])


def sinusoid(sigma_a: float, sigma_m: float, tau_a: float, tau_m: float, phase: float) -> Array:
    """One cycle of σ = σm + σa sin ωt with τ = τm + τa sin(ωt − phase); `phase` in degrees."""
    angle = np.linspace(0, 2 * np.pi, _INSTANTS, endpoint=False)
    path = np.zeros((_INSTANTS, 6))
    path[:, 0] = sigma_m + sigma_a * np.sin(angle)
    path[:, 3] = tau_m + tau_a * np.sin(angle - np.radians(phase if sigma_a else 0))
    return path


def hydrostatic(path: Array) -> Array:
    """p = tr σ / 3 at each instant, in MPa."""
    return path[:, :3].mean(axis=1)


def shakedown_centre(path: Array) -> tuple[Array, float]:
    """Centre z and radius k* (MPa) of the smallest hypersphere round the deviatoric path in √J2."""
    centre, radius = smallest_ball(_in_j2(path))
    return centre / _METRIC, radius


def _in_j2(path: Array) -> Array:
    """The deviator, in coordinates whose length is √J2."""
    deviator = path.copy()
    deviator[:, :3] -= hydrostatic(path)[:, None]
    return deviator * _METRIC


def half_chord(path: Array) -> float:
    """Half the longest chord of the deviatoric path in √J2, in MPa."""
    points = _in_j2(path - path.mean(axis=0))
    squares = (points**2).sum(axis=1)
    return float(np.sqrt(np.max(squares[:, None] + squares - 2 * points @ points.T)) / 2)


def rms_shear_amplitude(path: Array) -> float:
    """√⟨Ta²⟩ in MPa: √5 times the RMS resolved shear amplitude over all planes and directions.

    The quadrature is exact for sinusoids of one frequency.
    """
    heights, weights = np.polynomial.legendre.leggauss(_LATITUDES)
    turn = np.arange(2 * _LATITUDES) * np.pi / _LATITUDES
    z, phi, chi = (a.ravel() for a in np.meshgrid(heights, turn, turn[:_LATITUDES], indexing="ij"))
    r = np.sqrt(1 - z**2)
    normal = np.array([r * np.cos(phi), r * np.sin(phi), z])
    east = np.array([-np.sin(phi), np.cos(phi), 0 * z])
    direction = np.cos(chi) * east + np.sin(chi) * np.cross(normal, east, axis=0)
    i, j = [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]
    resolve = (normal[i] * direction[j] + normal[j] * direction[i]) * _METRIC[:, None] ** 2
    amplitudes = np.ptp(path @ resolve, axis=0) / 2
    return float(
        np.sqrt(5 * np.average(amplitudes**2, weights=np.repeat(weights, 2 * _LATITUDES**2)))
    )


def mesoscopic_shear(path: Array) -> Array:
    """τ at each instant, in MPa: half the spread of the principal values of σ(t) − z."""
    local = path - shakedown_centre(path)[0]
    principal = np.linalg.eigvalsh(local[:, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]])
    return (principal[:, 2] - principal[:, 0]) / 2


def smallest_ball(points: Array) -> tuple[Array, float]:
    """The exact smallest ball round `points`, for the few dimensions of a stress.

    The farthest point outside joins the points that hold the ball, until none is outside.
    The radius grows at each step, so this ends.
    """
    support, centre, radius = points[:1], points[0], 0.0
    while True:
        distance = np.linalg.norm(points - centre, axis=1)
        if distance.max() <= radius * (1 + 1e-12):
            return centre, radius
        support, next_centre, next_radius = _ball_through(points[distance.argmax()], support)
        if next_radius <= radius:
            return centre, float(distance.max())
        centre, radius = next_centre, next_radius


def _ball_through(point: Array, others: Array) -> tuple[Array, Array, float]:
    """The smallest ball with `point` on its surface and `others` within, and what holds it."""
    best = (others, point, np.inf)
    for size in range(1, len(others) + 1):
        for subset in itertools.combinations(others, size):
            edges = np.array(subset) - point
            centre = point + np.linalg.lstsq(edges, (edges**2).sum(axis=1) / 2, rcond=None)[0]
            reach = float(np.linalg.norm(np.vstack([point, others]) - centre, axis=1).max())
            if reach < best[2] * (1 - 1e-14):
                best = (np.vstack([point, *subset]), centre, reach)
    return best
