"""Sum ``exp(-d**2 / r)`` over pairs of templates without visiting the pairs.

A bell of x - y is the integral over t of a bell of x - t times one of y - t, and for
bells the trapezoid rule is exact to rounding. At each node t the pairs factorise, so
templates of one coordinate need only a running sum of their bells.

Three coordinates about their mean have differences that add up to 0. The largest,
which is d, is then the one whose two fellows have the same sign. So a coordinate
counts for those pairs that the other two put in the same order. A sweep through one
of these orders finds them, with a Fenwick tree over the other.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from skentropy._kernels.elementary import FAST, half_power, root_in_base_two
from skentropy._kernels.jit import inlined, kernel
from skentropy._kernels.simd import LANES, load, muladd, splat, store, total

# The step and the cut tails of the trapezoid rule each err by 1e-16.
_STEP, _MARGIN = 0.3125, 3.75
_NODES = _STEP * np.arange(LANES) - _MARGIN
_WEIGHT = _STEP * math.sqrt(4 * math.log(2) / math.pi)


class Points(NamedTuple):
    """Templates for `sum_bells`."""

    places: np.ndarray  # (n_epochs, n_coordinates, n), from 0; a bell is 2**-d**2
    orders: np.ndarray  # the same shape: the templates' indices, by each coordinate
    n_vectors: np.ndarray  # (n_epochs, n_coordinates): the vectors of nodes needed


def count_vectors(templates: np.ndarray, r: float) -> np.ndarray:
    """Tell how many vectors of nodes cover each coordinate of each epoch."""
    with np.errstate(over="ignore", invalid="ignore"):
        width = np.ptp(templates, axis=2) * root_in_base_two(r) + 2 * _MARGIN
        return np.floor(width / (_STEP * LANES)) + 1


def place(templates: np.ndarray, r: float) -> Points:
    """Prepare templates of one coordinate, or of three that add up to 0."""
    places = (templates - templates.min(axis=2, keepdims=True)) * root_in_base_two(r)
    orders = np.empty(places.shape, np.int64)
    if places.shape[1] == 3:
        # In integers the sum is exactly constant. With ties broken the other way in
        # the third order, no pair is then in the same order three times.
        _, exponent = np.frexp(places.max(axis=(1, 2), keepdims=True))
        keys = np.ldexp(places[:, :2], 60 - exponent).astype(np.int64)
        orders[:, :2] = np.argsort(keys, kind="stable")
        orders[:, 2] = np.argsort(keys.sum(axis=1), kind="stable")[:, ::-1]
    return Points(places, orders, count_vectors(templates, r).astype(np.int64))


@inlined
def _bell(place: float, nodes: Any) -> Any:
    d = nodes - place
    return half_power(d * d * 2.0, FAST)


@inlined
def _sum_all(places: np.ndarray, n_first: int, nodes: Any) -> float:
    sums = earlier = splat(0.0)
    for i in range(len(places)):
        bell = _bell(places[i], nodes)
        if i >= n_first:
            sums = muladd(bell, earlier, sums)
        if i < n_first or not n_first:
            earlier = earlier + bell
    return total(sums)


@inlined
def _sum_concordant(
    places: np.ndarray,
    n_first: int,
    nodes: Any,
    sweep: np.ndarray,
    ranks: np.ndarray,
    trees: np.ndarray,
) -> float:
    """Take the pairs that ``sweep`` and ``ranks`` put in the same order."""
    sums = splat(0.0)
    for i in sweep:
        own = 1 if i < n_first else 0
        other = 1 - own if n_first else own
        bell, earlier = _bell(places[i], nodes), splat(0.0)
        k = ranks[i]
        while k > 0:
            earlier = earlier + load(trees, (other, k - 1, 0))
            k &= k - 1
        sums = muladd(bell, earlier, sums)
        k = ranks[i]
        while k < len(sweep):
            store(trees, (own, k, 0), load(trees, (own, k, 0)) + bell)
            k |= k + 1
    return total(sums)


@kernel
def sum_bells(
    places: np.ndarray,
    orders: np.ndarray,
    n_vectors: np.ndarray,
    n_first: int,
    part: int,
    n_parts: int,
) -> np.ndarray:
    """Sum over pairs of one of the ``n_first`` templates and one of the rest.

    If ``n_first`` is 0, sum over all pairs.
    """
    n_epochs, n_coordinates, n = places.shape
    sums, ranks = np.zeros(n_epochs), np.empty(n, np.int64)
    trees = np.empty((2 if n_first else 1, n if n_coordinates == 3 else 0, LANES))
    for epoch in range(n_epochs):
        for task in range(part, n_vectors[epoch].max() * n_coordinates, n_parts):
            vector, c = divmod(task, n_coordinates)
            if vector >= n_vectors[epoch, c]:
                continue
            row, nodes = places[epoch, c], load(_NODES, (0,)) + vector * LANES * _STEP
            if n_coordinates == 1:
                sums[epoch] += _sum_all(row, n_first, nodes)
                continue
            for rank in range(n):
                ranks[orders[epoch, c - 1, rank]] = rank
            trees[:] = 0.0
            sweep = orders[epoch, c - 2]
            sums[epoch] += _sum_concordant(row, n_first, nodes, sweep, ranks, trees)
    for epoch in range(n_epochs):
        sums[epoch] *= _WEIGHT
    return sums
