"""Joint draws of a model's mean, and its average over the catches that a haul might take."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from helpers.inference.arrays import Array
from helpers.models.fjords.components import Component


class Draws:
    """One set of draws of a model's coefficients, to be evaluated at any rows.

    Every call starts the same generator again, so row ``b`` of any two answers is the same draw.
    That lets a large grid be taken in pieces, and a log-link model be split into factors.
    With no generator, the one "draw" is the estimate.
    """

    def __init__(
        self, model: Component, count: int = 1, rng: np.random.Generator | None = None
    ) -> None:
        self.model, self.count = model, count
        self._seed = None if rng is None else int(rng.integers(2**63))
        self._reference = model.fit.data.iloc[[0]]

    def link(self, new: pd.DataFrame, without: Sequence[str] = ()) -> Array:
        """The linear predictor, as draws × rows."""
        rows = self.model.within_range(new.reset_index(drop=True))
        if self._seed is None:
            return self.model.fit.predict(rows, without=without, se=False).link.to_numpy()[None]
        rng = np.random.default_rng(self._seed)
        return self.model.fit.draws(rows, self.count, rng, without=tuple(without))

    def factor(self, column: str, values: Sequence[object] | np.ndarray) -> Array:
        """What each value of a column multiplies ``mean`` by, as draws × values."""
        if column not in self.model.covariates + self.model.groups:
            return np.ones((self.count, len(values)))
        rows = self._reference.iloc[np.zeros(len(values) + 1, int)]
        link = self.link(rows.assign(**{column: [rows[column].iloc[0], *values]}))
        return np.exp(link[:, 1:] - link[:, :1])

    def mean(self, cells: pd.DataFrame, seasons: Sequence[str]) -> Array:
        """The mean over hauls and ``seasons`` in cells of one stratum, as draws × cells.

        Other columns stay at a reference value, which ``factor`` moves them from.
        """
        stratum = cells.stratum.iloc[0]
        if stratum not in self.model.strata:
            return np.full((self.count, len(cells)), self.model.constant.get(stratum, np.nan))
        rows = self._reference.iloc[np.zeros(len(cells), int)]
        rows = rows.assign(**{c: cells[c].to_numpy() for c in ("stratum", "X", "Y", "depth_m")})
        by_haul = "haul_id" in self.model.groups
        link = self.link(rows, ["haul_id"] if by_haul else [])
        if by_haul:  # the mean of a lognormal haul effect
            link += self.model.group_sd("haul_id") ** 2 / 2
        seen = sorted(set(seasons) & set(self.model.fit.data.season))
        return np.exp(link) * self.factor("season", seen).mean(axis=1, keepdims=True)


class Catches:
    """The spread of single catches around a mean density, under a fitted Tweedie model.

    The models were fitted to each haul's own catch, so a curve in the catch has to be averaged
    over catches: its value at the mean catch is another number (Jensen's inequality).
    ``per_fish`` weights each catch by its size, as a fish would see it.
    """

    STEPS, MEANS, SIMULATIONS = 40, 60, 4000

    def __init__(self, model: Component, rng: np.random.Generator, per_fish: bool = False) -> None:
        p, phi = model.fit.tweedie_p, model.fit.phi
        highest = float(model.fit.data[model.response].max())
        self.steps = np.linspace(0, np.log1p(highest), self.STEPS)
        self._log_means = np.linspace(np.log(highest) - 12, np.log(highest) + 2, self.MEANS)
        mean = np.exp(self._log_means)[:, None]
        # A Tweedie catch is a Poisson number of gamma clumps; weighting by size adds one more.
        rate = np.minimum(mean ** (2 - p) / (phi * (2 - p)), 1e9)
        shape = (2 - p) / (p - 1)
        clumps = rng.poisson(rate, (self.MEANS, self.SIMULATIONS))
        catch = rng.gamma(shape * clumps + per_fish * (shape + 1), mean / (rate * shape))
        at = np.minimum(np.log1p(catch) / self.steps[1], self.STEPS - 1)
        self._weights = np.array(
            [np.maximum(1 - np.abs(at - step), 0).mean(axis=1) for step in range(self.STEPS)]
        )

    def average(self, curve: Array, mean: Array) -> Array:
        """Average ``curve`` (draws × ``steps`` of log(1 + catch)) at ``mean`` (draws × cells)."""
        table = curve @ self._weights
        first, second = self._log_means[:2]
        at = (np.log(np.fmax(mean, np.exp(first))) - first) / (second - first)
        at = np.clip(at, 0, self.MEANS - 1)
        below = np.minimum(at.astype(int), self.MEANS - 2)
        low, high = (np.take_along_axis(table, index, axis=1) for index in (below, below + 1))
        return low + (at - below) * (high - low)
