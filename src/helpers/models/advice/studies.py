"""What moves the advice: each source of uncertainty, chance, absent cod, and the year."""

import dataclasses
import math
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from helpers.errors import InputError
from helpers.models.advice import predation
from helpers.models.advice.assessment import PER_COD, Assessment
from helpers.models.advice.draws import Uncertainty
from helpers.models.advice.projection import Projection, Rule

SOURCES = ("survey", "cod", "svalbard", "parameters")


def sources_of_uncertainty(assessment: Assessment, year: int, rule: Rule) -> pd.DataFrame:
    """A row for each source of error alone, and one for ``all``.

    ``low_kt``, ``median_kt`` and ``high_kt`` are the 5, 50 and 95 % points of the unfished spawning
    stock. ``advice_alone_kt`` has no other error, and ``advice_without_kt`` has every other one.
    """
    given = assessment.uncertainty

    def with_only(sources: set[str]) -> Projection:
        errors = Uncertainty(
            given.survey_cv * ("survey" in sources),
            given.cod_cv * ("cod" in sources),
            given.svalbard and "svalbard" in sources,
        )
        return assessment.project(
            year, "resampled" if "parameters" in sources else "bifrost", errors
        )

    rows = []
    for name, sources in ({source: {source} for source in SOURCES} | {"all": {*SOURCES}}).items():
        alone, without = with_only(sources), with_only({*SOURCES} - sources)
        spread = np.quantile(alone.spawning_kt(), [0.05, 0.5, 0.95])
        rows.append((name, *spread, alone.advice_kt(rule), without.advice_kt(rule)))
    columns = ["source", "low_kt", "median_kt", "high_kt", "advice_alone_kt", "advice_without_kt"]
    return pd.DataFrame(rows, columns=columns)


def simulation_interval(projection: Projection, rule: Rule) -> tuple[int, int]:
    """A 95 % interval for the advice that endless simulations would give.

    The advice is a quantile of the simulations' own largest catches, so the error is binomial.
    """
    margin = 1.96 * math.sqrt(rule.risk * (1 - rule.risk) / len(projection.october_kt))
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


def absent_ages(assessment: Assessment, year: int) -> tuple[list[int], float, float]:
    """The fitted cod ages that the fishing year lacks, and two shares of theirs in past winters.

    The first share is of the consumption in the stomachs, the second of the predation ability.
    """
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


def hindcast(
    assessment: Assessment, years: Iterable[int], rule: Rule, bootstrap: int | None = None
) -> tuple[pd.DataFrame, dict[int, str]]:
    """The advice for each year that the tables allow, and why any other is left out.

    The columns are year, ``fitted_until``, the estimates and their ``problem``, the summary of the
    Bifrost projection, the number of ``refits`` and of ``failed`` ones, the number of ``curves``
    per cod and of ``doubtful`` ones, and ``<model>_kt`` for the advice under each other model that
    can be fitted. Refits are slow, so ``bootstrap`` can lower their number for the winters that
    the assessment has not yet resampled.
    """
    fewer = min(assessment.bootstrap, bootstrap or assessment.bootstrap)
    quick, rows, left_out = dataclasses.replace(assessment, bootstrap=fewer), [], {}
    for year in years:
        try:
            assessment.season(year)
            chosen = assessment if assessment.has_refits(year) else quick
            fit = chosen.fit(year)
        except InputError as error:
            left_out[year] = str(error)
            continue
        projections, refits = chosen.project_each(year)[0], chosen.refits(year)
        curves = [chosen.per_cod(year, model) for model in PER_COD if model in projections]
        checks = [each.check for curve in curves for each in curve.fits.values()]
        rows.append(
            {
                "year": year,
                "fitted_until": int(fit.winters.years.max()),
                "c_max": fit.c_max,
                "c_half": fit.c_half,
                "problem": "; ".join(fit.check.problems),
                **projections.pop("bifrost").summary(rule),
                "refits": len(refits.values),
                "failed": refits.failed,
                "curves": len(checks),
                "doubtful": sum(not check.ok for check in checks),
                **{f"{model}_kt": each.advice_kt(rule) for model, each in projections.items()},
            }
        )
    return pd.DataFrame(rows), left_out
