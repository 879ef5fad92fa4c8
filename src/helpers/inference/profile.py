"""Profile likelihoods: fix one parameter, refit the others, and see what it costs."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
import scipy

from helpers.errors import InputError
from helpers.inference.arrays import Array
from helpers.inference.likelihood import SMALLEST_SIGMA, Fit, Parameter, maximize

__all__ = ["Interval", "deviances", "interval"]

STEPS = 8


def threshold(level: float = 0.95) -> float:
    """The deviance at the ends of an interval: a quantile of chi-squared with one degree of freedom."""
    if not 0 < level < 1:
        raise InputError(f"The level is {level:g}, but must lie between 0 and 1, as 0.95 does.")
    return NormalDist().inv_cdf((1 - level) / 2) ** 2


THRESHOLD = threshold()


@dataclass(frozen=True)
class Interval:
    """A profile interval. At an open end the data give no limit, and it shows the model's own.

    ``searched`` holds the open ends at which the search stopped short of that.
    """

    low: float
    high: float
    open_below: bool
    open_above: bool
    failed_refits: int
    searched: tuple[float, ...] = ()

    @property
    def note(self) -> str:
        """What a reader of the two numbers must also know."""
        ends = ["lower"] * self.open_below + ["upper"] * self.open_above
        notes = [f"these data give no {' or '.join(ends)} limit"] if ends else []
        if self.searched:
            stops = " and ".join(f"{end:g}".replace("-", "−") for end in self.searched)
            notes.append(f"the search stops at {stops}")
        if self.failed_refits:
            notes.append(f"{self.failed_refits} of the refits did not converge")
        return "; ".join(notes)


class _Profile:
    """The deviance at a fixed value of one parameter. Each refit also starts from the last."""

    def __init__(self, fit: Fit, name: str) -> None:
        if name not in fit.estimates:
            raise InputError(f'No parameter is "{name}". The fit has {", ".join(fit.estimates)}.')
        self.fit, self.name, self.last, self.failed = fit, name, fit.estimates, 0

    def __call__(self, value: float) -> float:
        fit, fixed = self.fit, {self.name: value}
        if others := [p for p in fit.parameters if p.name != self.name]:
            try:
                refit = maximize(fit.residuals, others, near=[self.last], starts=1, fixed=fixed)
            except InputError:  # no finite prediction at this value
                return math.inf
            self.last, sse = {**refit.estimates, **fixed}, refit.sse
            self.failed += not refit.check.converged
        else:
            sse = float(np.sum(fit.residuals(**fixed) ** 2))
        if not math.isfinite(sse):
            return math.inf
        if fit.dispersion is not None:
            return (sse - fit.sse) / fit.dispersion[self.name]
        sigma = max(math.sqrt(sse / fit.observations), SMALLEST_SIGMA)
        return 2 * fit.observations * math.log(sigma / fit.sigma)


def deviances(fit: Fit, name: str, values: Iterable[float]) -> Array:
    """Twice the log-likelihood that is lost by fixing a parameter at each value."""
    return np.array(list(map(_Profile(fit, name), values)))


def interval(fit: Fit, name: str, level: float = 0.95) -> Interval:
    """The span of the values that a likelihood-ratio test at 1 − ``level`` does not reject.

    Unlike a standard error, it stays meaningful when the estimate is on or near a bound.
    """
    cutoff, profile = threshold(level), _Profile(fit, name)
    parameter = {p.name: p for p in fit.parameters}[name]
    centre = parameter.scaled(fit.estimates[name])

    def end(bound: float) -> float | None:
        start, known = fit.estimates, {centre: -math.sqrt(cutoff)}

        def excess(trial: float) -> float:
            """Below zero inside the interval. The root of a deviance is nearly a straight line."""
            nonlocal start
            if trial not in known:
                deviance = min(max(profile(parameter.natural(trial)), 0), 1e6)
                known[trial] = math.sqrt(deviance) - math.sqrt(cutoff)
                start = profile.last if known[trial] < 0 else start
            return known[trial]

        def from_inside(trial: float) -> float:
            profile.last = start
            return excess(trial)

        # Walk all the way, each refit starting from the last: that follows a ridge, and finds a
        # second dip in the profile.
        profile.last, steps = start, np.linspace(centre, bound, STEPS + 1).tolist()
        last = max(index for index, trial in enumerate(steps) if excess(trial) < 0)
        if last == STEPS:
            return None
        precision = 1e-6 * abs(steps[1] - centre)
        root = scipy.optimize.brentq(from_inside, *steps[last : last + 2], xtol=precision)
        # Where the limit of another parameter's search is what ends the interval, the data do not.
        held = (p for p in fit.parameters if p.name != name and start[p.name] in _search_limits(p))
        return None if any(held) else parameter.natural(root)

    lower, upper = _reach(fit, parameter)
    low, high = end(min(centre, lower)), end(max(centre, upper))
    bounds = parameter.lower, parameter.upper
    limits = (0.0, math.inf) if parameter.unbounded else parameter.domain or bounds
    reached = [bound for found, bound in zip((low, high), bounds, strict=True) if found is None]
    return Interval(
        limits[0] if low is None else low,
        limits[1] if high is None else high,
        low is None,
        high is None,
        profile.failed,
        tuple(bound for bound in reached if bound in _search_limits(parameter)),
    )


def _search_limits(parameter: Parameter) -> set[float]:
    return {parameter.lower, parameter.upper} - {*parameter.domain} if parameter.domain else set()


def _reach(fit: Fit, parameter: Parameter) -> tuple[float, float]:
    """How far a profile goes, on the scale of the search."""
    lower, upper = parameter.scaled(parameter.lower), parameter.scaled(parameter.upper)
    if parameter.unbounded:
        # Stop well short of the bounds, so that the other parameters have room to follow.
        margin = 0.2 * (upper - lower)
        lower, upper = lower + margin, upper - margin
    if parameter.pivot:
        name, log_typical = parameter.pivot
        power = next(p for p in fit.parameters if p.name == name)
        shifts = -power.lower * log_typical, -power.upper * log_typical
        lower, upper = lower + min(shifts), upper + max(shifts)
    return lower, upper
