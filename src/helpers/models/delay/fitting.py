"""Fit the delay model to a predator's biomass alone."""

import math
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from helpers.errors import InputError
from helpers.inference.arrays import Array
from helpers.inference.checks import FitCheck
from helpers.inference.results import Tabular, parameter_frame
from helpers.models.delay import profiles
from helpers.models.delay.model import DelayModel, critical_delay, crossing_frequency
from helpers.models.delay.search import DELAY, NAMES, Points, Problem
from helpers.models.delay.series import checked_series
from helpers.models.delay.solver import Trajectory, solve
from helpers.words import listing

OPEN_DELAY = "the search stopped at max_delay, so longer delays may fit too: raise max_delay"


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
    _profiles: profiles.Profiles | None = field(default=None, repr=False, compare=False)

    @property
    def rivals(self) -> list[DelayCurve]:
        """This curve, and those of the profile that the data cannot tell from it."""
        return [self, *(curve for curve in self.profile if curve.sse <= self.sse_limit)]

    def parameter_table(self, level: float = 0.95) -> pd.DataFrame:
        """Each estimate with its profile interval, for d = 1 and the unit of the biomass.

        An end that the search cut short is open: it is 0 or infinite, and ``note`` says why.
        """
        if not 0 < level < 1:
            raise InputError(f"level: found {level}, expected a number between 0 and 1.")
        ends = self.intervals
        if self._profiles is not None:
            ends = self._profiles.intervals(level, self.observed.mean())
        rows = []
        for name, estimate, low, high, first, last in ends.itertuples():
            at_first, at_last = math.isclose(low, first), math.isclose(high, last)
            stops = [f"{end:.3g}" for end, at in ((first, at_first), (last, at_last)) if at and end]
            remedy = "max_delay" if name == "tau" else "widen"
            notes = ["the low end is the bound 0"] * (low == 0)
            notes += [f"the search stops at {listing(stops)}: raise {remedy}"] * bool(stops)
            low, high = 0.0 if at_first else low, math.inf if at_last else high
            rows.append((name, estimate, low, high, "; ".join(notes)))
        return parameter_frame(rows)


def fit(
    years: ArrayLike,
    biomass: ArrayLike,
    rng: np.random.Generator,
    *,
    max_delay: float = 1.0,
    starts: int = 600,
    widen: float = 1.0,
) -> DelayFit:
    """Least squares by a global search that needs no start values, with profiles.

    Years may be missing, and biomass may be in any unit. The prey's unit cannot be identified, so
    d is 1: prey is measured by the growth rate, per year, that it gives the predator. Models whose
    cycle is under twice the usual time between observations are excluded, as aliases. ``widen``
    stretches the range searched for each rate by that factor at both ends.

    >>> years = np.arange(20)
    >>> truth = DelayModel(a=0.8, b=0.4, c=1, d=1, e=0.1, h=0.1, tau=0.2)
    >>> found = fit(years, solve(truth, 2, 1, years).predator, np.random.default_rng(1), starts=100)
    >>> round(found.model.tau, 2)
    0.2
    """
    when, observed = checked_series(years, biomass)
    problem = _problem(when, observed, max_delay, starts, widen)
    found, agreed = problem.explore(starts, rng)
    along_delay = profiles.delay_profile(problem, found, max(starts // 30, 5), rng)
    found += along_delay
    along = [profiles.rate_profile(problem, side, found) for side in range(DELAY)] + [along_delay]
    found = sum(along, found)
    best = problem.polish(found)
    explored = profiles.Profiles(problem, along, found, best)
    intervals = explored.intervals(0.95, observed.mean())
    (curve,) = _curves(problem, best, when, observed)
    return DelayFit(
        **vars(curve),
        profile=_curves(problem, along_delay, when, observed),
        sse_limit=explored.limit(0.95) * observed.mean() ** 2,
        intervals=intervals,
        check=_check(problem, curve, best, agreed, intervals),
        _profiles=explored,
    )


def best_curve(
    years: ArrayLike,
    biomass: ArrayLike,
    rng: np.random.Generator,
    *,
    max_delay: float = 1.0,
    starts: int = 600,
    widen: float = 1.0,
) -> tuple[DelayCurve, FitCheck]:
    """The search of ``fit`` without its profiles, for refits."""
    when, observed = checked_series(years, biomass)
    problem = _problem(when, observed, max_delay, starts, widen)
    found, agreed = problem.explore(starts, rng)
    best = problem.polish(found)
    (curve,) = _curves(problem, best, when, observed)
    return curve, _check(problem, curve, best, agreed)


def _problem(years: Array, observed: Array, max_delay: float, starts: int, widen: float) -> Problem:
    if not 0 < max_delay <= 5:
        raise InputError(f"max_delay: found {max_delay}, expected above 0 and at most 5 years.")
    if not 50 <= starts <= 5000:
        raise InputError(f"starts: found {starts}, expected 50 to 5000.")
    if not 1 <= widen <= 4:
        raise InputError(f"widen: found {widen}, expected 1 to 4.")
    return Problem(years - years[0], observed / observed.mean(), max_delay, widen)


def _curves(
    problem: Problem, points: Points, years: Array, observed: Array
) -> tuple[DelayCurve, ...]:
    return tuple(
        DelayCurve(DelayModel(a, b, c, 1, e, h, tau), float(x0), years, observed)
        for a, b, c, e, h, x0, tau in problem.parameters(points.at, observed.mean())
    )


def _check(
    problem: Problem,
    curve: DelayCurve,
    best: Points,
    agreed: bool,
    intervals: pd.DataFrame | None = None,
) -> FitCheck:
    """A rate is unidentified if it can vary tenfold, and the delay if over half of its range."""
    unidentified, notes = [], []
    if intervals is not None:
        rates, delay = intervals.drop("tau"), intervals.loc["tau"]
        unidentified = list(rates.index[rates["high"] > 10 * rates["low"]])
        if delay["high"] - delay["low"] > delay["search_high"] / 2:
            unidentified.append("tau")
        if math.isclose(delay["high"], delay["search_high"]):
            notes.append(OPEN_DELAY)
    if not agreed:
        notes.append("few starts found the best fit, so a better one may exist: raise starts")
    if crossing_frequency(curve.model) * problem.shortest_cycle > 0.98 * 2 * math.pi:
        notes.append("the fitted cycle is the quickest that these observations can show")
    on_bound = np.array(NAMES)[abs(best.at[0] - 0.5) > 0.499]
    return FitCheck(
        bool(best.stopped[0]), tuple(on_bound.tolist()), tuple(unidentified), tuple(notes)
    )
