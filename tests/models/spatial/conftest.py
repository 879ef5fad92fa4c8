import numpy as np
import pytest

from helpers.data.simulate import trawl_survey
from helpers.models import spatial


@pytest.fixture(scope="session")
def survey():
    """A small simulated survey with a response for each family. Copy it before changing it."""
    rng = np.random.default_rng(0)
    hauls = trawl_survey.hauls(400)
    return hauls.assign(
        present=(hauls.density > 0) * 1,
        level=np.log1p(hauls.density),
        count=(hauls.density / 20).round(),
        weight=hauls.density + 1,
        gear=rng.choice(["beam", "otter", "seine"], len(hauls)),
        noise=rng.normal(size=len(hauls)),
    )


@pytest.fixture(scope="session")
def mesh(survey):
    return spatial.mesh_from_stations(survey.X, survey.Y, spacing_km=25)


@pytest.fixture(scope="session")
def coarse(survey):
    return spatial.mesh_from_stations(survey.X, survey.Y, spacing_km=50)


@pytest.fixture(scope="session")
def fitted(survey, mesh):
    formula = "density ~ gear + s(depth, k=3) + (1 | year)"
    return spatial.fit(formula, survey, mesh, family="tweedie")
