"""Weight from length."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import chdtri, stdtrit

from helpers.inference.arrays import Array
from helpers.inference.checks import FitCheck
from helpers.inference.results import Tabular, parameter_frame

PUBLISHED_A, PUBLISHED_B = 0.006, 3.093  # cod, in g and cm (Tengvall et al. 2024, section 2.3.2)
MIN_WEIGHED = 10


@dataclass(frozen=True)
class LengthWeight(Tabular):
    """W = a·L^b in g and cm, with lognormal scatter ``sigma``.

    ``covariance`` is that of (ln a, b). ``weighed`` is 0 for the published curve, which has none.
    """

    a: float
    b: float
    sigma: float
    covariance: Array
    weighed: int
    check: FitCheck

    def mean_weight(self, length_cm: ArrayLike) -> Array:
        """The mean weight at a length, which lies above the median a·L^b."""
        return self.a * np.asarray(length_cm, float) ** self.b * np.exp(self.sigma**2 / 2)

    def draws(self, length_cm: Array, count: int, rng: np.random.Generator) -> Array:
        """Mean weights under the error of the curve, as draws × lengths."""
        errors = rng.normal(size=(count, 2))
        errors = errors @ np.linalg.cholesky(self.covariance + 1e-18 * np.eye(2)).T
        return self.mean_weight(length_cm) * np.exp(errors[:, :1]) * length_cm ** errors[:, 1:]

    def parameter_table(self, level: float = 0.95) -> pd.DataFrame:
        """``a``, ``b`` and ``sigma``, with the exact intervals of a normal regression."""
        if not self.weighed:
            fixed = {"a": self.a, "b": self.b, "sigma": self.sigma}.items()
            return parameter_frame((*pair, np.nan, np.nan, "not fitted") for pair in fixed)
        df, tails = self.weighed - 2, np.array([1 - level, 1 + level]) / 2
        log_a, b = np.outer(np.sqrt(self.covariance.diagonal()), stdtrit(df, tails))
        ends = {
            "a": self.a * np.exp(log_a),
            "b": self.b + b,
            "sigma": self.sigma * np.sqrt(df / chdtri(df, tails)),
        }
        return parameter_frame(
            (n, getattr(self, n), low, high, "") for n, (low, high) in ends.items()
        )

    def to_frame(self) -> pd.DataFrame:
        """The estimates in one row."""
        error = np.sqrt(self.covariance[1, 1]) if self.weighed else np.nan
        values = {"a": self.a, "b": self.b, "b_se": error, "sigma": self.sigma}
        return pd.DataFrame([values | {"weighed": self.weighed}])


def fit_length_weight(length_cm: ArrayLike, weight_g: ArrayLike) -> LengthWeight:
    """Regress log weight on log length, over the fish that were weighed.

    With fewer than ten weights or three lengths, the published curve for cod is returned, and
    ``check`` says so.

    >>> lengths = np.arange(20, 80)
    >>> round(fit_length_weight(lengths, 0.01 * lengths**3).b, 6)
    3.0
    """
    length, weight = np.asarray(length_cm, float), np.asarray(weight_g, float)
    weighed = (weight > 0) & (length > 0)
    x, y = np.log(length[weighed]), np.log(weight[weighed])
    if len(x) < MIN_WEIGHED or len(np.unique(x)) < 3:
        note = (
            "too few fish of different lengths were weighed, so the published curve for cod is "
            "used, with no error; give weight_g to fit your own"
        )
        check = FitCheck(converged=True, notes=(note,))
        return LengthWeight(PUBLISHED_A, PUBLISHED_B, 0.0, np.zeros((2, 2)), 0, check)
    design = np.c_[np.ones_like(x), x]
    log_a, b = np.linalg.lstsq(design, y)[0]
    variance = np.sum((y - log_a - b * x) ** 2) / (len(x) - 2)
    condition = np.median(np.exp(y - 3 * x))  # about 0.01 g/cm³ for a round fish
    notes = []
    if not (2.3 < b < 3.8 and 0.0005 < condition < 0.06):
        notes.append(
            "these weights are odd for fish of these lengths; check that they are g and cm"
        )
    if (wild := int(np.sum(np.abs(y - log_a - b * x) > np.log(3)))) > 0:
        notes.append(f"{wild} of the weights lie over a factor of 3 from the curve; check them")
    return LengthWeight(
        float(np.exp(log_a)),
        float(b),
        float(np.sqrt(variance)),
        variance * np.linalg.inv(design.T @ design),
        len(x),
        FitCheck(converged=True, notes=tuple(notes)),
    )
