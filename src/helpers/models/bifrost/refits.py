"""How far the fit moves with the years that are used, and how well it predicts the others."""

import dataclasses

import numpy as np
import pandas as pd

from helpers.errors import InputError
from helpers.inference.resampling import Resamples, bootstrap
from helpers.models.bifrost.fitting import BifrostFit, fit


def refit(whole: BifrostFit, index: np.ndarray) -> BifrostFit:
    """The same fit to some of the winters, chosen by position or by mask."""
    return fit(whole.winters.take(index), whole.settings, log_scale=whole.log_scale, starts=0)


def leave_one_out(whole: BifrostFit) -> pd.DataFrame:
    """Refit without each year: year, c_max, c_half, predicted_kt, empirical_kt and problem."""
    rows, years = [], whole.winters.years
    for year, empirical in zip(years, whole.winters.empirical_kt(whole.settings), strict=True):
        row = {
            "year": year,
            "c_max": np.nan,
            "c_half": np.nan,
            "predicted_kt": np.nan,
            "empirical_kt": empirical,
        }
        try:
            again = refit(whole, years != year)
        except InputError as error:
            rows.append(row | {"problem": str(error)})
            continue
        unseen = dataclasses.replace(again, winters=whole.winters.take(years == year))
        row |= {
            "c_max": again.c_max,
            "c_half": again.c_half,
            "predicted_kt": unseen.years()["modelled_kt"].item(),
        }
        rows.append(row | {"problem": "; ".join(again.check.problems)})
    return pd.DataFrame(rows)


def resample_years(whole: BifrostFit, draws: int, rng: np.random.Generator) -> Resamples:
    """C_max, C½ and whether the refit was on a bound or unidentified, for resampled years.

    Such a refit is kept, because its curve is still the best one; one that did not converge fails.
    """
    count = len(whole.winters.years)

    def statistic(rng: np.random.Generator) -> list[float]:
        again = refit(whole, rng.integers(count, size=count))
        return (
            [again.c_max, again.c_half, not again.check.ok]
            if again.check.converged
            else [np.nan] * 3
        )

    return bootstrap(statistic, 3, draws, rng)


def most_influential(whole: BifrostFit, refits: pd.DataFrame) -> pd.Series:
    """The row of ``leave_one_out`` whose C_max is furthest from that of all the years."""
    return refits.loc[np.log(refits["c_max"] / whole.c_max).abs().idxmax()]


def prediction_errors(refits: pd.DataFrame) -> dict[str, float]:
    """Root mean squared errors in the years that ``leave_one_out`` predicted, in thousand tonnes.

    ``error`` is the model's, and ``naive_error`` that of the mean of the other years. ``better``
    is true if the model's squared errors are lower by more than two standard errors. ``factor`` and
    ``naive_factor`` are the same errors as ratios, over the years in which something was eaten.
    """
    observed = refits["empirical_kt"]
    others = (observed.sum() - observed) / (len(observed) - 1)
    model = ((observed - refits["predicted_kt"]) ** 2).dropna()
    naive = ((observed - others) ** 2)[model.index]
    gain = naive - model
    logs = np.log(refits[["empirical_kt", "predicted_kt"]].where(lambda kt: kt > 0).dropna())
    seen = logs["empirical_kt"]
    misses = seen - logs["predicted_kt"], seen - (seen.sum() - seen) / (len(seen) - 1)
    factor, naive_factor = (float(np.exp(np.sqrt((miss**2).mean()))) for miss in misses)
    return {
        "error": float(np.sqrt(model.mean())),
        "naive_error": float(np.sqrt(naive.mean())),
        "factor": factor,
        "naive_factor": naive_factor,
        "better": bool(gain.mean() > 2 * gain.sem()),
    }
