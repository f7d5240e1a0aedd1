"""The planar methods as plain functions of a scan's arrays."""

import numpy as np

from apertura.engine._base import Complex, Real
from apertura.engine.patterns._directions import Pattern
from apertura.engine.planar._extension import fit_aperture
from apertura.engine.planar._probe import ProbeModel
from apertura.engine.planar._projection import Filters, Projector
from apertura.engine.planar._transform import PlanarTransform, checked_scan


def scan_pattern(
    ex: Complex,
    ey: Complex,
    *,
    x_m: Real,
    y_m: Real,
    distance_m: float,
    frequency_hz: float,
    probe: Pattern | None = None,
) -> Pattern:
    """Return a scan's far field, corrected for the probe, as a function `pattern(theta_rad, phi_rad) -> FarField`.

    `ex[y, x]` and `ey[y, x]` are the complex readings in the probe's two orientations, on the plane
    z = `distance_m`. `x_m` and `y_m` rise in even steps. Time goes as exp(+jwt), and phase refers to the origin.

    `probe` is the probe's transmitting pattern in its own frame, with z its boresight and x its polarisation. For
    `ex` its polarisation lies along the antenna's +x, and for `ey` along +y. Its gain at boresight is taken as 1.
    The correction is damped, so it raises no direction by more than 34 dB. With None, the result is `far_field`'s.

    Source: A. D. Yaghjian, "An overview of near-field antenna measurements", IEEE Trans. Antennas Propag. 34, 1986.

    A waveguide probe hears less from the side, so the correction raises the pattern there:

    >>> import numpy as np
    >>> from apertura.engine.planar import scan_pattern, waveguide_pattern
    >>> x = np.arange(-20, 21) * 0.012
    >>> ex = np.exp(-(x**2 + x[:, None] ** 2) / 0.03**2)
    >>> scan = dict(x_m=x, y_m=x, distance_m=0.1, frequency_hz=10e9)
    >>> plain = scan_pattern(ex, 0 * ex, **scan)
    >>> corrected = scan_pattern(ex, 0 * ex, **scan, probe=waveguide_pattern(0.02286, 0.01016, 10e9))
    >>> theta, phi = np.radians([0, 30]), np.radians([90, 90])
    >>> (corrected(theta, phi).magnitude() / plain(theta, phi).magnitude()).round(2)
    array([1.  , 1.24])
    """
    field = checked_scan(ex, ey, x_m, y_m)
    correction = ProbeModel(probe, frequency_hz).correction
    return PlanarTransform(x_m, y_m, distance_m).pattern(field[0], field[1], frequency_hz, correction)


def back_project(
    ex: Complex,
    ey: Complex,
    *,
    x_m: Real,
    y_m: Real,
    distance_m: float,
    frequency_hz: float,
    plane_m: float = 0.0,
    probe: Pattern | None = None,
) -> tuple[Complex, Complex]:
    """Return Ex and Ey, each `[y, x]`, on the plane z = `plane_m`, on the scan's own grid and in its unit.

    `ex[y, x]` and `ey[y, x]` are complex, and were measured on z = `distance_m`. `x_m` and `y_m` rise in even
    steps. The antenna radiates towards +z, and time goes as exp(+jwt). `probe` is as for `scan_pattern`.

    Each plane wave is multiplied by exp(-j kz (plane_m - distance_m)). Waves fade out from sin(theta) = 0.9 to 1,
    and evanescent ones are dropped, so the image shows no detail finer than half a wavelength.

    Source: the angular spectrum, in J. W. Goodman, "Introduction to Fourier Optics", chapter 3.

    A point source at x = 36 mm, y = -24 mm is found again:

    >>> import numpy as np
    >>> from apertura.engine.planar import back_project
    >>> x = np.arange(-30, 31) * 0.012
    >>> r = np.sqrt((x - 0.036) ** 2 + (x[:, None] + 0.024) ** 2 + 0.1**2)
    >>> ex = np.exp(-2j * np.pi * r / 0.03) / r**2
    >>> image, _ = back_project(ex, 0 * ex, x_m=x, y_m=x, distance_m=0.1, frequency_hz=10e9)
    >>> row, column = np.unravel_index(abs(image).argmax(), image.shape)
    >>> print(f"{x[column]:.3f} {x[row]:.3f}")
    0.036 -0.024
    """
    projector = Projector(checked_scan(ex, ey, x_m, y_m), x_m, y_m, distance_m, frequency_hz, Filters())
    projector.correct(ProbeModel(probe, frequency_hz))
    along_x, along_y = projector.field_on(plane_m, x_m, y_m)
    return along_x, along_y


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
    return fit.sources.pattern(), fit.reach_rad() if fit.explains_scan else 0.0
