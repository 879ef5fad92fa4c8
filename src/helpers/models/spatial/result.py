"""A fitted spatial model, and what can be asked of it."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from helpers.errors import InputError
from helpers.inference.arrays import Array
from helpers.inference.checks import FitCheck
from helpers.inference.results import Tabular
from helpers.models.spatial import limits
from helpers.models.spatial.design import Design, Rows
from helpers.models.spatial.formula import label
from helpers.models.spatial.mesh import Mesh
from helpers.models.spatial.posterior import Posterior
from helpers.models.spatial.variables import some

_CHUNK = 50_000


@dataclass(frozen=True, eq=False, repr=False)
class SpatialFit(Tabular):
    """The result of ``fit``. ``data`` holds the rows that it used."""

    family: str
    data: pd.DataFrame
    check: FitCheck
    _design: Design
    _y: Array
    _posterior: Posterior

    def __repr__(self) -> str:
        return f"SpatialFit({self.formula}; {self.family}; {self.check.verdict})"

    @property
    def formula(self) -> str:
        """The formula in full, with any offset."""
        return str(self._design.formula)

    @property
    def terms(self) -> tuple[str, ...]:
        """The fixed terms and smooths, such as ``area`` and ``s(depth)``."""
        return self._design.formula.terms

    @property
    def mesh(self) -> Mesh | None:
        """The mesh of the field, if there is one."""
        return self._design.mesh

    @property
    def log_likelihood(self) -> float:
        """The log marginal likelihood, by the Laplace approximation."""
        return -self._posterior.optimum.point.value

    @property
    def df(self) -> int:
        """The number of fixed effects and variance parameters."""
        return len(self._posterior.names)

    @property
    def aic(self) -> float:
        """Akaike's criterion, of the marginal likelihood."""
        return 2 * self.df - 2 * self.log_likelihood

    @cached_property
    def _table(self) -> pd.DataFrame:
        return self._posterior.table()

    def to_frame(self) -> pd.DataFrame:
        """The fixed effects and then the variance parameters, with standard errors."""
        return self._table.copy()

    @property
    def coefficients(self) -> pd.DataFrame:
        """The fixed effects. That of a smooth is for its straight part, −(x − mean)/sd."""
        return self._table.iloc[: len(self._design.names)].copy()

    def _parameter(self, name: str) -> float:
        return float(self._table.estimate.iloc[len(self._design.names) :].get(name, math.nan))

    @property
    def range_km(self) -> float:
        """The distance at which the field's correlation has fallen to about 0.14."""
        return self._parameter("range_km")

    @property
    def sigma_field(self) -> float:
        """The field's standard deviation on the link scale, away from the mesh's edge."""
        return self._parameter("sigma_field")

    @property
    def phi(self) -> float:
        """The Tweedie dispersion, or the Gaussian standard deviation."""
        return self._parameter("phi")

    @property
    def tweedie_p(self) -> float:
        """The power in the Tweedie variance, φμᵖ."""
        return self._parameter("tweedie_p")

    @property
    def collapsed(self) -> tuple[str, ...]:
        """The terms whose variance went to zero: ``field``, ``(1 | year)`` or ``s(depth)``."""
        return self._posterior.collapsed

    @property
    def random_intercepts(self) -> dict[str, pd.Series]:
        """The mode of each level, by grouping column."""
        first, modes = len(self.mesh.vertices) if self.mesh else 0, {}
        for group, levels in self._design.groups.items():
            values = self._posterior.mode[first : first + len(levels)]
            modes[label(group)] = pd.Series(
                values, [":".join(level) for level in levels], copy=True
            )
            first += len(levels)
        return modes

    def _rows(self, new: pd.DataFrame | None, without: Collection[str] = ()) -> Rows:
        new = self.data if new is None else new
        cells = len(new) * len(self._design.names)
        limits.refuse_above(cells, limits.TABLE_CELLS, "rows × fixed effects", "Split the rows.")
        return self._design.rows(new, [without] if isinstance(without, str) else without)

    def predict(
        self, new: pd.DataFrame | None = None, *, without: Collection[str] = (), se: bool = True
    ) -> pd.DataFrame:
        """The linear predictor ``link``, its ``se``, its ``field`` part, and the ``response``.

        ``without`` sets to zero the random intercepts of the named groups, "field" or "offset".
        ``response`` is the inverse link of ``link``; for a total over cells, use ``draws``.
        """
        new = self.data if new is None else new
        limits.refuse_above(len(new), limits.PREDICTION_ROWS, "rows to predict", "Split them.")
        posterior, parts = self._posterior, []
        field = posterior.mode.copy()
        field[len(self.mesh.vertices) if self.mesh else 0 :] = 0
        for start in range(0, max(len(new), 1), _CHUNK):
            rows = self._rows(new.iloc[start : start + _CHUNK], without)
            link = posterior.link(rows)
            error = posterior.standard_error(rows) if se else np.full(link.size, np.nan)
            parts.append([link, error, rows.latent @ field, posterior.family.mean(link)])
        return pd.DataFrame(np.hstack(parts).T, new.index, ["link", "se", "field", "response"])

    def draws(
        self,
        new: pd.DataFrame | None,
        count: int,
        rng: np.random.Generator,
        *,
        without: Collection[str] = (),
    ) -> Array:
        """Joint draws of the linear predictor, one a row, with the mean and SD of ``predict``.

        Generators in the same state give the same draws of the model, whatever ``new`` is.
        """
        if count < 1:
            raise InputError(f"The number of draws must be at least 1, not {count}.")
        widest = max(len(self.data if new is None else new), self._posterior.mode.size, self.df)
        limits.refuse_above(
            count * widest, limits.TABLE_CELLS, "drawn numbers", "Draw them in batches."
        )
        return self._posterior.draws(self._rows(new, without), count, rng)

    def simulate(self, rng: np.random.Generator, new: pd.DataFrame | None = None) -> Array:
        """A new response for each row, given the fitted field and random intercepts."""
        posterior = self._posterior
        return posterior.family.simulate(posterior.link(self._rows(new)), posterior.shape, rng)

    def effect(
        self, column: str, *, at: Mapping[str, Any] | None = None, points: int = 50
    ) -> pd.DataFrame:
        """The response along one covariate or factor, with a 95 % interval, ``low`` to ``high``.

        Other numbers are at their mean and other factors at their commonest level, unless ``at``
        sets them. The field and the random intercepts are zero, and an offset is at its mean.
        """
        formula = self._design.formula
        covariates = list(dict.fromkeys(n for node in formula.covariates for n in node.columns))
        if column not in covariates:
            raise InputError(
                f'"{column}" is not a covariate of {self.formula}. It has '
                f"{some(covariates) or 'none'}."
            )
        limits.refuse_above(points, limits.PREDICTION_ROWS, "points", "Use fewer.")
        factors = {node.columns[0] for node in self._design.levels}
        values = self.data[column]
        new = pd.DataFrame(
            {
                column: pd.factorize(values, sort=True)[1]
                if column in factors
                else np.linspace(values.astype(float).min(), values.astype(float).max(), points)
            }
        )
        for name in [*covariates, *(name for node in formula.offsets for name in node.columns)]:
            if at and name in at and name != column:
                new[name] = at[name]
            elif name != column:
                other = self.data[name]
                new[name] = other.mode().iloc[0] if name in factors else other.astype(float).mean()
        table = self.predict(new, without=["field", *map(label, formula.groups)])
        mean = self._posterior.family.mean
        table["low"] = mean((table.link - 1.96 * table.se).to_numpy())
        table["high"] = mean((table.link + 1.96 * table.se).to_numpy())
        table = table.drop(columns="field")
        table.insert(0, f"{column}_value" if column in table else column, new[column])
        return table
