"""Fit the delay model to a predator's biomass alone."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from helpers.errors import InputError
from helpers.inference.arrays import Array
from helpers.inference.checks import FitCheck
from helpers.inference.results import Tabular
from helpers.models.delay import profiles
from helpers.models.delay.model import DelayModel, critical_delay, crossing_frequency
from helpers.models.delay.search import DELAY, NAMES, Points, Problem
from helpers.models.delay.series import checked_series
from helpers.models.delay.solver import Trajectory, solve


@dataclass(frozen=True)
class DelayCurve(Tabular):
    """A model that starts from the prey ``x0`` and the first observed biomass."""

    model: DelayModel
    x0: float
    years: Array
    observed: Array

    def predict(self, years: ArrayLike) -> Trajectory:
        """The path at calendar years, which may be fractions, from the first year onwards."""
        since = np.asarray(years, dtype=float) - self.years[0]
        path = solve(self.model, self.x0, self.observed[0], since)
        return Trajectory(path.times + self.years[0], path.prey, path.predator)

    @property
    def sse(self) -> float:
        """The sum of squared differences from the observed biomass."""
        return float(np.sum((self.predict(self.years).predator - self.observed) ** 2))

    @property
    def explained(self) -> float:
        """The share of the variance about the mean that the curve accounts for."""
        return 1 - self.sse / float(np.var(self.observed) * len(self.observed))

    @property
    def explained_after_first(self) -> float:
        """That share without the first year, which the curve matches by construction."""
        return 1 - self.sse / float(np.var(self.observed[1:]) * len(self.observed[1:]))

    def to_frame(self) -> pd.DataFrame:
        """The parameters, the critical delay and the fit, in one row."""
        return self.model.to_frame().assign(
            x0=self.x0,
            tau_critical=critical_delay(self.model),
            sse=self.sse,
            explained=self.explained,
        )


@dataclass(frozen=True)
class DelayFit(DelayCurve):
    """The best curve, and how well the data determine it.

    ``profile`` holds the best curve at each delay of a grid. Those with a sum of squares up to
    ``sse_limit`` fit as well as the best, at the 5 % level. ``intervals`` has a row for each
    parameter, with the ``low`` and ``high`` ends of such fits, and those of the search.
    """

    profile: tuple[DelayCurve, ...]
    sse_limit: float
    intervals: pd.DataFrame
    check: FitCheck

    @property
    def rivals(self) -> list[DelayCurve]:
        """This curve, and those of the profile that the data cannot tell from it."""
        return [self, *(curve for curve in self.profile if curve.sse <= self.sse_limit)]


def fit(
    years: ArrayLike,
    biomass: ArrayLike,
    rng: np.random.Generator,
    *,
    max_delay: float = 1.0,
    starts: int = 600,
) -> DelayFit:
    """Least squares by a global search that needs no start values, with profiles.

    Years may be missing, and biomass may be in any unit. The prey's unit cannot be identified, so
    d is 1: prey is measured by the growth rate, per year, that it gives the predator.

    >>> years = np.arange(20)
    >>> truth = DelayModel(a=0.8, b=0.4, c=1, d=1, e=0.1, h=0.1, tau=0.2)
    >>> found = fit(years, solve(truth, 2, 1, years).predator, np.random.default_rng(1), starts=100)
    >>> round(found.model.tau, 2)
    0.2
    """
    when, observed = checked_series(years, biomass)
    problem = _problem(when, observed, max_delay, starts)
    found, agreed = problem.explore(starts, rng)
    along_delay = profiles.delay_profile(problem, found, max(starts // 30, 5), rng)
    found += along_delay
    along = [profiles.rate_profile(problem, side, found) for side in range(DELAY)] + [along_delay]
    found = sum(along, found)
    best = problem.polish(found)

    limit = profiles.acceptable_sse(best.sse[0], len(when))
    ends = np.column_stack(
        [profiles.interval(side, along[side], best, found, limit) for side in range(len(NAMES))]
    )
    cube = np.vstack([best.at, ends, np.zeros(len(NAMES)), np.ones(len(NAMES))])
    intervals = pd.DataFrame(
        _in_units(problem, cube, observed).T,
        index=pd.Index(NAMES, name="parameter"),
        columns=["estimate", "low", "high", "search_low", "search_high"],
    )
    (curve,) = _curves(problem, best, when, observed)
    return DelayFit(
        **vars(curve),
        profile=_curves(problem, along_delay, when, observed),
        sse_limit=limit * observed.mean() ** 2,
        intervals=intervals,
        check=_check(curve, best, agreed, intervals),
    )


def best_curve(
    years: ArrayLike,
    biomass: ArrayLike,
    rng: np.random.Generator,
    *,
    max_delay: float = 1.0,
    starts: int = 600,
) -> tuple[DelayCurve, FitCheck]:
    """The search of ``fit`` without its profiles, for refits."""
    when, observed = checked_series(years, biomass)
    problem = _problem(when, observed, max_delay, starts)
    found, agreed = problem.explore(starts, rng)
    best = problem.polish(found)
    (curve,) = _curves(problem, best, when, observed)
    return curve, _check(curve, best, agreed)


def _problem(years: Array, observed: Array, max_delay: float, starts: int) -> Problem:
    if not 0 < max_delay <= 5:
        raise InputError(f"max_delay: found {max_delay}, expected above 0 and at most 5 years.")
    if not 50 <= starts <= 5000:
        raise InputError(f"starts: found {starts}, expected 50 to 5000.")
    return Problem(years - years[0], observed / observed.mean(), max_delay)


def _in_units(problem: Problem, points: Array, observed: Array) -> Array:
    per_biomass = np.isin(NAMES, ["b", "h"])
    return problem.parameters(points) / np.where(per_biomass, observed.mean(), 1)


def _curves(
    problem: Problem, points: Points, years: Array, observed: Array
) -> tuple[DelayCurve, ...]:
    return tuple(
        DelayCurve(DelayModel(a, b, c, 1, e, h, tau), float(x0), years, observed)
        for a, b, c, e, h, x0, tau in _in_units(problem, points.at, observed)
    )


def _check(
    curve: DelayCurve, best: Points, agreed: bool, intervals: pd.DataFrame | None = None
) -> FitCheck:
    """A rate is unidentified if it can vary tenfold, and the delay if over half of its range."""
    unidentified = []
    if intervals is not None:
        rates, delay = intervals.drop("tau"), intervals.loc["tau"]
        unidentified = list(rates.index[rates["high"] > 10 * rates["low"]])
        if delay["high"] - delay["low"] > delay["search_high"] / 2:
            unidentified.append("tau")
    notes = []
    if not agreed:
        notes.append("few starts found the best fit, so a better one may exist: raise starts")
    if crossing_frequency(curve.model) > math.pi:
        notes.append("the fitted cycle is under two years, which yearly data cannot show")
    on_bound = np.array(NAMES)[abs(best.at[0] - 0.5) > 0.499]
    return FitCheck(
        bool(best.stopped[0]), tuple(on_bound.tolist()), tuple(unidentified), tuple(notes)
    )
