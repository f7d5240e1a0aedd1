"""What a real probe does to the plane-wave spectrum, and how that is undone."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from apertura.engine._base import Complex, Real, wavenumber
from apertura.engine.patterns._directions import Pattern, angles
from apertura.engine.patterns._polarization import FarField

Correction: TypeAlias = Callable[[Real, Real], Complex]
"""(u, v) in; out, the matrices [..., 2, 2] that take the measured (fx, fy) to the antenna's."""

BLIND = 0.1  # of the probe's response at boresight
_GRAZING = 1e-3


def waveguide_pattern(wide_m: float, narrow_m: float, frequency_hz: float) -> Pattern:
    """Return the pattern of an open rectangular waveguide, as a function `pattern(theta_rad, phi_rad) -> FarField`.

    `wide_m` and `narrow_m` are its inner sides. It looks along +z, and its narrow side and its polarisation lie along
    x, as `scan_pattern` wants of a probe. The level is arbitrary. The model radiates the TE10 mode's aperture fields,
    with no reflection or rim current, so it is poor far from boresight. See A. D. Yaghjian, "Approximate formulas for
    the far field and gain of open-ended rectangular waveguide", IEEE Trans. Antennas Propag. 32, 1984.

    WR-90 at 10 GHz, 45 degrees off boresight in the E-plane and the H-plane:

    >>> import numpy as np
    >>> from apertura.engine.planar import waveguide_pattern
    >>> level = waveguide_pattern(0.02286, 0.01016, 10e9)(np.radians([0, 45, 45]), np.radians([0, 0, 90])).magnitude()
    >>> (level / level[0]).round(2)
    array([1.  , 0.79, 0.63])
    """
    k = wavenumber(frequency_hz)
    if k * wide_m < math.pi:
        raise ValueError("the waveguide is cut off: wide_m must be more than half a wavelength")
    beta = math.sqrt(1 - (math.pi / (k * wide_m)) ** 2)

    def pattern(theta_rad: Real, phi_rad: Real) -> FarField:
        cos, sin, w = np.cos(phi_rad), np.sin(phi_rad), np.cos(theta_rad)
        across = k * np.sin(theta_rad) / (2 * math.pi)
        wide = across * sin * wide_m
        shape = np.sinc(across * cos * narrow_m) * (np.sinc(wide + 0.5) + np.sinc(wide - 0.5)) + 0j
        return FarField(cos * (1 + beta * w) * shape, -sin * (beta + w) * shape, phi_rad)

    return pattern


@dataclass(frozen=True)
class Inversion:
    """How a probe's response is undone; amplitudes are against its response at boresight.

    Tikhonov's `damping` holds the gain below 1 / (2 * damping). `gains` clamp the gain of each polarisation, and
    `blend` runs from no correction at 0 to all of it at 1.
    """

    damping: float = 0.01
    gains: tuple[float, float] | None = None
    blend: float = 1.0

    def of(self, response: Complex) -> Complex:
        square = self.damping**2
        if self.gains:
            left, singular, right = np.linalg.svd(response)
            gain = np.clip(singular * (1 + square) / (singular**2 + square), *self.gains)
            inverse = ((left * gain[..., None, :]) @ right).conj().swapaxes(-1, -2)
        else:
            adjoint = response.conj().swapaxes(-1, -2)
            inverse = np.linalg.solve(adjoint @ response + square * np.eye(2), adjoint) * (1 + square)
        return np.asarray(self.blend * inverse + (1 - self.blend) * np.eye(2))


@dataclass(frozen=True)
class ProbeModel:
    """`pattern` is the probe's own, transmitting: z its boresight and x its polarisation. None is the ideal probe.

    The y samples are taken to be signed as if the probe pointed along +y. `offset_m` is where it really was in
    that scan, from where it was recorded.
    """

    pattern: Pattern | None
    frequency_hz: float
    turn_rad: float = math.pi / 2
    measured: str = "xy"
    offset_m: tuple[float, float] = (0.0, 0.0)
    inversion: Inversion = field(default_factory=Inversion)
    known_rad: float = math.pi / 2  # how far from boresight the pattern is known

    @property
    def correction(self) -> Correction | None:
        """The correction for the probe, or None if there is nothing to correct."""
        return self.matrices if self.pattern or any(self.offset_m) else None

    def matrices(self, u: Real, v: Real, held_from: float = 1.0) -> Complex:
        """Return the matrices `[..., 2, 2]` that take the measured spectrum (fx, fy) to the antenna's.

        Where sin(theta) is above `held_from`, the probe's response at `held_from` is used.
        """
        theta, phi = angles(*np.broadcast_arrays(u, v))
        inverse: Complex = np.broadcast_to(np.eye(2, dtype=complex), (*theta.shape, 2, 2))
        if self.pattern:
            inverse = self.inversion.of(self._response(np.minimum(theta, math.asin(held_from)), phi))
        slope = np.exp(1j * wavenumber(self.frequency_hz) * (u * self.offset_m[0] + v * self.offset_m[1]))
        return np.asarray(inverse * np.stack([np.ones_like(slope), slope], -1)[..., None, :])

    def sensitivities(self, theta_rad: Real, phi_rad: Real) -> Real:
        """[..., 2]: the response to the best and to the worst polarisation, against boresight's."""
        response = self._response(*np.broadcast_arrays(theta_rad, phi_rad))
        return np.asarray(np.linalg.svd(response, compute_uv=False))

    def sight_rad(self) -> float:
        """Return the largest theta out to which the probe is known, and no polarisation is 20 dB below boresight."""
        if self.pattern is None:
            return math.pi / 2
        theta, phi = np.radians(np.arange(90.0))[:, None], np.radians(np.arange(0, 360, 5.0))
        blind = np.flatnonzero(self.sensitivities(theta, phi)[..., -1].min(axis=1) < BLIND)
        return min(math.radians(max(blind[0] - 1, 0)) if blind.size else math.pi / 2, self.known_rad)

    def _response(self, theta: Real, phi: Real) -> Complex:
        """Return the matrices that take the antenna's (fx, fy) to the measured. A short dipole's is the identity."""
        pattern = self.pattern
        assert pattern

        def reading(turn: float) -> Complex:
            # The probe faces the antenna, so its phi runs the other way and its theta vector is reversed.
            seen = pattern(theta, math.pi - phi + turn)
            return np.stack([-seen.e_theta, seen.e_phi], -1)

        cos, sin, w = np.cos(phi), np.sin(phi), np.maximum(np.cos(theta), _GRAZING)
        to_far = np.stack([np.stack([cos / w, sin / w], -1), np.stack([-sin, cos], -1)], -2)
        rows = np.stack([reading(0.0), math.sin(self.turn_rad) * reading(self.turn_rad)], -2)
        response = rows @ to_far / pattern(np.zeros(1), np.zeros(1)).e_theta[0]
        if len(self.measured) == 1:  # the other component is taken as zero, so one gain is all there is
            own = "xy".index(self.measured)
            response = response[..., own, own, None, None] * np.eye(2)
        return np.asarray(response)
