"""Characteristic roots found numerically, as a check that shares no step with the closed form."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq

from helpers.inference.arrays import Array
from helpers.models.delay.model import DelayModel

Roots = NDArray[np.complex128]


def linearise(model: DelayModel) -> tuple[Array, Array]:
    """The matrices by which a small disturbance now, and a delay ago, drives its own change.

    The disturbance is relative to the equilibrium, so that the units of biomass drop out.
    """
    a, b, c, d, e, h = model.a, model.b, model.c, model.d, model.e, model.h
    x, y = model.equilibrium()
    now = np.array([[a - b * y - 2 * e * x, -b * y], [0, -c + d * x - 2 * h * y]])
    return now, np.array([[0, 0], [d * x, 0]])


def characteristic_roots(model: DelayModel, count: int = 6) -> Roots:
    """Up to ``count`` roots on or above the real axis, from the right.

    The prey's past is held at Chebyshev points, which turns the linear delay equation into an
    ordinary one. Newton's method then sharpens its eigenvalues and weeds out the false ones.
    """
    now, delayed = linearise(model)
    roots = np.linalg.eigvals(now + delayed).astype(complex)
    loop = now[0, 1] * delayed[1, 0]
    if model.tau > 0 and loop != 0:
        turns = model.tau * math.sqrt(-loop)
        if turns > 1e-9:
            size = min(14 + 2 * count + int(turns), 150)
            roots = np.append(roots, _eigenvalues(now, delayed, model.tau, size))
        roots = _sharpen(roots, now, loop, model.tau)
    roots = roots.real + 1j * abs(roots.imag)
    roots = roots[np.argsort(-roots.real)]
    repeated = np.tril(np.isclose(roots[:, None], roots, rtol=1e-6, atol=0), -1).any(axis=1)
    return roots[~repeated][:count]


def rightmost_root(model: DelayModel) -> complex:
    """The root that decides stability: a disturbance grows at its real part, per year.

    >>> round(rightmost_root(DelayModel(a=1, b=1, c=1, d=1, e=0.5, h=0, tau=0)).real, 3)
    -0.25
    """
    return complex(characteristic_roots(model, 1)[0])


def numerical_critical_delay(model: DelayModel, longest: float) -> float:
    """The delay at which the rightmost root crosses; infinite if it has not by ``longest``."""

    def growth(tau: float) -> float:
        return rightmost_root(model.with_delay(tau)).real

    if not model.coexists or growth(longest) <= 0:
        return math.inf
    return 0.0 if growth(0) >= 0 else float(brentq(growth, 0, longest))


def crossing_cosines(model: DelayModel, longest: float) -> tuple[float, float]:
    """cos ωτ where the numerical root crosses, and the (ω² − q)/r that it should equal."""
    tau = numerical_critical_delay(model, longest)
    omega = rightmost_root(model.with_delay(tau)).imag
    _, q, r = model.characteristic_coefficients()
    return math.cos(omega * tau), (omega**2 - q) / r


def _eigenvalues(now: Array, delayed: Array, tau: float, size: int) -> Roots:
    points = tau * (np.cos(np.pi * np.arange(size) / (size - 1)) - 1) / 2  # from 0 back to −τ
    weights = (-1.0) ** np.arange(size)
    weights[[0, -1]] /= 2
    derivative = np.outer(1 / weights, weights) / (points[:, None] - points + np.eye(size))
    derivative -= np.diag(derivative.sum(axis=1))
    matrix = np.zeros((size + 1, size + 1))  # the prey at each point, then the predator
    matrix[1:size, :size] = derivative[1:]
    matrix[0, [0, size]] = now[0]
    matrix[size, [size - 1, size]] = delayed[1, 0], now[1, 1]
    return np.linalg.eigvals(matrix).astype(complex)


def _sharpen(roots: Roots, now: Array, loop: float, tau: float) -> Roots:
    with np.errstate(all="ignore"):
        for _ in range(25):
            prey, predator = roots - now[0, 0], roots - now[1, 1]
            feedback = loop * np.exp(-roots * tau)
            step = (prey * predator - feedback) / (prey + predator + tau * feedback)
            roots = roots - step
        return roots[abs(step) <= 1e-7 * abs(roots) + 1e-14 * abs(now).max()]
