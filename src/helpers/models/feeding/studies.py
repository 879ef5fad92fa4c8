"""Repeat an experiment on paper: by resampling it, by simulating it, or with other densities."""

import dataclasses

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from helpers.errors import InputError
from helpers.inference import profile, resampling
from helpers.inference.arrays import Array
from helpers.models.feeding import dispersion
from helpers.models.feeding.counts import Counts
from helpers.models.feeding.fitting import TrialFit, fit_counts


def bootstrap(
    fit: TrialFit, density: ArrayLike, draws: int, rng: np.random.Generator
) -> resampling.Resamples:
    """Resample the trials and refit: a row for each draw, of the number eaten at each ``density``."""
    counts = fit.counts

    def curve(rng: np.random.Generator) -> Array:
        chosen = rng.integers(len(counts.eaten), size=len(counts.eaten))
        sample = dataclasses.replace(
            counts, density=counts.density[chosen], eaten=counts.eaten[chosen]
        )
        return _refit(fit, sample).predict(density)

    return resampling.bootstrap(curve, np.size(density), draws, rng)


def _refit(fit: TrialFit, counts: Counts) -> TrialFit:
    # The surface is flat around a bound, so a refit that starts or ends there needs the full search.
    refit = fit_counts(counts, fit.model, fit.likelihood.estimates)
    if refit.check.on_bound or not refit.check.converged:
        refit = fit_counts(counts, fit.model)
    if not refit.check.converged:
        raise InputError("The refit did not converge.")
    return refit


def simulate(fit: TrialFit, rng: np.random.Generator, ratio: float = 1.0) -> Array:
    """New counts for the fit's trials, with on average ``ratio`` times the likelihood's variance.

    Above 1, predators differ in appetite: the counts are beta-binomial, or negative binomial with
    replacement, and the excess grows with the number eaten.
    """
    prey, mean = fit.counts.density, fit.predict(fit.counts.density)
    if fit.counts.replaced:
        spread = (ratio - 1) / mean.mean()
        appetite = rng.gamma(1 / spread, spread, len(prey)) if ratio > 1 else 1.0
        return rng.poisson(mean * appetite).astype(float)
    share = np.clip(mean / prey, 1e-12, 1 - 1e-12)
    if ratio > 1:
        correlation = np.minimum(share * (ratio - 1) / np.mean(share * (prey - 1)), 0.99)
        size = 1 / correlation - 1
        share = rng.beta(share * size, (1 - share) * size)
    return rng.binomial(prey.astype(int), share).astype(float)


def coverage(fit: TrialFit, ratio: float, draws: int, rng: np.random.Generator) -> pd.Series:
    """Simulate the experiment ``draws`` times, with the fit as the truth, and analyse each.

    It gives the share of the 95 % intervals that hold the truth (``attack_plain``,
    ``attack_widened`` and so on), the share with overdispersion ``detected`` at 5 %, and the
    number of fits that ``failed``. A failed fit counts as a miss.
    """
    truth = fit.likelihood.estimates
    names = [f"{name}_{kind}" for name in truth for kind in ("plain", "widened")] + ["detected"]

    def outcome(rng: np.random.Generator) -> list[bool]:
        refit = _refit(fit, dataclasses.replace(fit.counts, eaten=simulate(fit, rng, ratio)))
        held = []
        for name, factor in (refit.likelihood.dispersion or {}).items():
            (deviance,) = profile.deviances(refit.likelihood, name, [truth[name]])
            held += [deviance * factor < profile.THRESHOLD, deviance < profile.THRESHOLD]
        return [*held, refit.overdispersion.p_value < 0.05]

    outcomes = resampling.bootstrap(outcome, len(names), draws, rng)
    shares = np.nansum(outcomes.values, axis=0) / draws
    return pd.Series([*shares, outcomes.failed], [*names, "failed"])


def design_errors(fit: TrialFit, density: ArrayLike) -> pd.Series:
    """The standard errors to expect from one trial at each ``density``, if the fit is the truth.

    Those of attack and handling are relative. Overdispersion would add to them.
    """
    prey, truth = np.asarray(density, dtype=float), fit.likelihood
    plan = dataclasses.replace(fit.counts, density=prey)
    if len(np.unique(prey)) < len(truth.estimates):
        return pd.Series(np.inf, list(truth.estimates))
    slopes = dispersion.sensitivity(plan.moments, truth.parameters, truth.estimates)
    return pd.Series(np.linalg.norm(np.linalg.pinv(slopes, 0), axis=1), list(truth.estimates))
