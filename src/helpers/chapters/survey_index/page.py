"""The page of ``survey-index``: results in, values recorded and then worded."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from helpers import words
from helpers.chapters.survey_index import figures
from helpers.chapters.survey_index.setup import BOOK_PREY, Survey
from helpers.models.spatial import SpatialFit, indices
from helpers.models.spatial.appraisal import ResidualTest
from helpers.plots import style
from helpers.publishing.chapter import Chapter

METHODS = {
    "model": "Model",
    "mean": "Mean of the hauls",
    "off": "Lasting field alone",
    "iid": "With yearly fields",
}
NAMES = {
    "sigma_field": "SD of the lasting field",
    "sigma_yearly": "SD of a yearly field",
    "range_km": "Range (km)",
    "range_yearly_km": "Range of the yearly fields (km)",
    "range_ratio": "Longest over shortest range",
    "angle_degrees": "Direction of the longest range (° from east)",
    "rho": "Correlation between years ρ",
    "phi": "Dispersion φ",
    "tweedie_p": "Tweedie power ξ",
}
NAMES |= {
    part + key: part + name for key, name in NAMES.items() for part in ("presence: ", "positive: ")
}


def record_interval(
    chapter: Chapter, key: str, ends: Mapping[str, float], digits: int = 2, percent: bool = False
) -> None:
    for name in ("estimate", "low", "high"):
        chapter.record(f"{key}.{name}", ends[name], digits, percent=percent)


def with_interval(chapter: Chapter, key: str, unit: str = "") -> str:
    return (
        f"{chapter[f'{key}.estimate']}{unit} ({chapter[f'{key}.low']} to {chapter[f'{key}.high']})"
    )


def of_cod(chapter: Chapter, survey: Survey) -> bool:
    """Whether the response is the real density of immature cod."""
    return chapter.real_data and survey.response == "density"


def coverage(chapter: Chapter, survey: Survey, covered: pd.Series, reach_km: float) -> None:
    chapter.record("hauls", len(survey.catches))
    chapter.record("years", len(covered))
    chapter.record("area_km2", survey.area_km2.max())
    chapter.record("reach_km", reach_km, 2)
    chapter.record("covered.most", covered.max(), percent=True)
    chapter.record("covered.least", covered.min(), percent=True)
    best, worst = int(covered.idxmax()), int(covered.idxmin())
    caption = (
        f"The survey has {chapter['hauls']} hauls in {words.count(len(covered), 'year')}, and the "
        f"index is for the shaded {chapter['area_km2']} km². The share of it within "
        f"{chapter['reach_km']} km of a haul was {chapter['covered.most']} in {best}"
    )
    caption += "." if best == worst else f", and {chapter['covered.least']} in {worst}."
    years = list(dict.fromkeys([best, worst]))
    figure = figures.coverage(survey.catches, survey.cells, years, survey.projection)
    chapter.figure(figure, "coverage", caption, "The hauls of the best and the worst covered year.")


def trial(chapter: Chapter, trials: pd.DataFrame) -> None:
    """The first of the simulated surveys."""
    first = dict(list(trials[trials["survey"] == 0].groupby("method")))
    truth = first["iid"][["year"]].assign(index=first["iid"]["truth"])
    ice = first["iid"].query("ice")["year"].tolist()
    chapter.figure(
        figures.index(first["iid"], first["mean"], ("Truth", truth), marked=ice),
        "trial",
        "One simulated survey. In the shaded years, ice closes the eastern third of the shelf. The "
        "band is the model's 95 % interval.",
        "The true index over six years, the model's estimate, and the mean of the hauls.",
        simulated=True,
    )


def scores(chapter: Chapter, table: pd.DataFrame, surveys: int) -> None:
    table = table.reindex(["mean", "off", "iid"], level="method").reset_index()
    table["missing"] = table["missing"].astype(int)
    table["years"] = np.where(table.pop("ice"), "ice", "open")
    table.insert(0, "Years", table["years"].map({"ice": "Ice", "open": "No ice"}))
    table.insert(1, "Index", table["method"].map(METHODS))
    shares = ["bias", "bias_se", "coverage", "coverage_se"]
    chapter.record("simulation.surveys", surveys)
    chapter.table(
        table,
        "simulation",
        f"The typical error of each index in {chapter['simulation.surveys']} surveys, and how often "
        "its 95 % interval holds the truth. Each ± is a standard error of the simulation.",
        key="simulation.{years}.{method}",
        headers={"bias": "Bias", "coverage": "Holds the truth", "bias_se": "±", "coverage_se": "±"},
        digits=2,
        percent=shares,
        hide=["method", "years", "missing"],
        simulated=True,
    )
    missing = table["missing"].sum()
    chapter.record("simulation.missing", missing)
    chapter.note(
        "The simulated surveys",
        f"{missing} estimates had no interval, and count as misses" if missing else "",
    )
    chapter.say(
        f"In years with ice, the mean of the hauls is typically off by "
        f"{chapter['simulation.ice.mean.bias']}, and its interval holds the truth in "
        f"{chapter['simulation.ice.mean.coverage']}. With yearly fields, the interval holds it in "
        f"{chapter['simulation.ice.iid.coverage']} of those years, and in "
        f"{chapter['simulation.open.iid.coverage']} of the others."
    )


def note_fit(chapter: Chapter, label: str, fit: SpatialFit) -> None:
    chapter.note(label, fit.check, names=NAMES)


def estimates(chapter: Chapter, fit: SpatialFit, lasting: SpatialFit) -> None:
    note_fit(chapter, "The index's model", fit)
    chapter.record("log_likelihood", fit.log_likelihood, 6)
    chapter.record("aic", fit.aic, 6)
    chapter.record("rho", fit.rho, 2)
    chapter.record("converged", fit.check.converged)
    chapter.record("vertices", len(fit.mesh.vertices) if fit.mesh else 0)
    comparable = lasting is not fit and fit.check.converged and lasting.check.converged
    gain = lasting.aic - fit.aic if comparable else np.nan
    chapter.record("yearly.aic_gain", gain)
    chapter.record("yearly.aic_change", abs(gain))
    table = fit.parameter_table()
    chapter.export(table, "parameters")
    table = table.iloc[len(fit.coefficients) :]
    caption = (
        f"The fields and the scatter, with 95 % intervals, on a mesh of {chapter['vertices']} "
        "vertices. A standard deviation (SD) is on the link scale."
    )
    if lasting is not fit:
        note_fit(chapter, "The lasting field alone", lasting)
    if comparable:
        verb = "lower" if gain > 0 else "raise"
        caption += f" The yearly fields {verb} AIC by {chapter['yearly.aic_change']}."
    chapter.table(
        table.assign(name=table["parameter"].replace(NAMES))[["name", *table]],
        "fields",
        caption,
        key="fields.{parameter}",
        headers={"name": "parameter"},
        hide=["parameter", *([] if table["note"].any() else ["note"])],
    )


def index(chapter: Chapter, survey: Survey, table: pd.DataFrame) -> None:
    unit = "numbers of immature cod" if of_cod(chapter, survey) else "the response's unit times km²"
    chapter.table(
        table,
        "index",
        f"The index in {unit}, corrected for bias, with its 95 % interval and the standard error "
        "of its log. The file index.csv of a report adds the uncorrected index and the centre of gravity.",
        key="{year}",
        headers={"log_se": "SE of log"},
        digits={"log_se": 2},
        hide=[
            "index_uncorrected",
            *table.filter(like="cog_"),
            *([] if table["note"].any() else ["note"]),
        ],
    )
    for note, rows in table[table["note"] != ""].groupby("note"):
        chapter.note(f"The index of {words.years(rows['year'])}", str(note))
    known = table.dropna(subset="log_se")
    raised = known["index"] / known["index_uncorrected"] - 1
    chapter.record("correction.least", raised.min(), 2, percent=True)
    chapter.record("correction.most", raised.max(), 2, percent=True)
    chapter.record("log_se.typical", known["log_se"].median(), 2, percent=True)
    if raised.abs().max() > 0.001:
        least, most = chapter["correction.least"], chapter["correction.most"]
        change = least if least == most else f"between {least} and {most}"
        chapter.say(f"The correction changes the index by {change}.")


def beside(
    chapter: Chapter,
    survey: Survey,
    series: Mapping[str, pd.DataFrame],
    official: pd.DataFrame | None,
    agreement: pd.DataFrame,
) -> None:
    model, other = series["model"], None
    caption = "The model's index with its 95 % interval, and the mean of the hauls times the area."
    if official is not None and len(agreement):
        own = official[official["year"].isin(model["year"])]
        if not chapter.book_data:  # it may be in any unit
            own = own.assign(index=own["index"] * agreement["ratio"].iloc[0])
            caption += " The official index is scaled to the model's level."
        other = "Official", own
    unit = "Immature cod" if of_cod(chapter, survey) else "Index"
    figure = figures.index(model, series["mean"], other, unit)
    chapter.figure(figure, "indices", caption, "The indices against the year.")
    if agreement.empty:
        return
    chapter.table(
        agreement.assign(name=agreement["method"].map(METHODS))[["name", *agreement]],
        "official",
        "Each index beside the official one, on the log scale. The scatter is the standard "
        "deviation of the log of their ratio.",
        key="official.{method}",
        headers={"name": "index", "ratio": "typical ratio"},
        digits=2,
        hide=["method", "years", "p_value", "first_closer"],
    )
    scatter = agreement.set_index("method")["scatter"]
    closer, clear = (
        scatter["model"] < scatter["mean"],
        chapter.value("official.mean.p_value") < 0.05,
    )
    chapter.record("official.model_closer", closer)
    chapter.record("official.difference_clear", clear)
    years = chapter["official.mean.years"]
    chapter.say(
        f"The model follows the official index {'more' if closer else 'less'} closely than the mean "
        f"does, {'and' if clear else 'but'} in {years} years the difference is "
        f"{'clear' if clear else 'one that chance could give'} (p = {chapter['official.mean.p_value']}"
        f"). With one year left out at a time, the model is the closer in "
        f"{chapter['official.mean.first_closer']} of the {years} cases."
    )


def maps(chapter: Chapter, survey: Survey, table: pd.DataFrame, index: pd.DataFrame) -> None:
    known = index.dropna(subset="cog_x")
    chapter.record("centre.east_west_km", known["cog_x"].max() - known["cog_x"].min(), 2)
    chapter.record("centre.north_south_km", known["cog_y"].max() - known["cog_y"].min(), 2)
    chapter.record("centre.error_km", known[["cog_x_se", "cog_y_se"]].stack().median(), 2)
    label = "Immature cod per km²" if of_cod(chapter, survey) else survey.response
    caption = "The maps that the index adds up."
    if len(known) > 1:
        caption += (
            f" Their centre of gravity moves over {chapter['centre.east_west_km']} km from west to "
            f"east and {chapter['centre.north_south_km']} km from south to north. Its standard "
            f"error is typically {chapter['centre.error_km']} km."
        )
    figure = figures.yearly_maps(table, label, style.COD, survey.projection)
    chapter.figure(figure, "maps", caption, "A map of the expected catch for each year.")


def prey_maps(chapter: Chapter, survey: Survey, fit: SpatialFit, table: pd.DataFrame) -> None:
    note_fit(chapter, "The prey's model", fit)
    chapter.record("prey.sigma_field", fit.sigma_field, 2)
    chapter.record("prey.sigma_yearly", fit.sigma_yearly, 2)
    caption = "The prey's maps."
    if fit.sigma_yearly > 0:
        caption += (
            f" The standard deviation of a yearly field is {chapter['prey.sigma_yearly']}, and that "
            f"of the lasting one {chapter['prey.sigma_field']}."
        )
    capelin = chapter.real_data and survey.prey == BOOK_PREY
    label = "Capelin (acoustic backscatter)" if capelin else survey.prey
    figure = figures.yearly_maps(table, label, style.CAPELIN, survey.projection)
    chapter.figure(figure, "prey-maps", caption, "A map of the prey for each year.")


def record_overlap(chapter: Chapter, key: str, draws: pd.Series) -> pd.DataFrame:
    table = indices.by_year(draws)
    chapter.table(table, key.replace(".", "-"), key=f"{key}.{{year}}", digits=2, show=False)
    record_interval(chapter, f"{key}.mean", indices.over_years(draws))
    chapter.record(f"{key}.least", table["estimate"].min(), 2)
    chapter.record(f"{key}.most", table["estimate"].max(), 2)
    chapter.record(f"{key}.differs", indices.same_every_year(draws) < 0.05)
    return table


def overlap_by_year(chapter: Chapter, key: str) -> str:
    verdict = "more than" if chapter.value(f"{key}.differs") else "no more than"
    return (
        f"Single years run from {chapter[f'{key}.least']} to {chapter[f'{key}.most']}, which is "
        f"{verdict} their errors explain."
    )


def overlap(chapter: Chapter, draws: pd.Series, seasonal: bool) -> None:
    table = record_overlap(chapter, "overlap", draws)
    if table.empty:
        chapter.warn("There is no overlap to show: no year has a usable map of both species.")
        return
    text = f"The overlap averages {with_interval(chapter, 'overlap.mean')}."
    text += f" {overlap_by_year(chapter, 'overlap')}" * (len(table) > 1)
    if seasonal:  # it is drawn beside the autumn's
        chapter.say(text)
    else:
        caption = f"{text} The band holds 95 % of the joint draws."
        chapter.figure(
            figures.overlap({"": table}), "overlap", caption, "The overlap in each year."
        )


def checks(chapter: Chapter, residuals: ResidualTest) -> None:
    chapter.record("residuals.sets_rejected", residuals.rejected)
    finding = ""
    if residuals.rejected > residuals.sets / 2:
        finding = (
            "its residuals are not normal, so the family does not describe the catches fully, and "
            "another family may give the index another level"
        )
    chapter.note("The index's family", finding)
    chapter.show_checks()


def conclude(
    chapter: Chapter, fit: SpatialFit, table: pd.DataFrame, overlap: bool, seasonal: bool
) -> None:
    known = table.dropna(subset="log_se")
    if not fit.check.converged:
        chapter.conclude(
            "The model gives no index that can be used.",
            caveat="The fit did not converge. Try fewer terms, another family or a coarser mesh.",
        )
    elif seasonal:
        helps = "neither overlap nor temperature clearly helps"
        if chapter.value("predictors.helps"):
            helps = "overlap or temperature helps"
        moves = "changes" if chapter.value("overlap.differs") else "does not clearly change"
        least, most = (words.number(end(known["index"]) / 1e6, 2) for end in (min, max))
        chapter.conclude(
            f"The winter survey's area held {least} to {most} million immature cod, by year. They "
            f"were in water of {with_interval(chapter, 'winter.temperature', ' °C')} by our maps and "
            f"{chapter['winter.temperature.at_hauls']} °C by the hauls, against the Kola section's "
            f"{chapter['kola.mean']} °C. Their overlap with capelin, on a scale from 0 to 1, is "
            f"{with_interval(chapter, 'overlap.mean')} and {moves} between years. Over "
            f"{chapter['predictors.overlap.years']} years, {helps} to predict what a cod eats."
        )
    elif known.empty:
        chapter.conclude(
            "No year has an index with a standard error. The table of the index says why."
        )
    else:
        first, last = known["year"].iloc[[0, -1]]

        def of(year: int) -> str:
            ends = f"{chapter[f'{year}.low']} to {chapter[f'{year}.high']}"
            return f"{chapter[f'{year}.index']} ({ends}) in {year}"

        answer = f"The index is {of(last)}" + f", against {of(first)}" * int(first != last)
        answer += f". A year's standard error is typically {chapter['log_se.typical']}."
        if overlap and np.isfinite(chapter.value("overlap.mean.estimate")):
            answer += (
                " On a scale from 0 to 1, the overlap with the prey averages "
                f"{with_interval(chapter, 'overlap.mean')}."
            )
        doubtful = table["year"][table["note"] != ""].tolist()
        caveat = f"Read the note beside the index of {words.years(doubtful)}." if doubtful else ""
        if not (caveat or fit.check.ok):
            caveat = "Read the checks of the fits before you use the index."
        chapter.conclude(answer, caveat=caveat)
