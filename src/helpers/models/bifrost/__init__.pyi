from .fitting import BifrostFit, fit
from .model import Settings, Winters, suitability, winters
from .package import fit_package
from .refits import leave_one_out, resample_years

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
