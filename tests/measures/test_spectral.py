import math

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal
from scipy.stats import entropy

from skentropy import (
    MultiscaleTransformer,
    SpectralEntropy,
    UndefinedEntropyWarning,
    spectral_entropy,
)


@pytest.mark.parametrize("n_times", [100, 251])
@pytest.mark.parametrize("n_per_seg", [None, 4, 33, 64, 100])
def test_is_the_entropy_of_scipys_spectrum(rng, n_times, n_per_seg):
    X = rng.normal(size=(3, n_times)).cumsum(axis=1)
    _, power = (
        signal.welch(X, nperseg=n_per_seg) if n_per_seg else signal.periodogram(X)
    )
    found = spectral_entropy(X, n_per_seg=n_per_seg)
    assert_allclose(found, entropy(power, axis=1), rtol=1e-12)


@pytest.mark.parametrize(("method", "n_per_seg"), [("fft", None), ("welch", 128)])
def test_agrees_with_antropy(antropy, rng, method, n_per_seg):
    X = rng.normal(size=(3, 1000)).cumsum(axis=1)
    bits = antropy.spectral_entropy(X, 100, method, n_per_seg)
    assert_allclose(spectral_entropy(X, n_per_seg=n_per_seg), bits * math.log(2))
    share = antropy.spectral_entropy(X, 100, method, n_per_seg, normalize=True)
    assert_allclose(spectral_entropy(X, n_per_seg=n_per_seg, relative=True), share)


@pytest.mark.parametrize("n_per_seg", [None, 16])
def test_an_epoch_has_the_same_bits_alone_as_in_a_batch(rng, n_per_seg):
    X = rng.normal(size=(19, 250))
    alone = [spectral_entropy(x, n_per_seg=n_per_seg) for x in X]
    assert_array_equal(spectral_entropy(X, n_per_seg=n_per_seg), alone)


def test_each_scale_is_the_entropy_of_the_block_means(rng):
    X = rng.normal(size=(2, 600))
    measure = MultiscaleTransformer(SpectralEntropy(n_per_seg=50), scales=[3])
    expected = spectral_entropy(X.reshape(2, -1, 3).mean(axis=2), n_per_seg=50)
    assert_allclose(measure.fit_transform(X)[:, 0], expected)


def test_a_signal_that_moves_only_after_its_last_segment_is_undefined():
    with pytest.warns(UndefinedEntropyWarning, match="cut into segments"):
        assert np.isnan(spectral_entropy([0.1] * 30 + [5], n_per_seg=20))


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"n_per_seg": 0}, "n_per_seg must be an integer of at least 4"),
        ({"n_per_seg": 41}, "at least 41 samples"),
        ({"relative": 1}, "relative must be True or False"),
    ],
)
def test_bad_parameters_are_refused(rng, parameters, message):
    with pytest.raises(ValueError, match=message):
        spectral_entropy(rng.normal(size=40), **parameters)
