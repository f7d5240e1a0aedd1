"""Fitting a field inside the antenna's outline to the samples. It also gives the field where none was taken."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from apertura.engine._base import Complex, Real, wavelength
from apertura.engine._krylov import Subspaces
from apertura.engine._threads import small_matrices
from apertura.engine.patterns._directions import Pattern
from apertura.engine.patterns._polarization import FarField
from apertura.engine.planar._grid import checked_scan
from apertura.engine.planar._probe import Correction
from apertura.engine.planar._radiation import radiation
from apertura.engine.planar._transform import PlanarTransform

_PITCH_WAVELENGTHS, _MARGIN_WAVELENGTHS = 0.45, 0.25
_DAMPINGS = np.logspace(-12, 0, 49)  # of the largest squared singular value
_WIDER_WAVELENGTHS, _FINER_PITCH, _MUCH_BETTER = 1.0, 0.36, 0.5
_BETTER = 0.9
_MOST_STEPS = 200
_WIDEST_BEAM_RAD = math.radians(75)  # beyond it, a probe's correction can make a false peak
_WORST_RESIDUAL, _WORST_NOISE = 0.03, 0.3  # of the scan's rms
_TRUSTED_ERROR = 0.01  # of the peak


def extend_scan(
    ex: Complex,
    ey: Complex,
    *,
    x_m: Real,
    y_m: Real,
    distance_m: float,
    frequency_hz: float,
    width_m: float,
    height_m: float,
) -> tuple[Pattern, float]:
    """Return the pattern of a scan whose plane was too small, and the angle in radians out to which it holds.

    The pattern is a function `pattern(theta_rad, phi_rad) -> FarField`, for an ideal probe. Inside the angle, its
    estimated error is 40 dB below the peak. The estimate is cautious, and can be less than `valid_angle`.

    `ex[y, x]` and `ey[y, x]` are complex, and were measured on
    z = `distance_m`. `x_m` and `y_m` rise in even steps. Time goes as exp(+jwt).

    All sources must lie on z = 0, inside a rectangle of `width_m` by `height_m` about the origin. If no such field
    explains the scan, the angle is 0. The field is fitted by least squares with Tikhonov's damping, which is chosen
    by generalised cross-validation (G. H. Golub, M. Heath and G. Wahba, Technometrics 21, 1979).

    A point source has a level E-plane. This scan's edge is at 50 degrees:

    >>> import numpy as np
    >>> from apertura.engine.planar import extend_scan
    >>> x, k = np.arange(-10, 11) * 0.012, 2 * np.pi * 10e9 / 299_792_458
    >>> r = np.sqrt(x**2 + x[:, None] ** 2 + 0.1**2)
    >>> ex = (1j * k + 1 / r) * np.exp(-1j * k * r) / r**2
    >>> scan = dict(x_m=x, y_m=x, distance_m=0.1, frequency_hz=10e9)
    >>> pattern, valid_rad = extend_scan(ex, 0 * ex, **scan, width_m=0.03, height_m=0.03)
    >>> level = pattern(np.radians([0, 40, 70]), np.zeros(3)).magnitude()
    >>> (level / level[0]).round(3)
    array([1., 1., 1.])
    """
    field = checked_scan(ex, ey, x_m, y_m)
    if distance_m <= 0 or min(width_m, height_m) < 0 or not field.any():
        raise ValueError("the scan must hold a signal, distance_m be positive, and the size not negative")
    x, y = np.meshgrid(x_m, y_m)
    points_m = np.array([x.ravel(), y.ravel(), np.full(x.size, distance_m)])
    fit = fit_aperture(field.reshape(2, -1), points_m, (width_m, height_m), frequency_hz)
    return fit.sources.pattern(), fit.reach_rad()


@dataclass(frozen=True)
class ApertureSources:
    """An aperture field, `field[2, y, x]`, on z = 0."""

    field: Complex
    x_m: Real
    y_m: Real
    frequency_hz: float

    def pattern(self, correction: Correction | None = None) -> Pattern:
        transform = PlanarTransform(self.x_m, self.y_m, 0.0)
        return transform.pattern(self.field[0], self.field[1], self.frequency_hz, correction)

    def near_field(self, points_m: Real) -> Complex:
        """Return Ex and Ey, `[2, point]`, at `points_m[3, point]`."""
        operator = radiation(self.x_m, self.y_m, points_m, self.frequency_hz, rows=2)
        return operator.forward(self.field.reshape(2, -1))


@dataclass(frozen=True)
class ApertureFit:
    """A fitted aperture field, with two estimates of its error.

    `residual` is the share of the scan's rms that no field inside the outline explains. `wrong` is the error that the
    same fit makes on a random aperture with the scan's noise. `other` is the fit inside a second outline; its
    difference from `sources`, times `other_share`, is the second estimate.
    """

    sources: ApertureSources
    residual: float
    wrong: ApertureSources
    other: ApertureSources
    other_share: float
    misses_sources: bool  # a wider outline fits better, so the residual is more than noise

    @property
    def explains_scan(self) -> bool:
        """Whether the residual is small enough to trust the fit. More is allowed if it is only noise."""
        return self.residual <= (_WORST_RESIDUAL if self.misses_sources else _WORST_NOISE)

    def errors(self, theta_rad: Real, phi_rad: Real, correction: Correction | None = None) -> list[FarField]:
        """Return two independent estimates of the far field's error."""
        own, wrong, other = (
            each.pattern(correction)(theta_rad, phi_rad) for each in (self.sources, self.wrong, self.other)
        )
        e_theta, e_phi = self.other_share * np.array([other.e_theta - own.e_theta, other.e_phi - own.e_phi])
        return [wrong, FarField(e_theta, e_phi, phi_rad)]

    def reach_rad(self, correction: Correction | None = None) -> float:
        """Return the largest theta out to which the estimated error stays 40 dB below the peak.

        It is zero if the fit does not explain the scan.
        """
        if not self.explains_scan:
            return 0.0
        theta, phi = np.radians(np.arange(0, 90.1, 0.5))[:, None], np.radians(np.arange(0, 360, 2.0))
        beam_theta = theta[theta < _WIDEST_BEAM_RAD][:, None]
        peak = self.sources.pattern(correction)(beam_theta, phi).magnitude().max()
        error = np.hypot(*(each.magnitude() for each in self.errors(theta, phi, correction)))
        doubtful = np.flatnonzero(error.max(axis=1) > _TRUSTED_ERROR * peak)
        return float(theta[max(doubtful[0] - 1, 0), 0]) if doubtful.size else math.pi / 2


def source_axis(size_m: float, frequency_hz: float, pitch: float = _PITCH_WAVELENGTHS) -> Real:
    """Return the sources' positions along one side of the antenna. `pitch` is in wavelengths."""
    span = size_m + 2 * _MARGIN_WAVELENGTHS * wavelength(frequency_hz)
    return np.linspace(-span / 2, span / 2, math.ceil(span / wavelength(frequency_hz) / pitch) + 1)


def fit_aperture(
    samples: Complex, points_m: Real, size_m: tuple[float, float], frequency_hz: float
) -> ApertureFit:
    """Tikhonov's least squares on `samples[2, point]`, which are NaN where not measured, at `points_m[3, point]`.

    It is made twice, the second time on a finer grid inside a wider outline. That one is kept if it explains much
    more, as it does for small sources at the very edge.
    """
    extra_m = _WIDER_WAVELENGTHS * wavelength(frequency_hz)
    wider_m = size_m[0] + extra_m, size_m[1] + extra_m
    # A core for each fit is quicker than two cores for each product.
    with small_matrices(), ThreadPoolExecutor(1) as thread:
        first = thread.submit(_solve, samples, points_m, size_m, frequency_hz, _PITCH_WAVELENGTHS)
        wider, left, wider_noise, wider_wrong = _solve(samples, points_m, wider_m, frequency_hz, _FINER_PITCH)
        sources, residual, noise, wrong = first.result()
    if left < _MUCH_BETTER * residual:
        return ApertureFit(wider, residual, wider_wrong, sources, math.sqrt(left / residual), True)
    # The two fits share much of their error, so their difference counts twice.
    return ApertureFit(sources, residual, wrong, wider, 2.0, wider_noise < _BETTER * noise)


def _solve(
    samples: Complex, points_m: Real, size_m: tuple[float, float], frequency_hz: float, pitch: float
) -> tuple[ApertureSources, float, float, ApertureSources]:
    """The fit, its residual, the noise of a sample against the whole scan, and the error.

    Two more rows are solved beside the data: white noise, which counts the degrees of freedom for generalised
    cross-validation, and a white aperture's field, which shows what the scan cannot see.
    """
    x_m, y_m = (source_axis(size, frequency_hz, pitch) for size in size_m)
    operator, random = radiation(x_m, y_m, points_m, frequency_hz, rows=4), np.random.default_rng(0)
    noise, white = (np.exp(2j * math.pi * random.random(n)) for n in (samples.shape[1], x_m.size * y_m.size))
    known, data = np.isfinite(samples), np.nan_to_num(samples)
    scale, strongest = np.linalg.norm(data), known[np.linalg.norm(data, axis=1).argmax()]
    known = np.array([*known, strongest, strongest])
    rows = known * np.array([*data / scale, noise, operator.forward(np.tile(white, (4, 1)))[0]])
    spaces = Subspaces(
        lambda sources: known * operator.forward(sources),
        operator.adjoint,
        rows,
        min(white.size, int(strongest.sum()), _MOST_STEPS),
    )
    dampings = _DAMPINGS * spaces.singular[2, 0] ** 2
    misfit, freedom = spaces.left_over(dampings, 2)[:2].sum(axis=0), spaces.left_over(dampings, 1)[2]
    best = int((misfit / freedom**2).argmin())
    solved = spaces.solutions(dampings[best]).reshape(4, y_m.size, x_m.size)
    # The random aperture is as strong as the fitted one.
    strength = np.linalg.norm(solved[:2]) / np.linalg.norm(solved[3])
    noise_rms = math.sqrt(misfit[best] / freedom[best])
    error = noise_rms * solved[2] + strength * (solved[3] - white.reshape(solved[3].shape))
    shares = np.linalg.norm(solved[:2], axis=(1, 2), keepdims=True) / np.linalg.norm(solved[:2])
    fitted = ApertureSources(solved[:2] * scale, x_m, y_m, frequency_hz)
    wrong = ApertureSources(shares * error * scale, x_m, y_m, frequency_hz)
    return fitted, math.sqrt(misfit[best]), noise_rms, wrong
