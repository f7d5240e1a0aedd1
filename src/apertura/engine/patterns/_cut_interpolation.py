"""A complex cut between its samples."""

import math

import numpy as np

from apertura.engine._base import Complex, Real
from apertura.engine.patterns._circle import TURN, Arc, arc_of, within_turn

_UNEVEN = 1e-6  # of a step
_MISFIT = 1e-3  # of the peak
_TOLERANCE = 1e-12
_MOST_STEPS = 200


def interpolate_cut(angle_rad: Real, values: Complex, *, at_rad: Real) -> Complex:
    """Return a complex cut at the angles `at_rad`, in their shape.

    `angle_rad[sample]` may be in any order, evenly spaced or not, and may cover a whole turn or a part of one.
    `values[sample]` is one complex component of the field, in any unit. A magnitude is not band-limited, and will
    not do. The result is NaN beyond the ends of a part of a turn, and in any gap wider than 45 degrees.

    An antenna within a radius r of the axis radiates a Fourier series in angle that ends soon after order k r. So a
    whole turn in steps below pi / (k r + 10) gives the cut exactly. With uneven steps the series is fitted up to the
    order that the widest step allows. If it then misses a sample by more than -60 dB of the peak, or if the cut is only
    a part of a turn, a cubic spline is used. That needs steps about three times finer.

    Source: H. G. Feichtinger, K. Groechenig and T. Strohmer, "Efficient numerical methods in non-uniform sampling
    theory", Numer. Math. 69, 1995.

    >>> import numpy as np
    >>> from apertura.engine.patterns import interpolate_cut
    >>> angle = np.radians(np.arange(0, 360, 30))
    >>> interpolate_cut(angle, np.exp(5j * angle), at_rad=np.radians([9])).round(3)
    array([0.707+0.707j])
    """
    from scipy.interpolate import CubicSpline

    arc = arc_of(angle_rad, np.asarray(values, complex))
    at = within_turn(np.asarray(at_rad, float), arc.angle_rad[0])
    series = _series(arc) if arc.closed else None
    if series is not None:
        return _summed(series, at - arc.angle_rad[0])
    angle, samples = arc.opened()
    spline = CubicSpline(angle, samples, bc_type="periodic" if arc.closed else "not-a-knot")
    return np.asarray(np.where(arc.covers(at), spline(at), np.nan))


def _series(arc: Arc) -> Complex | None:
    """Return a whole turn's Fourier series about its first sample, or None if its steps allow none that fits."""
    gaps, count = arc.gaps(), arc.angle_rad.size
    if np.ptp(gaps) < _UNEVEN * gaps[0]:
        series: Complex = np.fft.fft(arc.values)[np.arange(-(count // 2), count // 2 + 1)] / count
        if count % 2 == 0:  # the two last orders share one term
            series[[0, -1]] /= 2
        return np.asarray(series)
    angle, top = arc.angle_rad - arc.angle_rad[0], math.ceil(math.pi / gaps.max() - _UNEVEN) - 1
    # Weights by the spacing keep the normal equations well conditioned.
    weight = (gaps + np.roll(gaps, 1)) / (2 * TURN)
    column = _moments(angle, weight + 0j, 2 * top)[2 * top :]
    series = _solve_toeplitz(column, _moments(angle, weight * arc.values, top))
    fits = abs(_summed(series, angle) - arc.values).max() <= _MISFIT * abs(arc.values).max()
    return np.asarray(series) if fits else None


def _solve_toeplitz(column: Complex, right: Complex) -> Complex:
    """Solve the Hermitian system with this first column, by conjugate gradients. Each step is a pair of FFTs."""
    from scipy import fft
    from scipy.sparse.linalg import LinearOperator, cg

    count = column.size
    size = fft.next_fast_len(2 * count - 1)
    spectrum = fft.fft(np.concatenate([column, np.zeros(size - 2 * count + 1), column[:0:-1].conj()]))
    matrix = LinearOperator(
        (count, count), lambda x: fft.ifft(spectrum * fft.fft(x, size))[:count], dtype=complex
    )
    return np.asarray(cg(matrix, right, rtol=_TOLERANCE, maxiter=_MOST_STEPS)[0])


def _moments(angle_rad: Real, values: Complex, top: int) -> Complex:
    """Return the sums of `values` exp(-j n angle), for n from -top to top."""
    import finufft

    count = 2 * top + 1
    return np.asarray(finufft.nufft1d1(angle_rad, values, count, eps=_tolerance(count), isign=-1, nthreads=1))


def _summed(series: Complex, angle_rad: Real) -> Complex:
    import finufft

    sums = finufft.nufft1d2(np.ravel(angle_rad), series, eps=_tolerance(series.size), isign=1, nthreads=1)
    return np.asarray(sums).reshape(np.shape(angle_rad))


def _tolerance(terms: int) -> float:
    """Rounding in the angles grows with the order, and finufft refuses a tolerance that it cannot reach."""
    return max(_TOLERANCE, 1e-15 * terms)
