from .fitting import BifrostFit, fit, leave_one_out, resample_years
from .model import Settings, Winters, suitability, winters
from .package import fit_package

__all__ = [
    "BifrostFit",
    "Settings",
    "Winters",
    "fit",
    "fit_package",
    "leave_one_out",
    "resample_years",
    "suitability",
    "winters",
]
