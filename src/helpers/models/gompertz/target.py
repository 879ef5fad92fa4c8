"""The posterior that the sampler explores: its priors, its likelihood and its named parameters."""

import math

import numpy as np
from scipy.special import ndtr, ndtri

from helpers.inference.arrays import Array
from helpers.models.gompertz import marginal
from helpers.models.gompertz.parameters import names, other
from helpers.models.gompertz.proposal import Indices
from helpers.models.gompertz.series import SPECIES, Series, Species

RATIO_SD = 0.5
LEAST_SD = 1e-4  # of a survey. Without a floor, a series with no noise would have no posterior
# The intercepts' prior is N(0, 10) in the decimal unit that brings each species' geometric mean
# nearest to these, the sizes of the Barents Sea series. So thousands or billions fit alike.
TYPICAL = (3000.0, 200.0)
LANES = 256

Limits = tuple[float, float]  # the largest sd_obs of the predator and of the prey
NO_LIMITS = (math.inf, math.inf)


class Target:
    """One model of one series. A point's columns are the rows that ``marginal`` names.

    The linear model is the one whose threshold is never reached. Its slope above the threshold
    then keeps its prior, which changes neither the other parameters nor the evidence.
    """

    def __init__(
        self,
        series: Series,
        switch: Species | None,
        threshold: float | None,
        ratio_centre: float,
        limits: Limits = NO_LIMITS,
    ) -> None:
        self.series, self.switch, self.ratio_centre = series, switch, ratio_centre
        self.limits = limits
        self.kept = 2 * ndtr(limits) - 1  # the share of each sd_obs's prior that is under its limit
        self.thresholds = series.candidates(switch, threshold) if switch else np.array([np.inf])
        excess = np.nanmean(series.logs, axis=0) - np.log(TYPICAL)
        self.shift = np.round(excess / math.log(10)) * math.log(10)
        self.data = marginal.Observed(
            np.ascontiguousarray(series.logs - self.shift),
            series.first - self.shift,
            np.ascontiguousarray(series.forcing),
            series.driver(switch or "predator"),
            SPECIES.index(switch or "predator"),
        )

    def draw_prior(self, count: int, rng: np.random.Generator) -> tuple[Array, Indices]:
        """Points from the prior, a row each, and the index of a threshold for each."""
        points = rng.standard_normal((count, 9))
        points[:, marginal.SD_U :] = np.abs(points[:, marginal.SD_U :]) + LEAST_SD
        for column, kept in enumerate(self.kept, marginal.SD_U):
            if kept < 1:
                points[:, column] = ndtri(0.5 + kept * (ndtr(points[:, column]) - 0.5))
        upper = ndtri(rng.random((count, 2)) * ndtr(self.ratio_centre / RATIO_SD))
        points[:, marginal.ROOT_U :] = np.sqrt(self.ratio_centre - RATIO_SD * upper)
        return points, rng.integers(len(self.thresholds), size=count)

    def evaluate(self, points: Array, choice: Indices) -> tuple[Array, Array]:
        """The log prior and the log-likelihood. Both are -inf where a scale is out of range."""
        prior, likelihood = np.full((2, len(points)), -np.inf)
        scales = points[:, marginal.SD_U :]
        inside = (scales > [LEAST_SD, LEAST_SD, 0, 0]) & (scales <= [*self.limits, np.inf, np.inf])
        rows = np.flatnonzero(inside.all(axis=1))
        allowed = points[rows]
        prior[rows] = self.log_prior(allowed)
        likelihood[rows] = self.log_likelihood(allowed, choice[rows])
        return prior, likelihood

    def log_prior(self, points: Array) -> Array:
        """Slopes N(0, 1), sd_obs half-N(0, 1) up to its limit, ratios normal, any threshold."""
        free, root = points[:, : marginal.ROOT_U], points[:, marginal.ROOT_U :]
        ratio = (root**2 - self.ratio_centre) / RATIO_SD
        squares = np.einsum("ij,ij->i", free, free) + np.einsum("ij,ij->i", ratio, ratio)
        area = 4.5 * math.log(2 * math.pi) + math.log(len(self.thresholds))
        area += 2 * math.log(RATIO_SD / 2 * ndtr(self.ratio_centre / RATIO_SD))
        area += np.log(self.kept).sum()
        return np.log(4 * root[:, 0] * root[:, 1]) - squares / 2 - area

    def log_likelihood(self, points: Array, choice: Indices) -> Array:
        """With the states, the intercepts and the climate effects integrated out."""
        starts = range(0, len(points), LANES)
        return np.concatenate([self._integrate(points, choice, start)[0] for start in starts])

    def _integrate(self, points: Array, choice: Indices, start: int) -> tuple[Array, Array]:
        cut = slice(start, start + LANES)
        return marginal.integrate(self.data, points[cut].T.copy(), self.thresholds[choice[cut]])

    def complete(
        self, points: Array, choice: Indices, rng: np.random.Generator
    ) -> dict[str, Array]:
        """Draw what was integrated out, and name every parameter, in the units of the table."""
        starts = range(0, len(points), LANES)
        factor = np.dstack([self._integrate(points, choice, start)[1] for start in starts])
        linear = rng.standard_normal((7, len(points))) - factor[marginal.DATA, :7]
        for j in reversed(range(7)):  # back substitution
            linear[j] /= factor[j, j]
            linear[:j] -= factor[j, :j] * linear[j]

        found = {}
        for i, species in enumerate(SPECIES):
            own = points[:, marginal.SELF_U + 2 * i]
            below = linear[3 * i], points[:, marginal.CROSS_U + 2 * i]
            above = linear[marginal.ABOVE], points[:, marginal.CROSS_ABOVE]
            regimes = {"_below": below, "_above": above} if species == self.switch else {"": below}
            for regime, (intercept, cross) in regimes.items():
                unit = (1 - own) * self.shift[i] - cross * self.shift[1 - i]
                found[f"{species}.intercept{regime}"] = intercept + unit
                found[f"{species}.{other(species)}{regime}"] = cross
            found[f"{species}.self"] = own
            found[f"{species}.temperature"] = linear[3 * i + 1]
            found[f"{species}.nao"] = linear[3 * i + 2]
            found[f"{species}.sd_obs"] = points[:, marginal.SD_U + i]
            found[f"{species}.variance_ratio"] = points[:, marginal.ROOT_U + i] ** 2
        named = {name: found[name] for name in names(self.switch, self.series.covariates)}
        return named | ({"threshold": self.thresholds[choice]} if self.switch else {})
