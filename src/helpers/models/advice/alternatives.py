"""The advice if the truth is another model, another autumn mortality or CapTool's method."""

import dataclasses
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from helpers.models import maturation
from helpers.models.advice import studies
from helpers.models.advice.assessment import MATURATION, PER_COD, WITH_SCATTER, Assessment
from helpers.models.advice.draws import Method, mean_row
from helpers.models.advice.projection import Projection, Rule
from helpers.models.bifrost.model import FEWEST_YEARS


def rivals(assessment: Assessment, year: int) -> tuple[dict[str, Projection], dict[str, str]]:
    """Every projection that the tables allow, and why any other is left out.

    ``bifrost_type3`` or ``bifrost_type2`` is Bifrost with the response that was not chosen.
    """
    if not assessment.fitted:
        return assessment.project_each(year, ["bifrost", "none"])
    models = ["bifrost", *PER_COD, "resampled", *WITH_SCATTER, "none"]
    projections, left_out = assessment.project_each(year, models)
    other = assessment.with_settings(exponent=3 - assessment.settings.exponent)
    forms = {
        "bifrost": projections["bifrost"],
        f"bifrost_type{other.settings.exponent + 1}": other.project(year),
    }
    return forms | projections, left_out


def summaries(
    assessment: Assessment, year: int, projections: Mapping[str, Projection], rule: Rule
) -> pd.DataFrame:
    """The summary of each ``model``.

    ``all_ages_kt`` is the advice with absent cod ages given their past share of the predation. It
    is a result of release 0.1.0, and too rough to advise on: it trusts those ages' meals.
    """
    rows = [{"model": name} | each.summary(rule) for name, each in projections.items()]
    table, (_, *shares) = pd.DataFrame(rows), studies.absent_ages(assessment, year)
    table["all_ages_kt"] = table["advice_kt"] if max(shares) < 1 else np.nan
    if 0 < max(shares) < 1:
        raised = studies.with_absent_ages(projections, *shares)
        table["all_ages_kt"] = [each.advice_kt(rule) for each in raised.values()]
    return table


def real_risks(
    truths: Mapping[str, Projection], catch_kt: float, rule: Rule, blim_kt: float
) -> pd.DataFrame:
    """What a catch risks under each ``truth``, and the ``cost_kt`` of meeting the rule there."""
    rows = []
    for name, truth in truths.items():
        if name == "none":
            continue
        allowed = truth.advice_kt(rule)
        risks = [truth.risk(catch_kt, limit) for limit in (rule.escapement_kt, blim_kt)]
        rows.append((name, *risks, allowed, max(catch_kt - allowed, 0)))
    return pd.DataFrame(rows, columns=["truth", "risk", "risk_below_blim", "advice_kt", "cost_kt"])


def past_mortality(assessment: Assessment, year: int) -> pd.DataFrame | None:
    """``maturation.survey_mortality`` of the surveys before a fishing year, if five pairs give one."""
    if assessment.survey is None:
        return None
    past = assessment.survey[assessment.survey["year"] < year]
    rates = maturation.survey_mortality(past, assessment.maturing_length_cm, assessment.steepness)
    return rates if len(rates) >= FEWEST_YEARS else None


def autumn_effect(assessment: Assessment, year: int, rule: Rule) -> pd.DataFrame:
    """The advice at the estimates under other fixed autumn mortalities, each with its own fit."""
    given = assessment.settings.autumn_mortality
    if assessment.autumn is not None:
        given = assessment.autumn["autumn_mortality"].mean()
    rates = {"none": 0.0, "half": given / 2, "as_given": given, "half_more": 1.5 * given}
    if (surveyed := past_mortality(assessment, year)) is not None:
        rates["surveys"] = surveyed["autumn_mortality"].mean()
    rows = []
    for name, rate in rates.items():
        changed = assessment.vary(autumn=None).with_settings(autumn_mortality=rate)
        check = changed.fit(year).check if changed.fitted else None
        summary = changed.project(year).summary(rule)
        rows.append({"choice": name, "mortality": rate, "check": check} | summary)
    return pd.DataFrame(rows).sort_values("mortality", kind="stable", ignore_index=True)


def towards_captool(assessment: Assessment, year: int, rule: Rule) -> pd.DataFrame:
    """From the book's projection to CapTool's: each ``step`` adds one change to those before it.

    A step that the tables cannot support has no row. Without an ``autumn`` table, the drawn
    mortalities are those between past surveys. ``failed`` counts the refits that a step lost.
    """
    rows = []
    for step, changed, model in _steps(assessment, year):
        projection = changed.project(year, model)
        spread = np.quantile(projection.spawning_kt(), [0.05, 0.5])
        failed = changed.refits(year).failed if model == "resampled" else 0
        rows.append((step, *spread, projection.advice_kt(rule), failed))
    return pd.DataFrame(rows, columns=["step", "low_kt", "median_kt", "advice_kt", "failed"])


def _steps(assessment: Assessment, year: int) -> Iterator[tuple[str, Assessment, str]]:
    drawn, model = assessment.parameter_draws, "bifrost"
    pairs = None if drawn is None else drawn[["c_max", "c_half"]]
    rows = assessment.cod[assessment.cod["year"] == year].reindex(columns=["f", "m"])
    method = Method(steady_cod=bool(rows.isna().any(axis=None)))
    now = assessment.vary(method=method, parameter_draws=mean_row(pairs), autumn=None)
    if assessment.fitted:  # given draws belong to one form of response
        now = now.with_settings(exponent=1)
    yield "book", now, model
    for step in ("survey_by_age", "steady_cod", "catch_at_once"):
        if not getattr(now.method, step):
            now = now.vary(method=dataclasses.replace(now.method, **{step: True}))
            yield step, now, model
    if assessment.fitted:
        now, model = now.with_settings(exponent=2), "resampled"
        yield "type3", now, "bifrost"
        if now.refits(year).failed == now.bootstrap:
            return
    yield "drawn_parameters", now.vary(parameter_draws=pairs), model
    now = now.vary(parameter_draws=drawn)
    if drawn is not None and drawn.columns.isin(MATURATION).any():
        yield "drawn_maturation", now, model
    autumn = past_mortality(assessment, year) if assessment.autumn is None else assessment.autumn
    if autumn is not None:
        yield "drawn_autumn", now.vary(autumn=autumn), model
