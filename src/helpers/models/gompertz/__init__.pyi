from .kalman import log_likelihood
from .posterior import Posterior, fit
from .predictive import error_correlation, predictive_checks, smooth
from .regression import burmann_test
from .simulation import simulate

__all__ = [
    "Posterior",
    "burmann_test",
    "error_correlation",
    "fit",
    "log_likelihood",
    "predictive_checks",
    "simulate",
    "smooth",
]
