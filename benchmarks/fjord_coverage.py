"""Bias and interval coverage of fjord consumption, over simulated surveys of the paper's design.

    python benchmarks/fjord_coverage.py [SURVEYS [FIRST_SEED]]

Each survey is a new ecosystem, analysed as the chapter does: backward selection, then 500 draws.
It gives four estimates, one for each area and period. The headline figures treat the half-life as
known, so that its assumed error cannot pad the intervals; ``uncertain_half_life`` draws the true
half-life from the distribution that the chapter assumes. A survey that raises an error or whose
chosen models do not converge counts as failed, and as four misses in the coverage.
"""

import json
import sys
import time

import numpy as np
import pandas as pd

from helpers.data.simulate.fjords.coast import water_around
from helpers.data.simulate.fjords.sampling import simulate
from helpers.models import fjords
from helpers.models.fjords.consumption import QUANTITIES, STRATUM
from helpers.models.fjords.formula import HALF_LIFE_DAYS

STRATA = 4
HALF_LIFE_CV = 0.1
FIRST_SEED = 10_000  # the method was developed on seeds below 100


def intervals(draws: pd.DataFrame, truth: pd.DataFrame, quantity: str) -> pd.DataFrame:
    """The median and the 95 % limits of each stratum, as ratios to the truth."""
    limits = draws.groupby(STRATUM)[quantity].quantile([0.5, 0.025, 0.975]).unstack()
    return limits.div(truth[quantity], axis=0).set_axis(["median", "low", "high"], axis=1)


def with_known_half_life(draws: pd.DataFrame) -> pd.DataFrame:
    """Consumption is inversely proportional to the half-life, so its error divides out."""
    return draws.assign(**{q: draws[q] * draws.half_life_days / HALF_LIFE_DAYS for q in QUANTITIES})


def one_survey(seed: int) -> tuple[pd.DataFrame, dict[str, int]]:
    """Every estimate of one survey relative to its truth, and counts of what went wrong."""
    simulation = simulate(seed)
    rng = np.random.default_rng([seed, 1])
    survey = fjords.prepare(**simulation.tables, water=water_around(simulation.tables["hauls"]))
    models = (
        fjords.fit_density(survey, "prey"),
        fjords.fit_density(survey, "predator"),
        fjords.fit_stomachs(survey, "weight", pooled=False),
    )
    result = fjords.estimate_consumption(survey, *models, rng, half_life_cv=HALF_LIFE_CV)
    truth = simulation.truth.totals().set_index(STRATUM)
    other_half_life = HALF_LIFE_DAYS * rng.lognormal(0, np.sqrt(np.log1p(HALF_LIFE_CV**2)))
    other_truth = simulation.truth.totals(half_life_days=other_half_life).set_index(STRATUM)
    joint, tonnes = with_known_half_life(result.draws), "consumption_tonnes"
    ratios = {
        q: intervals(joint, truth, q) for q in [*QUANTITIES, "prey_tonnes", "predator_tonnes"]
    }
    ratios["uncertain_half_life"] = intervals(result.draws, other_truth, tonnes)
    ratios["independent_cells"] = intervals(with_known_half_life(result.independent), truth, tonnes)
    ratios["plug_in"] = intervals(result.plug_in, truth, tonnes)
    counts = {
        "failed_surveys": int(not result.check.converged),
        "failed_fits_in_selection": sum(model.selection.failed for model in models),
        "fits": sum(len(model.to_frame()) for model in models),
        "models_with_collapsed_field": sum("field" in model.fit.collapsed for model in models),
        "failed_draws": result.failed,
    }
    table = pd.concat(ratios, names=["estimate"]).reset_index().assign(seed=seed)
    return table if result.check.converged else table.iloc[:0], counts


def score(rows: pd.DataFrame, surveys: int) -> dict[str, float]:
    """Standard errors are between surveys, since a survey's four estimates share their errors."""
    covered = ((rows.low <= 1) & (rows.high >= 1)).groupby(rows.seed).sum() / STRATA
    by_survey = rows.groupby("seed")["median"].mean()
    return {
        "bias": rows["median"].mean() - 1,
        "bias_se": by_survey.sem(),
        "median_bias": rows["median"].median() - 1,
        "coverage": covered.sum() / surveys,
        "coverage_se": covered.sem(),
        "median_high_over_low": (rows.high / rows.low).median(),
    }


def measure(surveys: int = 100, first_seed: int = FIRST_SEED) -> dict:
    """Bias is the mean of estimate ÷ truth − 1, and coverage the share of intervals that hold it."""
    start, tables, counts, errors = time.process_time(), [], [], []
    for seed in range(first_seed, first_seed + surveys):
        try:
            table, count = one_survey(seed)
            tables.append(table)
        except (ValueError, ArithmeticError) as error:
            count = {"failed_surveys": 1}
            errors.append(f"seed {seed}: {error}")
        counts.append(count)
    rows = pd.concat(tables)
    scores = {name: score(part, surveys) for name, part in rows.groupby("estimate", sort=False)}
    scores["plug_in"] = {key: value for key, value in scores["plug_in"].items() if "bias" in key}
    return {
        "surveys": surveys,
        "first_seed": first_seed,
        **scores.pop("consumption_tonnes"),
        **{name: int(total) for name, total in pd.DataFrame(counts).sum().items()},
        "errors": errors,
        "details": scores,
        "cpu_seconds": round(time.process_time() - start),
    }


if __name__ == "__main__":
    print(json.dumps(measure(*map(int, sys.argv[1:])), indent=2))
