"""Backward selection of terms by AIC."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace

import pandas as pd

from helpers.errors import InputError
from helpers.inference.results import Tabular
from helpers.models.spatial import fitting
from helpers.models.spatial.result import SpatialFit
from helpers.models.spatial.terms.formula import Formula
from helpers.models.spatial.terms.variables import some


@dataclass(frozen=True, eq=False)
class Selection(Tabular):
    """The ``best`` fit, the terms ``dropped`` in order, and how many refits ``failed``."""

    best: SpatialFit
    dropped: tuple[str, ...]
    failed: int
    _tried: pd.DataFrame

    def to_frame(self) -> pd.DataFrame:
        """Each model tried: step, without, formula, df, aic, converged, and chosen at its step."""
        return self._tried.copy()


def refit(fit: SpatialFit, formula: Formula, data: pd.DataFrame) -> SpatialFit | None:
    """The same kind of model with other terms or rows; None if it fails or does not converge."""
    factors = [node.text for node in fit._design.levels if node.kind == "column"]
    fields = fit._design.fields
    try:
        other = fitting.fit(
            str(formula),
            data,
            fit.mesh,
            family=fit.family,
            factors=factors,
            time=fields.time,
            yearly=fields.yearly,
            share_range=fields.share_range,
            anisotropy=fields.anisotropy,
            extra_years=fields.years.tolist(),
        )
    except InputError:
        return None
    return other if other.check.converged else None


def _without(fit: SpatialFit, term: str) -> Formula:
    """The formula less a term. A factor that stood in for the intercept leaves one behind."""
    formula = fit._design.formula.without(term)
    factors = {str(node) for node in fit._design.levels}
    if term in factors and not factors & set(formula.terms):
        return replace(formula, intercept=True)
    return formula


def select_backward(fit: SpatialFit, keep: Collection[str] = ()) -> Selection:
    """Drop the fixed term or smooth whose loss lowers AIC most, until none does.

    Every model is fitted to the same rows. The fields, the random intercepts, the terms in ``keep``
    and those inside an interaction stay. A refit that fails is counted and never chosen.
    """
    kept = set()
    for name in [keep] if isinstance(keep, str) else keep:
        matches = {name, f"s({name})", f"factor({name})"} & set(fit.terms)
        if not matches:
            raise InputError(f'Cannot keep "{name}": the terms are {some(fit.terms) or "none"}.')
        kept |= matches
    best, dropped, failed = fit, [], 0
    tried = [[0, "", fit.formula, fit.df, fit.aic, fit.check.converged, True]]
    for step in range(1, len(fit.terms) + 1):
        current, winner = best, None
        # A term that adds no column changes AIC by rounding alone, and should go.
        to_beat = best.aic + 1e-6 if best.check.converged else math.inf
        for term in (term for term in current._design.formula.droppable if term not in kept):
            smaller = _without(current, term)
            other = refit(fit, smaller, fit.data)
            df, aic = (other.df, other.aic) if other else (math.nan, math.nan)
            tried.append([step, term, str(smaller), df, aic, bool(other), False])
            failed += other is None
            if other and aic < to_beat:
                best, to_beat, winner = other, aic, (term, tried[-1])
        if winner is None:
            break
        dropped.append(winner[0])
        winner[1][-1] = True
    columns = ["step", "without", "formula", "df", "aic", "converged", "chosen"]
    return Selection(best, tuple(dropped), failed, pd.DataFrame(tried, columns=columns))
