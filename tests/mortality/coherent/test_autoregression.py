import numpy as np
import pytest
from statsmodels.tsa.api import VAR

from pensionlab.mortality.coherent import Autoregression
from pensionlab.mortality.coherent.autoregression import mix

NOISE = np.diag([1e-4, 2e-7])


def process(matrix, length=100):
    return Autoregression(np.zeros(2), np.array(matrix), NOISE, length)


def test_estimate_agrees_with_statsmodels():
    series = np.cumsum(np.random.default_rng(0).normal(0, [1, 0.03], (60, 2)), axis=0)
    ours, theirs = Autoregression.estimate(series), VAR(series).fit(1)
    np.testing.assert_allclose(ours.constant, theirs.intercept, rtol=1e-8)
    np.testing.assert_allclose(ours.matrix, theirs.coefs[0], rtol=1e-8)
    np.testing.assert_allclose(ours.covariance, theirs.sigma_u, rtol=1e-8)


@pytest.mark.parametrize(
    ("matrix", "radius"),
    [
        ([[-0.238, 10.385], [0.005, 0.694]], 0.742),
        ([[0.964, 1.725], [0.005, 0.891]], 1.029),
        ([[0.972, 1.665], [-0.003, 0.871]], 0.923),
    ],
)
def test_spectral_radius_of_the_papers_matrices(matrix, radius):
    # McCarthy and Wang, table 4: the Eurozone, Austria, Lithuania. The entries have three decimals.
    assert process(matrix).spectral_radius == pytest.approx(radius, abs=0.006)


def test_the_cap_moves_only_the_eigenvalue_beyond_it():
    austria = process([[0.964, 1.725], [0.005, 0.891]])
    smaller = np.linalg.eigvals(austria.matrix).min()
    capped = austria.capped()
    np.testing.assert_allclose(np.sort(np.linalg.eigvals(capped.matrix)), [smaller, 0.999])
    # Matrices with the same eigenvectors commute.
    np.testing.assert_allclose(capped.matrix @ austria.matrix, austria.matrix @ capped.matrix)
    assert austria.capped(1.1) is austria


@pytest.mark.parametrize("matrix", [[[1.0, 0.5], [-0.5, 1.0]], [[1.1, 1.0], [0.0, 1.1]]])
def test_the_cap_holds_for_complex_and_repeated_eigenvalues(matrix):
    assert process(matrix).capped(0.9).spectral_radius == pytest.approx(0.9)


def test_stability_probability_of_a_random_walk_is_dickey_and_fullers():
    # Fuller (1976), regression with a constant, n = 100: the 95th percentile of n (estimate - 1)
    # is -0.10, so a little over 95% of estimates lie below one.
    walk = Autoregression(np.zeros(1), np.eye(1), np.eye(1), 100)
    assert walk.stability_probability(np.zeros(1)) == pytest.approx(0.955, abs=0.01)


def test_stability_probability_runs_from_one_to_zero_and_ignores_units():
    start = np.array([0.05, 0.001])
    assert process(0.5 * np.eye(2)).stability_probability(start, 2000) == 1
    assert process(1.1 * np.eye(2)).stability_probability(start, 2000) < 0.01
    near = process(np.diag([1.01, 0.9]))
    rescaled = Autoregression(near.constant, near.matrix, np.eye(2), near.length)
    chance = near.stability_probability(start, 2000)
    assert 0.1 < chance < 0.9
    assert rescaled.stability_probability(start / np.sqrt(np.diag(NOISE)), 2000) == chance


def test_mix_is_a_matrix_product_that_ignores_the_other_paths():
    rng = np.random.default_rng(1)
    weights, normals = rng.normal(size=(50, 218)) / 218**0.5, rng.normal(size=(218, 257))
    whole = mix(weights, normals)
    np.testing.assert_allclose(whole, weights @ normals, atol=1e-5)
    for paths in (slice(0, 1), slice(3, 20), slice(250, 257)):
        assert np.array_equal(mix(weights, normals[:, paths]), whole[:, paths])
