"""Estimate C_max and C½."""

import dataclasses
import functools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from helpers.errors import InputError
from helpers.inference import profile
from helpers.inference.arrays import Array
from helpers.inference.checks import FitCheck
from helpers.inference.likelihood import Fit, Parameter, maximize
from helpers.inference.results import Tabular, parameter_frame
from helpers.models.bifrost.model import FEWEST_YEARS, Settings, Winters, graze

DEFAULTS = Settings()
GRID = np.exp(np.mgrid[-2:6:60j, -7:8:40j]).reshape(2, -1, 1)  # multiples of the typical values


@dataclass(frozen=True)
class BifrostFit(Tabular):
    """A fit of the yearly totals. ``settings`` has the suitability, estimated or given."""

    c_max: float
    c_half: float
    settings: Settings
    log_scale: bool
    winters: Winters = dataclasses.field(repr=False)
    likelihood: Fit = dataclasses.field(repr=False)

    @property
    def sse(self) -> float:
        """The sum of squares, in (thousand tonnes)² or on the log scale."""
        return self.likelihood.sse

    @property
    def check(self) -> FitCheck:
        """Whether the fit can be trusted."""
        return self.likelihood.check

    @property
    def explained(self) -> float:
        """The share of the variance between years that the fit explains, on its own scale."""
        empirical = self.winters.empirical_kt(self.settings)
        total = np.var(np.log(empirical) if self.log_scale else empirical) * len(empirical)
        return (
            float(1 - self.sse / total) if np.ptp(empirical) > 1e-9 * empirical.max() else math.nan
        )

    @property
    def worst_year(self) -> tuple[int, float]:
        """The year that adds most to the sum of squares, and its share; NaN in an exact fit."""
        squares = self.likelihood.residuals(**self.likelihood.estimates) ** 2
        size = 1 if self.log_scale else np.sum(self.winters.empirical_kt(self.settings) ** 2)
        share = squares.max() / self.sse if self.sse > 1e-12 * size else math.nan
        return int(self.winters.years[squares.argmax()]), float(share)

    def scatter(self) -> tuple[float, int]:
        """The standard deviation of log(stomachs / model), and the winters that it rests on.

        They are the winters with more than the median stock, and at least five: in a small stock
        the cap sets what the model eats, and no catch is at stake. A winter with nothing eaten
        has no logarithm, and is left out; with fewer than five others the scatter is NaN.
        """
        years = self.years().query("empirical_kt > 0 and modelled_kt > 0")
        large = years.nlargest(max(len(years) // 2, FEWEST_YEARS), "january_biomass_kt")
        ratios = np.log(large["empirical_kt"] / large["modelled_kt"])
        return float(ratios.std(ddof=0)) if len(large) >= FEWEST_YEARS else math.nan, len(large)

    def reading(self, name: str, value: float) -> float:
        """A value of ``c_max`` or ``c_half``, as zero or infinity if it has run off to a bound."""
        (bounds,) = (each for each in self.likelihood.parameters if each.name == name)
        if value < 1e3 * bounds.lower:
            return 0.0
        return math.inf if value > bounds.upper / 1e3 else value

    def parameter_table(self, level: float = 0.95) -> pd.DataFrame:
        """Profile intervals: parameter, estimate, low, high and note."""
        rows = []
        for name, estimate in ({**self.likelihood.estimates, "c_max": self.c_max}).items():
            span = profile.interval(self._in_units_of(name), name, level)
            rows.append((name, estimate, span.low, span.high, span.note))
        return parameter_frame(rows)

    def _in_units_of(self, name: str) -> Fit:
        """With the suitability estimated, the search sees C_max per unit of the first ability."""
        if name != "c_max" or "shape" not in self.likelihood.estimates:
            return self.likelihood
        return dataclasses.replace(
            self.likelihood,
            estimates={**self.likelihood.estimates, name: self.c_max},
            parameters=(Parameter.positive(name, self.c_max), *self.likelihood.parameters[1:]),
            residuals=functools.partial(self.likelihood.residuals, rescale=False),
        )

    def _graze(self) -> tuple[Array, Array]:
        settings = self.settings
        january, ability = self.winters.january_kt(settings), self.winters.ability(settings)
        biomass, eaten = zip(
            *graze(january, ability, self.c_max, self.c_half, settings), strict=True
        )
        return np.column_stack(biomass), np.column_stack(eaten)

    def years(self) -> pd.DataFrame:
        """year, january_biomass_kt, empirical_kt and modelled_kt."""
        biomass, eaten = self._graze()
        return pd.DataFrame(
            {
                "year": self.winters.years,
                "january_biomass_kt": biomass[:, 0],
                "empirical_kt": self.winters.empirical_kt(self.settings),
                "modelled_kt": eaten.sum(axis=1),
            }
        )

    def months(self) -> pd.DataFrame:
        """year, month, ability, biomass_kt, eaten_kt and mortality.

        The mortality is infinite in a month in which all is eaten, and undefined after it.
        """
        biomass, eaten = self._graze()
        with np.errstate(divide="ignore", invalid="ignore"):
            mortality = -np.log1p(-eaten / biomass)
        columns = {
            "ability": self.winters.ability(self.settings),
            "biomass_kt": biomass,
            "eaten_kt": eaten,
            "mortality": mortality,
        }
        index = pd.MultiIndex.from_product([self.winters.years, [1, 2, 3]], names=["year", "month"])
        return pd.DataFrame(
            {name: grid.ravel() for name, grid in columns.items()}, index
        ).reset_index()

    def to_frame(self) -> pd.DataFrame:
        """The estimates as one row."""
        row = {"c_max": self.c_max, "c_half": self.c_half, "sse": self.sse}
        return pd.DataFrame([row | {"explained": self.explained, "check": self.check.verdict}])


def fit(
    winters: Winters,
    settings: Settings = DEFAULTS,
    *,
    log_scale: bool = False,
    estimate_suitability: bool = False,
    starts: int = 8,
) -> BifrostFit:
    """Minimise the squared differences of the yearly totals, or of their logarithms.

    With no ``starts``, one descent begins at the best point of a fine grid, which suits refits.
    ``estimate_suitability`` fits the gamma density, also where the table has a suitability.
    """
    if estimate_suitability:
        winters = dataclasses.replace(winters, given_suitability=None)
    january, empirical = winters.january_kt(settings), winters.empirical_kt(settings)
    ability = winters.ability(settings)
    winters.require_predation(settings)
    if log_scale and not (empirical.all() and ability.all()):
        raise InputError("A fit on the log scale needs consumption above zero in every year.")

    def suited(**curve: float) -> tuple[Array, float]:
        """The ability under another suitability, and the factor that keeps its mean as it was."""
        changed = winters.ability(dataclasses.replace(settings, **curve)) if curve else ability  # type: ignore[arg-type]
        return changed, ability.mean() / changed.mean() if curve else 1.0

    def residuals(c_max: Any, c_half: Any, rescale: bool = True, **curve: float) -> Array:
        changed, factor = suited(**curve)
        months = graze(january, changed, c_max * factor if rescale else c_max, c_half, settings)
        modelled = sum(eaten for _, eaten in months)
        return np.log(empirical / modelled) if log_scale else empirical - modelled

    typical = {"c_max": empirical.sum() / ability.sum(), "c_half": float(np.median(january)) / 3}
    parameters = [Parameter.positive(name, value) for name, value in typical.items()]
    near = []
    if not starts:
        grid = GRID * np.reshape([*typical.values()], (2, 1, 1))
        lowest = np.sum(residuals(*grid) ** 2, axis=1).argmin()
        near = [dict(zip(typical, grid[:, lowest, 0], strict=True))]
    best = maximize(residuals, parameters, near=near, starts=starts)
    curve = {}
    if estimate_suitability:
        parameters += [
            Parameter("shape", 0.2, 50, log=True, domain=(0, math.inf)),
            Parameter("rate", 0.01, 20, log=True, domain=(0, math.inf)),
        ]
        given = {**best.estimates, "shape": settings.shape, "rate": settings.rate}
        best = maximize(residuals, parameters, near=[given], starts=starts)
        curve = {name: best.estimates[name] for name in ("shape", "rate")}
    c_max = best.estimates["c_max"] * suited(**curve)[1]
    fitted = dataclasses.replace(settings, **curve)  # type: ignore[arg-type]
    return BifrostFit(c_max, best.estimates["c_half"], fitted, log_scale, winters, best)
