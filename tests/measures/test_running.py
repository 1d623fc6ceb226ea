"""Threads, processes, the progress bar and the cache."""

import _thread
import gc
import multiprocessing
import signal
import threading

import joblib
import numpy as np
import pytest
import sklearn
from numpy.testing import assert_array_equal
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import Pipeline

import skentropy as se
from skentropy.measures import _cache, _driver
from skentropy.measures._job import Job
from tests.contract import every_measure, simulate

X = simulate(n_epochs=20)


@pytest.fixture
def calls(monkeypatch):
    """Record the thread and the number of epochs of each computation."""
    seen, measure = [], _driver._measure

    def spy(*args):
        seen.append((threading.current_thread(), len(args[-1])))
        return measure(*args)

    monkeypatch.setattr(_driver, "_measure", spy)
    monkeypatch.setattr(_cache, "CACHE", _cache.Cache(_cache.MAX_BYTES))
    return seen


def test_parallel_config_sets_the_threads(calls):
    with joblib.parallel_config(n_jobs=2):
        se.SampleEntropy().fit_transform(X)
    assert threading.current_thread() not in dict(calls)
    calls.clear()
    se.SampleEntropy().fit_transform(X)
    assert list(dict(calls)) == [threading.current_thread()]


@pytest.mark.parametrize("backend", ["loky", "sequential"])
def test_other_backends(backend):
    with joblib.parallel_config(backend=backend, n_jobs=2):
        values = se.SampleEntropy(verbose=True).fit_transform(X)
    assert_array_equal(values, se.sample_entropy(X))


@pytest.mark.filterwarnings("ignore:.*fork")
def test_inside_a_multiprocessing_pool():
    measure = se.SampleEntropy(n_jobs=2)
    expected = measure.fit_transform(X)
    with multiprocessing.Pool(1) as pool:
        assert_array_equal(pool.apply_async(measure.transform, [X]).get(120), expected)


@pytest.fixture
def heeds_ctrl_c():
    # A shell makes the jobs that it starts in the background ignore the signal.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    # Python drops what is raised in the collector's callbacks, and hypothesis has one.
    gc.disable()
    yield
    gc.enable()
    signal.signal(signal.SIGINT, previous)


@every_measure
def test_ctrl_c_raises_keyboard_interrupt(cls, heeds_ctrl_c):
    x = simulate(n_epochs=2, n_times=5000)
    measure = cls().fit(x)
    measure.transform(x)

    def run_until_interrupted():
        # The timer needs the GIL, which it mostly gets while a kernel runs.
        threading.Timer(0.01, _thread.interrupt_main).start()
        for _ in range(10_000):
            measure.transform(x)

    for _ in range(3):
        with pytest.raises(KeyboardInterrupt):
            run_until_interrupted()


def test_an_interruption_cancels_the_remaining_parts():
    started = []

    def kernel(part, n_parts):
        started.append(part)
        if part == 0:
            raise KeyboardInterrupt
        threading.Event().wait(0.05)

    with pytest.raises(KeyboardInterrupt):
        Job((0,), 1024, 2).sum(kernel)
    assert len(started) < 1024


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_progress_bar(capsys, n_jobs):
    se.sample_entropy(X, n_jobs=n_jobs)
    assert capsys.readouterr().err == ""
    se.SampleEntropy(n_jobs=n_jobs, verbose=True).fit_transform(X)
    assert "SampleEntropy: 100%" in capsys.readouterr().err


def test_functions_ignore_the_global_output_setting():
    with sklearn.config_context(transform_output="pandas"):
        assert se.sample_entropy(X).shape == (20, 2)


def test_functions_of_pairs_broadcast():
    values = se.cross_sample_entropy(X[0, 0], X[:3, 1])
    assert values[2] == se.cross_sample_entropy(X[0, 0], X[2, 1])
    with pytest.raises(ValueError, match="same number of samples"):
        se.cross_sample_entropy(X[0, 0], X[0, 1, :1])
    with pytest.raises(ValueError, match=r"\(\.\.\., n_channels, n_times\)"):
        se.multivariate_sample_entropy(X[0, 0])


def search(**settings):
    measure = se.MultiscaleTransformer(
        se.MultivariateSampleEntropy(**settings), scales=2
    )
    pipeline = Pipeline(
        [("entropy", measure), ("model", LinearDiscriminantAnalysis("lsqr"))]
    )
    grid = {"entropy__estimator__r": [0.4, 0.6], "model__shrinkage": [0.1, 0.5]}
    fitted = GridSearchCV(pipeline, grid, scoring="neg_log_loss").fit(X, [0, 1] * 10)
    return [fitted.cv_results_[f"split{fold}_test_score"] for fold in range(5)]


def test_a_cached_search_computes_each_epoch_once_a_setting(calls):
    cached = search(cache=True)
    assert sum(n_epochs for _, n_epochs in calls) == 2 * len(X)
    assert_array_equal(cached, search())


def test_the_cache_keeps_the_scales_of_folds_apart():
    assert_array_equal(search(cache=True, normalize="fit"), search(normalize="fit"))


def test_the_cache_is_never_stale():
    x = X[:, [0, 0]].copy()

    def check(wrap=lambda measure: measure, **settings):
        cached, plain = (
            wrap(se.SampleEntropy(cache=c, **settings)) for c in (True, False)
        )
        assert_array_equal(cached.fit_transform(x), plain.fit_transform(x))

    check()
    x[3, 0, 10:50] = 0
    check()
    check(m=[1, 2])
    check(r=np.nextafter(0.3, 1))
    for method in ("coarse", "composite", "refined"):
        check(lambda m, how=method: se.MultiscaleTransformer(m, scales=[2], method=how))


def test_cached_undefined_values_still_warn():
    for _ in range(2):
        with pytest.warns(se.UndefinedEntropyWarning, match="flat"):
            se.SampleEntropy(cache=True).fit_transform(np.zeros((1, 50)))


def test_the_cache_drops_the_least_recently_used():
    cache, computed = _cache.Cache(max_bytes=1000), []

    def double(x):
        computed.extend(x.ravel())
        return 2 * x

    for values in ([1, 2, 3], [1], [4], [1, 2, 3], range(100)):
        x = np.array(values, float)[:, None]
        assert_array_equal(cache.apply(double, x, "settings"), 2 * x)
        assert cache.n_bytes <= 1000
    assert computed[:6] == [1, 2, 3, 4, 2, 0]
