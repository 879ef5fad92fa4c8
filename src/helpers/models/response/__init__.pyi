from .curves import Response, temperature_limits
from .evidence import Comparison, autocorrelation, compare, gain_without_each_year
from .fitting import ResponseFit, fit, interference_test, split
from .prediction import coverage, envelope, log_error, naive_log_error
from .refits import Refits, permutation_test, stochastic_temperature

__all__ = [
    "Comparison",
    "Refits",
    "Response",
    "ResponseFit",
    "autocorrelation",
    "compare",
    "coverage",
    "envelope",
    "fit",
    "gain_without_each_year",
    "interference_test",
    "log_error",
    "naive_log_error",
    "permutation_test",
    "split",
    "stochastic_temperature",
    "temperature_limits",
]
