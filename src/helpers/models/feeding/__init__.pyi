from .curves import eaten
from .fitting import TrialFit, compare, fit, groups
from .studies import bootstrap, coverage, design_errors, simulate

__all__ = [
    "TrialFit",
    "bootstrap",
    "compare",
    "coverage",
    "design_errors",
    "eaten",
    "fit",
    "groups",
    "simulate",
]
