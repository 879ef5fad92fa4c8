"""The advice that the model would have given in past years, beside the official one."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from helpers.errors import InputError
from helpers.models import maturation
from helpers.models.advice.assessment import MODELS, PER_COD, WITH_SCATTER, Assessment
from helpers.models.advice.projection import Rule


def hindcast(
    assessment: Assessment, years: Iterable[int], rule: Rule, bootstrap: int | None = None
) -> tuple[pd.DataFrame, dict[int, str]]:
    """The advice for each year that the tables allow, and why any other is left out.

    The columns are year, ``fitted_until``, the estimates and their ``problem``, the number of
    ``refits`` and of ``failed`` ones, the number of ``curves`` per cod and of ``doubtful`` ones
    (none of these with given draws), the summary of the Bifrost projection, and ``<model>_kt`` for
    the advice under each other model that can be fitted. Refits are slow, so ``bootstrap`` can
    lower their number for the winters that the assessment has not yet resampled.
    """
    fewer = min(assessment.bootstrap, bootstrap or assessment.bootstrap)
    quick, rows, left_out = assessment.vary(bootstrap=fewer), [], {}
    for year in years:
        try:
            assessment.season(year)
            chosen = quick if assessment.fitted and not assessment.has_refits(year) else assessment
            fits = _fits(chosen, year) if chosen.fitted else {}
        except InputError as error:
            left_out[year] = str(error)
            continue
        projections = chosen.project_each(year, [*MODELS, *WITH_SCATTER])[0]
        summary = projections.pop("bifrost").summary(rule)
        others = {f"{model}_kt": each.advice_kt(rule) for model, each in projections.items()}
        rows.append({"year": year} | fits | summary | others)
    return pd.DataFrame(rows), left_out


def _fits(assessment: Assessment, year: int) -> dict[str, Any]:
    fit, refits, checks = assessment.fit(year), assessment.refits(year), []
    for model in PER_COD:
        try:
            checks += [each.check for each in assessment.per_cod(year, model).fits.values()]
        except InputError:
            continue  # the model then has no advice in this year either
    return {
        "fitted_until": int(fit.winters.years.max()),
        "c_max": fit.c_max,
        "c_half": fit.c_half,
        "problem": "; ".join(fit.check.problems),
        "refits": len(refits.values),
        "failed": refits.failed,
        "curves": len(checks),
        "doubtful": sum(not check.ok for check in checks),
    }


def scores(past: pd.DataFrame, official_kt: pd.Series) -> pd.DataFrame:
    """Each model of a hindcast against the official advice, which is indexed by year.

    Of the model's ``years``, it ``agree``s on open or closed in some, and is ``open`` in some.
    ``difference_kt`` is its mean distance from the official advice.
    """
    advised, rows = past.rename(columns={"advice_kt": "bifrost_kt"}), []
    for model in (*MODELS, *WITH_SCATTER):
        if f"{model}_kt" in advised:
            ours = advised[f"{model}_kt"].dropna()
            theirs = past["year"][ours.index].map(official_kt)
            agree, distance = ((ours > 0) == (theirs > 0)).sum(), (ours - theirs).abs().mean()
            rows.append((model, len(ours), agree, (ours > 0).sum(), int(ours.sum()), distance))
    columns = ["model", "years", "agree", "open", "total_kt", "difference_kt"]
    return pd.DataFrame(rows, columns=columns)


def without_spawners(assessment: Assessment, year: int) -> pd.Series:
    """The winters that the fit leaves no fish, with the billions of age 1 surveyed a year later."""
    if not assessment.fitted:
        return pd.Series(dtype=float)
    months = assessment.fit(year).months()
    emptied = months.loc[np.isinf(months["mortality"]), "year"].to_numpy()
    young = pd.Series(dtype=float)
    if assessment.survey is not None:
        young = maturation.numbers_at_age(assessment.survey, 1)
    return young.reindex(emptied + 1).set_axis(emptied)
