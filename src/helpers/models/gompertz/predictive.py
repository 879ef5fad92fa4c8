"""What a posterior says of the true abundances, and whether the data look as it expects."""

import numpy as np
import pandas as pd

from helpers.inference.arrays import Array
from helpers.models.gompertz import kalman, simulation
from helpers.models.gompertz.parameters import Dynamics
from helpers.models.gompertz.posterior import Posterior
from helpers.models.gompertz.series import SPECIES, Series

DRAWS = 2000


def smooth(posterior: Posterior, rng: np.random.Generator) -> pd.DataFrame:
    """The true abundance of each species in each year, missing years included.

    ``median``, ``low`` and ``high`` (95 %) describe the true abundance. ``survey_low`` and
    ``survey_high`` hold 95 % of the surveys that could have been made of it.
    """
    model = Dynamics.from_parameters(posterior.sample(DRAWS))
    states = kalman.draw_states(posterior.series, model, rng)
    again = states + model.sd_obs[:, None] * rng.standard_normal(states.shape)
    survey = _bands(again)
    columns = _bands(states) | {"survey_low": survey["low"], "survey_high": survey["high"]}
    return _by_year(posterior.series, columns)


def coverage(smoothed: pd.DataFrame) -> float:
    """The share of the surveys that lie in the range which ``smooth`` gives for them."""
    seen = smoothed.dropna(subset="observed")
    return float(seen["observed"].between(seen["survey_low"], seen["survey_high"]).mean())


def forecast(posterior: Posterior, series: Series, rng: np.random.Generator) -> pd.DataFrame:
    """Each survey as foreseen before it was made, and the last one seen as a naive rival.

    ``series`` may run on beyond the years that were fitted. The forecast uses the surveys of
    earlier years only, so it is not for a model whose regime follows this year's predator.
    """
    model = Dynamics.from_parameters(posterior.sample(DRAWS))
    years = kalman.run_filter(series, model)
    mean = np.stack([year.forecast for year in years], axis=1)
    variance = np.stack([np.einsum("nii->ni", year.forecast_covariance) for year in years], axis=1)
    spread = np.sqrt(variance + model.sd_obs[:, None] ** 2)
    naive = pd.DataFrame(series.abundance).ffill().shift().to_numpy()
    drawn = mean + spread * rng.standard_normal(mean.shape)
    return _by_year(series, _bands(drawn) | {"naive": naive})


def scores(foreseen: pd.DataFrame, after: float) -> pd.DataFrame:
    """By species, the typical log ``error`` of the later forecasts, and of the ``naive`` ones.

    Of those ``surveys``, some fell ``inside`` the forecast's interval.
    """
    later = foreseen[foreseen["year"] > after].dropna(subset="observed")
    misses = np.log(later[["median", "naive"]].div(later["observed"], axis=0)) ** 2
    inside = later["observed"].between(later["low"], later["high"]).groupby(later["species"])
    typical = misses.groupby(later["species"]).mean().rename(columns={"median": "error"}) ** 0.5
    return typical.assign(inside=inside.sum(), surveys=inside.size())


def error_correlation(posterior: Posterior, rng: np.random.Generator) -> Array:
    """Draws of the correlation between the two species' process errors, which should be zero."""
    model = Dynamics.from_parameters(posterior.sample(DRAWS))
    states = kalman.draw_states(posterior.series, model, rng)
    errors = kalman.process_errors(posterior.series, model, states)
    return _correlation(errors[..., 0], errors[..., 1])


def predictive_checks(posterior: Posterior, rng: np.random.Generator) -> pd.DataFrame:
    """Features of the data beside those of whole series simulated from the posterior.

    ``p_larger`` is the share of the ``replicates`` in which the feature is larger than observed.
    Of 2,000 simulated series, those that ran away are not among the replicates.
    """
    series = posterior.series
    replicates = simulation.replicate(series, posterior.sample(DRAWS), rng)
    rows = []
    for i, species in enumerate(SPECIES):
        logs = np.vstack([series.logs[:, i], replicates[..., i]])
        features = {
            "spread": np.nanstd(logs, axis=1, ddof=1),
            "lowest": np.nanmin(logs, axis=1) - np.nanmean(logs, axis=1),
            "memory1": _correlation(logs[:, 1:], logs[:, :-1]),
            "memory4": _correlation(logs[:, 4:], logs[:, :-4]),
        }
        for feature, values in features.items():
            observed, simulated = values[0], pd.Series(values[1:])
            larger = (simulated > observed).mean() if np.isfinite(observed) else np.nan
            rows.append([species, feature, observed, *simulated.quantile([0.025, 0.975]), larger])
    table = pd.DataFrame(
        rows, columns=["species", "feature", "observed", "low", "high", "p_larger"]
    )
    return table.assign(replicates=len(replicates))


def _correlation(x: Array, y: Array) -> Array:
    """Of each row of x with the same row of y, over the columns that both have."""
    both = np.isfinite(x[0] + y[0])
    if both.sum() < 3:
        return np.full(len(x), np.nan)
    x, y = (z[:, both] - z[:, both].mean(axis=1, keepdims=True) for z in (x, y))
    with np.errstate(invalid="ignore"):
        return (x * y).sum(axis=1) / np.sqrt((x * x).sum(axis=1) * (y * y).sum(axis=1))


def _bands(logs: Array) -> dict[str, Array]:
    quantiles = np.exp(np.minimum(np.quantile(logs, [0.5, 0.025, 0.975], axis=0), 700))
    return dict(zip(["median", "low", "high"], quantiles, strict=True))


def _by_year(series: Series, columns: dict[str, Array]) -> pd.DataFrame:
    index = pd.MultiIndex.from_product(
        [series.years.astype(int), SPECIES], names=["year", "species"]
    )
    values = {name: x.ravel() for name, x in ({"observed": series.abundance} | columns).items()}
    return pd.DataFrame(values, index).reset_index()
