"""How time and memory grow with the work, and what threads and the cache save."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np
from ceiling import real_operations
from harness import NIGHT, ar1, duration, figure, peak_memory, race, table
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import Pipeline

import skentropy as se
from skentropy.measures import _cache

MEASURES = [getattr(se, name) for name in se.__all__ if name.endswith("Entropy")]
LENGTHS = (250, 3000, 30_000, 100_000)


def cell(measure: se.measures.BaseEntropy, X: np.ndarray) -> str:
    """Give the time and the peak memory, beyond that of the input."""
    run = partial(measure.fit_transform, X)
    return f"{duration(*race(run, rounds=3))}, {peak_memory(run)}"


def by_measure() -> str:
    """Run every measure on a night, and on one long epoch."""
    night, long = ar1(*NIGHT), ar1(1, 2, 30_000)
    rows = []
    for cls in MEASURES:
        for X in (night[:1], long):  # A long epoch can have kernels of its own.
            cls().fit_transform(X)
        [seconds] = race(partial(cls().fit_transform, night), rounds=1)
        memory = peak_memory(partial(cls().fit_transform, long))
        rows.append([f"`{cls.__name__}`", duration(seconds), memory])
    return table(["Measure", "One night", "Memory, 2 × 30,000"], rows)


def by_length() -> str:
    """Lengthen a single epoch, whose time includes the call's own."""
    measures = [se.SampleEntropy(), se.FuzzyEntropy(), se.DistributionEntropy()]
    rows = [[f"{n:,}", *(cell(m, ar1(1, 1, n)) for m in measures)] for n in LENGTHS]
    return table(["Samples", *(f"`{m!r}`" for m in measures)], rows, n_left=0)


def by_channels() -> str:
    """Add channels to ten epochs of 3,000 samples."""
    measures = [
        se.MultivariateSampleEntropy(channels=channels, undefined="bound")
        for channels in ("each", "joint")
    ]
    rows = [
        [str(p), *(cell(measure, ar1(10, p, 3000)) for measure in measures)]
        for p in (1, 4, 16, 64)
    ]
    return table(["Channels", '`"each"`', '`"joint"`'], rows, n_left=0)


def by_nights() -> str:
    """Add epochs."""
    measure = se.MultivariateSampleEntropy()
    rows = [[str(n), cell(measure, ar1(n * NIGHT[0], *NIGHT[1:]))] for n in (1, 3, 10)]
    return table(["Nights", f"`{measure!r}`"], rows, n_left=0)


def _bare_loops(n_threads: int) -> None:
    with ThreadPoolExecutor(n_threads) as pool:
        list(pool.map(real_operations, np.ones((80, 64))))


def threads() -> str:
    """Compare two threads with one, and with what the machine allows meanwhile."""
    rows = []
    for cls, shape in [
        (se.MultivariateSampleEntropy, (3840, 2, 3000)),
        (se.MultivariateSampleEntropy, (1, 2, 100_000)),
        (se.FuzzyEntropy, (240, 1, 3000)),
        (se.DistributionEntropy, (1, 1, 50_000)),
    ]:
        X = ar1(*shape)
        calls = [partial(cls(n_jobs=n).fit_transform, X) for n in (1, 2)]
        calls += [partial(_bare_loops, n) for n in (1, 2)]
        one, two, bare_one, bare_two = race(*calls, rounds=7)
        size = " × ".join(f"{n:,}" for n in shape)
        ratios = f"**{one / two:.2f}×**", f"{bare_one / bare_two:.2f}×"
        rows.append([f"`{cls.__name__}`", size, duration(one), *ratios])
    header = [
        "Measure",
        "Epochs × channels × samples",
        "One thread",
        "Two",
        "Bare loop",
    ]
    return table(header, rows, n_left=2)


def _search(measure: Any, prefix: str, cache: bool, X: np.ndarray) -> np.ndarray:
    _cache.CACHE = _cache.Cache(_cache.MAX_BYTES)  # Each search starts from nothing.
    pipeline = Pipeline(
        [("entropy", measure), ("model", LinearDiscriminantAnalysis("lsqr"))]
    )
    grid = {
        f"{prefix}r": [0.3, 0.4],
        f"{prefix}cache": [cache],
        "model__shrinkage": [0.01, 0.1, 0.5],
    }
    search = GridSearchCV(pipeline, grid, scoring="neg_log_loss")
    return search.fit(X, np.arange(len(X)) % 2).cv_results_["mean_test_score"]


def searches() -> str:
    """Search two values of r and three shrinkages, in five folds of a night."""
    X, rows = ar1(*NIGHT), []
    for measure, prefix in [
        (se.MultivariateSampleEntropy(), "entropy__"),
        (se.MultiscaleTransformer(), "entropy__estimator__"),
    ]:
        both = [partial(_search, measure, prefix, cache) for cache in (False, True)]
        np.testing.assert_array_equal(*(search(X[:50]) for search in both))
        plain, cached = race(*(partial(search, X) for search in both), rounds=1)
        ratio = f"**{figure(plain / cached)}×**"
        rows.append([f"`{measure!r}`", duration(plain), duration(cached), ratio])
    return table(["Features", "Plain", "`cache=True`", "Ratio"], rows)


SECTIONS = [by_measure, by_length, by_channels, by_nights, threads, searches]

if __name__ == "__main__":
    for section in SECTIONS:
        print(section(), end="\n\n", flush=True)
