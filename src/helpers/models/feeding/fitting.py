"""Fit a functional response to feeding trials, and compare two groups."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from helpers.errors import InputError
from helpers.inference import profile
from helpers.inference.arrays import Array
from helpers.inference.checks import FitCheck
from helpers.inference.likelihood import Fit, Parameter, maximize
from helpers.inference.results import Tabular
from helpers.models.feeding import curves, dispersion
from helpers.models.feeding.counts import Counts

MODELS = ("type2", "flexible")
EXPONENT = Parameter("q", -1, 5, domain=(-1, math.inf))  # at −1, more prey bring no more encounters


@dataclass(frozen=True)
class TrialFit(Tabular):
    """A fitted response. The attack rate at N prey is ``attack``·N^``q``, and q is 0 in type II.

    ``attack`` and ``handling`` are in the time unit of the duration.
    """

    model: str
    counts: Counts = field(repr=False)
    likelihood: Fit = field(repr=False)

    @property
    def attack(self) -> float:
        """The attack rate, in arenas searched per unit of time."""
        return self.likelihood.estimates["attack"]

    @property
    def handling(self) -> float:
        """The time that one prey takes."""
        return self.likelihood.estimates["handling"]

    @property
    def q(self) -> float:
        """Above 0 the response is S-shaped, and at 1 it is Holling's type III."""
        return self.likelihood.estimates.get("q", 0.0)

    @property
    def nll(self) -> float:
        """The binomial negative log-likelihood, or the Poisson one if prey were replaced."""
        return self.counts.nll(**self.likelihood.estimates)

    @property
    def check(self) -> FitCheck:
        """Whether the fit can be trusted."""
        return self.likelihood.check

    @property
    def overdispersion(self) -> dispersion.Overdispersion:
        """How much more the counts scatter than the likelihood allows: ``ratio`` and ``p_value``."""
        return dispersion.pearson_test(self.counts, self.likelihood.estimates)

    def predict(self, density: ArrayLike) -> Array:
        """The expected number eaten in a trial like those that were fitted."""
        duration, replaced = self.counts.duration, self.counts.replaced
        return curves.eaten(
            density, self.attack, self.handling, self.q, duration=duration, replaced=replaced
        )

    def parameter_table(self, level: float = 0.95, *, widened: bool = True) -> pd.DataFrame:
        """The parameters with their profile intervals, which allow for overdispersion if ``widened``."""
        plain = dataclasses.replace(
            self.likelihood, dispersion=dict.fromkeys(self.likelihood.estimates, 1.0)
        )
        return (self.likelihood if widened else plain).parameter_table(level)

    def to_frame(self) -> pd.DataFrame:
        """The estimates as one row."""
        names = "model", "attack", "handling", "q", "nll"
        return pd.DataFrame([{name: getattr(self, name) for name in names}])


def fit(
    rows: pd.DataFrame, model: str = "type2", duration: float = 1.0, replaced: bool = False
) -> TrialFit:
    """Fit ``type2`` or ``flexible`` to one group's trials: a row each, with density and eaten.

    >>> rows = pd.DataFrame({"density": [10, 10, 40, 40], "eaten": [4, 6, 7, 9]})
    >>> round(fit(rows, replaced=True).handling, 4)
    0.1
    """
    if model not in MODELS:
        raise InputError(f'Unknown model "{model}". Choose from: {", ".join(MODELS)}.')
    return fit_counts(Counts.of(rows, duration, replaced), model)


def groups(table: pd.DataFrame, replaced: bool = False) -> dict[str, pd.DataFrame]:
    """The trials of each ``group``, less the groups to which no curve can be fitted."""
    parts = list(table.groupby("group"))
    values = pd.to_numeric(pd.Series([name for name, _ in parts]), errors="coerce")
    if values.notna().all():  # 5 comes before 10
        parts = [parts[place] for place in values.argsort(kind="stable")]
    return {name: rows for name, rows in parts if not Counts.of(rows, 1, replaced).obstacle}


def fit_counts(counts: Counts, model: str, near: Mapping[str, float] | None = None) -> TrialFit:
    """The same for checked counts. A refit is quicker when it starts only from ``near``."""
    if counts.obstacle:
        raise InputError(f"No curve can be fitted: {counts.obstacle}.")
    attack = Parameter.positive("attack", np.max(counts.eaten / counts.density) / counts.duration)
    parameters = [attack, Parameter.positive("handling", counts.duration / counts.eaten.max())]
    starts = [near] if near else []
    if model == "flexible":
        pivot = "q", float(np.log(counts.density).mean())
        parameters = [dataclasses.replace(attack, pivot=pivot), parameters[1], EXPONENT]
        starts = starts or [{**fit_counts(counts, "type2").likelihood.estimates, "q": 0.0}]
    best = maximize(counts.residuals, parameters, near=starts, starts=0 if near else 6, counts=True)
    return TrialFit(model, counts, dispersion.widened(best, counts.moments, counts.eaten))


def compare(first: TrialFit, second: TrialFit, level: float = 0.95) -> pd.DataFrame:
    """The second group's type II parameters as multiples of the first's.

    The columns are those of ``parameter_table``, and the ``p_value`` of a multiple of 1. Both
    come from a joint fit, and allow for overdispersion.
    """
    if first.model != "type2" or second.model != "type2":
        raise InputError(
            "Compare type II fits: with q free, the attack rates have different units."
        )

    def pair(
        attack: float, handling: float, **times: float
    ) -> list[tuple[Counts, dict[str, float]]]:
        base = {"attack": attack, "handling": handling}
        other = {name: value * times[f"{name}_ratio"] for name, value in base.items()}
        return [(first.counts, base), (second.counts, other)]

    def residuals(**values: float) -> Array:
        return np.concatenate([counts.residuals(**own) for counts, own in pair(**values)])

    def moments(**values: float) -> tuple[Array, Array]:
        mean, variance = np.hstack([counts.moments(**own) for counts, own in pair(**values)])
        return mean, variance

    start = dict(first.likelihood.estimates)
    ratios = {f"{name}_ratio": getattr(second, name) / value for name, value in start.items()}
    parameters = [*first.likelihood.parameters, *(Parameter.positive(name, 1) for name in ratios)]
    joint = maximize(residuals, parameters, near=[start | ratios], starts=1, counts=True)
    joint = dispersion.widened(joint, moments, np.append(first.counts.eaten, second.counts.eaten))
    rows = []
    for name, ratio in zip(start, ratios, strict=True):
        span = profile.interval(joint, ratio, level)
        p_value = scipy.special.chdtrc(1, max(profile.deviances(joint, ratio, [1.0])[0], 0))
        rows.append((name, joint.estimates[ratio], span.low, span.high, span.note, p_value))
    return pd.DataFrame(rows, columns=["parameter", "estimate", "low", "high", "note", "p_value"])
