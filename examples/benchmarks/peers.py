"""Race skentropy against other libraries, on one core, and check that they agree."""

import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import references as peer
from harness import ar1, duration, figure, race, table
from sklearn.base import clone

import skentropy as se
from skentropy.eeg import read_recording


class Case(NamedTuple):
    """A measure, the batch that it is timed on, and the call that it is up against."""

    measure: Any
    shape: tuple[int, int, int]
    aim: int  # the ratio that the project has set itself
    peer_name: str
    peer: Callable[[np.ndarray], Any]
    n_peer_epochs: int | None  # None gives the peer the whole batch in one call.
    # Where the definitions differ: our parameters and their call that make them agree.
    to_agree: dict[str, Any] | None = None
    reference: Callable[[np.ndarray], float] | None = None

    def label(self) -> str:
        """Name the work."""
        _, n_channels, n_times = self.shape
        size = f"{n_channels} × {n_times:,}" if n_channels > 1 else f"{n_times:,}"
        return f"`{self.measure!r}`, {size}"


class Result(NamedTuple):
    """Seconds an epoch."""

    ours: float
    theirs: float

    @property
    def ratio(self) -> float:
        """How many times as fast skentropy is."""
        return self.theirs / self.ours


LEAD = (960, 1, 3000)  # one channel of a night
CASES = [
    Case(se.SampleEntropy(), LEAD, 100, "antropy", peer.antropy_sample, 6),
    Case(se.SampleEntropy(), (16000, 1, 250), 20, "antropy", peer.antropy_sample, 600),
    Case(
        se.MultivariateSampleEntropy(m=2, r=0.3, method="full"),
        (120, 2, 3000),
        600,
        "EntropyHub",
        peer.hub_full,
        1,
        reference=peer.hub_full_with_our_templates,
    ),
    Case(
        se.MultivariateSampleEntropy(), (360, 2, 3000), 120, "cKDTree", peer.kd_tree, 4
    ),
    Case(
        se.FuzzyEntropy(),
        (60, 1, 3000),
        40,
        "NeuroKit2",
        peer.neurokit_fuzzy,
        1,
        {"n": 1},
    ),
    Case(
        se.DistributionEntropy(),
        (60, 1, 3000),
        60,
        "EntropyHub",
        peer.hub_distribution,
        1,
        {"span": "data"},
    ),
    Case(
        se.FuzzyMeasureEntropy(), (8, 2, 3000), 20, "pdist", peer.pdist_fuzzy_measure, 1
    ),
    Case(
        se.JointDistributionEntropy(),
        (16, 2, 3000),
        20,
        "pdist",
        peer.pdist_joint_distribution,
        1,
    ),
    Case(se.PermutationEntropy(), LEAD, 1, "antropy", peer.antropy_permutation, None),
    Case(se.DispersionEntropy(), LEAD, 1, "EntropyHub", peer.hub_dispersion, 10),
    Case(se.SpectralEntropy(), LEAD, 1, "antropy", peer.antropy_spectral, None),
    Case(se.SVDEntropy(), LEAD, 1, "antropy", peer.antropy_svd, 300),
]


def dreams(n_channels: int, n_times: int) -> np.ndarray | None:
    """Cut real EEG into epochs, if SKENTROPY_DATA names the folder that holds it."""
    if not (folder := os.environ.get("SKENTROPY_DATA")):
        return None
    if n_channels == 1:
        raw = read_recording(Path(folder, "dreams/excerpt1.txt"), sfreq=100, unit="uV")
    else:
        path = Path(folder, "dreams/excerpt3.edf")
        raw = read_recording(path, channels=["C3-A1", "FP1-A1"])
    return np.stack(np.split(raw.get_data(), raw.n_times // n_times, axis=1))


def run(case: Case, X: np.ndarray, *, check: bool) -> Result:
    """Time both sides. The peer gets only a few epochs, already standardised."""
    Z = (X - X.mean(axis=2, keepdims=True)) / X.std(axis=2, keepdims=True)
    if check:
        agreeing = clone(case.measure).set_params(**case.to_agree or {})
        expected = (case.reference or case.peer)(Z[0])
        np.testing.assert_allclose(agreeing.fit_transform(X[:1]), expected, rtol=1e-9)
    count = case.n_peer_epochs
    few = (
        [Z] if count is None else Z[(2 * np.arange(count) + 1) * len(Z) // (2 * count)]
    )
    ours, theirs = race(
        lambda: case.measure.fit_transform(X), lambda: [case.peer(z) for z in few]
    )
    return Result(ours / len(X), theirs / (count or len(X)))


def measure(cases: list[Case] = CASES) -> list[tuple[Case, Result, Result | None]]:
    """Run each case on simulated noise, and on EEG if there is some."""
    results = []
    for case in cases:
        eeg = dreams(*case.shape[1:])
        on_noise = run(case, ar1(*case.shape), check=True)
        results.append(
            (case, on_noise, None if eeg is None else run(case, eeg, check=False))
        )
    return results


def report(results: list[tuple[Case, Result, Result | None]]) -> str:
    """Tabulate the races."""
    header = [
        "Work, samples an epoch",
        "Peer",
        "Peer's time",
        "Our time",
        "Ratio",
        "On EEG",
        "Aim",
    ]
    rows = [
        [
            case.label(),
            case.peer_name,
            duration(noise.theirs),
            duration(noise.ours),
            f"**{figure(noise.ratio)}×**",
            f"{figure(eeg.ratio)}×" if eeg else "no data",
            f"{case.aim}×",
        ]
        for case, noise, eeg in results
    ]
    return table(header, rows, n_left=2)


if __name__ == "__main__":
    # An argument picks the cases whose label holds it.
    wanted = sys.argv[1] if len(sys.argv) > 1 else ""
    print(report(measure([case for case in CASES if wanted in case.label()])))
