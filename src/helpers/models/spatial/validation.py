"""Check a fit against its data: quantile residuals, and cross-validation by blocks of space."""

import itertools
import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import logsumexp, ndtri

from helpers.errors import InputError
from helpers.inference.arrays import Array
from helpers.inference.results import Tabular
from helpers.models.spatial.result import SpatialFit
from helpers.models.spatial.selection import refit
from helpers.models.spatial.terms.fields import positions
from helpers.models.spatial.terms.formula import label
from helpers.models.spatial.terms.variables import known_codes

_NODES = {1: np.linspace(-6, 6, 97), 2: np.linspace(-4.5, 4.5, 31)}  # by the number of predictors


def quantile_residuals(fit: SpatialFit, rng: np.random.Generator, simulations: int = 250) -> Array:
    """Each observation's rank among simulations, as a standard normal score. Ties are random.

    The simulations share one draw of the latent effects. At their mode, which has been fitted to
    these rows, the residuals of a correct model would not be standard normal.
    """
    if not 20 <= simulations <= 10_000:
        raise InputError(f"Use from 20 to 10,000 simulations, not {simulations}.")
    posterior, rows, y = fit._posterior, fit._rows(None), fit._y
    eta = posterior.eta(rows) + rows.latent @ posterior.factor.draw(1, rng)[0]
    below, tied = np.zeros(y.size), np.ones(y.size)
    for _ in range(simulations):
        simulated = posterior.family.simulate(eta, posterior.shape, rng)
        below += simulated < y
        tied += simulated == y
    return ndtri((below + tied * rng.random(y.size)) / (simulations + 1))


@dataclass(frozen=True, eq=False)
class CrossValidation(Tabular):
    """``predictions`` has each row's fold, observed, link, se, response and log_density.

    They are missing in the folds whose refit ``failed``, and in the rows ``skipped`` because no
    other fold has their level of a factor.
    """

    predictions: pd.DataFrame
    block_km: float
    failed: int
    skipped: int

    @property
    def log_density(self) -> float:
        """The mean log predictive density of the rows that were predicted. Higher is better."""
        return float(self.predictions.log_density.mean())

    def to_frame(self) -> pd.DataFrame:
        """The rows predicted and their mean log density, by fold."""
        return self.predictions.groupby("fold").log_density.agg(rows="count", log_density="mean")


def cross_validate(
    fit: SpatialFit, rng: np.random.Generator, folds: int = 5, block_km: float | None = None
) -> CrossValidation:
    """Deal squares of the map into folds, and predict each fold from a refit to the others.

    The default square is an eighth of the survey's longer side. The folds depend on the positions
    and ``rng`` alone, so the same seed compares models fairly. The predictive density averages
    over the error of the linear predictor.
    """
    points = positions(fit.data, "Blocks of space need X and Y, in km.")
    if block_km is None:
        block_km = float(np.ptp(points, axis=0).max()) / 8 * (1 + 1e-9) or 1.0
    if not (block_km > 0 and 2 <= folds <= 100):
        raise InputError("Cross-validation needs from 2 to 100 folds, and block_km above 0.")
    squares = np.floor((points - points.min(axis=0)) / block_km)
    blocks, block = np.unique(squares[:, 0] + 1j * squares[:, 1], return_inverse=True)
    if blocks.size < folds:
        raise InputError(
            f"The stations fill {blocks.size} blocks of {block_km:.3g} km, too few for {folds} "
            "folds. Use smaller blocks or fewer folds."
        )
    fold = (rng.permutation(blocks.size) % folds)[block]
    results, failed, skipped = np.full((fold.size, 4), np.nan), 0, 0
    for number in range(folds):
        other = refit(fit, fit._design.formula, fit.data[fold != number])
        if other is None:
            failed += 1
            continue
        held = np.flatnonzero(fold == number)
        known = np.ones(held.size, dtype=bool)
        for node, levels in other._design.levels.items():
            known &= known_codes((node,), levels, fit.data.iloc[held], None) >= 0
        skipped += int(np.sum(~known))
        held = held[known]
        results[held] = _score(other, fit.data.iloc[held], fit._y[held])
    table = pd.DataFrame(results, fit.data.index, ["link", "se", "response", "log_density"])
    table.insert(0, "observed", fit._y)
    table.insert(0, "fold", fold)
    return CrossValidation(table, block_km, failed, skipped)


def _score(fit: SpatialFit, new: pd.DataFrame, y: Array) -> Array:
    """link, se, response and log density. A group that the fit has not seen adds its variance."""
    groups, posterior = fit._design.groups, fit._posterior
    names = np.array([label(group) for group in groups], dtype=object)
    unseen = np.array([known_codes(*item, new, None) < 0 for item in groups.items()], dtype=bool)
    unseen = unseen.reshape(names.size, y.size).T
    family, shape, parts = posterior.family, posterior.shape, posterior.parts
    eta, covariance = np.zeros((parts, y.size)), np.zeros((parts, parts, y.size))
    for which in {tuple(row) for row in unseen.tolist()}:
        these, without = np.all(unseen == which, axis=1), list(names[list(which)])
        rows = fit._rows(new[these], without)
        eta[:, these] = posterior.eta(rows).reshape(parts, -1)
        added = [
            sum(fit._parameter(f"{p}sd (1 | {n})") ** 2 for n in without) for p in family.parts
        ]
        covariance[..., these] = posterior.covariance(rows) + np.diag(added)[..., None]
    link, slopes, _ = family.link(eta.ravel())
    slopes = slopes.reshape(parts, y.size)
    variance = np.maximum(np.einsum("an,abn,bn->n", slopes, covariance, slopes), 0)
    if fit.family == "gaussian":
        total = variance + fit.phi**2
        density = -((y - link) ** 2 / total + np.log(2 * math.pi * total)) / 2
    else:
        variances, axes = np.linalg.eigh(covariance.T)
        roots = (axes * np.sqrt(np.maximum(variances, 0))[:, None]).transpose(1, 0, 2)
        nodes = np.array(list(itertools.product(_NODES[parts], repeat=parts)))
        log_weights = -np.sum(nodes**2, axis=1) / 2
        density = np.full(y.size, -np.inf)
        with np.errstate(all="ignore"):
            for node, weight in zip(nodes, log_weights - logsumexp(log_weights), strict=True):
                loss = family.loss(y, np.clip(eta + roots @ node, -300, 300).ravel(), shape)[0]
                density = np.logaddexp(density, weight - loss)
        density -= family.constant(y, shape)[0]
    return np.column_stack([link, np.sqrt(variance), family.mean(link), density])
