"""A fitted spatial model, and what can be asked of it."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtri

from helpers.errors import InputError
from helpers.inference.arrays import Array
from helpers.inference.checks import FitCheck
from helpers.inference.results import Tabular, parameter_frame
from helpers.models.spatial import limits, totals
from helpers.models.spatial.geometry.mesh import Mesh
from helpers.models.spatial.posterior import Posterior
from helpers.models.spatial.terms.design import Design, Rows
from helpers.models.spatial.terms.formula import label
from helpers.models.spatial.terms.variables import some

_CHUNK = 50_000


@dataclass(frozen=True, eq=False, repr=False)
class SpatialFit(Tabular):
    """The result of ``fit``. ``data`` holds the rows that it used.

    For a delta model, the link is the log of the mean catch, zeros included. Attributes such as
    ``range_km`` are then those of the positive part; ``to_frame`` has both parts.
    """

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
        return self._table.drop(columns="note")

    def parameter_table(self, level: float = 0.95) -> pd.DataFrame:
        """Every parameter with its interval, which is normal on a scale that has no bounds."""
        z, rows = ndtri((1 + _checked_level(level)) / 2) * np.array([-1, 1]), []
        for place, (name, estimate, error, note) in enumerate(self._table.itertuples()):
            kind = "" if place < len(self._posterior.basis) else name.split(": ")[-1]
            if kind in ("", "angle_degrees") or note:
                ends = estimate + z * error
            elif kind in ("rho", "tweedie_p"):
                centre, half = (0, 1) if kind == "rho" else (1.5, 0.5)
                x = (estimate - centre) / half
                ends = centre + half * np.tanh(math.atanh(x) + z * error / half / (1 - x**2))
            else:
                ends = estimate * np.exp(np.minimum(z * error / estimate, 700))
            if kind == "range_ratio" and ends[0] < 1:
                ends[0], note = 1, "the lower end is the bound, a field with no direction"
            rows.append((name, estimate, *ends, note))
        return parameter_frame(rows)

    @property
    def coefficients(self) -> pd.DataFrame:
        """The fixed effects. That of a smooth is for its straight part, −(x − mean)/sd."""
        return self.to_frame().iloc[: len(self._posterior.basis)]

    def _parameter(self, name: str) -> float:
        estimates = self._table.estimate.iloc[len(self._posterior.basis) :]
        last = self._posterior.family.parts[-1]
        return float(estimates.get(last + name, estimates.get(name, math.nan)))

    @property
    def range_km(self) -> float:
        """The distance at which the field's correlation has fallen to about 0.14."""
        return self._parameter("range_km")

    @property
    def sigma_field(self) -> float:
        """The field's standard deviation on the link scale, away from the mesh's edge."""
        return self._parameter("sigma_field")

    @property
    def sigma_yearly(self) -> float:
        """The same for a year's field or, in a random walk, for its change in one year."""
        return self._parameter("sigma_yearly")

    @property
    def rho(self) -> float:
        """The correlation of AR1 fields one year apart."""
        return self._parameter("rho")

    @property
    def phi(self) -> float:
        """The family's dispersion, standard deviation or shape."""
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
        modes, prior = {}, self._posterior.prior
        firsts = {
            block.name: first for block, first in zip(prior.blocks, prior.firsts, strict=True)
        }
        for part in self._posterior.family.parts:
            for group, levels in self._design.groups.items():
                values = self._posterior.mode[firsts[f"{part}(1 | {label(group)})"] :][
                    : len(levels)
                ]
                names = [":".join(level) for level in levels]
                modes[part + label(group)] = pd.Series(values, names, copy=True)
        return modes

    def _rows(self, new: pd.DataFrame | None, without: Collection[str] = ()) -> Rows:
        new = self.data if new is None else new
        cells = len(new) * len(self._design.names) * self._posterior.parts**2
        limits.refuse_above(cells, limits.TABLE_CELLS, "rows × fixed effects", "Split the rows.")
        rows = self._design.rows(new, [without] if isinstance(without, str) else without)
        return rows.for_parts(self._posterior.family.offsets)

    def inverse_link(self, link: ArrayLike) -> Array:
        """The mean response for values on the link scale, such as those of ``draws``."""
        return self._posterior.family.mean(np.asarray(link, dtype=float))

    def predict(
        self, new: pd.DataFrame | None = None, *, without: Collection[str] = (), se: bool = True
    ) -> pd.DataFrame:
        """The linear predictor ``link``, its ``se``, its ``field`` part, and the ``response``.

        ``without`` sets to zero the random intercepts of the named groups, the lasting "field", the
        "yearly" fields or the "offset". ``field`` is what all the fields add to ``link``, and
        ``response`` is the inverse link. A delta model adds its predictors, ``link1`` and ``link2``.
        """
        new = self.data if new is None else new
        limits.refuse_above(len(new), limits.PREDICTION_ROWS, "rows to predict", "Split them.")
        posterior, family, chunks = self._posterior, self._posterior.family, []
        field = posterior.mode.reshape(posterior.parts, -1).copy()
        field[:, sum(self._design.fields.blocks.values()) :] = 0
        size = _CHUNK // posterior.parts**2
        for start in range(0, max(len(new), 1), size):
            rows = self._rows(new.iloc[start : start + size], without)
            eta = posterior.eta(rows)
            link = family.link(eta)[0]
            error = posterior.standard_error(rows) if se else np.full(link.size, np.nan)
            added, own = rows.latent @ field.ravel(), []
            if posterior.parts > 1:
                added, own = link - family.link(eta - added)[0], np.split(eta, 2)
            chunks.append([link, error, added, family.mean(link), *own])
        names = ["link", "se", "field", "response", "link1", "link2"][: len(chunks[0])]
        return pd.DataFrame(np.hstack(chunks).T, new.index, names)

    def index(
        self, grid: pd.DataFrame, *, area: str = "cell_km2", level: float = 0.95
    ) -> pd.DataFrame:
        """Each year's total of ``area`` × response over a grid, at an offset of zero.

        The grid lists each cell once, or once a year. The columns are ``year``, ``index`` (corrected
        for bias), its interval ``low`` to ``high``, ``index_uncorrected``, ``log_se``, the centre of
        gravity ``cog_x`` and ``cog_y`` with their errors, and a ``note``.
        """
        level = _checked_level(level)
        return totals.index(self._posterior, self._design, self.data, self._y, grid, area, level)

    def yearly_maps(self, grid: pd.DataFrame, *, area: str = "cell_km2") -> pd.DataFrame:
        """The maps that ``index_uncorrected`` adds up: X, Y, the area, ``year`` and ``response``.

        A year that the formula cannot predict is left out.
        """
        totals.check_grid(self._design, grid, area)
        posterior, maps, kept = self._posterior, [], ["X", "Y", area]
        for year, cells, rows in totals.each_map(self._design, self.data, grid):
            if rows:
                response = self.inverse_link(posterior.family.link(posterior.eta(rows))[0])
                maps.append(cells[kept].assign(year=year, response=response))
        if not maps:
            return pd.DataFrame(columns=[*kept, "year", "response"])
        return pd.concat(maps, ignore_index=True)

    def draws(
        self,
        new: pd.DataFrame | None,
        count: int,
        rng: np.random.Generator,
        *,
        without: Collection[str] = (),
        corrected: bool = False,
    ) -> Array:
        """Joint draws of the linear predictor, one a row, with the mean and SD of ``predict``.

        Generators in the same state give the same draws of the model, whatever ``new`` is.
        With ``corrected``, they centre on the mean of the latent effects and not on their mode, as
        the corrected index does. Use that for totals.
        """
        if count < 1:
            raise InputError(f"The number of draws must be at least 1, not {count}.")
        rows = len(self.data if new is None else new) * self._posterior.parts
        widest = max(rows, self._posterior.mode.size, self.df)
        limits.refuse_above(
            count * widest, limits.TABLE_CELLS, "drawn numbers", "Draw them in batches."
        )
        matrices = self._rows(new, without)
        return self._posterior.draws(matrices, self._posterior.draw_errors(count, rng, corrected))

    def simulate(self, rng: np.random.Generator, new: pd.DataFrame | None = None) -> Array:
        """A new response for each row, given the fitted field and random intercepts."""
        posterior = self._posterior
        return posterior.family.simulate(posterior.eta(self._rows(new)), posterior.shape, rng)

    def effect(
        self, column: str, *, at: Mapping[str, Any] | None = None, points: int = 50
    ) -> pd.DataFrame:
        """The response along one covariate or factor, with a 95 % interval, ``low`` to ``high``.

        Other numbers are at their mean and other factors at their commonest level, unless ``at``
        sets them. The fields and the random intercepts are zero, and an offset is at its mean.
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
        table = self.predict(new, without=["field", "yearly", *map(label, formula.groups)])
        mean = self._posterior.family.mean
        table["low"] = mean((table.link - 1.96 * table.se).to_numpy())
        table["high"] = mean((table.link + 1.96 * table.se).to_numpy())
        table = table[["link", "se", "response", "low", "high"]]
        table.insert(0, f"{column}_value" if column in table else column, new[column])
        return table


def _checked_level(level: float) -> float:
    if not 0 < level < 1:
        raise InputError(
            f"The level of an interval lies between 0 and 1, such as 0.95, not {level}."
        )
    return level
