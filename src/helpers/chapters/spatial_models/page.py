"""The page of ``spatial-models``: results in, values recorded and then worded."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from helpers.chapters.spatial_models import figures
from helpers.chapters.spatial_models.setup import Setup
from helpers.inference.arrays import Array
from helpers.models.spatial import CrossValidation, Mesh, Selection, SpatialFit
from helpers.models.spatial.appraisal import ResidualTest, compare
from helpers.publishing.chapter import Chapter
from helpers.words import listing

MOST_EFFECTS = 8


def _is_density(chapter: Chapter, setup: Setup) -> bool:
    return chapter.book_data and setup.response == "density"


def _response(chapter: Chapter, setup: Setup) -> str:
    return "Density (kg/km²)" if _is_density(chapter, setup) else setup.response


def survey(chapter: Chapter, setup: Setup) -> None:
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
        caption += f" The response is zero in {zeros}."
    figure = figures.survey(used, setup.observed, _response(chapter, setup), family)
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


def mesh(chapter: Chapter, setup: Setup) -> None:
    vertices = chapter.record("vertices", len(setup.mesh.vertices))
    edge = chapter.record("spacing_km", setup.mesh.spacing_km, 2)
    caption = f"The mesh of the survey has {vertices} vertices, and its edges are typically {edge} km long."
    figure = figures.mesh_and_stations(setup.mesh, setup.used)
    chapter.figure(figure, "mesh", caption, "A net of triangles that covers the stations.")


def _finding(chapter: Chapter, fit: SpatialFit) -> str:
    if not fit.check.converged:
        return "The fit did not converge, so do not use any estimate on this page."
    if "field" in fit.collapsed:
        return "The data show no spatial pattern beyond the formula's terms: the field is flat."
    finding = (
        f"What the formula leaves unexplained comes in patches with a range of {chapter['range']} "
        f"km and a standard deviation of {chapter['sigma_field']} on the link scale."
    )
    if fit.range_km < chapter.value("spacing_km") or "range_km" in fit.check.on_bound:
        finding += " This survey and mesh cannot resolve that range, so neither number is firm."
    return finding


def estimates(chapter: Chapter, fit: SpatialFit) -> None:
    chapter.check("The spatial model", fit.check)
    chapter.record("range", fit.range_km)
    chapter.record("converged", fit.check.converged)
    for key in ("sigma_field", "phi", "tweedie_p", "log_likelihood", "aic"):
        chapter.record(key, getattr(fit, key), 5 if key in ("log_likelihood", "aic") else 3)
    table = fit.to_frame().reset_index()
    table.loc[table.term.duplicated(keep="last"), "term"] += " (covariate)"  # one called phi, say
    caption = f"The estimates of {fit.formula}, in the {fit.family} family. "
    caption += "The fit converged, and the checks found nothing. " * fit.check.ok
    if any(term.startswith("s(") for term in fit.terms):
        caption += (
            "The coefficient of a smooth belongs to its line, with the sign reversed as in sdmTMB, "
            "and its sd to its bend."
        )
    chapter.table(table, "estimates", caption, headers={"std_error": "standard error"})
    chapter.say(
        f"The log-likelihood is {chapter['log_likelihood']}, and AIC is {chapter['aic']}. "
        + _finding(chapter, fit)
    )


def effects(
    chapter: Chapter, setup: Setup, curves: Mapping[str, pd.DataFrame], selection: Selection
) -> None:
    chapter.record("selection.failed", selection.failed)
    if selection.failed:
        chapter.warn(
            f"{selection.failed} of the refits in the selection failed, and were passed over."
        )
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


def _normality(test: ResidualTest) -> str:
    if test.rejected > test.sets / 2:
        return "The residuals are not normal, so the model misses something and may be too sure."
    if test.rejected > 1:
        return "The residuals are borderline, so the model may miss something."
    return "The residuals give no clear sign that the model is wrong."


def residuals(chapter: Chapter, fit: SpatialFit, test: ResidualTest) -> None:
    chapter.record("residuals.sd", test.scores.std())
    chapter.record("residuals.p_value", test.p_value)
    rejected = chapter.record("residuals.sets_rejected", test.rejected)
    simulations = chapter.record("residuals.simulations", test.simulations)
    beyond = chapter.record("residuals.beyond", test.beyond)
    chance = chapter.record(
        "residuals.beyond_expected", len(test.scores) / (test.simulations + 1), 2
    )
    chapter.figure(
        figures.residuals(test.scores, fit.predict(se=False)["link"].to_numpy()),
        "residuals",
        f"{_normality(test)} The Kolmogorov–Smirnov test rejects {rejected} of the nine sets at 5 %. "
        f"In this set, observations that top all their {simulations} simulations number {beyond}; "
        f"chance gives {chance}.",
        "Sorted residuals against normal quantiles, and residuals against the fitted values.",
    )


def _where(chapter: Chapter, setup: Setup) -> str:
    return "at the stations" if setup.grid is None else f"over {chapter['cells']} cells"


def maps(chapter: Chapter, setup: Setup, places: pd.DataFrame, predicted: pd.DataFrame) -> None:
    if cells := setup.grid is not None:
        chapter.record("cells", len(places))
    least = chapter.record("se.least", predicted["se"].min(), 2)
    most = chapter.record("se.most", predicted["se"].max(), 2)
    labels = places[setup.labels].rename(columns={name: f"{name}_value" for name in predicted})
    chapter.export(pd.concat([labels, predicted], axis=1), "predictions")
    zeroed = listing("the offset" if n == "offset" else f"the effect of {n}" for n in setup.without)
    response, family = _response(chapter, setup), setup.options["family"]
    chapter.figure(
        figures.prediction_maps(places, predicted, response, family, cells),
        "maps",
        f"The prediction {_where(chapter, setup)}{zeroed and f', with {zeroed} at zero'}. Its "
        f"standard error runs from {least} to {most} on the link scale.",
        "Four maps: the linear predictor without the field, the field, the prediction and its error.",
    )


def _spread(chapter: Chapter, setup: Setup) -> str:
    return (
        f"The mean prediction {_where(chapter, setup)} is {chapter['mean.joint.median']}"
        f"{' kg/km²' * _is_density(chapter, setup)}, with a 95 % interval from "
        f"{chapter['mean.joint.q025']} to {chapter['mean.joint.q975']}. That is "
        f"{chapter['mean.width_ratio']} times as wide as independent errors would make it."
    )


def mean(chapter: Chapter, setup: Setup, quantiles: Array) -> None:
    means = pd.DataFrame(quantiles.T, columns=["median", "q025", "q975"])
    widths = means.q975 - means.q025
    chapter.record("mean.width_ratio", widths[0] / widths[1], 2)
    means.insert(0, "draws", ["joint", "independent"])
    caption = f"The mean of {setup.response} {_where(chapter, setup)}, with its 95 % interval."
    chapter.table(means, "mean", caption, headers={"q025": "2.5 %", "q975": "97.5 %"})
    chapter.say(_spread(chapter, setup))


def _verdict(chapter: Chapter, fit: SpatialFit, plain: SpatialFit, tested: bool) -> str:
    moves = "lowers" if plain.aic > fit.aic else "raises"
    verdict = f"The field {moves} AIC by {chapter['field.aic_change']}."
    if not (fit.check.converged and plain.check.converged):
        verdict = "AIC cannot judge the field, because one of the two fits did not converge."
    if tested:
        verdict += (
            " On blocks of the map that were left out, the field predicts better in "
            f"{chapter['validation.wins']} of {chapter['validation.folds']} folds."
        )
    return verdict


def validation(
    chapter: Chapter, fit: SpatialFit, plain: SpatialFit, tests: Sequence[CrossValidation]
) -> None:
    if not plain.check.converged:
        chapter.check("The model without a field", plain.check)
    chapter.record("field.aic_gain", plain.aic - fit.aic)
    chapter.record("field.aic_change", abs(plain.aic - fit.aic))
    for name, test in zip(["with", "without"], tests, strict=False):
        if test.failed or test.skipped:
            chapter.warn(
                f"Cross-validation {name} the field: {test.failed} refits failed, and {test.skipped} "
                "rows have a factor level that no other fold has. Those rows are not scored."
            )
    folds = compare(*tests) if tests else pd.DataFrame()
    if len(folds):
        field, no_field = np.average(folds[["first", "second"]], axis=0, weights=folds.rows)
        scores = (
            chapter.record("validation.field", field, 4),
            chapter.record("validation.plain", no_field, 4),
        )
        chapter.record("validation.wins", folds.wins.sum())
        chapter.record("validation.folds", len(folds))
        block = chapter.record("validation.block_km", tests[0].block_km, 2)
        chapter.say(f"The model scores {scores[0]} with the field, and {scores[1]} without.")
        chapter.figure(
            figures.folds(fit.data, tests[0].predictions.fold.to_numpy()),
            "folds",
            f"Blocks of {block} km are dealt into folds, shown by colour. Each fold is predicted "
            "from the others.",
            "The stations, in square blocks of one colour each.",
        )
    chapter.say(_verdict(chapter, fit, plain, bool(len(folds))))


def conclude(
    chapter: Chapter,
    setup: Setup,
    fit: SpatialFit,
    plain: SpatialFit,
    tested: bool,
    test: ResidualTest,
) -> None:
    chapter.conclude(
        f"{_finding(chapter, fit)} {_verdict(chapter, fit, plain, tested)}",
        f"{_spread(chapter, setup)} {_normality(test)}",
    )
