"""The page of ``spatial-models``: results in, values recorded and then worded."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from helpers.chapters.spatial_models import figures
from helpers.chapters.spatial_models.setup import Setup
from helpers.inference.arrays import Array
from helpers.inference.checks import FitCheck
from helpers.models.spatial import CrossValidation, Mesh, Selection, SpatialFit
from helpers.models.spatial.appraisal import Comparison, ResidualTest
from helpers.plots import projections
from helpers.publishing.chapter import Chapter
from helpers.words import count, listing, number

MOST_EFFECTS = 8
MOST_NAMED = 3
PARTS = ("", "presence: ", "positive: ")
NAMES = {
    "sigma_field": "SD of the field",
    "range_km": "range (km)",
    "range_ratio": "longest range ÷ shortest",
    "angle_degrees": "direction of the longest (° from east)",
    "phi": "dispersion φ",
    "tweedie_p": "Tweedie power ξ",
}


def shore(setup: Setup, crs: str = "") -> figures.Shore:
    """What puts a coast on the maps, if the tables or ``crs`` say where on the globe they lie."""
    return setup.projection or (projections.Crs(crs) if crs else projections.aligned(setup.data))


def note(chapter: Chapter, label: str, fit: SpatialFit) -> None:
    """Keep a fit's check for the chapter's table, with the parameter that would mend a mesh."""
    notes = [text.replace("a finer mesh", "a smaller spacing_km") for text in fit.check.notes]
    names = {part + name: part + word for name, word in NAMES.items() for part in PARTS}
    chapter.note(label, replace(fit.check, notes=tuple(notes)), names=names)


def _is_density(chapter: Chapter, setup: Setup) -> bool:
    return chapter.book_data and setup.response == "density"


def _response(chapter: Chapter, setup: Setup) -> str:
    return "Density (kg/km²)" if _is_density(chapter, setup) else setup.response


def survey(chapter: Chapter, setup: Setup, shore: figures.Shore) -> None:
    used, family = setup.used, setup.options["family"]
    rows = chapter.record("rows", len(used))
    positions = chapter.record("positions", len(used.drop_duplicates(["X", "Y"])))
    width = chapter.record("width_km", np.ptp(used.X.to_numpy()))
    height = chapter.record("height_km", np.ptp(used.Y.to_numpy()))
    caption = f"{rows} observations at {positions} positions, over {width} km by {height} km."
    if setup.projection:
        lon = chapter.record("centre.lon", setup.projection.lon)
        lat = chapter.record("centre.lat", setup.projection.lat)
        caption += f" The map is centred on longitude {lon}° and latitude {lat}°."
    if family != "gaussian":
        zeros = chapter.record("zeros", np.mean(setup.observed == 0), percent=True)
        caption += f" The response is zero in {zeros}." * bool(chapter.value("zeros"))
    if shore is None and not chapter.book_data:
        caption += " To get a coast, name the projection of X and Y in the parameter crs."
    figure = figures.survey(used, setup.observed, _response(chapter, setup), family, shore)
    chapter.figure(figure, "survey", caption, "A map of the stations, each marked by its response.")


def fields(chapter: Chapter, square: Mesh, draws: Mapping[int, Array]) -> None:
    chapter.figure(
        figures.fields(square, {f"Range {km} km": draw for km, draw in draws.items()}),
        "fields",
        "The range sets the size of the patches. Both fields are made from the same random numbers.",
        "Two random surfaces on a square: one with small patches and one with large.",
        simulated=True,
    )


def correlation(chapter: Chapter, distance: Array, on_mesh: Array, matern: Array) -> None:
    error = chapter.record("demo.correlation_error", np.abs(on_mesh - matern).max(), 1)
    chapter.figure(
        figures.correlation(distance, on_mesh, 30),
        "correlation",
        "The mesh gives the Matérn correlation. With a range of six edges, it is never off by more "
        f"than {error}.",
        "Correlation falls with distance. The points from the mesh lie along the Matérn curve.",
        uses=[],
    )


def mesh(chapter: Chapter, setup: Setup, shore: figures.Shore) -> None:
    vertices = chapter.record("vertices", len(setup.mesh.vertices))
    edge = chapter.record("spacing_km", setup.mesh.spacing_km, 2)
    caption = f"The mesh of the survey has {vertices} vertices, and its edges are typically {edge} km long."
    figure = figures.mesh_and_stations(setup.mesh, setup.used, shore)
    chapter.figure(figure, "mesh", caption, "A net of triangles that covers the stations.")


def estimates(chapter: Chapter, fit: SpatialFit) -> None:
    note(chapter, "The spatial model", fit)
    chapter.record("range", fit.range_km, 2)
    chapter.record("converged", fit.check.converged)
    for key in ("sigma_field", "phi", "tweedie_p", "log_likelihood", "aic"):
        chapter.record(key, getattr(fit, key), 5)
    table = fit.to_frame().reset_index().join(fit.parameter_table()[["low", "high"]])
    table.loc[table.term.duplicated(keep="last"), "term"] += " (covariate)"  # one called phi, say
    fixed = table.index < len(fit.coefficients)
    table.insert(1, "quantity", table.term.where(fixed, table.term.map(_worded)))
    caption = (
        f"The estimates of {fit.formula}, in the {fit.family.replace('_', ' ')} family. The "
        f"log-likelihood is {chapter['log_likelihood']}, and AIC is {chapter['aic']}."
    )
    if any(term.startswith("s(") for term in fit.terms):
        caption += (
            " A smooth's coefficient is that of its line, with the sign reversed as in sdmTMB."
        )
    headers = {"std_error": "standard error", "low": "2.5 %", "high": "97.5 %"}
    chapter.table(table, "estimates", caption, headers=headers, hide=["term"])


def _worded(term: str) -> str:
    part = next(part for part in reversed(PARTS) if term.startswith(part))
    name = re.sub(r"^sd \(1 \| (.*)\)$", r"SD of \1", term.removeprefix(part))
    return part + re.sub(r"^sd s\((.*)\)$", r"SD of the bend in \1", NAMES.get(name, name))


def effects(
    chapter: Chapter, setup: Setup, curves: Mapping[str, pd.DataFrame], selection: Selection
) -> None:
    chapter.record("selection.failed", selection.failed)
    failed = f"{count(selection.failed, 'refit')} failed, and had no part in the choice"
    chapter.note("Backward selection", failed if selection.failed else "")
    if not curves:
        chapter.say("The formula has no covariates, so there is nothing to show or to drop.")
        return
    units = {"depth": "Depth (m)"} if chapter.book_data else {}
    figure = figures.effects(
        curves, setup.used, setup.categorical, _response(chapter, setup), units
    )
    caption = "The conditional effects, with 95 % intervals."
    caption += " Only the first eight are drawn." * (len(setup.covariates) > MOST_EFFECTS)
    alt = "The expected response against each covariate, with its interval."
    chapter.figure(figure, "effects", caption, alt)
    tried = selection.to_frame().assign(change=lambda table: table.aic - table.aic[0])
    chapter.export(tried, "selection")
    caption = "The change in AIC when one term is dropped. A rise means that the term is useful."
    first = tried.loc[tried.step == 1, ["without", "change"]]
    chapter.table(first, "dropping", caption, headers={"without": "term", "change": "ΔAIC"})
    drops = f"drops {listing(selection.dropped)}. The rest of this page keeps the whole formula"
    chapter.say(f"Backward selection {drops if selection.dropped else 'keeps every term'}.")


def residuals(chapter: Chapter, fit: SpatialFit, test: ResidualTest) -> None:
    chapter.record("residuals.sd", test.scores.std())
    chapter.record("residuals.p_value", test.p_value)
    rejected = chapter.record("residuals.sets_rejected", test.rejected)
    simulations = chapter.record("residuals.simulations", test.simulations)
    beyond = chapter.record("residuals.beyond", test.beyond)
    expected = len(test.scores) / (test.simulations + 1)
    chance = chapter.record("residuals.beyond_expected", expected, 2)
    doubt = "they are not normal, so the model misses something and may be too sure"
    chapter.note("Residuals", doubt if test.rejected >= test.sets - 1 else "")
    chapter.record("residuals.heavy_tail", test.heavy_tail)
    tail = "they are larger than the model expects, so it understates the chance of extremes"
    chapter.note("The largest observations", tail if test.heavy_tail else "")
    caption = (
        f"The Kolmogorov–Smirnov test rejects {rejected} of the {test.sets} sets at 5 %; a right "
        "model fails few of them, and a clearly wrong one nearly all. Observations that top all "
        f"their {simulations} simulations number {beyond} in this set, where chance gives {chance}."
        + " So the model's upper tail is too light."
        * test.heavy_tail
    )
    figure = figures.residuals(test.scores, fit.predict(se=False)["link"].to_numpy())
    alt = "Sorted residuals against normal quantiles, and residuals against the fitted values."
    chapter.figure(figure, "residuals", caption, alt)


def _where(setup: Setup) -> str:
    return "at the stations" if setup.grid is None else "over the grid"


def maps(
    chapter: Chapter,
    setup: Setup,
    places: pd.DataFrame,
    predicted: pd.DataFrame,
    shore: figures.Shore,
) -> None:
    if cells := setup.grid is not None:
        chapter.record("cells", len(places))
    least = chapter.record("se.least", predicted["se"].min(), 2)
    most = chapter.record("se.most", predicted["se"].max(), 2)
    labels = places[setup.labels].rename(columns={name: f"{name}_value" for name in predicted})
    chapter.export(pd.concat([labels, predicted], axis=1), "predictions")
    zeroed = listing("the offset" if n == "offset" else f"the effect of {n}" for n in setup.without)
    caption = (
        f"The prediction {_where(setup)}{zeroed and f', with {zeroed} at zero'}. Its standard error "
        f"runs from {least} to {most} on the link scale."
    )
    if by := setup.repeated_by:
        *_, rows = places.groupby(by, observed=True, dropna=False).indices.values()
        places, predicted = places.iloc[rows], predicted.iloc[rows]
        last = listing(f"{name} {places[name].iloc[0]}" for name in by)
        caption += f" The maps are for {last}; predictions.csv has the rest."
    response, family = _response(chapter, setup), setup.options["family"]
    figure = figures.prediction_maps(places, predicted, response, family, cells, shore)
    alt = "Four maps: the linear predictor without the field, the field, the prediction and its error."
    chapter.figure(figure, "maps", caption, alt)


def mean(chapter: Chapter, setup: Setup, means: pd.DataFrame, by_group: pd.DataFrame) -> None:
    joint, independent = means.q975 - means.q025
    times = joint / independent if independent else np.nan
    ratio = chapter.record("mean.width_ratio", times, 1)
    chapter.record("mean.errors_add_up", times > 2)
    headers = {"q025": "2.5 %", "q975": "97.5 %", "group": listing(setup.repeated_by)}
    subject = f"The mean of {setup.response} {_where(setup)}"
    if setup.repeated_by:
        caption = (
            f"{subject}, for each {headers['group']}, with its 95 % interval from joint draws."
        )
        chapter.table(by_group, "means", caption, headers=headers)
        subject = "The mean over all of those together"
    caption = f"{subject}. Joint draws make its interval about {ratio} times as wide."
    chapter.table(means, "mean", caption, headers=headers)


def validation(
    chapter: Chapter, fit: SpatialFit, plain: SpatialFit, tests: Sequence[CrossValidation]
) -> None:
    chapter.note("The model without a field", FitCheck(plain.check.converged))
    chapter.record("field.aic_gain", plain.aic - fit.aic)
    change = chapter.record("field.aic_change", abs(plain.aic - fit.aic))
    for name, test in zip(["with", "without"], tests, strict=False):
        faults = [f"{count(test.failed, 'refit')} failed"] * bool(test.failed)
        faults += [f"no other fold has the level of {count(test.skipped, 'row')}"] * bool(
            test.skipped
        )
        unscored = faults and f"{listing(faults)}, so some rows are not scored"
        chapter.note(f"Cross-validation {name} the field", unscored or "")
    if fit.check.converged and plain.check.converged:
        moves = "lowers" if plain.aic > fit.aic else "raises"
        chapter.say(f"On all the rows, the field {moves} AIC by {change}.")


def folds(
    chapter: Chapter,
    fit: SpatialFit,
    test: CrossValidation,
    scores: Comparison,
    shore: figures.Shore,
) -> None:
    field = chapter.record("validation.field", scores.first, 4)
    plain = chapter.record("validation.plain", scores.second, 4)
    error = chapter.record("validation.error", scores.error, 1)
    chapter.record("validation.wins", scores.wins)
    chapter.record("validation.folds", scores.folds)
    block = chapter.record("validation.block_km", test.block_km, 2)
    figure = figures.folds(fit.data, test.predictions.fold.to_numpy(), shore)
    caption = f"Blocks of {block} km are dealt into folds, shown by colour."
    chapter.figure(figure, "folds", caption, "The stations, in square blocks of one colour each.")
    verdict = "The gap is under two standard errors, so it is a toss-up."
    if abs(scores.first - scores.second) > 2 * scores.error:
        better = "better" if scores.first > scores.second else "worse"
        verdict = f"The gap is over two standard errors, so with the field it predicts {better}."
    chapter.say(
        f"On the blocks that were left out, the model scores {field} with the field and {plain} "
        f"without. The difference has a standard error of {error}. {verdict}"
    )


def _patches(chapter: Chapter, setup: Setup, fit: SpatialFit) -> str:
    subject = setup.response
    if chapter.real_data and _is_density(chapter, setup):
        subject = "the density of Pacific cod"
    named = listing(setup.covariates) if len(setup.covariates) <= MOST_NAMED else "the covariates"
    opening = f"Once we allow for {named}," if named else "Over this survey,"
    if not fit.sigma_field > 0:
        return f"{opening} {subject} shows no spatial pattern: the field is flat."
    row = fit.parameter_table().iloc[len(fit.coefficients) :].set_index("parameter")
    low, high = row[row.index.str.endswith("range_km")].iloc[-1][["low", "high"]]
    ends = f"95 % interval {number(low, 2)} to {number(high, 2)}"
    size = f"about {chapter['range']} km across ({ends}), so a station says little beyond that"
    if fit.range_km < chapter.value("spacing_km") or not high < 100 * low:
        size = "of a size that this survey and mesh cannot resolve"
    if chapter.value("field.aic_gain") < 2:
        return f"{opening} {subject} shows no clear spatial pattern: by AIC, a field adds little."
    return f"{opening} {subject} comes in patches {size}."


def conclude(chapter: Chapter, setup: Setup, fit: SpatialFit, by_group: pd.DataFrame) -> None:
    if not fit.check.converged:
        chapter.conclude("The fit did not converge, so do not use any estimate on this page.")
        return

    def stated(key: str) -> str:
        middle, low, high = (chapter[f"{key}.{name}"] for name in ("median", "q025", "q975"))
        return f"{middle}{' kg/km²' * _is_density(chapter, setup)} ({low} to {high})"

    mean = f"is {stated('mean.joint')}"
    if setup.repeated_by:
        ends = by_group.sort_values("median").group.iloc[[0, -1]]
        least, most = (f"{stated(f'means.{group}')} in {group}" for group in ends)
        mean = f"runs from {least} to {most}"
    answer = f"{_patches(chapter, setup, fit)} Its mean {_where(setup)} {mean}."
    if chapter.value("mean.errors_add_up"):
        answer += (
            " Places share their errors; treating them as independent would make that look far "
            "too sure."
        )
    chapter.conclude(answer)
