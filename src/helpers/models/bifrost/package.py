"""What the institute's R package computes, which is not quite what the documentation says."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from helpers.inference.arrays import Array
from helpers.inference.likelihood import Fit, Parameter, maximize
from helpers.models.bifrost.model import WEIGHT_EXPONENT


def fit_package(stored: Mapping[str, Any]) -> Fit:
    """Fit the package's variant to the arrays of ``upstream.bifrost_package()``, in their units."""
    years, ages = stored["Nco"].shape
    months = np.arange(3)[
        :, None, None
    ]  # counted from 0, so the first month has cod growing in number
    survival = np.exp(-(months - 0.5) * (stored["Fco"] + stored["Mco"]) / 12)
    exposed = stored["Nco"] * (1 - stored["Oco"]) * (1 - stored["SV"]) * survival
    position = np.maximum(np.arange(1, ages + 1) - 2, 0) / 8.5
    suited = 6 * position * (1 - position)  # the Beta(2, 2) density
    ability = (exposed * suited * stored["Wco"] ** WEIGHT_EXPONENT).sum(axis=2)
    empirical = (exposed * stored["Cco"][:years]).sum(axis=(0, 2))
    stock = (stored["Nmc"] * stored["Wmc"]).sum(axis=1) * np.exp(-3 * stored["p3"] / 12)

    def residuals(c_max: float, c_half: float) -> Array:
        total, surviving = np.zeros(years), np.ones(years)
        for monthly_ability in ability:
            biomass = stock * surviving  # only the previous month's mortality is applied
            eaten = c_max * monthly_ability * biomass / (c_half + biomass)
            total, surviving = total + eaten, 1 - eaten / biomass
        return empirical - total

    parameters = [
        Parameter.positive("c_max", empirical.sum() / ability.sum()),
        Parameter.positive("c_half", float(np.median(stock))),
    ]
    return maximize(residuals, parameters)
