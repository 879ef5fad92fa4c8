"""Fit the linear or the threshold model, and say whether the chains converged."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from arviz_stats.base import array_stats
from scipy.special import logsumexp, softmax

from helpers.errors import InputError
from helpers.inference.arrays import Array
from helpers.inference.checks import FitCheck
from helpers.inference.parallel import parallel_map
from helpers.inference.results import Tabular, parameter_frame
from helpers.models.gompertz import sampler
from helpers.models.gompertz.parameters import other
from helpers.models.gompertz.series import SPECIES, Series, Species, as_series
from helpers.models.gompertz.target import LEAST_SD, NO_LIMITS, Limits, Target
from helpers.models.gompertz.tuning import Swarm
from helpers.words import listing

CHAINS = 4
RHAT_LIMIT = 1.01
ESS_NEEDED = 1000
MOST_DRAWS = 50_000
LEAST_LIMIT, PRESSING = 0.01, 0.95  # of a limit on sd_obs, and the share of it that counts as on it
ATTEMPTS = 4  # each tunes on twice as many points, and runs twice as long, as the one before
SWARM, PARTS = 2000, 24  # points that tune a chain's proposal, and its components
STEPS, LEAST_THIN = 120_000, 8  # of a chain at the first attempt, and between kept draws


@dataclass(frozen=True)
class Posterior(Tabular):
    """A fitted model.

    ``draws`` has a column for each parameter and is indexed by chain and draw. ``diagnostics``
    has each parameter's R-hat, and the smaller of its bulk and tail effective sample sizes.
    ``search`` has the posterior probability and the log evidence of each threshold tried.
    ``log_evidence`` is the log probability of the data under the whole model, and
    ``log_evidence_error`` its Monte Carlo standard error. ``attempts`` is above 1 if the chains
    had to be run again, longer. ``limits`` are those on the predator's and the prey's ``sd_obs``.
    """

    series: Series
    switch: Species | None
    draws: pd.DataFrame
    diagnostics: pd.DataFrame
    search: pd.DataFrame
    log_evidence: float
    log_evidence_error: float
    attempts: int
    limits: Limits = NO_LIMITS

    @property
    def rhat_max(self) -> float:
        """The largest R-hat."""
        return float(self.diagnostics["rhat"].max(skipna=False))

    @property
    def ess_min(self) -> float:
        """The smallest effective sample size."""
        return float(self.diagnostics["ess"].min(skipna=False))

    @property
    def threshold(self) -> float:
        """The most probable threshold; infinite in the linear model."""
        return float(self.search["threshold"].iloc[self.search["probability"].argmax()])

    @property
    def pressing(self) -> list[str]:
        """The species whose survey error would be larger, but for its limit."""
        highest = (self.draws[f"{species}.sd_obs"].quantile(0.95) for species in SPECIES)
        found = zip(SPECIES, highest, self.limits, strict=True)
        return [species for species, error, limit in found if error > PRESSING * limit]

    @property
    def check(self) -> FitCheck:
        """Whether R-hat is below 1.01 and there are 1,000 effective draws of every parameter."""
        notes = tuple(
            f"the {species} follows its equation almost exactly, as no real survey does"
            for species in SPECIES
            if self.draws[f"{species}.sd_obs"].median() < 10 * LEAST_SD
        )
        notes += tuple(
            f"the {species} survey's error presses on its limit, {species}_survey_sd_max"
            for species in self.pressing
        )
        if self.rhat_max < RHAT_LIMIT and self.ess_min >= ESS_NEEDED:
            return FitCheck(converged=True, notes=notes)
        note = (
            f"R-hat is up to {self.rhat_max:.3f} (it should be below {RHAT_LIMIT}) and one "
            f"parameter has {self.ess_min:.0f} effective draws (it needs {ESS_NEEDED}); "
            "ask for more draws, or fix the threshold"
        )
        return FitCheck(converged=False, notes=(note, *notes))

    @property
    def change(self) -> pd.Series:
        """Draws of the other species' effect above the threshold, less that below it."""
        if self.switch is None:
            raise InputError("The linear model has no threshold, and so no change at one.")
        effect = f"{self.switch}.{other(self.switch)}"
        return self.draws[f"{effect}_above"] - self.draws[f"{effect}_below"]

    def bayes_factor(self, rival: "Posterior") -> float:
        """How many times as probable the data are under this model as under its ``rival``."""
        return math.exp(min(self.log_evidence - rival.log_evidence, 700))

    def sample(self, count: int) -> pd.DataFrame:
        """``count`` draws, evenly spaced through the chains."""
        return self.draws.iloc[np.linspace(0, len(self.draws) - 1, count).astype(int)]

    def parameter_table(self, level: float = 0.95) -> pd.DataFrame:
        """Each parameter's median and central interval, the threshold's too if it was estimated.

        An end of the threshold's that is the last value tried is open: it is 0 or infinite.
        """
        if not 0 < level < 1:
            raise InputError(f"level: found {level}, expected a number between 0 and 1.")
        shares, rows = np.array([0.5, (1 - level) / 2, (1 + level) / 2]), []
        limits = {f"{s}.sd_obs": (s, limit) for s, limit in zip(SPECIES, self.limits, strict=True)}
        for name in self.draws.columns.drop("threshold", errors="ignore"):
            median, low, high = self.draws[name].quantile(shares)
            species, limit = limits.get(name, ("", math.inf))
            note = f"the high end is at the limit {limit:g}: raise {species}_survey_sd_max"
            rows.append((name, median, low, high, note if high > PRESSING * limit else ""))
        if len(tried := self.search["threshold"].to_numpy()) > 1:
            median, low, high = tried[self.search["probability"].cumsum().searchsorted(shares)]
            stops = [f"{end:.4g}" for end in (low, high) if end in tried[[0, -1]]]
            note = (
                f"the search stops at {listing(dict.fromkeys(stops))}: set threshold to go beyond"
            )
            low, high = 0 if low == tried[0] else low, math.inf if high == tried[-1] else high
            rows.append(("threshold", median, low, high, note if stops else ""))
        return parameter_frame(rows)

    def to_frame(self) -> pd.DataFrame:
        """Each parameter's median, SD, 90 % interval, chance of being positive and diagnostics."""
        draws = self.draws.drop(columns="threshold", errors="ignore")
        summary = {
            "median": draws.median(),
            "sd": draws.std(),
            "q05": draws.quantile(0.05),
            "q95": draws.quantile(0.95),
            "p_positive": (draws > 0).mean(),
        }
        return pd.DataFrame(summary).join(self.diagnostics).rename_axis("parameter")


def fit(
    series: pd.DataFrame | Series,
    rng: np.random.Generator,
    *,
    switch: Species | None = "predator",
    threshold: float | None = None,
    ratio_centre: float = 1.0,
    draws: int = 5000,
    predator_survey_sd_max: float | None = None,
    prey_survey_sd_max: float | None = None,
) -> Posterior:
    """Sample the posterior of the Gompertz state-space model, in four independent chains.

    ``series`` has the columns year, predator, prey, temperature and nao; years and cells may be
    missing, and a climate column that is absent or constant is left out.

    ``switch`` is the species whose equation has a threshold in the abundance of the
    other, or None for the linear model. ``threshold`` fixes it, in that abundance's unit.
    ``ratio_centre`` centres the prior of process over observation variance. Each chain keeps
    ``draws`` draws. Chains that have not converged are run again, up to eight times as long,
    and ``check`` tells how it ended.

    ``predator_survey_sd_max`` and ``prey_survey_sd_max`` cut the prior of that species' ``sd_obs``.

    >>> rng = np.random.default_rng(1)
    >>> noise = pd.DataFrame(rng.lognormal(5, 0.5, (30, 2)), columns=["predator", "prey"])
    >>> posterior = fit(noise.assign(year=range(1991, 2021)), rng, switch=None, draws=1000)
    >>> posterior.check.ok, posterior.draws["prey.self"].shape
    (True, (4000,))
    """
    if switch is not None and switch not in SPECIES:
        raise InputError(f'switch is {switch!r}; it must be "predator", "prey" or None.')
    if switch is None and threshold is not None:
        raise InputError("The linear model has no threshold: leave it out, or name a switch.")
    if not 10 <= draws <= MOST_DRAWS:
        raise InputError(f"draws is {draws}; it must be from 10 to {MOST_DRAWS}.")
    if not 0 < ratio_centre <= 100:
        raise InputError(f"ratio_centre is {ratio_centre}; it must be above 0 and at most 100.")
    predator, prey = (
        math.inf if x is None else x for x in (predator_survey_sd_max, prey_survey_sd_max)
    )
    if not (predator >= LEAST_LIMIT and prey >= LEAST_LIMIT):
        raise InputError(
            f"A limit on a survey's error must be at least {LEAST_LIMIT}, or left out."
        )
    target = Target(as_series(series), switch, threshold, ratio_centre, (predator, prey))
    # Each chain tunes for itself, so that R-hat shows it if one has missed a region.
    swarms = parallel_map(lambda own: Swarm(target, SWARM, own), rng.spawn(CHAINS))
    for attempt in range(ATTEMPTS):
        posterior = _attempt(swarms, draws, attempt)
        if posterior.check.converged:
            break
    return posterior


def _attempt(swarms: list[Swarm], draws: int, attempt: int) -> Posterior:
    target = swarms[0].target
    thin = max(STEPS // draws, LEAST_THIN) * 2**attempt

    def one_chain(swarm: Swarm) -> tuple[dict[str, Array], Array]:
        if attempt:
            swarm.double()
        for _ in range(3):
            swarm.refine(PARTS)
        points, choice, evidence = sampler.run_chain(swarm, draws, thin)
        return target.complete(points, choice, swarm.rng), evidence

    named, evidence = zip(*parallel_map(one_chain, swarms), strict=True)
    chains = {name: np.array([chain[name] for chain in named]) for name in named[0]}
    index = pd.MultiIndex.from_product([range(CHAINS), range(draws)], names=["chain", "draw"])
    each = logsumexp(evidence, axis=0) - math.log(CHAINS)
    search = {"threshold": target.thresholds, "probability": softmax(each), "log_evidence": each}
    return Posterior(
        target.series,
        target.switch,
        pd.DataFrame({name: values.ravel() for name, values in chains.items()}, index),
        diagnose(chains),
        pd.DataFrame(search),
        float(logsumexp(each) - math.log(len(each))),
        float(np.std(logsumexp(evidence, axis=1), ddof=1) / math.sqrt(CHAINS)),
        attempt + 1,
        target.limits,
    )


def diagnose(chains: dict[str, Array]) -> pd.DataFrame:
    """ArviZ's rank-normalised R-hat and effective sample size, of arrays indexed [chain, draw]."""
    rows = {}
    for name, values in chains.items():
        if name != "threshold":
            tail = array_stats.ess(values, method="tail", prob=(0.05, 0.95))
            rows[name] = array_stats.rhat(values), min(array_stats.ess(values), tail)
        elif np.ptp(values) > 0:  # it is discrete, and may have no tails to measure
            rows[name] = array_stats.rhat(values, method="z_scale"), array_stats.ess(values)
    return pd.DataFrame.from_dict(rows, orient="index", columns=["rhat", "ess"]).astype(float)
