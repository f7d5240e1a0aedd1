"""`analysis.farfield.extend`: the pattern of a field that is fitted inside the antenna's outline."""

import math

import numpy as np

from apertura.campaigns import _limits
from apertura.campaigns._errors import InputError
from apertura.campaigns._planar.conditioning.field import NearField
from apertura.campaigns._planar.manifest import Antenna
from apertura.campaigns._progress import Progress, tracked
from apertura.campaigns._units import ghz
from apertura.engine._base import decibels, wavelength
from apertura.engine.planar._extension import ApertureFit, fit_aperture, source_axis

_WORST_RESIDUAL = 0.03


def extend(near: NearField, antenna: Antenna, progress: Progress) -> list[ApertureFit]:
    assert antenna.width_mm and antenna.height_mm
    size_m, highest = (antenna.width_mm / 1e3, antenna.height_mm / 1e3), float(near.frequency_hz[-1])
    if max(size_m) > _limits.FIT_SOURCES * wavelength(highest) or not _fits(near, size_m, highest):
        raise InputError(
            f"analysis.farfield.extend takes at most {_limits.FIT_SOURCES:,} sources (five to a square wavelength) "
            f"and {_limits.FIT_VALUES:,} sources times points, and more points than sources. Remove that key."
        )
    return [
        fit_aperture(
            np.array([near.ex[i], near.ey[i]]),
            near.x_m,
            near.y_m,
            distance_m=near.distance_m,
            size_m=size_m,
            frequency_hz=float(near.frequency_hz[i]),
        )
        for i in tracked(range(near.frequency_hz.size), "Aperture fit", progress)
    ]


def reach_rad(fit: ApertureFit) -> float:
    """A fit that does not explain the scan vouches for nothing."""
    return fit.reach_rad if fit.residual <= _WORST_RESIDUAL else 0.0


def remarks(fits: list[ApertureFit], near: NearField) -> tuple[str, list[str]]:
    """A note, and any warning."""
    worst = int(np.argmax([fit.residual for fit in fits]))
    level = f"{decibels(np.array(fits[worst].residual)):.0f} dB"
    warning = (
        f"At {ghz(near.frequency_hz[worst])} a field inside the antenna's outline leaves {level} of the scan "
        "unexplained, so no direction is valid. Check the antenna's size, scan.centre_mm and the distance, or "
        "remove analysis.farfield.extend."
    )
    return f"Extended by an aperture fit, with a residual of {level}.", [warning] * (
        fits[worst].residual > _WORST_RESIDUAL
    )


def _fits(near: NearField, size_m: tuple[float, float], hertz: float) -> bool:
    sources, points = math.prod(source_axis(size, hertz).size for size in size_m), near.ex[0].size
    return sources <= _limits.FIT_SOURCES and sources < points <= _limits.FIT_VALUES / sources
