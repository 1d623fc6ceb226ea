"""Elementary functions of vectors, which the C library has for scalars only."""

import math
from typing import Any

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from skentropy._kernels.jit import inlined
from skentropy._kernels.simd import muladd, splat, view_as_integer, view_as_real, where

# Adding this rounds a float to an integer, which then stands in its lowest bits.
_ROUNDER = 1.5 * 2.0**52
_BIAS = 1023
_SQRT_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))


def _half_power_series(degree: int) -> tuple[float, ...]:
    """Fit 2**-x on [-1/2, 1/2], exactly 1 at 0. The highest power comes first."""
    # An even number of nodes keeps them away from the 0/0 in the middle.
    slope = Chebyshev.interpolate(
        lambda x: np.expm1(-x * math.log(2)) / x, degree - 1, domain=[-0.5, 0.5]
    )
    return (*map(float, slope.convert(kind=Polynomial).coef[::-1]), 1.0)


FAST = _half_power_series(8)  # relative error under 3e-12
PRECISE = _half_power_series(12)  # within a few roundings

# log2(m) = z * series(z**2) with z = (m - 1) / (m + 1).
_LOG_SERIES = tuple(2 / math.log(2) / k for k in range(19, 0, -2))


@inlined
def maximum(a: Any, b: Any) -> Any:
    """Take the larger of each pair of lanes, and ``b`` if either is NaN."""
    return where(a > b, a, b)


@inlined
def minimum(a: Any, b: Any) -> Any:
    """Take the smaller of each pair of lanes, and ``b`` if either is NaN."""
    return where(a < b, a, b)


@inlined
def polynomial(x: Any, series: tuple[float, ...]) -> Any:
    """Evaluate a series by Horner's rule."""
    value = splat(series[0])
    for k in range(1, len(series)):
        value = muladd(value, x, series[k])
    return value


@inlined
def split_half_power(x: Any) -> tuple[Any, Any]:
    """Split x into a fraction and a whole number k. Return the fraction and 2**-k."""
    x = minimum(x, float(_BIAS))
    exponent = splat(_ROUNDER + _BIAS) - x
    fraction = x + (exponent - (_ROUNDER + _BIAS))
    return fraction, view_as_real(view_as_integer(exponent) << 52)


@inlined
def half_power(x: Any, series: tuple[float, ...]) -> Any:
    """Compute ``2**-x`` for x above -1023. It is 0 from 1022.5 on, and for NaN."""
    fraction, power = split_half_power(x)
    return polynomial(fraction, series) * power


@inlined
def log2(x: Any) -> Any:
    """Compute the binary logarithm of normal floats. Zero gives -1023."""
    exponent = (view_as_integer(x) - _SQRT_HALF) >> 52
    mantissa = view_as_real(view_as_integer(x) - (exponent << 52))
    z = (mantissa - 1.0) / (mantissa + 1.0)
    whole = view_as_real(exponent + view_as_integer(splat(_ROUNDER))) - _ROUNDER
    return muladd(z, polynomial(z * z, _LOG_SERIES), whole)


@inlined
def root_in_base_two(r: float) -> float:
    """Find the ``root`` for which ``exp(-x / r)`` is ``half_power(x * root**2)``."""
    return math.sqrt(math.log2(math.e)) / math.sqrt(r)
