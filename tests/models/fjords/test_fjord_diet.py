import numpy as np
import pandas as pd
import pytest
from scipy import stats

from helpers.models import fjords
from helpers.models.fjords.components import normality
from helpers.models.fjords.diet import shares_differ
from helpers.models.fjords.stomachs import shapes


def test_composition_agrees_with_a_loop(tables):
    diet = fjords.composition(fjords.prepare(**tables))
    rows = tables["stomachs"].merge(tables["hauls"][["haul_id", "area"]])
    assert len(diet) == 4
    for row in diet.itertuples():
        here = rows[rows.area == row.area]
        own = here[here.prey_group == row.prey_group]
        assert row.share == pytest.approx(sum(own.prey_g) / sum(here.prey_g))
        assert row.occurrence == pytest.approx(len(own) / 120)  # empty stomachs count


def test_a_sample_of_empty_stomachs_has_no_shares(tables):
    stomachs = tables["stomachs"]
    stomachs.loc[stomachs.prey_group.isna(), "species"] = "ling"
    ling = fjords.composition(fjords.prepare(**tables)).query("species == 'ling'")
    assert len(ling) == 4 and ling.share.isna().all() and (ling.occurrence == 0).all()


def test_copies_of_a_haul_s_fish_do_not_narrow_the_interval_of_a_share(tables):
    once = fjords.prey_shares(fjords.prepare(**tables), np.random.default_rng(0))
    stomachs = tables["stomachs"]
    copies = stomachs.loc[stomachs.index.repeat(3)]
    copies["stomach_id"] += np.tile(["a", "b", "c"], len(stomachs))
    thrice = fjords.prey_shares(
        fjords.prepare(**tables | {"stomachs": copies}), np.random.default_rng(0)
    )
    assert np.allclose(once[["share", "low", "high"]], thrice[["share", "low", "high"]])
    assert ((once.low < once.share) & (once.share < once.high)).all()


def test_length_weight_is_a_regression_of_logs():
    rng = np.random.default_rng(0)
    length = rng.uniform(20, 90, 300)
    weight = 0.007 * length**3.1 * rng.lognormal(0, 0.2, 300)
    curve = fjords.fit_length_weight([*length, 50], [*weight, np.nan])
    line = stats.linregress(np.log(length), np.log(weight))
    assert (curve.a, curve.b) == pytest.approx((np.exp(line.intercept), line.slope))
    assert curve.check.ok and curve.weighed == 300
    assert np.mean(weight / curve.mean_weight(length)) == pytest.approx(1, abs=0.002)
    draws = np.log(curve.draws(np.array([1.0, np.e]), 20_000, rng))
    assert draws[:, 0].std() == pytest.approx(line.intercept_stderr, rel=0.03)
    assert np.diff(draws).std() == pytest.approx(line.stderr, rel=0.03)
    assert "g and cm" in fjords.fit_length_weight(length, weight / 1000).check.verdict


def test_without_weights_the_published_curve_is_used_and_named():
    curve = fjords.fit_length_weight([30, 40], [np.nan, np.nan])
    assert curve.mean_weight(50) == pytest.approx(0.006 * 50**3.093)
    assert "published" in curve.check.verdict


@pytest.mark.parametrize("response", ["occurrence", "weight"])
def test_a_known_effect_of_length_is_selected_and_recovered(make_tables, response):
    tables, rng = make_tables(fish_each=40), np.random.default_rng(1)
    fish = tables["stomachs"].drop_duplicates("stomach_id")

    def items(length):
        return 0.6 * np.exp(0.08 * (length - 47))

    grams = rng.gamma(2 * rng.poisson(items(fish.length_cm)), 1.5)
    tables["stomachs"] = fish.assign(prey_group="shrimp", prey_g=grams)
    survey = fjords.prepare(**tables)
    model = fjords.fit_stomachs(survey, response)
    assert model.evidence().idxmax() == "length_cm"
    assert set(model.covariates) == set(model.evidence().loc[lambda aic: aic > 0].index)
    curve = fjords.effects(survey, model, rng).query("covariate == 'length_cm'")
    expected = items(curve.value.to_numpy(float))
    expected = 3 * expected if response == "weight" else -np.expm1(-expected)
    assert np.allclose(curve["mean"], expected, rtol=0.2)
    assert np.mean((curve.low < expected) & (expected < curve.high)) > 0.7


def test_areas_share_a_mesh_only_where_their_cells_touch(tables):
    assert len(set(fjords.prepare(**tables).mesh.pieces)) == 2
    for table in (tables["hauls"], tables["grid"]):
        table.loc[table.area == "South", "lon"] -= 24 / (111.2 * np.cos(np.radians(47)))
    assert len(set(fjords.prepare(**tables).mesh.pieces)) == 1


def test_the_intervals_of_the_curve_are_those_of_a_regression():
    rng = np.random.default_rng(0)
    length = rng.uniform(20, 90, 12)
    weight = 0.007 * length**3.1 * rng.lognormal(0, 0.2, 12)
    table = fjords.fit_length_weight(length, weight).parameter_table(0.9).set_index("parameter")
    line, t = stats.linregress(np.log(length), np.log(weight)), stats.t.interval(0.9, 10)
    ends = table[["low", "high"]]
    assert np.allclose(ends.loc["b"], line.slope + line.stderr * np.array(t))
    assert np.allclose(np.log(ends.loc["a"]), line.intercept + line.intercept_stderr * np.array(t))
    chi2 = 10 * (table.estimate["sigma"] / ends.loc["sigma"]) ** 2
    assert np.allclose(stats.chi2.cdf(chi2, 10), [0.95, 0.05])
    assert set(fjords.fit_length_weight([], []).parameter_table().note) == {"not fitted"}


def test_shapes_are_named_from_the_fitted_curve():
    x = np.linspace(0, 1, 11)
    curves = {
        "hump": 2 - 4 * (x - 0.4) ** 2,
        "hollow": 1 + (x - 0.5) ** 2,
        "up": 1 + x,
        "down": 2 - x,
    }
    table = (
        pd.DataFrame(curves)
        .assign(value=x)
        .melt("value", var_name="covariate", value_name="fitted")
    )
    found = shapes(table).set_index("covariate")
    assert found.peak["hump"] == pytest.approx(0.4)
    assert (found[["humped", "hollow", "rises"]].to_numpy() == np.eye(4, 3)).all()


def test_the_fitted_effects_owe_nothing_to_the_seed(tables):
    survey = fjords.prepare(**tables)
    model = fjords.fit_stomachs(survey, "weight")
    first, second = (fjords.effects(survey, model, np.random.default_rng(s), 50) for s in (1, 2))
    assert first.fitted.equals(second.fitted) and not first["mean"].equals(second["mean"])
    assert first.fitted.iloc[-1] == pytest.approx(survey.fish.prey_g.mean(), rel=0.05)
    assert model.parameter_table().estimate.iloc[0] == model.fit.coefficients.estimate.iloc[0]


def test_shares_differ_only_if_two_intervals_lie_apart():
    shares = pd.DataFrame({"low": [0.1, 0.15, 0.3, np.nan], "high": [0.2, 0.35, 0.4, np.nan]})
    assert [shares_differ(shares.iloc[rows]) for rows in ([0, 1], [0, 2], [0, 3])] == [
        False,
        True,
        None,
    ]


def test_normality_tells_a_skewed_sample():
    normal = stats.norm.ppf((np.arange(300) + 0.5) / 300)
    assert normality({"a": normal, "b": np.exp(normal) - 1}).normal.tolist() == [True, False]
