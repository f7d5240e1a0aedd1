"""The point from which the main lobe of one cut seems to come."""

import math
from dataclasses import dataclass

import numpy as np

from apertura.engine._base import Complex, Real, wavelength, wavenumber
from apertura.engine.patterns._circle import arc_of, wrapped
from apertura.engine.patterns._lobes import tops_along

LOBE_EDGE = 10 ** (-10 / 20)
_FEWEST_SAMPLES = 6  # three for the fit, and three to judge it by
_LARGEST_STEP_RAD = 0.75 * math.pi  # of phase; nearer pi, it may have gone either way
_LARGEST_RESIDUAL_RAD = math.pi / 4


@dataclass(frozen=True)
class PhaseCentre:
    """The point that `phase_centre` returns, in metres from the point to which the cut's phase refers.

    `along_m` lies towards the cut's angle 0, which is boresight, and `across_m` towards its angle +pi/2. Each is None
    if its standard deviation, `along_sigma_m` or `across_sigma_m`, is above one wavelength. Those treat the residual as
    noise. They do not show that another part of the lobe may have another centre. `residual_rad` is the weighted rms
    phase that the fit leaves. The fit ran over `span_rad` of the cut, from `start_rad` towards rising angles.

    >>> import numpy as np
    >>> from apertura.engine.patterns import phase_centre
    >>> angle = np.radians(np.arange(-90, 91))
    >>> found = phase_centre(angle, np.cos(angle) + 0j, frequency_hz=10e9)
    >>> print(f"{np.degrees(found.start_rad):.0f} deg, {np.degrees(found.span_rad):.0f} deg, {found.residual_rad:.1f}")
    -71 deg, 142 deg, 0.0
    """

    along_m: float | None
    across_m: float | None
    along_sigma_m: float
    across_sigma_m: float
    residual_rad: float
    start_rad: float
    span_rad: float


def phase_centre(angle_rad: Real, values: Complex, *, frequency_hz: float) -> PhaseCentre | None:
    """Return the phase centre of a far-field cut as a `PhaseCentre`, or None if the cut cannot determine it.

    `angle_rad[sample]` counts from boresight. It may be in any order, evenly spaced or not, and may go all the way
    round. `values[sample]` is the complex co-polar field, in any unit. Time goes as exp(+jwt), so a source at the
    centre has the phase k (along cos(angle) + across sin(angle)), plus a constant.

    That is fitted to the main lobe, down to -10 dB or to its first null, by least squares weighted by power. The result
    is None if the lobe has fewer than six samples, if its phase changes by more than 135 degrees between two, or if
    more than 45 degrees rms is left. A step that hides whole turns of phase cannot be noticed. The term is that of IEEE
    Std 145.

    >>> import numpy as np
    >>> from apertura.engine.patterns import phase_centre
    >>> angle, k = np.radians(np.arange(-90, 91)), 2 * np.pi * 10e9 / 299792458
    >>> cut = np.cos(angle) ** 4 * np.exp(1j * k * (-0.04 * np.cos(angle) + 0.01 * np.sin(angle)))
    >>> found = phase_centre(angle, cut, frequency_hz=10e9)
    >>> print(f"{found.along_m:.3f} m, {found.across_m:.3f} m")
    -0.040 m, 0.010 m
    """
    angle, field = arc_of(angle_rad, np.asarray(values, complex)).opened()
    lobe = _main_lobe(abs(field))
    angle, field = angle[lobe], field[lobe]
    phase = np.unwrap(np.angle(field))
    if angle.size < _FEWEST_SAMPLES or abs(np.diff(phase)).max() > _LARGEST_STEP_RAD:
        return None
    power = (abs(field) / abs(field).max()) ** 2
    weight = power * np.gradient(angle)  # so that denser samples do not count for more
    k = wavenumber(frequency_hz)
    model = np.stack([k * np.cos(angle), k * np.sin(angle), np.ones(angle.size)], axis=1)
    estimator = np.linalg.pinv(model * np.sqrt(weight)[:, None]) * np.sqrt(weight)
    centre = estimator @ phase
    left = phase - model @ centre
    residual = math.sqrt(weight @ left**2 / weight.sum())
    if residual > _LARGEST_RESIDUAL_RAD:
        return None
    # Added noise gives each sample's phase a variance in proportion to 1 / power.
    noise = power @ left**2 / (angle.size - 3)
    sigma = np.sqrt(noise * (estimator**2 / power).sum(axis=1))
    along, across = (float(centre[i]) if sigma[i] <= wavelength(frequency_hz) else None for i in (0, 1))
    return PhaseCentre(
        along_m=along,
        across_m=across,
        along_sigma_m=float(sigma[0]),
        across_sigma_m=float(sigma[1]),
        residual_rad=residual,
        start_rad=wrapped(angle[0]),
        span_rad=float(np.ptp(angle)),
    )


def _main_lobe(amplitude: Real) -> slice:
    top = int(amplitude.argmax())
    return slice(top + 1 - _lobe_length(amplitude[top::-1]), top + _lobe_length(amplitude[top:]))


def _lobe_length(outwards: Real) -> int:
    """Return how many samples, from the peak on, come before the lobe's edge or its first null."""
    low = np.flatnonzero(outwards <= LOBE_EDGE * outwards[0])
    length = int(low[0]) if low.size else outwards.size
    tops = tops_along(outwards)
    return min(length, int(outwards[: tops[0]].argmin())) if tops.size else length
