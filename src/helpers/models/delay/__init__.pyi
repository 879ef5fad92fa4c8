from .cycles import bifurcation
from .fitting import DelayCurve, DelayFit, fit
from .model import (
    DelayModel,
    critical_delay,
    crossing_frequency,
    crossing_speed,
)
from .roots import characteristic_roots, rightmost_root
from .solver import Trajectory, solve
from .validation import Forecast, forecast, prey_correlation

__all__ = [
    "DelayCurve",
    "DelayFit",
    "DelayModel",
    "Forecast",
    "Trajectory",
    "bifurcation",
    "characteristic_roots",
    "critical_delay",
    "crossing_frequency",
    "crossing_speed",
    "fit",
    "forecast",
    "prey_correlation",
    "rightmost_root",
    "solve",
]
