import numpy as np
import pytest

from glmkit.maths.em import em, loglik, louis_se


@pytest.mark.parametrize("unit", [1e-200, 1, 1e200])
@pytest.mark.parametrize("n, m", [(1, 0), (137, 9), (100, 90), (3000, 2999)])
def test_converged_means_close_to_the_closed_form_in_any_unit(n, m, unit):
    means, converged = em(17 * unit, n, m, max_iter=100_000)
    assert converged
    assert means[-1] / unit == pytest.approx(17 / (n - m), rel=1.1e-10, abs=0)  # 1e-10, and rounding


def test_the_likelihood_rises_and_the_error_shrinks_by_the_share_censored():
    means, converged = em(50, 20, 15, max_iter=20)
    assert not converged and len(means) == 21
    assert (np.diff(loglik(means, 50, 20, 15)) > 0).all()
    np.testing.assert_allclose((10 - means[1:]) / (10 - means[:-1]), 15 / 20)


@pytest.mark.parametrize("mean", [4.0, 10.0])
def test_louis_gives_the_curvature_of_the_observed_likelihood(mean):
    curvature = np.diff(loglik(mean + np.array([-1e-3, 0, 1e-3]), 50, 20, 15), 2)[0] / 1e-6
    assert louis_se(mean, 50, 20, 15) == pytest.approx((-curvature) ** -0.5, rel=1e-6)
