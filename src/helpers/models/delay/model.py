"""The delayed predator-prey model of Frank et al. (2021), and its closed-form theory."""

import math
from dataclasses import asdict, dataclass, replace
from typing import Literal

import pandas as pd

from helpers.errors import InputError
from helpers.inference.results import Tabular

WEEKS_PER_YEAR = 365.25 / 7

Regime = Literal["no coexistence", "stable at every delay", "stable", "critical", "unstable"]


@dataclass(frozen=True)
class DelayModel(Tabular):
    """Prey x and predator y, with time in years.

    x′ = a·x − b·x·y − e·x² and y′ = −c·y + d·x(t − tau)·y − h·y².

    >>> model = DelayModel(a=1, b=1, c=1, d=1, e=0.5, h=0, tau=0.2)
    >>> model.equilibrium()
    (1.0, 0.5)
    >>> model.regime
    'stable'
    """

    a: float
    b: float
    c: float
    d: float
    e: float
    h: float
    tau: float

    def __post_init__(self) -> None:
        for name, value in asdict(self).items():
            positive = name in ("a", "b", "c", "d")
            if not math.isfinite(value) or value < 0 or (positive and value == 0):
                expected = "above 0" if positive else "of at least 0"
                raise InputError(f"{name}: found {value}, expected a number {expected}.")
            object.__setattr__(self, name, float(value))

    def with_delay(self, tau: float) -> "DelayModel":
        """The same rates with another delay."""
        return replace(self, tau=tau)

    @property
    def coexists(self) -> bool:
        """Whether the prey, at its carrying capacity, can feed the predator: ad > ce."""
        return self.a * self.d > self.c * self.e

    def equilibrium(self) -> tuple[float, float]:
        """Prey and predator at coexistence, or the prey's capacity and 0 where there is none."""
        if not self.coexists:
            return self.a / self.e, 0.0
        shared = self.b * self.d + self.h * self.e
        return (
            (self.b * self.c + self.h * self.a) / shared,
            (self.a * self.d - self.c * self.e) / shared,
        )

    def characteristic_coefficients(self) -> tuple[float, float, float]:
        """p, q and r of λ² + pλ + q + r·exp(−λτ) = 0, at ``equilibrium()``."""
        x, y = self.equilibrium()
        if not self.coexists:  # the roots are −a and the predator's growth rate when rare
            decline = self.c - self.d * x
            return self.a + decline, self.a * decline, 0.0
        return self.e * x + self.h * y, self.h * self.e * x * y, self.b * self.d * x * y

    @property
    def regime(self) -> Regime:
        """What becomes of a small disturbance of coexistence."""
        if not self.coexists:
            return "no coexistence"
        critical = critical_delay(self)
        if math.isinf(critical):
            return "stable at every delay"
        if math.isclose(self.tau, critical):
            return "critical"
        return "stable" if self.tau < critical else "unstable"

    def to_frame(self) -> pd.DataFrame:
        """The parameters in one row."""
        return pd.DataFrame([asdict(self)])


def crossing_frequency(model: DelayModel) -> float:
    """The ω (radians a year) at which roots cross the imaginary axis; NaN if none ever does."""
    p, q, r = model.characteristic_coefficients()
    if q >= r or not model.coexists:
        return math.nan
    f, g = p**2 - 2 * q, r**2 - q**2
    # The positive root of z² + fz − g, in the form that does not cancel when g is small.
    return math.sqrt(2 * g / (f + math.sqrt(f**2 + 4 * g)))


def critical_delay(model: DelayModel, j: int = 0) -> float:
    """The delay (years) at which the j-th pair of roots turns unstable; infinite if none does.

    >>> round(critical_delay(DelayModel(a=1, b=1, c=1, d=1, e=0.5, h=0, tau=0)), 2)
    1.08
    """
    omega = crossing_frequency(model)
    if math.isnan(omega):
        return math.inf
    p, q, _ = model.characteristic_coefficients()
    # The angle with cosine (ω² − q)/r and sine pω/r; arccos loses digits near zero.
    return (math.atan2(p * omega, omega**2 - q) + 2 * math.pi * j) / omega


def crossing_speed(model: DelayModel) -> float:
    """d Re λ / dτ at the first critical delay (per year²); NaN if there is none."""
    omega, tau = crossing_frequency(model), critical_delay(model)
    if math.isnan(omega):
        return math.nan
    p, q, _ = model.characteristic_coefficients()
    root = 1j * omega
    delayed = -(root**2 + p * root + q)  # r·exp(−λτ), by the characteristic equation
    return (root * delayed / (2 * root + p - tau * delayed)).real
