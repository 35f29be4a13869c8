"""On data drawn from known parameters, each model finds them and its bands hold."""

import numpy as np
import pytest

from pensionlab.mortality.coherent import fit_coherent_cohort, fit_li_lee

AHEAD = [0, 9, 29]


def held(world, fit):
    """Whether the 90% band of women's years of life held the truth, (country, horizon)."""

    def years(rates):
        return np.exp(-np.cumsum(rates[:, AHEAD], axis=0)).sum(axis=0)

    results = []
    for row, country in enumerate(fit.countries[:2]):
        paths = fit.population(country, "female").simulate(30, paths=200)
        low, high = np.percentile(years(paths), [5, 95], axis=1)
        truth = years(world.rates[row, 0, :, -30:])
        results.append((low < truth) & (truth < high))
    return results


def test_li_lee_recovers_its_terms(li_lee_world, quietly):
    world = li_lee_world(0, history=200, horizon=0, size=1e9)
    fit = quietly(fit_li_lee, world.data)
    assert fit.converged
    np.testing.assert_allclose(fit.bx, world.bx, rtol=0.01)
    # The pool's index also takes up the mean of the eight gaps, whose sd is about 0.25.
    np.testing.assert_allclose(fit.kt, world.kt, atol=1)
    assert fit.random_walk.drift[0] == pytest.approx(np.diff(world.kt).mean(), rel=0.01)
    assert fit.random_walk.deviations[0] == pytest.approx(world.deviation, rel=0.15)
    for row, (country, own) in enumerate(fit.members.items()):
        np.testing.assert_allclose(own.ax, world.ax[row], atol=0.015)
        fitted = fit.population(country, "male").rates(2000)
        np.testing.assert_allclose(fitted, world.rates[row, 1, :, -20], rtol=0.02)
        assert np.corrcoef(own.kt[0], world.gaps[row, 0])[0, 1] > 0.8
    persistence = np.mean([np.diag(own.dynamics.matrix) for own in fit.members.values()])
    assert persistence == pytest.approx(world.persistence, abs=0.07)


def test_the_cohort_model_recovers_its_terms(cohort_world, quietly):
    # Each tolerance is under half of one cohort's innovation: 0.016 in level, 0.0006 in slope.
    world = cohort_world(0, horizon=0, size=1e8, period_sd=0)
    fit = quietly(fit_coherent_cohort, world.data)
    seen_well = slice(25, -25)
    for row, own in enumerate(fit.members.values()):
        errors = (fit.leader.mode + own.lines.mode - world.lines[row])[seen_well]
        assert np.all(np.abs(errors) < [0.005, 0.0002])
        np.testing.assert_allclose(own.age_effects, world.age_effects, atol=0.01)
        np.testing.assert_allclose(own.sex_effects.T - world.sex_effects, 0, atol=0.005)


def test_the_cohort_model_recovers_period_effects(cohort_world, quietly):
    # They are read off the residuals, so their slow part passes for the cohorts' lines.
    world = cohort_world(0, horizon=0, size=1e8, period_sd=0.02)
    fit = quietly(fit_coherent_cohort, world.data)
    for row, own in enumerate(fit.members.values()):
        assert np.corrcoef(own.period_effects, world.periods[row])[0, 1] > 0.85
        levels = (fit.leader.mode + own.lines.mode)[25:-25, 0]
        np.testing.assert_allclose(levels, world.lines[row, 25:-25, 0], atol=0.03)


def test_the_cohort_model_recovers_its_autoregressions(cohort_world, quietly):
    # 235 complete cohorts: a coefficient's standard error is about 0.06, and an sd's 5%.
    world = cohort_world(2, history=250, horizon=0, size=1e9, period_sd=0)
    fit = quietly(fit_coherent_cohort, world.data)
    leading = fit.leader.prior
    changes = np.diff(world.lines.mean(axis=0), axis=0)
    np.testing.assert_allclose(leading.mean, changes.mean(axis=0), atol=0.001)
    assert leading.mean[0] == pytest.approx(world.constant[0] / 0.7, abs=0.0035)
    # What can be identified is the pool, which includes the mean of the four gaps. That adds
    # a quarter of their variance to its own, and leaves each gap three quarters.
    assert leading.matrix[0, 0] == pytest.approx(
        np.polyfit(*changes[[range(293), range(1, 294)], 0], 1)[0], abs=0.1
    )
    pooled = np.sqrt(world.deviations**2 + world.gap_deviations**2 / 4)
    assert leading.covariance[0, 0] ** 0.5 == pytest.approx(pooled[0], rel=0.15)
    priors = [own.lines.prior for own in fit.members.values()]
    matrix = np.mean([np.diag(prior.matrix) for prior in priors], axis=0)
    np.testing.assert_allclose(matrix, np.diag(world.gap_matrix), atol=0.1)
    deviations = np.mean([np.diag(prior.covariance) for prior in priors], axis=0) ** 0.5
    np.testing.assert_allclose(deviations, world.gap_deviations * 0.75**0.5, rtol=0.15)


def test_the_correlation_of_period_effects_is_recovered(cohort_world, quietly):
    fit = quietly(fit_coherent_cohort, cohort_world(3, period_sd=0.02, correlation=0.6).data)
    matrix = fit.period_correlation
    np.testing.assert_allclose(np.diag(matrix), 1)
    # The standard error of one correlation, on 63 years, is 0.08.
    assert matrix[np.triu_indices(4, 1)].mean() == pytest.approx(0.6, abs=0.15)


# Two countries share a world's trend, so 80 worlds put a standard error of about 0.03 on a share.


def test_li_lees_bands_hold(li_lee_world, quietly):
    worlds = map(li_lee_world, range(80))
    shares = np.mean([held(w, quietly(fit_li_lee, w.data)) for w in worlds], axis=(0, 1))
    print("Li-Lee, after 1, 10 and 30 years:", shares)
    np.testing.assert_allclose(shares, 0.9, atol=0.07)


def cohort_coverage(cohort_world, quietly, period_sd):
    forecasts, lines = [], []
    for seed in range(80):
        world = cohort_world(seed, size=1e5, period_sd=period_sd)
        fit = quietly(fit_coherent_cohort, world.data)
        forecasts.append(held(world, fit))
        low, high = np.percentile(fit.posterior("A", draws=200), [5, 95], axis=-1)
        truth = world.lines[0, : len(low)]
        lines.append((low < truth) & (truth < high))
    shares = np.mean(forecasts, axis=(0, 1)), np.mean(lines, axis=(0, 1))
    print(f"Cohort model, period sd {period_sd}, forecasts and then lines:", *shares)
    return shares


def test_the_cohort_models_bands_and_posterior_hold(cohort_world, quietly):
    forecasts, lines = cohort_coverage(cohort_world, quietly, period_sd=0)
    np.testing.assert_allclose(forecasts, 0.9, atol=0.07)
    np.testing.assert_allclose(lines, 0.9, atol=0.08)


def test_period_effects_make_the_cohort_models_bands_somewhat_narrow(cohort_world, quietly):
    # The paper's likelihood has no period effect, so a part of one passes for a cohort's.
    forecasts, _ = cohort_coverage(cohort_world, quietly, period_sd=0.01)
    assert np.all((forecasts > 0.75) & (forecasts < 0.95))
