import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import entropy

from skentropy import (
    MultiscaleTransformer,
    SVDEntropy,
    UndefinedEntropyWarning,
    svd_entropy,
)


def literal(x, m, tau):
    templates = [x[i::tau][:m] for i in range(len(x) - (m - 1) * tau)]
    return entropy(np.linalg.svd(templates, compute_uv=False))


@pytest.mark.parametrize(("m", "tau"), [(2, 1), (3, 1), (5, 3), (30, 1)])
@pytest.mark.parametrize("center", [False, True])
def test_follows_the_definition(rng, m, tau, center):
    x = rng.normal(size=301).cumsum() + 5
    expected = literal(x - x.mean() if center else x, m, tau)
    assert_allclose(svd_entropy(x, m=m, tau=tau, center=center), expected, rtol=1e-12)


@pytest.mark.parametrize(
    "x",
    [np.sin(np.arange(500) / 40), np.tile([1.0, -1.0], 50), np.eye(50)[-1]],
    ids=["smooth", "rank one", "empty columns"],
)
def test_keeps_its_digits_when_singular_values_vanish(x):
    assert_allclose(svd_entropy(x, m=6, center=False), literal(x, 6, 1), atol=1e-12)


@pytest.mark.parametrize(("m", "tau"), [(3, 1), (6, 2)])
def test_agrees_with_antropy(antropy, rng, m, tau):
    x = rng.normal(size=1000).cumsum()
    bits = antropy.svd_entropy(x, m, tau)
    assert_allclose(svd_entropy(x, m=m, tau=tau, center=False), bits * math.log(2))
    share = antropy.svd_entropy(x - x.mean(), m, tau, normalize=True)
    assert_allclose(svd_entropy(x, m=m, tau=tau, relative=True), share)


def test_a_signal_that_coarse_graining_flattens_is_undefined():
    measure = MultiscaleTransformer(SVDEntropy(), scales=2)
    with pytest.warns(UndefinedEntropyWarning, match="flat once coarse-grained"):
        found = measure.fit_transform([[0.1, 0.7] * 20])
    assert_allclose(found, [[0, np.nan]], atol=1e-12)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"m": 1}, "m must be at least 2"),
        ({"m": 21}, "at least 41 samples"),
        ({"center": None}, "center must be True or False"),
    ],
)
def test_bad_parameters_are_refused(rng, parameters, message):
    with pytest.raises(ValueError, match=message):
        svd_entropy(rng.normal(size=40), **parameters)
