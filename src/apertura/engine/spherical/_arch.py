"""An arch's folded samples, as a probe that was never upside down would have read them."""

from collections.abc import Sequence

import numpy as np

from apertura.engine._base import Complex, Real
from apertura.engine.spherical._fit import fit
from apertura.engine.spherical._harmonics import helical_rings, orders_of
from apertura.engine.spherical._modes import Modes
from apertura.engine.spherical._readings import readings

_MOST_ROUNDS = 60
_SETTLED = 1e-6  # of the samples' norm


class LopsidedProbe(ValueError):
    """The probe's even orders are too strong for the search to settle."""


def upright(
    first: Complex,
    second: Complex,
    theta_rad: Real,
    phi_rad: Real,
    responses: Complex,
    turn_rad: float,
    dampings: Sequence[Real],
) -> Complex:
    """Return the samples [orientation, frequency, theta, phi] of the usual layout. The arguments are those of `fit`.

    Folding changes the sign of the second half turn. That is right for what the probe's odd orders read, and wrong for
    the even ones. Their part is found from a fit of the modes, and put right, until it settles.
    """
    folded, half = np.array([first, second], complex), slice(phi_rad.size // 2, None)
    even, samples = responses * (orders_of(responses) % 2 == 0), folded.copy()
    for _ in range(_MOST_ROUNDS):
        rings = helical_rings(samples[0], samples[1], theta_rad.size, float(phi_rad[0]), turn_rad)[0]
        before, samples = samples, folded.copy()
        for index, found in enumerate(fit(rings, theta_rad, responses, turn_rad, dampings)):
            if (read := even[index, :, : found.shape[1]]).any():
                samples[:, index, :, half] += 2 * readings(
                    Modes(found), read, theta_rad, phi_rad[half], turn_rad
                )
        if np.linalg.norm(samples - before) <= _SETTLED * np.linalg.norm(folded):
            return samples
    raise LopsidedProbe(
        "the probe is too lopsided for an arch's layout: scan with theta from 0 and a whole turn of phi"
    )
