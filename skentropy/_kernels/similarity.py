"""Sum a fuzzy similarity over pairs of templates."""

import math
from typing import Any

import numpy as np

from skentropy._kernels.elementary import (
    FAST,
    PRECISE,
    half_power,
    log2,
    maximum,
    minimum,
    polynomial,
    root_in_base_two,
    split_half_power,
)
from skentropy._kernels.jit import inlined, kernel
from skentropy._kernels.simd import LANES, absolute, load, muladd, splat, total, where

# Similarities under 2**-1022 count as 0, which no sum above this can notice.
SMALLEST_SUM = 1e-280


def pad(templates: np.ndarray) -> np.ndarray:
    """End the last axis with a vector of templates that are far from all others."""
    padded = np.full((*templates.shape[:-1], templates.shape[-1] + LANES), np.inf)
    padded[..., :-LANES] = templates
    return padded


@inlined
def distances(
    rows: np.ndarray, columns: np.ndarray, start: int, stop: int, i: int, j: int
) -> Any:
    """Measure the maximum norm from template i to a vector of templates."""
    largest = absolute(load(columns, (start, j)) - rows[start, i])
    for c in range(start + 1, stop):
        largest = maximum(largest, absolute(load(columns, (c, j)) - rows[c, i]))
    return largest


@inlined
def _exponent(d: Any, root: float, n: float) -> Any:
    """Compute ``d**n * root**2``, in an order in which no factor overflows first."""
    scaled = d * root
    if n == 1:
        return scaled * root
    if n == 2:
        return scaled * scaled
    if n == 3:
        return scaled * d * scaled
    logarithm = minimum(muladd(log2(d), n, 2 * math.log2(root)), 1000.0)
    power = half_power(splat(0.0) - logarithm, PRECISE)
    return where(d > 0.0, where(d < np.inf, power, d), d)


@inlined
def _sum_row(
    rows: np.ndarray, columns: np.ndarray, i: int, start: int, root: float, n: float
) -> float:
    sums = fraction = power = splat(0.0)
    for j in range(start, columns.shape[1] - LANES, LANES):
        # Each turn ends the last one's exponential, which keeps more units busy.
        sums = muladd(polynomial(fraction, FAST), power, sums)
        d = distances(rows, columns, 0, len(rows), i, j)
        fraction, power = split_half_power(_exponent(d, root, n))
    return total(muladd(polynomial(fraction, FAST), power, sums))


@kernel
def sum_similarities(
    rows: np.ndarray,
    columns: np.ndarray,
    within: bool,
    r: float,
    n: float,
    part: int,
    n_parts: int,
) -> np.ndarray:
    """Sum ``exp(-d**n / r)`` over the pairs of a row and a column template.

    Both sets are padded, with one shape, ``(n_epochs, n_coordinates, width)``.
    ``within`` says that they are one set, whose pairs then count once.
    """
    sums = np.zeros(len(rows))
    root = root_in_base_two(r)
    n_rows = rows.shape[2] - LANES
    for epoch in range(len(rows)):
        a, b = rows[epoch], columns[epoch]
        for i in range(part, n_rows, n_parts):
            start = i + 1 if within else 0
            # Given a constant, the compiler drops the other powers from the loop.
            if n == 2:
                sums[epoch] += _sum_row(a, b, i, start, root, 2.0)
            else:
                sums[epoch] += _sum_row(a, b, i, start, root, n)
    return sums
