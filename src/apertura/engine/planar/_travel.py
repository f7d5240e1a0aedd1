"""Which way the wave in a plane of samples travels."""

import numpy as np

from apertura.engine._base import Complex

_COHERENT = 0.7
_STRONG_EDGE = 0.5  # of the peak amplitude


def grazing_sine(fields: Complex, steps_wavelengths: tuple[float, float]) -> float:
    """The sine of the wave's angle from the normal, if it crosses the plane's edge at full strength; else 0.

    `fields` is [component, y, x]. A section along a beam gives nearly 1. With a step above half a wavelength,
    several directions fit the samples, and the steepest real one is given.
    """
    level = np.sqrt((np.abs(fields) ** 2).sum(axis=0))
    sines, crosses_an_edge = [], False
    for axis, step in zip((-1, -2), steps_wavelengths, strict=True):
        along = np.moveaxis(fields, axis, -1)
        products = along[..., 1:] * along[..., :-1].conj()
        if abs(products.sum()) <= _COHERENT * np.abs(products).sum():
            continue
        crosses_an_edge |= np.moveaxis(level, axis, -1)[:, [0, -1]].max() >= _STRONG_EDGE * level.max()
        sine = abs(float(np.angle(products.sum()))) / (2 * np.pi * step)
        alias = 1 / step - sine
        # A step near a wavelength cannot tell a grazing wave from one that leaves straight out.
        sines.append(alias if 0.9 < alias < 1.02 and sine > 0.2 else sine)
    return float(np.linalg.norm(sines)) if crosses_an_edge else 0.0


def outward_correlation(
    ex: Complex, ey: Complex, ez: Complex, steps_wavelengths: tuple[float, float]
) -> float:
    """+1 for a field that travels along +z, and -1 along -z, with time as exp(+jwt). The fields are [y, x].

    Each plane wave is transverse, so w Ez = -(u Ex + v Ey), where the direction cosine w has the sign of its travel.
    """
    window = np.outer(*(np.hanning(size + 2)[1:-1] for size in ex.shape))
    fx, fy, fz = (np.fft.ifft2(field * window) for field in (ex, ey, ez))
    u = np.fft.fftfreq(ex.shape[1], steps_wavelengths[0])[None, :]
    v = np.fft.fftfreq(ex.shape[0], steps_wavelengths[1])[:, None]
    visible = u**2 + v**2 < 1
    along = (np.sqrt(np.maximum(1 - u**2 - v**2, 0)) * fz)[visible]
    across = -(u * fx + v * fy)[visible]
    scale = np.linalg.norm(along) * np.linalg.norm(across)
    return float(np.vdot(along, across).real / scale) if scale else 0.0
