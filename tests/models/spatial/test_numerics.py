"""Each fast path against a slow and obvious one."""

import numpy as np
import pytest
from scipy import integrate, optimize, sparse, special, stats
from scipy.spatial import Delaunay

from helpers.models import spatial
from helpers.models.spatial.families import FAMILIES
from helpers.models.spatial.fitting import prepare
from helpers.models.spatial.numerics.cholesky import factorise
from helpers.models.spatial.numerics.pattern import Pattern
from helpers.models.spatial.terms.smooths import Smooth

RESPONSES = dict.fromkeys(FAMILIES, "density") | {"binomial": "present", "gaussian": "level"}
RESPONSES |= {"poisson": "count", "nbinom2": "count", "gamma": "weight", "lognormal": "weight"}


@pytest.mark.parametrize(("size", "density"), [(1, 1), (2, 0), (9, 1), (60, 0.03), (150, 0.02)])
@pytest.mark.parametrize("hub", [False, True])
def test_sparse_cholesky_against_dense(size, density, hub):
    rng = np.random.default_rng(size)
    half = rng.normal(size=(size, size)) * (rng.random((size, size)) < density)
    half[0] += hub * rng.normal(size=size)
    matrix = half.T @ half + np.eye(size) if size < 100 else half + half.T + 30 * np.eye(size)
    pattern = Pattern(sparse.csr_array(matrix))
    entries = np.zeros(pattern.stored)
    entries[pattern.slots(*matrix.nonzero())] = matrix[matrix.nonzero()]
    factor, inverse, vector = (
        factorise(pattern, entries),
        np.linalg.inv(matrix),
        rng.normal(size=size),
    )
    assert factor.log_determinant == pytest.approx(np.linalg.slogdet(matrix)[1])
    np.testing.assert_allclose(factor.solve(vector), inverse @ vector, atol=1e-12)
    everywhere = factor.inverse_entries(*np.indices(matrix.shape).reshape(2, -1))
    np.testing.assert_allclose(everywhere, inverse.ravel(), atol=1e-12)


def test_a_matrix_that_is_not_positive_definite_has_no_factor():
    matrix = np.array([[1.0, 2], [2, 1]])
    pattern = Pattern(sparse.csr_array(matrix))
    entries = np.zeros(pattern.stored)
    entries[pattern.slots(*matrix.nonzero())] = matrix.ravel()
    assert factorise(pattern, entries) is None


@pytest.mark.parametrize("name", [name for name in FAMILIES if name not in ("tweedie", "binomial")])
def test_densities_and_simulations_against_scipy(name):
    family, phi, first, second = FAMILIES[name], 1.7, 0.4, 1.1
    chance, mean = 1, np.exp(first)
    if name.startswith("delta"):
        chance, mean = special.expit(first), np.exp(second)
    if name.endswith("link"):
        chance = 1 - np.exp(-np.exp(first))
        mean = np.exp(first + second) / chance
    known = {
        "gaussian": stats.norm(first, phi),
        "poisson": stats.poisson(mean),
        "nbinom2": stats.nbinom(phi, phi / (phi + mean)),
        "gamma": stats.gamma(phi, scale=mean / phi),
        "lognormal": stats.lognorm(phi, scale=mean * np.exp(-(phi**2) / 2)),
    }[name.removeprefix("delta_").removesuffix("_poisson_link")]
    y, shape = np.array([1.0, 2, 40]), np.log([phi])[: len(family.parameters)]
    eta = np.array([first, second])[: len(family.parts)]
    expected = known.logpmf(y) if hasattr(known.dist, "pmf") else known.logpdf(y)
    found = family.log_density(y, eta.repeat(3), shape)
    np.testing.assert_allclose(found, np.log(chance) + expected)
    assert family.mean(family.link(eta)[0]) == pytest.approx(chance * known.mean())
    if chance < 1:
        assert family.log_density(np.zeros(1), eta, shape) == pytest.approx(np.log(1 - chance))
    drawn = family.simulate(eta.repeat(100_000), shape, np.random.default_rng(1))
    below = np.mean(drawn[:, None] <= [0, 1, 4], axis=0)
    np.testing.assert_allclose(below, 1 - chance * known.sf([0, 1, 4]), atol=0.006)


def tweedie_shape(phi, p):
    return np.array([np.log(phi), special.logit(p - 1)])


@pytest.mark.parametrize("p", [1.01, 1.2, 1.6, 1.99])
@pytest.mark.parametrize("phi", [0.003, 0.5, 30])
def test_tweedie_is_a_poisson_sum_of_gammas(p, phi):
    y, mu, clumps = np.array([0, 1e-3, 0.7, 3, 40]), 2.5, np.arange(1, 60_000)[:, None]
    rate, scale = mu ** (2 - p) / (phi * (2 - p)), phi * (p - 1) * mu ** (p - 1)
    terms = stats.gamma.logpdf(y[1:], clumps * (2 - p) / (p - 1), scale=scale)
    expected = [-rate, *special.logsumexp(terms + stats.poisson.logpmf(clumps, rate), axis=0)]
    found = FAMILIES["tweedie"].log_density(y, np.full(y.size, np.log(mu)), tweedie_shape(phi, p))
    np.testing.assert_allclose(found, expected, rtol=1e-8, atol=1e-8)


def test_tweedie_simulations_follow_the_density():
    family, shape = FAMILIES["tweedie"], tweedie_shape(2, 1.4)
    y = family.simulate(np.ones(100_000), shape, np.random.default_rng(1))

    def density(value):
        return np.exp(family.log_density(np.array([value]), np.ones(1), shape)[0])

    assert np.mean(y == 0) == pytest.approx(density(0.0), abs=0.005)
    assert np.mean(y < 3) == pytest.approx(
        density(0.0) + integrate.quad(density, 0, 3)[0], abs=0.005
    )


@pytest.mark.parametrize(
    ("family", "options"),
    [
        *((family, {}) for family in FAMILIES),
        ("tweedie", {"yearly": "iid", "share_range": False}),
        ("nbinom2", {"yearly": "rw", "anisotropy": True}),
        ("delta_gamma_poisson_link", {"yearly": "ar1", "anisotropy": True}),
    ],
)
def test_gradient_against_differences(family, options, survey, coarse):
    formula = f"{RESPONSES[family]} ~ gear + s(depth, k=5) + (1 | year) + offset(noise / 5)"
    options = options and options | {"time": "year"}
    problem = prepare(formula, survey[survey.year != 2023], coarse, family=family, **options)
    model = problem.search.model
    theta = problem.start + np.random.default_rng(1).normal(0, 0.2, problem.start.size)
    differences = [
        (model.evaluate(theta + step).value - model.evaluate(theta - step).value) / 2e-4
        for step in 1e-4 * np.eye(theta.size)
    ]
    np.testing.assert_allclose(model.evaluate(theta).gradient, differences, rtol=1e-5, atol=1e-4)


@pytest.mark.parametrize("kind", ["lattice", "right angles", "thin triangles"])
def test_gaussian_model_against_the_dense_marginal_likelihood(kind, survey, mesh):
    if kind != "lattice":
        squares = np.mgrid[-30:260:32, -30:230:32].reshape(2, -1).T
        points = squares if kind == "right angles" else survey[["X", "Y"]].head(150).to_numpy()
        mesh = spatial.Mesh(points, Delaunay(points).simplices)
    data = survey.head(150)
    fit = spatial.fit("level ~ depth + (1 | year)", data, mesh)
    corners, weights = mesh.interpolation(data.X, data.Y)
    a = np.zeros((len(data), len(mesh.vertices)))
    np.put_along_axis(a, corners, weights, axis=1)
    c, g1, g2 = (matrix.toarray() for matrix in mesh.finite_elements)
    x, y, year = np.c_[np.ones(len(data)), data.depth], data.level.to_numpy(), data.year.to_numpy()

    def minus_log_likelihood(logs):
        sigma, sd_year, range_km, phi = np.exp(logs)
        k2 = 8 / range_km**2
        field = a @ np.linalg.solve(k2**2 * c + 2 * k2 * g1 + g2, a.T) * 4 * np.pi * k2 * sigma**2
        covariance = field + sd_year**2 * (year[:, None] == year) + phi**2 * np.eye(y.size)
        weighted = np.linalg.solve(covariance, x).T
        errors = y - x @ np.linalg.solve(weighted @ x, weighted @ y)
        distance = errors @ np.linalg.solve(covariance, errors)
        return (distance + np.linalg.slogdet(2 * np.pi * covariance)[1]) / 2

    best = optimize.minimize(minus_log_likelihood, np.log([1, 0.5, 50, 1]))
    assert fit.log_likelihood == pytest.approx(-best.fun, abs=1e-4)
    np.testing.assert_allclose(fit.to_frame().estimate[2:], np.exp(best.x), rtol=0.01, atol=0.005)


def test_without_latent_effects_it_is_least_squares(survey):
    fit = spatial.fit("level ~ depth + noise", survey)
    x = np.c_[np.ones(len(survey)), survey.depth, survey.noise]
    slopes, squares = np.linalg.lstsq(x, survey.level)[:2]
    errors = np.sqrt(squares / len(x) * np.linalg.inv(x.T @ x).diagonal())
    np.testing.assert_allclose(fit.coefficients, np.c_[slopes, errors], rtol=1e-4)
    assert np.isnan(fit.range_km)


@pytest.mark.parametrize(("count", "rank"), [(30, 3), (30, 7), (400, 3), (400, 10), (10, 10)])
def test_smooth_against_the_dense_thin_plate_recipe(count, rank):
    x = np.sort(np.random.default_rng(count).gamma(3, 100, count))
    z = (x - x.mean()) / x.std()
    distances = np.abs(z[:, None] - z) ** 3
    values, vectors = np.linalg.eigh(distances)
    kept = vectors[:, np.argsort(-np.abs(values))[:rank]]
    weights = kept @ np.linalg.svd(np.stack([z**0, z]) @ kept)[2][2:].T
    curves = distances @ weights - np.mean(distances @ weights, axis=0)
    expected = curves @ np.linalg.solve(weights.T @ distances @ weights, curves.T)
    found = Smooth.through(x, rank).curves(x)
    np.testing.assert_allclose(
        found @ found.T / np.sum(found**2), expected / expected.trace(), atol=1e-7
    )
