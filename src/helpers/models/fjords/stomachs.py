"""What the stomach models predict: the effect of each covariate, and maps."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import expit

from helpers.inference.arrays import Array
from helpers.models.fjords.components import Component
from helpers.models.fjords.joint import Draws
from helpers.models.fjords.survey import Survey

POINTS = 20
MOST_FISH = 300
# The models see log(1 + density); the effects are reported against the density itself.
DENSITIES = {"log_prey": "prey_density", "log_predator": "predator_density"}


def effects(
    survey: Survey, model: Component, rng: np.random.Generator, draws: int = 400
) -> pd.DataFrame:
    """The mean response as one covariate varies, with a 95 % interval.

    Each of the predator's sampled fish keeps its place, haul and other covariates, and the
    predictions are averaged. The values span the middle 96 % of the sample. Rows for ``species``
    average over each species' own fish instead. ``mean`` is the median of the draws, and
    ``fitted`` is the value at the estimates, which owes nothing to the seed.
    """
    inverse = expit if model.response == "present" else np.exp
    drawn, fitted = (_links(survey, each) for each in (Draws(model, draws, rng), Draws(model)))
    rows = [
        (*row, *np.quantile(inverse(link).mean(axis=1), [0.5, 0.025, 0.975]), inverse(best).mean())
        for (*row, link), (*_, best) in zip(drawn, fitted, strict=True)
    ]
    table = pd.DataFrame(rows, columns=["covariate", "value", "mean", "low", "high", "fitted"])
    table.insert(5, "response", "occurrence" if model.response == "present" else "weight")
    return table


def _links(survey: Survey, joint: Draws) -> Iterator[tuple[str, float | str, Array]]:
    """Each covariate and value, with the linear predictor as draws × fish."""
    fish = joint.model.fit.data
    if len(own := fish[fish.species == survey.predator]):
        some = _thinned(own)
        link = joint.link(some)
        for column in joint.model.covariates:
            first, last = own[column].quantile([0.02, 0.98])
            values = np.linspace(first, last, POINTS)
            curve = np.log(joint.factor(column, [*values, *some[column]]))
            for index, value in enumerate(np.expm1(values) if column in DENSITIES else values):
                moved = link + curve[:, [index]] - curve[:, POINTS:]
                yield DENSITIES.get(column, column), float(value), moved
    for species, sample in fish.groupby("species"):
        yield "species", str(species), joint.link(_thinned(sample))


def shapes(table: pd.DataFrame) -> pd.DataFrame:
    """Each curve of ``effects``: its ``peak``, and whether it is humped, hollow or rises.

    A hump or a hollow must stand out from both ends by a tenth. Without a hump, the peak may be
    no more than an end of the sampled values.
    """
    rows = []
    for covariate, curve in table[table.covariate != "species"].groupby("covariate", sort=False):
        mean = curve.fitted.to_numpy()
        ends = mean[[0, -1]]
        humped, hollow = mean.max() > 1.1 * ends.max(), mean.min() < ends.min() / 1.1
        rises = not (humped or hollow) and mean[-1] > mean[0]
        rows.append((covariate, curve.value.iloc[mean.argmax()], humped, hollow, rises))
    return pd.DataFrame(rows, columns=["covariate", "peak", "humped", "hollow", "rises"])


def _thinned(fish: pd.DataFrame) -> pd.DataFrame:
    """At most ``MOST_FISH``, spread evenly over the hauls and lengths."""
    ordered = fish.sort_values(["haul_id", "length_cm"], kind="stable")
    return ordered.iloc[np.linspace(0, len(fish) - 1, min(len(fish), MOST_FISH)).astype(int)]


def predict_cells(
    survey: Survey,
    model: Component,
    prey: Component | None = None,
    predator: Component | None = None,
) -> pd.Series:
    """A stomach model in every cell, for the predator at its mean length in an ordinary haul.

    The densities are fed in from the models ``prey`` and ``predator``; without a model, cells keep
    their own or take the sample's mean. Excluded cells, and strata with no stomachs, get NaN.
    """
    cells = survey.cells[~survey.cells.excluded]
    for column, density in (("log_prey", prey), ("log_predator", predator)):
        if density is not None:
            cells = cells.assign(**{column: np.log1p(np.nan_to_num(density.predict(cells)))})
        elif column not in cells:
            cells = cells.assign(**{column: survey.fish[column].mean()})
    cells = cells.assign(species=survey.predator, length_cm=survey.predator_fish.length_cm.mean())
    return pd.Series(model.predict(cells), cells.index).reindex(survey.cells.index)
