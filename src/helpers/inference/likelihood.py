"""Maximum likelihood as least squares, with no start values from the caller."""

import contextlib
import functools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import scipy  # its submodules load on first use, so a refusal of bad input does not wait for them

from helpers.errors import InputError
from helpers.inference.arrays import Array
from helpers.inference.checks import FitCheck
from helpers.inference.results import Tabular, parameter_frame

__all__ = ["Fit", "Parameter", "maximize"]

Residuals = Callable[..., Array]

SCREENED = 48  # trial points for each parameter, of which the best become starts
SMALLEST_SIGMA = 1e-6  # keeps the likelihood of an exact fit finite


@dataclass(frozen=True)
class Parameter:
    """A parameter and its bounds. The search works on its logarithm if ``log`` is set.

    Where the bounds only limit the search, ``domain`` has the values that the model allows.

    ``pivot`` is for the factor a in a·zᵏ. It names k and gives the log of a typical z. The search
    and the bounds then apply to a·zᵏ at that z, which hardly moves with k. All else is in terms of a.
    """

    name: str
    lower: float
    upper: float
    log: bool = False
    unbounded: bool = False
    domain: tuple[float, float] | None = None
    pivot: tuple[str, float] | None = None

    @classmethod
    def positive(cls, name: str, typical: float) -> "Parameter":
        """A parameter above zero, with bounds so far from ``typical`` that they mean 0 and ∞."""
        return cls(name, typical * 1e-8, typical * 1e8, log=True, unbounded=True)

    def scaled(self, value: float) -> float:
        """The value on the scale of the search."""
        return math.log(value) if self.log else value

    def natural(self, scaled: float) -> float:
        """The inverse of ``scaled``."""
        return math.exp(scaled) if self.log else float(scaled)

    def lever(self, values: Mapping[str, float]) -> float:
        """The zᵏ of ``pivot`` at these values of the parameters."""
        return float(np.exp(values[self.pivot[0]] * self.pivot[1])) if self.pivot else 1.0


@dataclass(frozen=True)
class Fit(Tabular):
    """Estimates that minimise a sum of squares, and whether to trust them.

    The residuals are normal errors of unknown spread, unless there is a ``dispersion``. Then they
    are the deviance residuals of counts, and it has the factor by which each parameter's variance
    exceeds that of the likelihood.
    """

    estimates: Mapping[str, float]
    sse: float
    observations: int
    check: FitCheck
    parameters: tuple[Parameter, ...] = field(repr=False)
    residuals: Residuals = field(repr=False)
    dispersion: Mapping[str, float] | None = None

    @property
    def sigma(self) -> float:
        """The estimated standard deviation of the errors."""
        return max(math.sqrt(self.sse / self.observations), SMALLEST_SIGMA)

    @property
    def nll(self) -> float:
        """The negative log-likelihood; for counts, less that of a perfect fit."""
        if self.dispersion is not None:
            return self.sse / 2
        spread = self.observations * math.log(math.sqrt(2 * math.pi) * self.sigma)
        return spread + self.sse / (2 * self.sigma**2)

    def to_frame(self) -> pd.DataFrame:
        """The estimates as one row."""
        row = {**self.estimates, "sigma": self.sigma, "nll": self.nll, "check": self.check.verdict}
        return pd.DataFrame([row])

    def parameter_table(self, level: float = 0.95) -> pd.DataFrame:
        """Each ``parameter`` with its ``estimate``, profile interval (``low``, ``high``) and ``note``."""
        from helpers.inference import profile  # which refits with this module

        spans = {name: profile.interval(self, name, level) for name in self.estimates}
        return parameter_frame(
            (name, self.estimates[name], span.low, span.high, span.note)
            for name, span in spans.items()
        )


def maximize(
    residuals: Residuals,
    parameters: Sequence[Parameter],
    *,
    near: Sequence[Mapping[str, float]] = (),
    starts: int = 6,
    fixed: Mapping[str, float] | None = None,
    counts: bool = False,
) -> Fit:
    """Fit ``residuals(name=value, ...)`` from the best of many trial points.

    The points in ``near``, such as the optimum of a simpler model, are starts as well. The
    values in ``fixed`` are passed on as they are. With ``counts``, the residuals are deviance residuals.

    >>> x = np.array([1.0, 2.0, 3.0])
    >>> fit = maximize(lambda slope: np.array([2.1, 3.9, 6.1]) - slope * x, [Parameter.positive("slope", 1)])
    >>> round(fit.estimates["slope"], 3), fit.check.ok
    (2.014, True)
    """
    held = fixed or {}
    lower = np.array([p.scaled(p.lower) for p in parameters])
    upper = np.array([p.scaled(p.upper) for p in parameters])

    def named(point: Array) -> dict[str, float]:
        values = {p.name: p.natural(value) for p, value in zip(parameters, point, strict=True)}
        return {p.name: values[p.name] / p.lever({**held, **values}) for p in parameters}

    def placed(start: Mapping[str, float]) -> Array:
        values = (start[p.name] * p.lever({**held, **start}) for p in parameters)
        inside = (min(max(v, p.lower), p.upper) for p, v in zip(parameters, values, strict=True))
        return np.array([p.scaled(value) for p, value in zip(parameters, inside, strict=True)])

    def errors(point: Array) -> Array:
        return residuals(**held, **named(point))

    def sse(point: Array) -> float:
        total = float(np.square(errors(point)).sum())
        return total if math.isfinite(total) else math.inf

    with np.errstate(all="ignore"):  # a trial point may overflow, and then simply loses
        points = sorted(_trial_points(parameters, lower, upper) if starts else [], key=sse)[:starts]
        points = [point for point in [*points, *map(placed, near)] if sse(point) < math.inf]
        if not points:
            raise InputError("The model gives no finite prediction for these data.")
        # The optimiser's test of the gradient is absolute, so take the data's unit out of it.
        unit = math.sqrt(min(map(sse, points))) or 1.0
        best = min(
            (_descend(lambda x: errors(x) / unit, point, lower, upper) for point in points),
            key=lambda r: r.cost,
        )
        found = best
        if not best.success or best.optimality > 1e-5:  # a kink, where slopes mislead
            found = scipy.optimize.minimize(
                lambda x: sse(x) / unit**2,
                best.x,
                method="Nelder-Mead",
                bounds=scipy.optimize.Bounds(lower, upper),
                options={"xatol": 1e-6, "fatol": 1e-12, "maxfev": 4000},
            )
        point, bound = _onto_bounds(found.x, lower, upper, sse)
        total, count = sse(point), len(best.fun)
    sigma = 1.0 if counts else math.sqrt(total / count)
    vague = _unidentified(best.jac * unit, sigma, parameters, bound)
    names = np.array([p.name for p in parameters])
    check = FitCheck(
        bool(found.success), tuple(names[bound].tolist()), tuple(names[vague].tolist())
    )
    estimates = named(point)
    return Fit(
        estimates,
        total,
        count,
        check,
        tuple(parameters),
        functools.partial(residuals, **held) if held else residuals,
        dict.fromkeys(estimates, 1.0) if counts else None,
    )


def _trial_points(parameters: Sequence[Parameter], lower: Array, upper: Array) -> Array:
    """An even spread of points (Roberts' additive recurrence), the same in every run."""
    size = len(parameters)
    ratio = scipy.optimize.brentq(lambda x: x ** (size + 1) - x - 1, 1, 2)
    shares = (0.5 + np.outer(np.arange(SCREENED * size), ratio ** -np.arange(1, size + 1))) % 1
    # Far out on a log scale the surface is flat, and a start there goes nowhere.
    width = np.where([p.log for p in parameters], np.minimum(upper - lower, 9), upper - lower)
    return (lower + upper) / 2 + (shares - 0.5) * width


class _OutOfBoundsError(Exception):
    pass


def _descend(
    errors: Callable[[Array], Array], point: Array, lower: Array, upper: Array
) -> "scipy.optimize.OptimizeResult":
    """A local minimum. MINPACK is several times as quick, but knows no bounds, so it goes first."""

    def inside(x: Array) -> Array:
        if not ((lower <= x) & (x <= upper)).all():
            raise _OutOfBoundsError
        return errors(x)

    # MINPACK scales its steps by the size of the point, so start it from ones.
    shift = point - 1
    with contextlib.suppress(_OutOfBoundsError):
        if len(errors(point)) >= len(point):
            x, _, info, _, status = scipy.optimize.leastsq(
                lambda x: inside(x + shift),
                np.ones(len(point)),
                full_output=True,
                ftol=1e-14,
                xtol=1e-12,
                maxfev=200,
                factor=1,
                diag=np.ones(len(point)),
            )
            x, fun = x + shift, info["fvec"]
            steps = 1e-7 * np.eye(len(x))
            jac = np.column_stack([inside(x + step) - fun for step in steps]) / 1e-7
            slope = np.abs(fun @ jac).max()
            if status in (1, 2, 3, 4) and slope < 1e-5:
                return scipy.optimize.OptimizeResult(
                    x=x, fun=fun, jac=jac, cost=fun @ fun / 2, optimality=slope, success=True
                )
    return scipy.optimize.least_squares(
        errors, point, bounds=(lower, upper), ftol=1e-12, xtol=1e-12, gtol=1e-10, max_nfev=100
    )


def _onto_bounds(
    point: Array, lower: Array, upper: Array, sse: Callable[[Array], float]
) -> tuple[Array, np.ndarray]:
    """Move each parameter to its nearer bound if the fit is as good there.

    The optimiser stops short where the surface flattens out, as it does towards 0 and ∞.
    """
    bound = np.zeros(len(point), dtype=bool)
    for index in range(len(point)):
        moved = point.copy()
        moved[index] = min(lower[index], upper[index], key=lambda end: abs(end - point[index]))
        if sse(moved) <= sse(point) * (1 + 1e-7):
            point, bound[index] = moved, True
    return point, bound


def _unidentified(
    jacobian: Array, sigma: float, parameters: Sequence[Parameter], bound: np.ndarray
) -> np.ndarray:
    """Parameters whose 95 % interval would reach a factor of 20 each way, or span their range."""
    widths = np.array([1.5 if p.log else (p.upper - p.lower) / 4 for p in parameters])
    vague = np.zeros(len(parameters), dtype=bool)
    if not bound.all():
        # Rows of zeros bring out the flat directions where there are fewer data than parameters.
        padded = np.vstack([jacobian * widths, np.zeros((len(widths), len(widths)))])
        _, singular, directions = np.linalg.svd(padded[:, ~bound], full_matrices=False)
        # Below this size a singular value is the noise of the finite differences.
        flat = singular <= 1e-6 * singular[0]
        spread = np.where(flat, 1e3, sigma / np.where(flat, 1, singular))
        vague[~bound] = np.linalg.norm(directions * spread[:, None], axis=0) > 1
    return vague
