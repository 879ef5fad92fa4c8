"""Find the whole posterior, tail included, and fit the sampler's proposal to it.

A swarm of points starts from the prior, and the likelihood is switched on in stages (sequential
Monte Carlo). Local steps lead the swarm into narrow places that no proposal has covered yet.
"""

import numpy as np

from helpers.inference.arrays import Array
from helpers.models.gompertz.proposal import Indices, Mixture, fit_mixture
from helpers.models.gompertz.target import Target

MOST_STAGES = 100
STAGE_PARTS = 5
MOST_BOOST = 3.0  # log of the most extra weight for a point that the proposal neglects


class Swarm:
    """Points that follow the posterior, and the ``mixture`` last fitted to them."""

    def __init__(self, target: Target, size: int, rng: np.random.Generator) -> None:
        self.target, self.size, self.rng, self.heat = target, size, rng, 0.0
        self.points, self.choice = target.draw_prior(size, rng)
        self.prior, self.likelihood = target.evaluate(self.points, self.choice)
        for _ in range(MOST_STAGES):
            weight = self._heat_up()
            self.mixture = self._fit(self.points, self.choice, weight, STAGE_PARTS, steps=5)
            self._resample(weight)
            for jump in (True, False, True, False):
                self._move(jump)
            if self.heat == 1:
                break
        self.heat = 1.0

    def double(self) -> None:
        """Copy every point. The copies part at the next moves."""
        self.size *= 2
        self._resample(np.ones(len(self.points)))

    def refine(self, parts: int) -> None:
        """Move on, and refit with extra weight where the proposal has been too thin.

        It is there that an independence sampler would stick.
        """
        seen = []
        for _ in range(3):
            for jump in (True, False, False):
                self._move(jump)
            seen.append((self.points.copy(), self.choice.copy(), self.prior + self.likelihood))
        points, choice, posterior = (np.concatenate(column) for column in zip(*seen, strict=True))
        neglect = posterior - self.mixture.log_density(points, choice)
        weight = np.exp(np.clip(neglect - np.median(neglect), 0, MOST_BOOST))
        self.mixture = self._fit(points, choice, weight, parts, steps=10)

    def _fit(
        self, points: Array, choice: Indices, weight: Array, parts: int, steps: int
    ) -> Mixture:
        return fit_mixture(points, choice, weight, len(self.target.thresholds), parts, steps)

    def _heat_up(self) -> Array:
        """Raise the likelihood's power as far as leaves 40 % of the swarm effective."""
        rise = 1 - self.heat
        while True:
            weight = np.exp(rise * (self.likelihood - self.likelihood.max()))
            if weight.sum() ** 2 >= 0.4 * self.size * (weight @ weight) or rise < 1e-9:
                break
            rise *= 0.8
        self.heat = 1.0 if rise == 1 - self.heat else self.heat + rise
        return weight

    def _resample(self, weight: Array) -> None:
        marks = (np.arange(self.size) + self.rng.random()) / self.size * weight.sum()
        rows = self.rng.permutation(np.searchsorted(weight.cumsum()[:-1], marks))
        self.points, self.choice = self.points[rows], self.choice[rows]
        self.prior, self.likelihood = self.prior[rows], self.likelihood[rows]

    def _move(self, jump: bool) -> None:
        """One Metropolis step for every point: a jump to anywhere, or a step nearby."""
        gain = self.rng.standard_exponential(self.size)
        if jump:
            points, choice = self.mixture.draw(self.size, self.rng)
            gain += self.mixture.log_density(self.points, self.choice)
            gain -= self.mixture.log_density(points, choice)
        else:
            points, choice = self.points + self.mixture.steps(self.size, self.rng), self.choice
        prior, likelihood = self.target.evaluate(points, choice)
        moved = gain + prior + self.heat * likelihood > self.prior + self.heat * self.likelihood
        self.points[moved], self.choice[moved] = points[moved], choice[moved]
        self.prior[moved], self.likelihood[moved] = prior[moved], likelihood[moved]
