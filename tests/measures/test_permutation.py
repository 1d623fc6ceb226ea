import math
from collections import Counter

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import entropy, zscore

from skentropy import (
    MultiscaleTransformer,
    PermutationEntropy,
    UndefinedEntropyWarning,
    multivariate_permutation_entropy,
    permutation_entropy,
)


def literal(x, m, tau, method="pooled"):
    n = x.shape[1] - max((size - 1) * lag for size, lag in zip(m, tau, strict=True))
    if method == "concatenated":
        x = zscore(x, axis=1)
    orders = Counter()
    for i in range(n):
        blocks = [row[i::lag][:size] for row, size, lag in zip(x, m, tau, strict=True)]
        for template in blocks if method == "pooled" else [np.concatenate(blocks)]:
            orders[tuple(np.argsort(template, kind="stable"))] += 1
    return entropy(list(orders.values()))


@pytest.mark.parametrize(("m", "tau"), [(2, 1), (3, 1), (4, 3), (7, 2), (20, 1)])
def test_follows_the_definition_with_and_without_ties(rng, m, tau):
    for x in (rng.normal(size=300).cumsum(), rng.integers(4, size=300)):
        expected = literal(x[None], [m], [tau])
        assert_allclose(permutation_entropy(x, m=m, tau=tau), expected, rtol=1e-12)


@pytest.mark.parametrize(
    ("method", "m", "tau"),
    [
        ("pooled", [3, 3, 3], [1, 1, 1]),
        ("pooled", [4, 4, 4], [1, 3, 2]),
        ("concatenated", [1, 1, 1], [1, 1, 1]),
        ("concatenated", [3, 1, 2], [1, 5, 3]),
    ],
)
def test_joint_forms_follow_their_definitions(rng, method, m, tau):
    X = rng.integers(6, size=(2, 3, 200)) * [[1], [30], [0.01]]
    found = multivariate_permutation_entropy(X, m=m, tau=tau, method=method)
    assert_allclose(found, [literal(x, m, tau, method) for x in X], rtol=1e-12)


@pytest.mark.parametrize(("m", "tau"), [(3, 1), (4, 2), (6, 1)])
def test_agrees_with_antropy(antropy, rng, m, tau):
    x = rng.normal(size=1000).cumsum()
    bits = antropy.perm_entropy(x, m, tau)
    assert_allclose(permutation_entropy(x, m=m, tau=tau), bits * math.log(2))
    share = antropy.perm_entropy(x, m, tau, normalize=True)
    assert_allclose(permutation_entropy(x, m=m, tau=tau, relative=True), share)


def test_concatenated_agrees_with_entropyhub(rng):
    hub = pytest.importorskip("EntropyHub")
    x = rng.normal(size=(2, 400))
    m, tau = np.array([3, 2]), np.array([1, 3])
    expected, _ = hub.MvPermEn(zscore(x.T), m=m, tau=tau, Logx=math.e)
    found = multivariate_permutation_entropy(x, m=m, tau=tau, method="concatenated")
    assert_allclose(found, expected)


@pytest.mark.parametrize("method", ["pooled", "concatenated"])
@pytest.mark.parametrize(("gain", "offset"), [(1e-6, 0), (0.1, 1e4), (3e-7, -0.3)])
def test_rounding_does_not_break_ties_between_block_means(rng, method, gain, offset):
    counts = rng.integers(-4, 5, size=(1, 1, 3000))
    scales = [1, 3, 10, 50]
    # Sums of integers are exact, and have the order of the means.
    sums = [counts.reshape(1, -1, scale).sum(axis=2) for scale in scales]
    measure = MultiscaleTransformer(PermutationEntropy(method=method), scales=scales)
    found = measure.fit_transform(counts * gain + offset)
    assert_allclose(found[0], [literal(x, [3], [1]) for x in sums], rtol=1e-12)


def test_ties_survive_the_removal_of_an_offset(rng):
    counts = rng.integers(-4, 5, size=(1, 3000))
    corrected = (counts * 0.1 + 300) - 300
    measure = MultiscaleTransformer(PermutationEntropy())
    assert_array_equal(measure.fit_transform(corrected), measure.fit_transform(counts))


def test_a_rising_function_of_the_signal_changes_nothing(rng):
    x = rng.normal(size=2000)
    assert permutation_entropy(np.exp(2 * x), m=4) == permutation_entropy(x, m=4)


def test_only_the_concatenated_form_sees_coupling(rng):
    a, b = rng.normal(size=(2, 5000))
    X = [[a, b], [a, a + 0.1 * b]]
    pooled = multivariate_permutation_entropy(X, m=2, relative=True)
    joined = multivariate_permutation_entropy(
        X, m=2, relative=True, method="concatenated"
    )
    assert_allclose([*pooled, joined[0]], 1, atol=0.01)
    assert joined[1] < 0.8


def test_a_signal_that_coarse_graining_flattens_is_undefined():
    measure = MultiscaleTransformer(PermutationEntropy(), scales=2)
    with pytest.warns(UndefinedEntropyWarning, match="flat once coarse-grained"):
        found = measure.fit_transform([[0.1, 0.7] * 20])
    assert_allclose(found, [[math.log(2), np.nan]])


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"m": 1}, "from 2 to 20"),
        ({"m": 21}, "from 2 to 20"),
        ({"m": 11, "method": "concatenated"}, "gives 22"),
        ({"m": [3, 4]}, "the same m"),
        ({"m": 4, "tau": 13}, "at least 41 samples"),
        ({"method": "mean"}, "method must be one of"),
        ({"relative": "yes"}, "relative must be True or False"),
    ],
)
def test_bad_parameters_are_refused(rng, parameters, message):
    with pytest.raises(ValueError, match=message):
        multivariate_permutation_entropy(rng.normal(size=(2, 40)), **parameters)
