"""The tables and choices behind the advice, and the fits that each fishing year may use."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from helpers.errors import InputError
from helpers.inference.arrays import Array
from helpers.inference.resampling import Resamples
from helpers.models import bifrost, maturation
from helpers.models.advice import draws as chance
from helpers.models.advice import predation
from helpers.models.advice.draws import Draws, Method, Season, Uncertainty
from helpers.models.advice.projection import Projection
from helpers.models.bifrost.model import FEWEST_YEARS
from helpers.models.columns import numbers, require_unique

PER_COD = ("type2", "type3", "temperature")
MODELS = ("bifrost", "resampled", *PER_COD, "none")
WITH_SCATTER = {"scatter": "bifrost", "known_errors": "resampled"}
MATURATION = ("maturing_length_cm", "steepness")
DRAWN = ("c_max", "c_half", *MATURATION, "autumn_mortality")

Fitted = TypeVar("Fitted")


@dataclass(frozen=True, eq=False)
class Assessment:
    """Projections for any fishing year, from fits to the winters before it and to no others.

    The tables are those of the chapter ``catch-advice``. ``maturing`` (year, maturing_biomass_kt)
    starts the projections, and serves the fits too unless ``capelin`` is given. A year's draws
    follow from ``seed`` and the year, so its advice does not depend on what else is asked for.
    Fits are kept, so make a new assessment (``dataclasses.replace``) when a table changes.

    With ``parameter_draws`` (c_max, c_half; optional steepness, maturing_length_cm) nothing is
    fitted, and each simulation takes one row. It takes one of ``autumn`` (autumn_mortality) too.
    Drawn maturation and errors by age need the ``survey``; ``from_tables`` sets all of this.

    >>> from helpers.data.simulate import stand_ins
    >>> assessment = Assessment(stand_ins.bifrost_cod(), stand_ins.capelin_maturing())
    >>> int(assessment.fit(2001).winters.years.max())
    2000
    >>> assessment.project(2001).spawning_kt(catch_kt=100).shape
    (50000,)
    """

    cod: pd.DataFrame = field(repr=False)
    maturing: pd.DataFrame = field(repr=False)
    capelin: pd.DataFrame | None = field(default=None, repr=False)
    temperature: pd.DataFrame | None = field(default=None, repr=False)
    settings: bifrost.Settings = field(default_factory=bifrost.Settings, kw_only=True)
    uncertainty: Uncertainty = field(default_factory=Uncertainty, kw_only=True)
    simulations: int = field(default=50_000, kw_only=True)
    bootstrap: int = field(default=200, kw_only=True)
    seed: int = field(default=1, kw_only=True)
    method: Method = field(default_factory=Method, kw_only=True)
    survey: pd.DataFrame | None = field(default=None, repr=False, kw_only=True)
    maturing_length_cm: float = field(default=14.0, kw_only=True)
    steepness: float | None = field(default=None, kw_only=True)
    parameter_draws: pd.DataFrame | None = field(default=None, repr=False, kw_only=True)
    autumn: pd.DataFrame | None = field(default=None, repr=False, kw_only=True)
    _winters: dict[int, bifrost.Winters] = field(default_factory=dict, init=False, repr=False)
    _fits: dict[tuple[Any, ...], Any] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def from_tables(
        cls,
        tables: Mapping[str, pd.DataFrame],
        *,
        youngest_age: int = 0,
        maturing_length_cm: float = 14.0,
        steepness: float | None = None,
        **choices: Any,
    ) -> "Assessment":
        """From the chapter's tables by name, with the cod of ``youngest_age`` and over.

        Where maturation is drawn, the draws' medians take the place of the fixed values.
        """
        drawn = tables.get("parameter_draws", pd.DataFrame()).filter(MATURATION).median()
        maturing_length_cm = drawn.get("maturing_length_cm", maturing_length_cm)
        steepness = drawn.get("steepness", steepness)
        return cls(
            tables["cod"][numbers(tables["cod"], "age") >= youngest_age],
            maturation.maturing_biomass(tables["survey"], maturing_length_cm, steepness),
            tables.get("capelin"),
            tables.get("temperature"),
            survey=tables["survey"],
            maturing_length_cm=maturing_length_cm,
            steepness=steepness,
            parameter_draws=tables.get("parameter_draws"),
            autumn=tables.get("autumn"),
            **choices,
        )

    def vary(self, **changes: Any) -> "Assessment":
        """A changed copy, which shares the fits that are still valid."""
        varied = replace(self, **changes)
        if changes.keys().isdisjoint({"cod", "maturing", "capelin", "temperature", "seed"}):
            vars(varied).update(_winters=self._winters, _fits=self._fits)
        return varied

    def with_settings(self, **changes: Any) -> "Assessment":
        """Such a copy, with some of Bifrost's settings changed."""
        return self.vary(settings=replace(self.settings, **changes))

    @property
    def fitted(self) -> bool:
        """Whether C_max and C½ are fitted here, and not given as draws."""
        return self.parameter_draws is None

    def latest_year(self) -> int:
        """The last year that has cod, and a survey in the autumn before."""
        years = np.intersect1d(numbers(self.cod, "year"), numbers(self.maturing, "year") + 1)
        if not len(years):
            raise InputError(
                "No year has both cod and a survey in the autumn before. The advice for a year "
                "starts from the survey of year − 1."
            )
        return int(years[-1])

    def season(self, year: int) -> Season:
        """What is known of the fishing year."""
        return chance.season(self.cod, self.maturing, year, self.method.steady_cod)

    def winters(self, year: int) -> bifrost.Winters:
        """The winters before ``year`` that have consumption, Svalbard shares and capelin."""
        if year not in self._winters:
            self._winters[year] = self._line_up(year)
        return self._winters[year]

    def _line_up(self, year: int) -> bifrost.Winters:
        capelin = self.maturing if self.capelin is None else self.capelin
        capelin = capelin[numbers(capelin, "maturing_biomass_kt", negative=False) > 0]
        past = self.cod[self.cod["year"] < year]
        filled = past.reindex(columns=["svalbard", "consumption_kg"]).notna().all(axis=1)
        past = past[filled.groupby(past["year"]).transform("all")]
        if (count := len(np.intersect1d(past["year"], capelin["year"] + 1))) < FEWEST_YEARS:
            source = (
                'the survey (or give a "capelin" table)' if self.capelin is None else '"capelin"'
            )
            raise InputError(
                f"Too few winters before {year}: found {count}, and a fit needs {FEWEST_YEARS}. A "
                "winter needs svalbard and consumption_kg at every cod age, and maturing fish in "
                f"the autumn before in {source}. With a table of parameter_draws, no fit is needed."
            )
        return bifrost.winters(past, capelin)

    def fit(self, year: int) -> bifrost.BifrostFit:
        """The Bifrost fit for a fishing year."""
        return self._once(year, "bifrost", lambda winters: bifrost.fit(winters, self.settings))

    def refits(self, year: int) -> Resamples:
        """The fit's C_max and C½ for resampled years, as ``bifrost.resample_years`` gives them."""
        rng = np.random.default_rng(self.seed)
        return self._once(
            year, "resampled", lambda _: bifrost.resample_years(self.fit(year), self.bootstrap, rng)
        )

    def has_refits(self, year: int) -> bool:
        """Whether the winters behind this year are resampled already."""
        return self._key(year, "resampled") in self._fits

    def per_cod(self, year: int, model: str) -> predation.PerCod:
        """The responses of each cod age for a fishing year."""
        known = self._temperatures()
        return self._once(year, model, lambda winters: predation.fit_per_cod(winters, model, known))

    def _key(self, year: int, name: str) -> tuple[Any, ...]:
        if not self.fitted:
            raise InputError("Nothing is fitted when parameter_draws is given.")
        choices = {"bifrost": self.settings, "resampled": (self.settings, self.bootstrap)}
        return (name, choices.get(name), *self.winters(year).years.tolist())

    def _once(self, year: int, name: str, fit: Callable[[bifrost.Winters], Fitted]) -> Fitted:
        """Fishing years with the same winters behind them share a fit."""
        key = self._key(year, name)
        if key not in self._fits:
            self._fits[key] = fit(self.winters(year))
        fitted: Fitted = self._fits[key]
        return fitted

    def _temperatures(self) -> pd.Series | None:
        if self.temperature is None:
            return None
        require_unique(self.temperature, ["year"])
        known = self.temperature[self.temperature.notna().filter(["temperature"]).all(axis=1)]
        return pd.Series(numbers(known, "temperature"), known["year"]).sort_index()

    def latest_temperature(self, year: int) -> tuple[int, float]:
        """The fishing year and its temperature or, if it has none, the last earlier one."""
        known = self._temperatures()
        if known is None or known.loc[:year].empty:
            raise InputError(f"there is no temperature for {year} or before")
        return int(known.loc[:year].index[-1]), float(known.loc[:year].iloc[-1])

    def draws(self, year: int, uncertainty: Uncertainty | None = None) -> Draws:
        """The simulated capelin and cod of a fishing year."""
        uncertainty, season = uncertainty or self.uncertainty, self.season(year)
        count, rng = self.simulations, self._rng(year, 1)
        whole = chance.errors(uncertainty.survey_cv, count, rng)
        exposed = chance.exposed_cod(season, uncertainty, count, rng)
        parameters = self._dealt(self.parameter_draws, self._rng(year, 2))
        autumn = self._dealt(self.autumn, self._rng(year, 3))
        mortality = autumn.get("autumn_mortality", self.settings.autumn_mortality)
        by_age = self._maturing_by_age(year, parameters)
        if by_age is None:
            october = season.october_kt * whole
        elif self.method.survey_by_age:
            rng = self._rng(year, 4)
            seen = sum(each * rng.normal(1, uncertainty.survey_cv, count) for each in by_age)
            october = np.maximum(seen, 0)
        else:
            october = by_age.sum(axis=0) * whole
        return Draws(season, october, exposed, mortality, parameters, self.method.catch_at_once)

    def _rng(self, year: int, stream: int) -> np.random.Generator:
        """Each kind of draw has its own stream, so that adding one leaves the others alone."""
        return np.random.default_rng([self.seed, year, stream])

    def _dealt(self, table: pd.DataFrame | None, rng: np.random.Generator) -> dict[str, Array]:
        if table is None:
            return {}
        rows = chance.deal(len(table), self.simulations, rng)
        return {name: numbers(table, name)[rows] for name in table.filter(DRAWN)}

    def _maturing_by_age(self, year: int, parameters: Mapping[str, Array]) -> Array | None:
        """A row for each capelin age, if the method or drawn maturation calls for it."""
        if not self.method.survey_by_age and parameters.keys().isdisjoint(MATURATION):
            return None
        if self.survey is None:
            raise InputError("Errors by age and drawn maturation need the survey by length.")
        length, steepness = np.broadcast_arrays(
            parameters.get("maturing_length_cm", [self.maturing_length_cm]),
            parameters.get("steepness", [self.steepness or math.inf]),
        )
        rows = self.survey[self.survey["year"] == year - 1]
        return maturation.maturing_by_age(rows, length, steepness)

    def project(
        self, year: int, model: str = "bifrost", uncertainty: Uncertainty | None = None
    ) -> Projection:
        """The winter under one consumption model.

        ``model`` is ``bifrost`` (at its estimates, or with the given draws), ``resampled`` (with
        its refits), ``type2``, ``type3``, ``temperature`` or ``none``. ``scatter`` adds the scatter
        between winters to ``bifrost``, and ``known_errors`` adds it to ``resampled``.
        """
        draws = self.draws(year, uncertainty)
        try:
            return self._project(year, model, draws)
        except InputError as error:
            raise InputError(f'No projection by "{model}": {str(error).rstrip(".")}.') from error

    def project_each(
        self, year: int, models: Iterable[str] = MODELS
    ) -> tuple[dict[str, Projection], dict[str, str]]:
        """The same draws under each model that the tables allow, and why any other is left out."""
        draws, projections, left_out = self.draws(year), {}, {}
        for model in models:
            try:
                projections[model] = self._project(year, model, draws)
            except InputError as error:
                left_out[model] = str(error).rstrip(".")
        return projections, left_out

    def scattered(self, year: int, mean: Projection, fit: bifrost.BifrostFit) -> Projection:
        """A projection in which each winter's C_max strays as far as past ones did from ``fit``."""
        log_sd = fit.scatter()[0]
        if math.isnan(log_sd):
            raise InputError(f"fewer than {FEWEST_YEARS} winters have any consumption")
        factors = chance.lognormal(log_sd, self.simulations, self._rng(year, 5))
        return replace(mean, ceiling_kt=mean.ceiling_kt * factors)

    def _project(self, year: int, model: str, draws: Draws) -> Projection:
        if model in WITH_SCATTER:
            mean = self._project(year, WITH_SCATTER[model], draws)
            return self.scattered(year, mean, self.fit(year))
        if model not in MODELS:
            known = ", ".join([*MODELS, *WITH_SCATTER])
            raise InputError(f"the model is unknown; choose from {known}")
        if model in PER_COD:
            curves = self.per_cod(year, model)
            temperature = self.latest_temperature(year)[1] if curves.temperatures else None
            return predation.with_per_cod(draws, self.settings, curves, temperature)
        if model == "none":
            return predation.with_bifrost(draws, self.settings, 0, 1)
        if model == "bifrost" and not self.fitted:
            given = draws.parameters
            return predation.with_bifrost(draws, self.settings, given["c_max"], given["c_half"])
        if model == "bifrost":
            fit = self.fit(year)
            return predation.with_bifrost(draws, self.settings, fit.c_max, fit.c_half)
        return predation.with_bifrost(draws, self.settings, *predation.usable(self.refits(year)).T)
