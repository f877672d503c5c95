"""Geometry of a periodic stress path. A row is (sxx, syy, szz, sxy, syz, sxz) in MPa."""

import itertools

import numpy as np

from fatlab.units import Array

_INSTANTS = 720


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
    deviator = path.copy()
    deviator[:, :3] -= hydrostatic(path)[:, None]
    metric = np.sqrt([0.5, 0.5, 0.5, 1, 1, 1])
    centre, radius = smallest_ball(deviator * metric)
    return centre / metric, radius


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
