import dataclasses

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.special import k1

from helpers.data.simulate.fjords import baltic, coast, sampling, seabed


def test_the_book_s_survey_has_the_paper_s_design():
    hauls, stomachs, grid = sampling.book_survey().tables.values()
    fish = stomachs.drop_duplicates("stomach_id").merge(hauls)
    early, late = (rows for _, rows in fish.groupby("period"))
    assert hauls.groupby("period").size().tolist() == [53, 220]
    assert (len(early), early.haul_id.nunique(), set(early.species)) == (607, 40, {"cod"})
    assert (len(late), late.species.nunique()) == (3490, 6)
    assert late.groupby(["haul_id", "species"]).size().max() == 10
    inner = hauls.merge(grid).query("excluded == 1")
    assert len(inner) and set(inner.area) == {"Porsanger"} and not inner.cod_kg.any()
    for area, km2 in {"Kvænangen": 450, "Porsanger": 1783, "Tana": 774}.items():
        cells = grid[grid.area == area]
        assert cells.cell_km2.sum() == pytest.approx(km2, rel=0.02)
        assert shapely.contains_xy(coast.outlines()[area], cells.lon, cells.lat).mean() > 0.99


def test_a_huge_survey_finds_the_truth_with_plain_means():
    cruise = dataclasses.replace(
        sampling.PAPER[1], stations={"Tana": 1500}, species=("cod",), distance_nmi=1.0,
        stomach_stations=10**6, stomachs_per_haul=10**6, stomachs=10**6,
    )  # fmt: skip
    simulation = sampling.simulate(3, (cruise,))
    hauls, stomachs, grid = simulation.tables.values()
    truth, fish = simulation.truth.totals().iloc[0], stomachs.drop_duplicates("stomach_id")
    scale = grid.cell_km2.sum() / hauls.distance_nmi.sum() / 1.852
    grams = stomachs.groupby("prey_group").prey_g.sum()
    assert hauls.prey_kg.sum() * scale / 18 == pytest.approx(truth.prey_tonnes, rel=0.06)
    assert hauls.cod_kg.sum() * scale / 25 == pytest.approx(truth.predator_tonnes, rel=0.06)
    assert grams["shrimp"] / len(fish) == pytest.approx(truth.stomach_g, rel=0.06)
    assert fish.weight_g.mean() == pytest.approx(truth.weight_g, rel=0.01)
    assert hauls.temperature.mean() == pytest.approx(truth.temperature, abs=0.05)
    shares = simulation.truth.composition().set_index("prey_group").share
    assert (grams / grams.sum() - shares).abs().max() < 0.01


def test_the_field_has_a_matern_covariance():
    rng, km = np.random.default_rng(0), np.array([0.0, 3, 10])
    fields = np.array([seabed.matern_field(np.c_[km, 0 * km], 10, 2, rng) for _ in range(4000)])
    scaled = np.sqrt(8) * km[1:] / 10
    assert np.allclose(np.cov(fields.T)[0] / 4, [1, *scaled * k1(scaled)], atol=0.06)


def test_the_coast_is_used_only_for_a_survey_inside_it():
    tana = sampling.book_survey().tables["hauls"].query("area == 'Tana'")
    assert coast.water_around(tana) == [coast.outlines()["Tana"]]
    assert coast.water_around(tana, pd.DataFrame({"lon": [30.0], "lat": [72.0]})) == []


def test_the_baltic_stomachs_keep_every_fish_and_all_their_food(mirror):
    raw = pd.read_csv(next(mirror.rglob("aggregated_stomach_data.csv")))
    rows = baltic.real()
    assert rows.groupby("species").stomach_id.nunique().to_dict() == {"cod": 5982, "flounder": 3882}
    food = raw.filter(like="_tot").drop(columns="non_bio_tot")
    assert rows.prey_g.sum() == pytest.approx(food.to_numpy().sum())
    assert set(baltic.stand_in()) == set(rows)
