"""Estimate C_max and C½, and see how far they move with the years that are used."""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from helpers.errors import InputError
from helpers.inference.arrays import Array
from helpers.inference.checks import FitCheck
from helpers.inference.likelihood import Fit, Parameter, maximize
from helpers.inference.resampling import Resamples, bootstrap
from helpers.inference.results import Tabular
from helpers.models.bifrost.model import Settings, Winters, graze

DEFAULTS = Settings()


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

    def _graze(self) -> tuple[Array, Array]:
        january, ability = (
            self.winters.january_kt(self.settings),
            self.winters.ability(self.settings),
        )
        return graze(january, ability, self.c_max, self.c_half, self.settings.capped)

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
    """Minimise the squared differences of the yearly totals, or of their logarithms."""
    january, empirical = winters.january_kt(settings), winters.empirical_kt(settings)
    ability = winters.ability(settings)
    winters.require_predation(settings)
    if log_scale and not (empirical.all() and ability.all()):
        raise InputError("A fit on the log scale needs consumption above zero in every year.")

    def suited(**curve: float) -> tuple[Array, float]:
        """The ability under another suitability, and the factor that keeps its mean as it was."""
        changed = winters.ability(dataclasses.replace(settings, **curve)) if curve else ability  # type: ignore[arg-type]
        return changed, ability.mean() / changed.mean() if curve else 1.0

    def residuals(c_max: float, c_half: float, **curve: float) -> Array:
        changed, factor = suited(**curve)
        modelled = graze(january, changed, c_max * factor, c_half, settings.capped)[1].sum(axis=1)
        return np.log(empirical / modelled) if log_scale else empirical - modelled

    parameters = [
        Parameter.positive("c_max", empirical.sum() / ability.sum()),
        Parameter.positive("c_half", float(np.median(january)) / 3),
    ]
    best = maximize(residuals, parameters, starts=starts)
    curve = {}
    if estimate_suitability:
        parameters += [Parameter("shape", 0.2, 50, log=True), Parameter("rate", 0.01, 20, log=True)]
        given = {**best.estimates, "shape": settings.shape, "rate": settings.rate}
        best = maximize(residuals, parameters, near=[given], starts=starts)
        curve = {name: best.estimates[name] for name in ("shape", "rate")}
    c_max = best.estimates["c_max"] * suited(**curve)[1]
    fitted = dataclasses.replace(settings, **curve)  # type: ignore[arg-type]
    return BifrostFit(c_max, best.estimates["c_half"], fitted, log_scale, winters, best)


def _refit(whole: BifrostFit, index: np.ndarray, starts: int) -> BifrostFit:
    return fit(whole.winters.take(index), whole.settings, log_scale=whole.log_scale, starts=starts)


def leave_one_out(whole: BifrostFit) -> pd.DataFrame:
    """Refit without each year: year, c_max, c_half, predicted_kt, empirical_kt and problem."""
    rows, years = [], whole.winters.years
    for year, empirical in zip(years, whole.winters.empirical_kt(whole.settings), strict=True):
        row = {
            "year": year,
            "c_max": np.nan,
            "c_half": np.nan,
            "predicted_kt": np.nan,
            "empirical_kt": empirical,
        }
        try:
            refit = _refit(whole, years != year, starts=4)
        except InputError as error:
            rows.append(row | {"problem": str(error)})
            continue
        unseen = dataclasses.replace(refit, winters=whole.winters.take(years == year))
        row |= {
            "c_max": refit.c_max,
            "c_half": refit.c_half,
            "predicted_kt": unseen.years()["modelled_kt"].item(),
        }
        rows.append(row | {"problem": "; ".join(refit.check.problems)})
    return pd.DataFrame(rows)


def resample_years(whole: BifrostFit, draws: int, rng: np.random.Generator) -> Resamples:
    """C_max, C½ and whether the refit was on a bound or unidentified, for resampled years.

    Such a refit is kept, because its curve is still the best one; one that did not converge fails.
    """
    count = len(whole.winters.years)

    def statistic(rng: np.random.Generator) -> list[float]:
        refit = _refit(whole, rng.integers(count, size=count), starts=3)
        return (
            [refit.c_max, refit.c_half, not refit.check.ok]
            if refit.check.converged
            else [np.nan] * 3
        )

    return bootstrap(statistic, 3, draws, rng)
