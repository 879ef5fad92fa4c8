"""The five spatial models of the study: three of density and two of stomachs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd
from scipy.stats import kstest

from helpers.errors import InputError
from helpers.inference.arrays import Array
from helpers.inference.checks import FitCheck
from helpers.inference.results import Tabular
from helpers.models import spatial
from helpers.models.fjords.survey import Survey
from helpers.models.spatial import fitting

MIN_VALUES_FOR_SMOOTH = 6
RESPONSES = {
    "prey_density": "prey_kg per nautical mile",
    "predator_density": "cod_kg per nautical mile",
    "all_density": "predators_kg per nautical mile",
    "present": "The prey's presence in a stomach",
    "prey_g": "The prey's weight in a stomach (prey_g)",
}
MIN_ROWS_FOR_SMOOTH = 25
RANDOM = ("season", "species", "haul_id")
USED = ["stratum", *RANDOM, "X", "Y", "depth_m", "length_cm", "log_prey", "log_predator"]
NOT_PREDICTED = ("season", "haul_id")  # random intercepts that a grid cell has no level of


@dataclass(frozen=True)
class Component(Tabular):
    """One model after backward selection. It shows itself as the table of the models tried.

    ``covariates`` and ``groups`` are the columns with a curve and with random intercepts in
    ``fit``. ``constant`` holds the strata whose response never varies (all 0, or all 1 for
    occurrence). Their coefficient would be infinite, so they are predicted at that value instead.
    ``field_trouble`` says why the model was refitted without its field, if it was.
    """

    fit: spatial.SpatialFit
    selection: spatial.Selection
    response: str
    candidates: tuple[str, ...]
    covariates: tuple[str, ...]
    groups: tuple[str, ...]
    constant: dict[str, float]
    strata: frozenset[str]
    field_trouble: str

    @property
    def check(self) -> FitCheck:
        """The check of the chosen fit, with any refits that failed in the selection.

        A variance that collapsed to zero only makes the model simpler; ``fit.collapsed`` has those.
        """
        notes = [note for note in self.fit.check.notes if "collapsed" not in note]
        notes = [note.replace("a finer mesh", "a smaller mesh_km") for note in notes]
        if "tweedie_p" in self.fit.check.on_bound and self.fit.tweedie_p > 1.5:
            notes = [note for note in notes if "family" not in note]
            notes.append("with so few zeros the Tweedie becomes a gamma, which is no fault")
        if self.field_trouble:
            notes.append(f"{self.field_trouble}, so the model was refitted without a field")
        if failed := self.selection.failed:
            notes.append(f"{failed} of the models tried in the selection failed")
        return replace(self.fit.check, notes=tuple(notes))

    def group_sd(self, group: str) -> float:
        """The standard deviation of a random intercept; NaN if the model has none."""
        return float(self.fit.to_frame().estimate.get(f"sd (1 | {group})", np.nan))

    @property
    def unpredicted(self) -> tuple[str, ...]:
        """The random intercepts that are set to zero in a grid cell."""
        return tuple(group for group in self.groups if group in NOT_PREDICTED)

    def to_frame(self) -> pd.DataFrame:
        """Every model that the selection tried."""
        return self.selection.to_frame()

    def parameter_table(self, level: float = 0.95) -> pd.DataFrame:
        """The parameters of the chosen fit, with their intervals."""
        return self.fit.parameter_table(level)

    def evidence(self) -> pd.Series:
        """For each covariate tried, the AIC without it minus the AIC with it, when last compared.

        It is negative for a covariate that was dropped, and NaN if that refit failed.
        """
        tried = self.to_frame()
        before = tried[tried.chosen].set_index("step").aic
        change = tried.aic - (tried.step - 1).map(before)
        last = dict(zip(tried.without, change, strict=True))
        values = [last.get(f"s({column})", last.get(column, np.nan)) for column in self.candidates]
        return pd.Series(values, self.candidates, dtype=float)

    def spreads(self) -> pd.Series:
        """The variance parameters: 0 where one collapsed, and NaN where the model has none."""
        fit = self.fit
        field = {"sigma_field": fit.sigma_field, "range_km": fit.range_km}
        groups = {f"sd_{g.removesuffix('_id')}": self.group_sd(g) for g in RANDOM}
        return pd.Series(field | groups | {"phi": fit.phi, "tweedie_p": fit.tweedie_p})

    def within_range(self, new: pd.DataFrame) -> pd.DataFrame:
        """``new`` with its covariates held to the range of the data: a spline knows no more."""
        seen = self.fit.data
        held = {
            c: np.clip(new[c].to_numpy(), seen[c].min(), seen[c].max()) for c in self.covariates
        }
        return new.assign(**held)

    def predict(self, new: pd.DataFrame) -> Array:
        """The response at the estimates, for an ordinary season and haul; NaN with no data."""
        values = new.stratum.map(self.constant).to_numpy(float, copy=True)
        fitted = new.stratum.isin(self.strata).to_numpy()
        if fitted.any():
            rows = self.within_range(new[fitted])
            values[fitted] = self.fit.predict(rows, without=self.unpredicted, se=False).response
        return values


def fit_density(survey: Survey, of: Literal["prey", "predator", "all"]) -> Component:
    """A Tweedie model of the catch per nautical mile of the prey, the predator or all predators.

    The chosen predator's model leaves out the hauls in excluded cells, where it does not live.
    """
    if of not in ("prey", "predator", "all"):
        raise InputError(f'of: found "{of}", expected "prey", "predator" or "all".')
    return _select(_of_density(survey, of), survey.mesh)


def predator_effect_on_prey(survey: Survey, prey: Component) -> float:
    """The fall in AIC when the predator's density joins the prey's model; NaN if that fit fails.

    It is only tested: the predator is predicted from the prey, so the reverse would be circular.
    """
    formula = " + ".join([prey.fit.formula, *_curves(prey.fit.data, ["log_predator"]).values()])
    wider = spatial.fit(formula, prey.fit.data, prey.fit.mesh, family="tweedie")
    return prey.fit.aic - wider.aic if wider.check.converged else np.nan


def fit_stomachs(
    survey: Survey, response: Literal["occurrence", "weight"], *, pooled: bool = True
) -> Component:
    """A binomial model of the prey's presence in a stomach, or a Tweedie model of its weight.

    ``pooled`` uses every predator species, each with a random intercept; otherwise only the chosen
    predator's stomachs are used. Fish from one haul share a random intercept as well.
    """
    if response not in ("occurrence", "weight"):
        raise InputError(f'response: found "{response}", expected "occurrence" or "weight".')
    return _select(_of_stomachs(survey, response, pooled), survey.mesh)


def check_models(
    survey: Survey, densities: Sequence[str], stomachs: Sequence[str], pooled: bool = True
) -> None:
    """Raise the ``InputError`` that fitting these models would, without fitting them."""
    models = [_of_density(survey, of) for of in densities]
    for model in models + [_of_stomachs(survey, response, pooled) for response in stomachs]:
        fitting.prepare(model.formula, model.rows, survey.mesh, family=model.family)


def normality(residuals: Mapping[str, Array]) -> pd.DataFrame:
    """The Kolmogorov-Smirnov test of each model's quantile residuals, at the 1 % level."""
    tests = {name: kstest(values, "norm") for name, values in residuals.items()}
    rows = [(name, test.statistic, test.pvalue > 0.01) for name, test in tests.items()]
    return pd.DataFrame(rows, columns=["model", "distance", "normal"])


def _curves(rows: pd.DataFrame, covariates: Sequence[str]) -> dict[str, str]:
    """A smooth for each covariate; a line if values or rows are few, and nothing if it has one."""
    enough = len(rows) >= rows.stratum.nunique() + MIN_ROWS_FOR_SMOOTH
    values = {column: rows[column].nunique() for column in covariates}
    return {
        column: f"s({column}, k=3)" if count >= MIN_VALUES_FOR_SMOOTH and enough else column
        for column, count in values.items()
        if count > 1
    }


@dataclass(frozen=True)
class _Full:
    """A model with every covariate in it, and the rows that it is fitted to."""

    formula: str
    family: str
    rows: pd.DataFrame
    response: str
    candidates: tuple[str, ...]
    groups: tuple[str, ...]
    constant: dict[str, float]


def _of_density(survey: Survey, of: str) -> _Full:
    covariates = ["depth_m"] if of == "prey" else ["depth_m", "log_prey"]
    return _full(survey.hauls_of(of), f"{of}_density", covariates, ["season"])


def _of_stomachs(survey: Survey, response: str, pooled: bool) -> _Full:
    fish = survey.fish if pooled else survey.predator_fish
    covariates = ["depth_m", "length_cm", "log_prey", "log_predator"]
    return _full(fish, "present" if response == "occurrence" else "prey_g", covariates, RANDOM)


def _full(
    rows: pd.DataFrame, response: str, covariates: Sequence[str], groups: Sequence[str]
) -> _Full:
    family = "binomial" if response == "present" else "tweedie"
    means = rows.groupby("stratum")[response].mean()
    constant = means[(means == 0) | ((means == 1) & (family == "binomial"))]
    rows = rows.loc[
        ~rows.stratum.isin(constant.index), rows.columns.intersection([response, *USED])
    ]
    if rows.empty:
        raise InputError(
            f"{RESPONSES[response]} does not vary within any area and period: nothing to model."
        )
    if rows[response].isna().all():
        raise InputError(f"{RESPONSES[response]} is not known: the hauls lack a column.")
    if np.ptp(rows[response].to_numpy()) <= 1e-9 * rows[response].max():
        raise InputError(
            f"{RESPONSES[response]} is always {rows[response].iloc[0]:g}, so its variation cannot "
            "be modelled. Give each haul's and stomach's own value, not a mean."
        )
    curves = _curves(rows, covariates)
    groups = [group for group in groups if 1 < rows[group].nunique() < len(rows)]
    always = ["stratum"] * (rows.stratum.nunique() > 1) + [f"(1 | {group})" for group in groups]
    terms = sorted([*always, *curves.values()], key=lambda term: term.startswith("("))
    formula = f"{response} ~ {' + '.join(terms) or 1}"
    fixed = constant.to_dict()
    return _Full(formula, family, rows, response, tuple(curves), tuple(groups), fixed)


def _select(model: _Full, mesh: spatial.Mesh) -> Component:
    def select(mesh: spatial.Mesh | None) -> spatial.Selection:
        full = spatial.fit(model.formula, model.rows, mesh, family=model.family)
        return spatial.select_backward(full, keep={"stratum"} & set(full.terms))

    selection = select(mesh)
    if trouble := _field_trouble(selection.best, mesh):
        selection = select(None)
    best = selection.best
    kept = tuple(name for name in model.candidates if {name, f"s({name})"} & set(best.terms))
    return Component(
        best, selection, model.response, model.candidates, kept, model.groups, model.constant,
        frozenset(model.rows.stratum), trouble,
    )  # fmt: skip


def _field_trouble(fit: spatial.SpatialFit, mesh: spatial.Mesh) -> str:
    if not fit.check.converged:
        return "it did not converge with a field"
    if "range_km" in fit.check.on_bound and fit.range_km < mesh.spacing_km:
        return "the field's range shrank to its lower bound, where it is only noise between hauls"
    return ""
