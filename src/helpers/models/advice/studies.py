"""What moves the advice: each source of error, chance, and absent cod."""

import contextlib
import dataclasses
import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from helpers.errors import InputError
from helpers.models.advice import predation
from helpers.models.advice.assessment import PER_COD, WITH_SCATTER, Assessment
from helpers.models.advice.draws import Uncertainty, mean_row
from helpers.models.advice.projection import Projection, Rule
from helpers.models.bifrost.refits import refit

SOURCES = ("survey", "cod", "svalbard", "parameters")


def sources_of_uncertainty(assessment: Assessment, year: int, rule: Rule) -> pd.DataFrame:
    """A row for each source of error alone, and one for ``all``.

    ``low_kt``, ``median_kt`` and ``high_kt`` are the 5, 50 and 95 % points of the unfished spawning
    stock. ``advice_alone_kt`` has no other error, and ``advice_without_kt`` has every other one.
    """
    given = assessment.uncertainty
    names = [*SOURCES, *["autumn"] * (assessment.autumn is not None)]
    tables = {"parameters": "parameter_draws", "autumn": "autumn"}

    def with_only(sources: set[str]) -> Projection:
        errors = Uncertainty(
            given.survey_cv * ("survey" in sources),
            given.cod_cv * ("cod" in sources),
            given.svalbard and "svalbard" in sources,
        )
        fixed = {
            name: mean_row(getattr(assessment, name))
            for source, name in tables.items()
            if source not in sources
        }
        model = "resampled" if "parameters" in sources and assessment.fitted else "bifrost"
        return assessment.vary(**fixed).project(year, model, errors)

    rows = []
    for name, sources in ({source: {source} for source in names} | {"all": {*names}}).items():
        alone, without = with_only(sources), with_only({*names} - sources)
        spread = np.quantile(alone.spawning_kt(), [0.05, 0.5, 0.95])
        rows.append((name, *spread, alone.advice_kt(rule), without.advice_kt(rule)))
    columns = ["source", "low_kt", "median_kt", "high_kt", "advice_alone_kt", "advice_without_kt"]
    return pd.DataFrame(rows, columns=columns)


def simulation_interval(projection: Projection, rule: Rule) -> tuple[int, int]:
    """A 95 % interval for the advice that endless simulations would give.

    The advice is a quantile of the simulations' own largest catches, so the error is binomial.
    """
    error = math.sqrt(rule.risk * (1 - rule.risk) / len(projection.october_kt))
    return _within(projection, rule, 1.96 * error)


def risk_error(
    projection: Projection, catch_kt: float, rule: Rule, refits: int | None = None
) -> float:
    """How far another seed may move the risk of a catch: three standard errors of the difference.

    If so many ``refits`` were dealt out in turn, the risk is a mean over them, and the spread of
    their own risks gives its error, that of the simulations included.
    """
    short = pd.Series(projection.spawning_kt(catch_kt) <= rule.escapement_kt)
    means = short.groupby(short.index % refits).mean() if refits else short
    return 3 * math.sqrt(2) * float(np.nan_to_num(means.sem()))


def repeatability(assessment: Assessment, year: int, rule: Rule, model: str) -> dict[str, float]:
    """A model's ``advice_kt``, how far another seed may move it, and whether it may open or close.

    ``risk_error`` is how far it may move this model's risk of the advice at the estimates.
    """
    projection, refits = assessment.project(year, model), None
    if WITH_SCATTER.get(model, model) == "resampled":
        refits = len(predation.usable(assessment.refits(year)))
    catch = projection.advice_kt(rule)
    low, high = _within(projection, rule, risk_error(projection, catch, rule, refits))
    margin = abs(projection.risk(0, rule.escapement_kt) - rule.risk)
    return {
        "advice_kt": catch,
        "rerun_error_kt": max(catch - low, high - catch),
        "open": catch > 0,
        "toss_up": margin < risk_error(projection, 0, rule, refits),
        "risk_error": risk_error(
            projection, assessment.project(year).advice_kt(rule), rule, refits
        ),
    }


def _within(projection: Projection, rule: Rule, margin: float) -> tuple[int, int]:
    low, high = (
        projection.advice_kt(Rule(rule.escapement_kt, float(risk)))
        for risk in np.clip([rule.risk - margin, rule.risk + margin], 1e-12, 1 - 1e-12)
    )
    return low, high


def refit_interval(
    assessment: Assessment, year: int, rule: Rule, rng: np.random.Generator, repeats: int = 100
) -> tuple[int, int]:
    """Where 90 % of the resampled advice falls when the refits are themselves resampled."""
    pairs, draws = predation.usable(assessment.refits(year)), assessment.draws(year)
    advice = [
        predation.with_bifrost(draws, assessment.settings, *chosen.T).advice_kt(rule)
        for chosen in (rng.choice(pairs, len(pairs)) for _ in range(repeats))
    ]
    low, high = np.quantile(advice, [0.05, 0.95], method="nearest")
    return int(low), int(high)


def without_each_winter(assessment: Assessment, year: int, rule: Rule) -> pd.DataFrame:
    """The advice at the estimates and with the scatter, when one past winter is left out of both.

    The columns are ``without``, ``advice_kt`` and ``scatter_kt``. A failed refit gives NaN.
    """
    whole, draws, rows = assessment.fit(year), assessment.draws(year), []
    for winter in whole.winters.years:
        advised = [math.nan] * 2
        with contextlib.suppress(InputError):
            fit = refit(whole, whole.winters.years != winter)
            mean = predation.with_bifrost(draws, fit.settings, fit.c_max, fit.c_half)
            if fit.check.converged:
                both = mean, assessment.scattered(year, mean, fit)
                advised = [each.advice_kt(rule) for each in both]
        rows.append((winter, *advised))
    return pd.DataFrame(rows, columns=["without", "advice_kt", "scatter_kt"])


def absent_ages(assessment: Assessment, year: int) -> tuple[list[int], float, float]:
    """The fitted cod ages that the fishing year lacks, and two shares of theirs in past winters.

    The first share is of the consumption in the stomachs, the second of the predation ability.
    """
    if not assessment.fitted:
        return [], 0.0, 0.0
    winters, settings = assessment.winters(year), assessment.settings
    absent = ~np.isin(winters.ages, assessment.season(year).ages)
    theirs = dataclasses.replace(winters, exposed=winters.exposed * absent)
    return (
        winters.ages[absent].tolist(),
        float(theirs.empirical_kt(settings).sum() / winters.empirical_kt(settings).sum()),
        float(theirs.ability(settings).sum() / winters.ability(settings).sum()),
    )


def with_absent_ages(
    projections: Mapping[str, Projection], eaten_share: float, ability_share: float
) -> dict[str, Projection]:
    """The projections with predation raised, so that absent ages take their past share of it."""
    shares = {model: eaten_share if model in PER_COD else ability_share for model in projections}
    return {
        model: dataclasses.replace(each, ceiling_kt=each.ceiling_kt / (1 - shares[model]))
        for model, each in projections.items()
    }
