"""Gain by comparison with a standard antenna, as in IEEE Std 149, "gain-transfer measurements"."""

import numpy as np

from apertura.engine._base import Complex, Real, decibels


def accepted_power(reflection: Complex, port: Complex | float = 0.0) -> Real:
    """Return the power that an antenna takes from a port, over the power that a matched load would take.

    `reflection` and `port` are the complex reflection coefficients of the two, in arrays of one shape.
    """
    return np.asarray((1 - np.abs(reflection) ** 2) / np.abs(1 - port * reflection) ** 2)


def mismatch_correction_db(reflection: Complex, standard: Complex, port: Complex) -> Real:
    """Return the dB to add to a gain because the antenna and the standard take unequal power from the port."""
    return np.asarray(10 * np.log10(accepted_power(standard, port) / accepted_power(reflection, port)))


def transferred_gain_dbi(standard_dbi: Real, field: Real, standard_field: Real) -> Real:
    """Return an antenna's gain, with no mismatch correction, from its far-field amplitude and the standard's.

    Both amplitudes must be measured with one set-up and be in one unit.
    """
    return standard_dbi + decibels(field / np.maximum(standard_field, 1e-300))
