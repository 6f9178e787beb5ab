import moocore
import numpy as np
import pytest
from scipy import integrate, optimize, stats
from sklearn.gaussian_process import GaussianProcessRegressor, kernels

from pymoo_adaptive.methods.adaptive.surrogate import acquisition, settings
from pymoo_adaptive.methods.parts.surrogates.gaussian_process import (
    GaussianProcess,
    Warp,
    constraint_warps,
    objective_warps,
)

RNG = np.random.default_rng(0)
Z, NEW = RNG.random((25, 3)) - 0.5, RNG.random((6, 3)) - 0.5
Y = np.sin(5 * Z[:, 0]) + Z[:, 1] ** 2
THETA = np.log([0.3, 0.5, 2.0, 0.7, 1e-3])


def process(y=Y, warps=None, z=Z):
    return GaussianProcess(z, y, np.arange(3), warps or [Warp(0, 0.5)], THETA)


def test_it_predicts_as_scikit_learn_does():
    # With three variables the quadratic is (0.5 + 2 a.b)^2.
    quadratic = kernels.ConstantKernel(0.7 * 4) * kernels.DotProduct(0.5) ** 2
    kernel = kernels.Matern([0.3, 0.5, 2.0], nu=2.5) + quadratic + kernels.ConstantKernel(1)
    other = GaussianProcessRegressor(kernel, alpha=1e-3, optimizer=None).fit(Z, Y - Y.mean())
    mean, deviation = other.predict(NEW, return_std=True)
    ours = process()
    assert ours.predict(NEW)[0] == pytest.approx(mean + Y.mean())
    assert ours.predict(NEW)[1] == pytest.approx(deviation * ours.variance**0.5)


def test_the_gradient_of_the_likelihood():
    model = process()
    numeric = optimize.approx_fprime(THETA, lambda theta: model._loss(theta, False)[0], 1e-6)
    assert model._loss(THETA, False)[1] == pytest.approx(numeric, abs=1e-3)


def test_it_finds_the_idle_variable_and_the_warp():
    y = np.exp(4 * Y)
    model = process(y, objective_warps(y))
    model.optimise([THETA], False, 40)
    assert model.hyperparameters[2] > model.hyperparameters[0] + 1
    assert model.warp.power == 0


@pytest.mark.parametrize("warp", [*objective_warps(Y + 2), *constraint_warps(Y)])
def test_a_warp_knows_its_slope(warp):
    y = Y + 2
    slopes = (warp(y + 1e-7) - warp(y)) / 1e-7
    assert warp.log_slope(y) == pytest.approx(np.log(2 * slopes).sum(), abs=1e-3)


def test_a_believed_point_keeps_the_means_and_removes_its_doubt():
    model = process()
    mean, deviation = model.predict(NEW)
    model.believe(NEW[:2])
    assert model.predict(NEW)[0] == pytest.approx(mean)
    assert (model.predict(NEW)[1][:2] < 1.01 * model.noise).all()
    assert (deviation[:2] > 3 * model.noise).all()


@pytest.mark.parametrize("mean", [-1.0, 0.5, 3.0])
def test_expected_improvement_is_the_integral(mean):
    expected = integrate.quad(lambda y: -y * stats.norm.pdf(y, mean, 0.8), -20, 0)[0]
    found = acquisition.log_expected_improvement(np.array([mean]), np.array([0.8]), 0)
    assert np.exp(found) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("n_obj", [2, 3])
def test_the_undominated_samples_measure_what_a_point_adds(n_obj):
    rng = np.random.default_rng(1)
    front, point = rng.dirichlet(np.ones(n_obj), 5), np.full(n_obj, 0.2)
    reference = np.full(n_obj, 1 + settings.REFERENCE_MARGIN)
    before, after = (moocore.hypervolume(F, ref=reference) for F in (front, [*front, point]))
    draws = [acquisition.undominated_samples(rng, front) for _ in range(300)]
    total = np.mean([volumes[(places >= point).all(axis=1)].sum() for places, volumes in draws])
    unit_ball = {2: np.pi / 4, 3: np.pi / 6}[n_obj]  # its part in one orthant
    assert total * unit_ball / settings.RAYS == pytest.approx(after - before, rel=0.05)
