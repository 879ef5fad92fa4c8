"""The names of the model's parameters, and the step from one year to the next that they define."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from helpers.errors import InputError
from helpers.inference.arrays import Array
from helpers.models.gompertz.series import CLIMATE, SPECIES, Species

# A number for each name, or an array with one for each draw.
Parameters: TypeAlias = Mapping[str, ArrayLike] | pd.DataFrame | pd.Series


def other(species: Species) -> Species:
    """The prey of the predator, and the predator of the prey."""
    return "prey" if species == "predator" else "predator"


def switch_of(parameters: Parameters) -> Species | None:
    """The species whose equation has a threshold, if any."""
    return next((name for name in SPECIES if f"{name}.intercept_above" in parameters), None)


def names(switch: Species | None, covariates: tuple[str, ...] = CLIMATE) -> list[str]:
    """The parameters of a model, in the order of its tables."""
    found = []
    for species in SPECIES:
        regimes = ("_below", "_above") if species == switch else ("",)
        terms = [*(f"intercept{r}" for r in regimes), "self"]
        terms += [*(f"{other(species)}{r}" for r in regimes), *covariates]
        found += [f"{species}.{term}" for term in terms]
    return found + [f"{s}.{term}" for term in ("sd_obs", "variance_ratio") for s in SPECIES]


@dataclass(frozen=True)
class Dynamics:
    """Parameters as arrays indexed [draw, species]; those that can switch have [regime] first."""

    intercept: Array
    cross: Array
    own: Array
    temperature: Array
    nao: Array
    sd_obs: Array
    sd_process: Array
    threshold: Array
    switch: Species

    @classmethod
    def from_parameters(cls, parameters: Parameters) -> "Dynamics":
        """Read named parameters. A climate effect that is not named is zero."""
        switch = switch_of(parameters)
        needed = names(switch, ()) + ["threshold"] * (switch is not None)
        if absent := [name for name in needed if name not in parameters]:
            raise InputError(f"These parameters have no value: {', '.join(absent)}.")
        shape = np.broadcast_shapes((1,), *(np.shape(parameters[name]) for name in needed))

        def column(name: str, default: float = 0.0) -> Array:
            return np.broadcast_to(np.asarray(parameters.get(name, default), float), shape)

        def pair(term: str, regime: str = "") -> Array:
            labels = (
                f"{s}.{term.format(other(s))}{regime if s == switch else ''}" for s in SPECIES
            )
            return np.column_stack([column(label) for label in labels])

        return cls(
            np.array([pair("intercept", "_below"), pair("intercept", "_above")]),
            np.array([pair("{}", "_below"), pair("{}", "_above")]),
            pair("self"),
            pair("temperature"),
            pair("nao"),
            pair("sd_obs"),
            pair("sd_obs") * np.sqrt(pair("variance_ratio")),
            column("threshold", np.inf),
            switch or "predator",
        )

    def terms(self, driver: ArrayLike, forcing: Array) -> tuple[Array, Array]:
        """One year's constant term, and the effect of the other species, in the driver's regime."""
        above = (np.asarray(driver) >= self.threshold)[:, None]
        push = np.where(above, self.intercept[1], self.intercept[0])
        push = push + self.temperature * forcing[0] + self.nao * forcing[1]
        return push, np.where(above, self.cross[1], self.cross[0])
